//! Balancer V3. Accounts call a Router, and the Vault keeps the shares, fee and roles.

use alloy::{
    primitives::{Address, B256, Bytes, I256, U256, bytes},
    sol,
    sol_types::{SolCall, SolError, SolValue},
};
use clp_abi::{
    IFactory,
    IV3Pool::{self, SenderIsNotVault},
    V3Controls,
    external::{IHooks, IRouter, IVaultV3},
};
use clp_math::{Curve, Rounding, Swap, SwapKind};
use serde_json::json;

use super::{
    Books, Payment, Place, Settings, VenueKind, allowance,
    creating::{Blueprint, Creating, no_vault},
    reading::Reading,
    trading::{Change, Legs, Standing, Trading},
};
use crate::{
    Answered, Client, Error, Result, Step, Tx,
    asset::Asset,
    error::{Context, bail, require},
    network::V3_ROUTER,
    node::query::{self, view, view_from},
    pool::PoolState,
};

/// Code that answers `true` to anything. It stands in for a factory that has made the pool.
const SAYS_YES: Bytes = bytes!("60015f5260205ff3");

/// A pool on a Balancer V3 Vault.
#[derive(Clone, Copy, Debug)]
pub struct BalancerV3(pub Place);

fn controls(new: Blueprint) -> V3Controls {
    let controls = new.controls;
    V3Controls {
        pauseManager: controls.pause_manager.unwrap_or(new.creator),
        swapFeeManager: controls.owner.unwrap_or(new.creator),
        poolCreator: controls.pool_creator,
        pauseWindow: controls.pause_window,
        hooks: controls.hooks,
        enableDonation: controls.donations,
        disableUnbalancedLiquidity: !controls.unbalanced_liquidity,
        paysYieldFees: controls.yield_fees,
    }
}

fn settings(
    roles: IVaultV3::RoleAccounts,
    hooks: Address,
    options: IVaultV3::LiquidityManagement,
    yield_fees: bool,
) -> Settings {
    Settings {
        roles: vec![
            ("owner", roles.swapFeeManager),
            ("pause_manager", roles.pauseManager),
            ("pool_creator", roles.poolCreator),
        ],
        cap: None,
        hooks: Some(hooks).filter(|hooks| !hooks.is_zero()),
        options: vec![
            ("donations", options.enableDonation),
            ("unbalanced_liquidity", !options.disableUnbalancedLiquidity),
            ("yield_fees", yield_fees),
        ],
    }
}

fn liquidity_management(new: Blueprint) -> IVaultV3::LiquidityManagement {
    (!new.controls.unbalanced_liquidity, false, false, new.controls.donations).into()
}

fn token_configs(new: Blueprint) -> Vec<IVaultV3::TokenConfig> {
    let config = |(&token, &provider): (&Address, &Address)| {
        (token, u8::from(!provider.is_zero()), provider, new.controls.yield_fees && !provider.is_zero())
            .into()
    };
    new.config.tokens.iter().zip(&new.config.rateProviders).map(config).collect()
}

sol! {
    function queryAddLiquidityUnbalanced(address pool, uint256[] amounts, address sender, bytes userData) returns (uint256);
    function queryRemoveLiquiditySingleTokenExactIn(address pool, uint256 shares, address token, address sender, bytes userData)
        returns (uint256);
}

impl BalancerV3 {
    /// The shares that the Vault gives for these amounts, in any proportion. It is `None` if it refuses them.
    pub(crate) fn quote_unbalanced(&self, client: &Client, amounts: &[U256]) -> Result<Option<U256>> {
        let arguments = (self.0.pool, amounts.to_vec(), client.account, Bytes::new());
        client.view(self.router(), queryAddLiquidityUnbalancedCall::from(arguments)).answered()
    }

    /// That join, for at least `least` shares.
    pub(crate) fn join_unbalanced(&self, amounts: &[U256], least: U256) -> Tx {
        let arguments = (self.0.pool, amounts.to_vec(), least, false, Bytes::new());
        Tx::call(self.router(), &IRouter::addLiquidityUnbalancedCall::from(arguments))
    }

    /// How much of one token the Vault pays for `shares`. It is `None` if it refuses them.
    pub(crate) fn quote_single(&self, client: &Client, shares: U256, token: Address) -> Result<Option<U256>> {
        let arguments = (self.0.pool, shares, token, client.account, Bytes::new());
        client.view(self.router(), queryRemoveLiquiditySingleTokenExactInCall::from(arguments)).answered()
    }

