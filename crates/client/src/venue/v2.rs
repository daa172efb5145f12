//! Balancer V2. Accounts call the Vault, and the pool keeps its own shares, fee and roles.

use alloy::{
    primitives::{Address, B256, Bytes, I256, U256, keccak256},
    sol_types::{SolCall, SolValue},
};
use clp_abi::{
    CapParams, IFactory, IV2Pool, V2Controls,
    external::{IFeesCollector, IInternalBalances, IVaultV2},
    layout::{Slot, header},
};
use clp_math::{Swap, SwapKind};

use super::{
    Books, Payment, Place, Settings, VenueKind, allowance,
    creating::{Blueprint, Creating, no_vault},
    reading::Reading,
    trading::{Change, Leg, Legs, Payout, Standing, Trading},
};
use crate::{
    Answered, Client, Result, Step, Tx,
    error::{bail, ensure, require},
    node::query::{self, view},
    pool::PoolState,
    storage::{Fields, Words, slots},
};

const JOIN_INIT: u8 = 0;
const JOIN_EXACT_SHARES_OUT: u8 = 3;
const EXIT_EXACT_SHARES_IN: u8 = 1;
const WITHDRAW_INTERNAL: u8 = 1;

const FIELDS: Fields = &[
    (Slot::Header, 1),
    (Slot::Vault, 1),
    (Slot::RateProviders, 3),
    (Slot::Supply, 1),
    (Slot::Owner, 1),
    (Slot::Pause, 1),
    (Slot::CapManager, 1),
    (Slot::Caps, 1),
];

/// A pool on a Balancer V2 Vault.
#[derive(Clone, Copy, Debug)]
pub struct BalancerV2(pub Place);

/// Funds that come from and go to `account`'s own wallet.
fn own_funds(account: Address) -> IVaultV2::FundManagement {
    IVaultV2::FundManagement {
        sender: account,
        fromInternalBalance: false,
        recipient: account,
        toInternalBalance: false,
    }
}

pub(super) fn controls(new: Blueprint) -> V2Controls {
    let (controls, deployer) = (new.controls, new.creator);
    let capped = controls.cap_per_address.or(controls.cap_total).is_some();
    let limit = |cap: Option<U256>| cap.unwrap_or(if capped { U256::MAX } else { U256::ZERO });
    V2Controls {
        owner: controls.owner.unwrap_or(deployer),
        pauseManager: controls.pause_manager.unwrap_or(deployer),
        pauseWindow: controls.pause_window,
        bufferPeriod: controls.buffer_period,
        capManager: controls.cap_manager.unwrap_or(if capped { deployer } else { Address::ZERO }),
        cap: CapParams {
            capEnabled: capped,
            perAddressCap: limit(controls.cap_per_address).saturating_to(),
            globalCap: limit(controls.cap_total).saturating_to(),
        },
    }
}

pub(super) fn settings(
    [owner, pause_manager, cap_manager]: [Address; 3],
    cap: Option<[U256; 2]>,
) -> Settings {
    let roles = vec![("owner", owner), ("pause_manager", pause_manager), ("cap_manager", cap_manager)];
    Settings { roles, cap, ..Settings::default() }
}

/// The call that makes a change, on a pool with the V2 pool's controls.
pub(super) fn change_of_controls(pool: Address, books: &Books, change: Change) -> Result<Tx> {
    Ok(match change {
        Change::Pause(true) => Tx::call(pool, &IV2Pool::pauseCall {}),
        Change::Pause(false) => Tx::call(pool, &IV2Pool::unpauseCall {}),
        Change::SwapFee(fee) => Tx::call(pool, &IV2Pool::setSwapFeePercentageCall { swapFeePercentage: fee }),
        Change::Cap(cap) => {
            require!(books.settings.cap.is_some(), "the pool has no cap, and can never get one");
            let [each, total] = cap.unwrap_or_default();
            ensure!(each.bit_len() <= 120 && total.bit_len() <= 128, "the cap is too large");
            let params =
                CapParams { capEnabled: cap.is_some(), perAddressCap: each.to(), globalCap: total.to() };
            Tx::call(pool, &IV2Pool::setCapParamsCall { params })
        }
        Change::Role("pause_manager", manager) => {
            Tx::call(pool, &IV2Pool::changePauseManagerCall { manager })
        }
        Change::Role("cap_manager", manager) => Tx::call(pool, &IV2Pool::setCapManagerCall { manager }),
        Change::Role(role, _) => {
            bail!("the pool can hand over its pause_manager and cap_manager, but not its {role}")
        }
    })
}

impl BalancerV2 {
    fn id(&self) -> B256 {
        self.0.pool_id.unwrap_or_default()
    }

