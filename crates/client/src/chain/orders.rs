//! Swaps, joins, exits and their approvals, as transactions for either vault.

use alloy::{
    primitives::{Address, B256, Bytes, U256, aliases::U48},
    sol_types::SolValue,
};
use anyhow::{Context, Result, ensure};
use clp_abi::external::{IERC20, IPermit2, IRouter, IVaultV2};
use clp_math::{Swap, SwapKind};

use super::{Client, Step, Tx};
use crate::pool::{Asset, Vault};

/// Where a pool is traded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Venue {
    /// At the V2 Vault.
    V2 {
        /// The Vault.
        vault: Address,
        /// The pool's id there.
        pool_id: B256,
    },
    /// Through the V3 Router.
    V3 {
        /// The Vault.
        vault: Address,
        /// The Router.
        router: Address,
        /// The pool.
        pool: Address,
    },
}

/// Funds that come from and go to `account`'s own wallet.
pub fn own_funds(account: Address) -> IVaultV2::FundManagement {
    IVaultV2::FundManagement {
        sender: account,
        fromInternalBalance: false,
        recipient: account,
        toInternalBalance: false,
    }
}

fn request(tokens: &[Address], limits: &[U256], user_data: Vec<u8>) -> IVaultV2::LiquidityRequest {
    IVaultV2::LiquidityRequest {
        assets: tokens.to_vec(),
        limits: limits.to_vec(),
        userData: user_data.into(),
        useInternalBalance: false,
    }
}

impl Venue {
    /// The Vault's version.
    pub fn version(&self) -> Vault {
        if matches!(self, Self::V2 { .. }) { Vault::V2 } else { Vault::V3 }
    }

    /// The Vault.
    pub fn vault(&self) -> Address {
        let (Self::V2 { vault, .. } | Self::V3 { vault, .. }) = *self;
        vault
    }

    /// A swap. `limit` is the least to receive or the most to pay.
    pub fn swap(&self, account: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx {
        let (token_in, token_out, amount) = (tokens[swap.token_in], tokens[swap.token_out], swap.amount);
        match *self {
            Self::V2 { vault, pool_id } => {
                let kind = (swap.kind == SwapKind::ExactOut).into();
                let single = IVaultV2::SingleSwap {
                    poolId: pool_id,
                    kind,
                    assetIn: token_in,
                    assetOut: token_out,
                    amount,
                    userData: Bytes::new(),
                };
                Tx::call(
                    vault,
                    &IVaultV2::swapCall { singleSwap: single, funds: own_funds(account), limit, deadline },
                )
            }
            Self::V3 { router, pool, .. } => {
                let arguments = (pool, token_in, token_out, amount, limit, deadline, false, Bytes::new());
                match swap.kind {
                    SwapKind::ExactIn => {
                        Tx::call(router, &IRouter::swapSingleTokenExactInCall::from(arguments))
                    }
                    SwapKind::ExactOut => {
                        Tx::call(router, &IRouter::swapSingleTokenExactOutCall::from(arguments))
                    }
                }
            }
        }
    }

    /// The first deposit.
    pub fn first_join(&self, account: Address, tokens: &[Address], amounts: &[U256]) -> Tx {
        match *self {
            Self::V2 { vault, pool_id } => {
                let request = request(tokens, amounts, (U256::ZERO, amounts.to_vec()).abi_encode_params());
                Tx::call(vault, &IVaultV2::joinPoolCall::from((pool_id, account, account, request)))
            }
            Self::V3 { router, pool, .. } => Tx::call(
                router,
                &IRouter::initializeCall::from((
                    pool,
                    tokens.to_vec(),
                    amounts.to_vec(),
                    U256::ZERO,
                    false,
                    Bytes::new(),
                )),
            ),
        }
    }

    /// A proportional join for `shares`.
    pub fn join(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256]) -> Tx {
        match *self {
            Self::V2 { vault, pool_id } => {
                let request = request(tokens, most, (U256::from(3), shares).abi_encode_params());
                Tx::call(vault, &IVaultV2::joinPoolCall::from((pool_id, account, account, request)))
            }
            Self::V3 { router, pool, .. } => Tx::call(
                router,
                &IRouter::addLiquidityProportionalCall::from((
                    pool,
                    most.to_vec(),
                    shares,
                    false,
                    Bytes::new(),
                )),
            ),
        }
    }