    /// What is missing for the Router to burn `shares`, once it has been checked.
    pub(crate) fn approve_shares(&self, client: &Client, shares: U256) -> Result<Vec<Step>> {
        self.check_router(client).and_then(|_| self.share_allowance(client, shares))
    }

    fn share_allowance(&self, client: &Client, shares: U256) -> Result<Vec<Step>> {
        let payment = Payment { asset: &Asset::new(self.0.pool, "shares", 18), needed: shares, most: shares };
        allowance::steps(client, &[payment], self.router(), None)
    }

    /// An exit into one token, for at least `least`.
    pub(crate) fn exit_single(&self, shares: U256, token: Address, least: U256) -> Tx {
        // The Router finds the token by its limit, so that may not be zero.
        let arguments = (self.0.pool, shares, token, least.max(U256::ONE), false, Bytes::new());
        Tx::call(self.router(), &IRouter::removeLiquiditySingleTokenExactInCall::from(arguments))
    }

    fn router(&self) -> Address {
        self.0.router.unwrap_or(V3_ROUTER)
    }

    /// Checks that the Router is this Vault's, before it is trusted with tokens, and returns its Permit2.
    ///
    /// The deployed Routers have no getter for their Vault. But each lets only its Vault call its hooks.
    fn check_router(&self, client: &Client) -> Result<Address> {
        let (vault, router) = (self.0.vault, self.router());
        let hook = |from: Address| {
            view_from(from, router, IRouter::querySwapHookCall { params: Default::default() })
        };
        let (permit2, stranger, own) =
            client.read((view(router, IRouter::getPermit2Call {}), hook(Address::ZERO), hook(vault)))?;
        let is_turned_away = |answer: Result<U256>| match answer {
            Err(error)
                if error.revert_data().is_some_and(|data| data.starts_with(&SenderIsNotVault::SELECTOR)) =>
            {
                Ok(true)
            }
            other => other.answered().map(|_| false),
        };
        let permit2 = permit2.answered()?;
        require!(
            permit2.is_some() && is_turned_away(stranger)?,
            "there is no Balancer V3 Router at {router}; give its address"
        );
        require!(!is_turned_away(own)?, "the Router {router} belongs to another Vault than {vault}");
        Ok(permit2.unwrap_or_default())
    }

    /// While the pool or the Vault is paused, the way out is recovery mode, which anyone may then turn on.
    fn way_out(
        &self,
        books: &Books,
        unpriced: Option<Error>,
        shares: U256,
        least: &[U256],
    ) -> Result<Vec<Step>> {
        let Place { pool, vault, .. } = self.0;
        if !(books.recovering || books.pool_paused || books.vault_paused) {
            let manager = books.settings.holder("pause_manager");
            unpriced.map_or(Ok(()), Err).with_context(|| match books.time < books.pause_window_end {
                true => format!("the V3 Vault needs rates for an exit, until its pause manager {manager} or Balancer's governance pauses the pool"),
                false => "the V3 Vault needs rates for an exit, and the pool's pause window is over. Nobody can leave until the rate provider answers again, or Balancer's governance turns recovery mode on".to_owned(),
            })?;
            let exit = self.exit(Address::ZERO, &[], shares, least, U256::MAX);
            return Ok(vec![Step::new("exit", exit, 400_000)]);
        }
        let enable = Tx::call(vault, &IVaultV3::enableRecoveryModeCall { pool });
        let exit = Tx::call(
            self.router(),
            &IRouter::removeLiquidityRecoveryCall::from((pool, shares, least.to_vec())),
        );
        let steps = [
            Step::new("turn recovery mode on", enable, 150_000),
            Step::new("exit in recovery mode", exit, 400_000),
        ];
        Ok(steps[usize::from(books.recovering)..].to_vec())
    }