    /// The arguments of a join or an exit.
    fn request(
        &self,
        account: Address,
        tokens: &[Address],
        limits: &[U256],
        user_data: Vec<u8>,
    ) -> (B256, Address, Address, IVaultV2::LiquidityRequest) {
        (self.id(), account, account, (tokens.to_vec(), limits.to_vec(), user_data.into(), false).into())
    }
}

impl Reading for BalancerV2 {
    fn kind(&self) -> VenueKind {
        VenueKind::V2
    }

    fn place(&self) -> Place {
        Place { router: None, ..self.0 }
    }

    fn books(&self, client: &Client) -> Result<Books> {
        let Place { pool, vault, .. } = self.0;
        let (words, held, vault_state, protocol_fee, actual_supply, time) = client.read((
            query::slots(pool, slots(FIELDS)),
            view(vault, IVaultV2::getPoolTokensCall { poolId: self.id() }),
            view(vault, IVaultV2::getPausedStateCall {}),
            // The Vault makes its collector first of all, and the pool has checked that.
            view(vault.create(1), IFeesCollector::getSwapFeePercentageCall {}),
            view(pool, IV2Pool::getActualSupplyCall {}),
            query::block_time(),
        ))?;
        let (words, held, time) = (Words::from_answers(FIELDS, words)?, held?, time?);
        let (word, supply) = (|slot: Slot| words.at(slot, 0), words.at(Slot::Supply, 0));
        let ([window_end, buffer_end], pool_paused) = (words.pause_ends(), words.is_paused(time));
        // An exit forgoes the protocol's fee while the pool is paused or cannot work it out.
        let actual_supply = actual_supply.answered()?;
        let caps = [word(Slot::Caps) & U256::from(u128::MAX), word(Slot::Caps) >> 128_u8];
        Ok(Books {
            rate_providers: words.rate_providers(held.tokens.len()),
            settled: (actual_supply.filter(|_| !pool_paused).unwrap_or(supply), held.balances.clone()),
            tokens: held.tokens,
            balances: held.balances,
            supply,
            swap_fee: U256::from(words.header(header::SWAP_FEE)),
            protocol_fee: protocol_fee?,
            pool_paused,
            vault_paused: vault_state?.paused,
            recovering: false,
            pause_window_end: window_end,
            buffer_period: Some(buffer_end.saturating_sub(window_end)),
            settings: settings(
                [Slot::Owner, Slot::Pause, Slot::CapManager].map(|slot| words.address(slot)),
                word(Slot::Vault).bit(255).then_some(caps),
            ),
            time,
        })
    }

    fn shares_of(&self, client: &Client, account: Address) -> Result<U256> {
        let slot = keccak256((account, U256::from(Slot::Balances as u8)).abi_encode());
        client.get(query::storage(self.0.pool, slot.into()))
    }
}

impl Trading for BalancerV2 {
    fn swap(&self, account: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx {
        let single = IVaultV2::SingleSwap {
            poolId: self.id(),
            kind: (swap.kind == SwapKind::ExactOut).into(),
            assetIn: tokens[swap.token_in],
            assetOut: tokens[swap.token_out],
            amount: swap.amount,
            userData: Bytes::new(),
        };
        Tx::call(
            self.0.vault,
            &IVaultV2::swapCall { singleSwap: single, funds: own_funds(account), limit, deadline },
        )
    }

    fn route(
        &self,
        account: Address,
        tokens: &[Address],
        legs: Legs,
        limits: &[I256],
        deadline: U256,
    ) -> Result<Tx> {
        let step = |(index, (place, leg)): (usize, &(Place, Leg))| {
            // Zero tells the Vault to pass on whatever the step before paid, so slippage carries through.
            let chained = legs[..index].last().is_some_and(|(_, before)| leg.continues(before));
            IVaultV2::BatchSwapStep {
                poolId: place.pool_id.unwrap_or_default(),
                assetInIndex: U256::from(leg.asset_in),
                assetOutIndex: U256::from(leg.asset_out),
                amount: if chained { U256::ZERO } else { leg.amount_in },
                userData: Bytes::new(),
            }
        };
        let call = IVaultV2::batchSwapCall {
            kind: 0,
            swaps: legs.iter().enumerate().map(step).collect(),
            assets: tokens.to_vec(),
            funds: own_funds(account),
            limits: limits.to_vec(),
            deadline,
        };
        Ok(Tx::call(self.0.vault, &call))
    }

    fn first_join(&self, account: Address, tokens: &[Address], amounts: &[U256]) -> Tx {
        let user_data = (U256::from(JOIN_INIT), amounts.to_vec()).abi_encode_params();
        Tx::call(
            self.0.vault,
            &IVaultV2::joinPoolCall::from(self.request(account, tokens, amounts, user_data)),
        )
    }

    fn join(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256], _: U256) -> Tx {
        let user_data = (U256::from(JOIN_EXACT_SHARES_OUT), shares).abi_encode_params();
        Tx::call(self.0.vault, &IVaultV2::joinPoolCall::from(self.request(account, tokens, most, user_data)))
    }