    /// A proportional exit of `shares`.
    pub fn exit(&self, account: Address, tokens: &[Address], shares: U256, least: &[U256]) -> Tx {
        match *self {
            Self::V2 { vault, pool_id } => {
                let request = request(tokens, least, (U256::ONE, shares).abi_encode_params());
                Tx::call(vault, &IVaultV2::exitPoolCall::from((pool_id, account, account, request)))
            }
            Self::V3 { router, pool, .. } => Tx::call(
                router,
                &IRouter::removeLiquidityProportionalCall::from((
                    pool,
                    shares,
                    least.to_vec(),
                    false,
                    Bytes::new(),
                )),
            ),
        }
    }

    /// Fails unless the V3 Router is one of this Vault. It is about to be trusted with tokens.
    pub fn check_router(&self, client: &Client) -> Result<()> {
        let Self::V3 { vault, router, .. } = *self else { return Ok(()) };
        ensure!(client.has_code(router)?, "there is no Balancer V3 Router at {router}; give its address");
        // Early Routers have no such getter.
        if let Ok(routers_vault) = client.view(router, IRouter::getVaultCall {}) {
            ensure!(
                routers_vault == vault,
                "the Router {router} belongs to the Vault {routers_vault}, not {vault}"
            );
        }
        Ok(())
    }

    /// The approvals that are missing for paying these amounts, for those amounts only. It fails if the
    /// account holds less than `needed` of a token.
    pub fn payment_steps(
        &self,
        client: &Client,
        assets: &[Asset],
        needed: &[U256],
        most: &[U256],
    ) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for ((asset, &needed), &amount) in
            assets.iter().zip(needed).zip(most).filter(|(_, most)| !most.is_zero())
        {
            let held = client.view(asset.address, IERC20::balanceOfCall { account: client.account })?;
            ensure!(
                held >= needed,
                "too little balance: {} holds {}, and needs {}",
                client.account,
                asset.show(held),
                asset.show(needed)
            );
            match *self {
                Self::V2 { vault, .. } => steps.extend(approval_steps(client, asset, vault, amount)?),
                Self::V3 { router, .. } => steps.extend(permit2_steps(client, asset, router, amount)?),
            }
        }
        Ok(steps)
    }
}

/// The ERC-20 approvals that are missing for `spender` to take `amount`.
pub fn approval_steps(client: &Client, asset: &Asset, spender: Address, amount: U256) -> Result<Vec<Step>> {
    let allowed = client.view(asset.address, IERC20::allowanceCall { owner: client.account, spender })?;
    let step = |amount: U256| Step {
        label: format!("approve {} for {spender}", asset.show(amount)),
        tx: Tx::call(asset.address, &IERC20::approveCall { spender, amount }),
        gas: 70_000,
    };
    Ok(match allowed {
        _ if allowed >= amount => Vec::new(),
        U256::ZERO => vec![step(amount)],
        // Some tokens change an allowance only from zero.
        _ => vec![step(U256::ZERO), step(amount)],
    })
}

fn permit2_steps(client: &Client, asset: &Asset, router: Address, amount: U256) -> Result<Vec<Step>> {
    let permit2 =
        client.view(router, IRouter::getPermit2Call {}).context("cannot ask the Router for Permit2")?;
    let mut steps = approval_steps(client, asset, permit2, amount)?;
    let allowed = client.view(
        permit2,
        IPermit2::allowanceCall { owner: client.account, token: asset.address, spender: router },
    )?;
    if U256::from(allowed.amount) < amount || allowed.expiry < U48::saturating_from(deadline(client)?) {
        let call = IPermit2::approveCall {
            token: asset.address,
            spender: router,
            amount: amount.saturating_to(),
            expiry: U48::MAX,
        };
        steps.push(Step {
            label: format!("let the Router take {}", asset.show(amount)),
            tx: Tx::call(permit2, &call),
            gas: 60_000,
        });
    }
    Ok(steps)
}

/// Twenty minutes from now. A quiet chain's last block can be old, so the machine's clock counts too.
pub fn deadline(client: &Client) -> Result<U256> {
    let now = std::time::UNIX_EPOCH.elapsed()?.as_secs().max(client.block_time()?);
    Ok(U256::from(now) + U256::from(20 * 60))
}