    /// Asks the hooks what the Vault will ask them when the pool is registered.
    fn check_hooks(&self, client: &Client, new: Blueprint) -> Result<()> {
        let (Place { pool, vault, .. }, hooks, factory) = (self.0, new.controls.hooks, new.factory);
        let question = IHooks::onRegisterCall {
            factory,
            pool,
            tokens: token_configs(new),
            options: liquidity_management(new),
        };
        let consent = query::call(
            vault,
            &Tx::call(hooks, &question),
            json!({ factory.to_string(): { "code": SAYS_YES } }),
        );
        let (code, flags, consent) =
            client.read((query::code(hooks), view(hooks, IHooks::getHookFlagsCall {}), consent))?;
        require!(!code?.is_empty(), "there is no hooks contract at {hooks}");
        let flags = flags.answered()?;
        require!(flags.is_some(), "{hooks} is not a hooks contract: it does not answer getHookFlags()");
        let refusal = || format!("the hooks at {hooks} would not accept the pool");
        require!(consent.with_context(refusal)?[..] == true.abi_encode(), "{}", refusal());
        require!(
            !flags.is_some_and(|flags| flags[0]) || !new.controls.unbalanced_liquidity,
            "the hooks at {hooks} adjust amounts, which the Vault allows only with `unbalanced_liquidity = false`"
        );
        Ok(())
    }
}

impl Reading for BalancerV3 {
    fn kind(&self) -> VenueKind {
        VenueKind::V3
    }

    fn place(&self) -> Place {
        Place { pool_id: None, router: Some(self.router()), ..self.0 }
    }

    fn books(&self, client: &Client) -> Result<Books> {
        let Place { pool, vault, .. } = self.0;
        let (held, config, supply, data, pool_paused, vault_paused, roles, hooks, time) = client.read((
            view(vault, IVaultV3::getPoolTokenInfoCall { pool }),
            view(vault, IVaultV3::getPoolConfigCall { pool }),
            view(vault, IVaultV3::totalSupplyCall { pool }),
            view(vault, IVaultV3::getPoolDataCall { pool }),
            view(vault, IVaultV3::isPoolPausedCall { pool }),
            view(vault, IVaultV3::isVaultPausedCall {}),
            view(vault, IVaultV3::getPoolRoleAccountsCall { pool }),
            view(vault, IVaultV3::getHooksConfigCall { pool }),
            query::block_time(),
        ))?;
        let (held, config, supply, pool_paused, vault_paused) =
            (held?, config?, supply?, pool_paused?, vault_paused?);
        // The Vault takes its pending yield fee before anything but a recovery exit.
        let after_fees =
            data.answered()?.filter(|_| !pool_paused && !vault_paused).map(|data| data.balancesRaw);
        let yield_fees = held.tokenInfo.iter().any(|info| info.paysYieldFees);
        Ok(Books {
            rate_providers: held.tokenInfo.iter().map(|info| info.rateProvider).collect(),
            settled: (supply, after_fees.unwrap_or(held.balancesRaw.clone())),
            tokens: held.tokens,
            balances: held.balancesRaw,
            supply,
            swap_fee: config.staticSwapFeePercentage,
            protocol_fee: config.aggregateSwapFeePercentage,
            pool_paused,
            vault_paused,
            recovering: config.isPoolInRecoveryMode,
            pause_window_end: config.pauseWindowEndTime.into(),
            buffer_period: None,
            settings: settings(roles?, hooks?.hooksContract, config.liquidityManagement, yield_fees),
            time: time?,
        })
    }

    fn shares_of(&self, client: &Client, account: Address) -> Result<U256> {
        client.view(self.0.vault, IVaultV3::balanceOfCall { pool: self.0.pool, account })
    }
}