    fn exit(&self, account: Address, tokens: &[Address], shares: U256, least: &[U256], _: U256) -> Tx {
        let user_data = (U256::from(EXIT_EXACT_SHARES_IN), shares).abi_encode_params();
        Tx::call(self.0.vault, &IVaultV2::exitPoolCall::from(self.request(account, tokens, least, user_data)))
    }

    fn payment_steps(&self, client: &Client, payments: &[Payment], _: U256) -> Result<Vec<Step>> {
        allowance::steps(client, payments, self.0.vault, None)
    }

    fn exit_steps(&self, client: &Client, pool: Standing, shares: U256, least: &[U256]) -> Result<Vec<Step>> {
        if let Some(stopped) = pool.stopped.filter(|_| !pool.is_guarded) {
            return Err(stopped.context("a plain V2 pool pays out only through its program"));
        }
        let tx = self.exit(client.account, &pool.books.tokens, shares, least, U256::MAX);
        Ok(vec![Step::new("exit", tx, 400_000)])
    }

    fn exit_to(
        &self,
        client: &Client,
        books: &Books,
        shares: U256,
        least: &[U256],
        payout: Payout,
    ) -> Result<Tx> {
        let user_data = (U256::from(EXIT_EXACT_SHARES_IN), shares).abi_encode_params();
        let mut call =
            IVaultV2::exitPoolCall::from(self.request(client.account, &books.tokens, least, user_data));
        (call.recipient, call.request.useInternalBalance) = (payout.recipient, payout.as_claims);
        Ok(Tx::call(self.0.vault, &call))
    }

    fn claims(&self, client: &Client, tokens: &[Address]) -> Result<Vec<U256>> {
        client.view(
            self.0.vault,
            IInternalBalances::getInternalBalanceCall { user: client.account, tokens: tokens.to_vec() },
        )
    }

    fn redeem(
        &self,
        sender: Address,
        tokens: &[Address],
        index: usize,
        amount: U256,
        recipient: Address,
    ) -> Result<Vec<Tx>> {
        let operation = IVaultV2::UserBalanceOp {
            kind: WITHDRAW_INTERNAL,
            asset: tokens[index],
            amount,
            sender,
            recipient,
        };
        Ok(vec![Tx::call(self.0.vault, &IVaultV2::manageUserBalanceCall { ops: vec![operation] })])
    }

    fn change(&self, pool: Standing, change: Change) -> Result<Tx> {
        pool.stopped.map_or_else(|| change_of_controls(self.0.pool, pool.books, change), Err)
    }
}

impl Creating for BalancerV2 {
    fn encoded_controls(&self, new: Blueprint) -> Vec<u8> {
        controls(new).abi_encode()
    }

    fn initialization(&self, new: Blueprint) -> Bytes {
        IV2Pool::initializeCall { vault: self.0.vault, config: new.config.clone(), controls: controls(new) }
            .abi_encode()
            .into()
    }

    fn creation(&self, new: Blueprint, salt: B256) -> Tx {
        let call = IFactory::createV2PoolCall { config: new.config.clone(), controls: controls(new), salt };
        Tx::call(new.factory, &call)
    }

    fn settings(&self, new: Blueprint) -> Settings {
        let V2Controls { owner, pauseManager, capManager, cap, .. } = controls(new);
        let caps = [U256::from(cap.perAddressCap), U256::from(cap.globalCap)];
        settings([owner, pauseManager, capManager], cap.capEnabled.then_some(caps))
    }

    fn admit(&self, client: &Client, new: Blueprint) -> Result<Place> {
        let Place { pool, vault, .. } = self.0;
        let specialization = if new.config.tokens.len() == 2 { 2 } else { 0 };
        let (collector, state, pool_id) = client.read((
            view(vault, IVaultV2::getProtocolFeesCollectorCall {}),
            view(vault, IVaultV2::getPausedStateCall {}),
            query::view_from(pool, vault, IVaultV2::registerPoolCall { specialization }),
        ))?;
        if collector.answered()? != Some(vault.create(1)) {
            return Err(no_vault(client, VenueKind::V2, vault));
        }
        require!(
            !state?.paused,
            "the Balancer V2 Vault at {vault} is paused, so it takes no pool and no deposit"
        );
        Ok(Place { pool_id: Some(pool_id?), ..self.place() })
    }

    fn first_supply(&self, pool: &PoolState) -> clp_math::Result<U256> {
        clp_math::v2::first_supply(&pool.curve, &pool.tokens, &pool.balances)
    }
}