impl Trading for BalancerV3 {
    fn swap(&self, _: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx {
        let (token_in, token_out) = (tokens[swap.token_in], tokens[swap.token_out]);
        let arguments = (self.0.pool, token_in, token_out, swap.amount, limit, deadline, false, Bytes::new());
        match swap.kind {
            SwapKind::ExactIn => {
                Tx::call(self.router(), &IRouter::swapSingleTokenExactInCall::from(arguments))
            }
            SwapKind::ExactOut => {
                Tx::call(self.router(), &IRouter::swapSingleTokenExactOutCall::from(arguments))
            }
        }
    }

    fn route(&self, _: Address, _: &[Address], _: Legs, _: &[I256], _: U256) -> Result<Tx> {
        bail!(
            "V3 pools cannot be traded as one batch; with --rpc in place of --execute, their swaps are printed"
        )
    }

    fn first_join(&self, _: Address, tokens: &[Address], amounts: &[U256]) -> Tx {
        let arguments = (self.0.pool, tokens.to_vec(), amounts.to_vec(), U256::ZERO, false, Bytes::new());
        Tx::call(self.router(), &IRouter::initializeCall::from(arguments))
    }

    fn join(&self, _: Address, _: &[Address], shares: U256, most: &[U256], _: U256) -> Tx {
        let arguments = (self.0.pool, most.to_vec(), shares, false, Bytes::new());
        Tx::call(self.router(), &IRouter::addLiquidityProportionalCall::from(arguments))
    }

    fn exit(&self, _: Address, _: &[Address], shares: U256, least: &[U256], _: U256) -> Tx {
        let arguments = (self.0.pool, shares, least.to_vec(), false, Bytes::new());
        Tx::call(self.router(), &IRouter::removeLiquidityProportionalCall::from(arguments))
    }

    fn payment_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>> {
        allowance::steps(client, payments, self.router(), Some((self.check_router(client)?, deadline)))
    }

    fn exit_steps(&self, client: &Client, live: Standing, shares: U256, least: &[U256]) -> Result<Vec<Step>> {
        let (Place { pool, vault, .. }, router) = (self.0, self.router());
        self.check_router(client)?;
        let mut exit = self.way_out(live.books, live.unpriced, shares, least)?;
        let Some(stopped) = live.stopped.filter(|_| !live.is_guarded) else {
            return Ok([self.share_allowance(client, shares)?, exit].concat());
        };
        // The Vault lets the stopped program's events fail, but each burns 63/64 of the gas. An unlimited
        // allowance has no event, which leaves enough.
        let allowed =
            client.view(vault, IVaultV3::allowanceCall { pool, owner: client.account, spender: router })?;
        if allowed != U256::MAX {
            return Err(stopped.context("the Router has no unlimited allowance for the shares, and a plain pool's `approve` is in its program"));
        }
        if let Some(last) = exit.last_mut() {
            last.gas = 20_000_000;
        }
        Ok(exit)
    }

    fn change(&self, _: Standing, change: Change) -> Result<Tx> {
        let Place { pool, vault, .. } = self.0;
        Ok(match change {
            Change::Pause(true) => Tx::call(vault, &IVaultV3::pausePoolCall { pool }),
            Change::Pause(false) => Tx::call(vault, &IVaultV3::unpausePoolCall { pool }),
            Change::SwapFee(fee) => {
                Tx::call(vault, &IVaultV3::setStaticSwapFeePercentageCall { pool, swapFeePercentage: fee })
            }
            Change::Cap(_) => bail!("a V3 pool has no cap"),
            Change::Role(..) => bail!("the V3 Vault fixes a pool's roles when it is registered"),
        })
    }
}

impl Creating for BalancerV3 {
    fn encoded_controls(&self, new: Blueprint) -> Vec<u8> {
        controls(new).abi_encode()
    }

    fn initialization(&self, new: Blueprint) -> Bytes {
        IV3Pool::initializeCall { vault: self.0.vault, config: new.config.clone() }.abi_encode().into()
    }

    fn creation(&self, new: Blueprint, salt: B256) -> Tx {
        let call = IFactory::createV3PoolCall { config: new.config.clone(), controls: controls(new), salt };
        Tx::call(new.factory, &call)
    }

    fn settings(&self, new: Blueprint) -> Settings {
        let V3Controls { pauseManager, swapFeeManager, poolCreator, hooks, .. } = controls(new);
        let yield_fees = token_configs(new).iter().any(|token| token.paysYieldFees);
        let roles = (pauseManager, swapFeeManager, poolCreator).into();
        settings(roles, hooks, liquidity_management(new), yield_fees)
    }

    fn admit(&self, client: &Client, new: Blueprint) -> Result<Place> {
        let vault = self.0.vault;
        let paused = client.view(vault, IVaultV3::isVaultPausedCall {}).answered()?;
        let paused = paused.ok_or_else(|| no_vault(client, VenueKind::V3, vault))?;
        require!(!paused, "the Balancer V3 Vault at {vault} is paused, so it takes no pool and no deposit");
        self.check_router(client)?;
        if !new.controls.hooks.is_zero() {
            self.check_hooks(client, new)?;
        }
        Ok(self.place())
    }

    fn first_supply(&self, pool: &PoolState) -> clp_math::Result<U256> {
        pool.curve.invariant(&clp_math::v3::live_balances(&pool.tokens, &pool.balances)?, Rounding::Down)
    }
}
