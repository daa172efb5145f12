//! Uniswap v4. Swaps go through the Universal Router, and the hook keeps its own shares, fee and roles.

use alloy::{
    primitives::{
        Address, B256, Bytes, I256, U256,
        aliases::{I24, U24},
        keccak256,
    },
    sol_types::SolValue,
};
use clp_abi::{
    HookConfig, IHook, IHookV2, IPool, IV2Pool,
    creation::pool_salt,
    external::{IManagerBooks, IPoolManager, IUniversalRouter},
};
use clp_math::{CurveKind, Params, Rounding, Swap, SwapKind};

use super::{
    Books, Payment, Place, Settings, VenueKind, allowance,
    creating::{Blueprint, Creating},
    fronts,
    reading::Reading,
    trading::{Change, Legs, Payout, Standing, Trading},
    v2,
};
use crate::{
    Answered, Client, Result, Step, Tx,
    error::require,
    network::{PERMIT2, UNISWAP_SITES, UNIVERSAL_ROUTER, UniswapSite, chain_title},
    node::query::{self, view},
    pool::{PoolState, valid_params},
    storage::word_of,
};

/// The low 14 bits of a hook's address, which say what the PoolManager calls it for.
const PERMISSIONS: u16 = 0x28a8;

/// The Router's commands.
const SWEEP: u8 = 0x04;
const V4_SWAP: u8 = 0x10;

/// The actions of `V4_SWAP`.
const SWAP_EXACT_IN: u8 = 0x06;
const SWAP_EXACT_OUT: u8 = 0x08;
const SETTLE_ALL: u8 = 0x0c;
const TAKE_ALL: u8 = 0x0f;

/// An action and its arguments.
type Action = (u8, Vec<u8>);

/// A hook on Uniswap v4.
#[derive(Clone, Copy, Debug)]
pub struct UniswapV4(pub Place);

fn config(new: Blueprint) -> HookConfig {
    // The hook refuses zeros, which stand for parameters that are not valid.
    let curve = valid_params(new.config.curve, &new.config.params).and_then(|params| params.build().ok());
    HookConfig {
        pool: new.config.clone(),
        packedCurve: curve.map(|curve| curve.to_words()).unwrap_or_default(),
        controls: v2::controls(new),
        protocolFee: new.controls.protocol_fee,
        protocolFeeRecipient: new
            .controls
            .protocol_fee_recipient
            .unwrap_or(if new.controls.protocol_fee.is_zero() { Address::ZERO } else { new.creator }),
    }
}

/// A V2 pool's settings, and one more role.
fn with_recipient(mut settings: Settings, recipient: Address) -> Settings {
    settings.roles.push(("protocol_fee_recipient", recipient));
    settings
}

/// The ether among amounts of `tokens`.
fn ether(tokens: &[Address], amounts: &[U256]) -> U256 {
    tokens.iter().zip(amounts).find(|(token, _)| token.is_zero()).map_or(U256::ZERO, |(_, &amount)| amount)
}

/// A swap whose limit is left to the settlement.
fn single(hook: Address, kind: SwapKind, token_in: Address, token_out: Address, amount: U256) -> Action {
    let (action, limit) =
        if kind == SwapKind::ExactIn { (SWAP_EXACT_IN, 0) } else { (SWAP_EXACT_OUT, u128::MAX) };
    let key = UniswapV4::key(hook, token_in, token_out);
    let swap = IUniversalRouter::SingleSwap {
        key,
        zeroForOne: token_in < token_out,
        amount: amount.saturating_to(),
        limit,
        hookData: Bytes::new(),
    };
    // From version 2.1.1, the Router has a least price where `hookData`'s offset was, and that offset after it.
    // With the offset in both words, either reads this as meant: as a price it is next to nothing.
    let mut encoded = swap.abi_encode();
    let offset = U256::from(encoded.len() - 32);
    encoded.truncate(encoded.len() - 64);
    encoded.extend((offset, offset, U256::ZERO).abi_encode());
    (action, encoded)
}

impl UniswapV4 {
    /// The key of a hook's pool for two of its tokens, in either order.
    pub fn key(hook: Address, one: Address, other: Address) -> IPoolManager::PoolKey {
        IPoolManager::PoolKey {
            currency0: one.min(other),
            currency1: one.max(other),
            fee: U24::ZERO,
            tickSpacing: I24::ONE,
            hooks: hook,
        }
    }

    /// Uniswap's addresses on the client's chain. They are Arbitrum One's on a chain that has no others, as on
    /// `clp node` with any chain id.
    pub fn site(client: &Client) -> Result<UniswapSite> {
        match UNISWAP_SITES[1..].iter().find(|site| site.chain_id == client.chain_id) {
            Some(&site)
                if client.has_code(site.manager)? || !client.has_code(UNISWAP_SITES[0].manager)? =>
            {
                Ok(site)
            }
            _ => Ok(UNISWAP_SITES[0]),
        }
    }

    /// A hook's name, symbol and curve.
    pub(crate) fn definition(client: &Client, hook: Address) -> Result<Option<(String, String, Params)>> {
        let (name, symbol, curve) = client.read((
            view(hook, IPool::nameCall {}),
            view(hook, IPool::symbolCall {}),
            view(hook, IPool::getCurveCall {}),
        ))?;
        let params = curve.answered()?.and_then(|named| valid_params(named.curve, &named.params));
        Ok(name
            .answered()?
            .zip(symbol.answered()?)
            .zip(params)
            .map(|((name, symbol), params)| (name, symbol, params)))
    }

    fn router(&self) -> Address {
        let known = UNISWAP_SITES.iter().find(|site| site.manager == self.0.vault);
        self.0.router.or(known.map(|site| site.router)).unwrap_or(UNIVERSAL_ROUTER)
    }

    /// The Router's call of `actions`. It gets `value` in ether, and returns what is left of that.
    fn execute(&self, account: Address, actions: Vec<Action>, value: U256, deadline: U256) -> Tx {
        let (codes, arguments): (Vec<u8>, Vec<Bytes>) =
            actions.into_iter().map(|(code, data)| (code, data.into())).unzip();
        let mut commands = vec![(V4_SWAP, (Bytes::from(codes), arguments).abi_encode_params())];
        commands
            .extend((!value.is_zero()).then(|| (SWEEP, (Address::ZERO, account, U256::ZERO).abi_encode())));
        let (commands, inputs): (Vec<u8>, _) =
            commands.into_iter().map(|(code, data)| (code, Bytes::from(data))).unzip();
        let call = IUniversalRouter::executeCall { commands: commands.into(), inputs, deadline };
        Tx { value, ..Tx::call(self.router(), &call) }
    }

    /// Checks that the Router is this PoolManager's, before it is trusted with tokens.
    fn check_router(&self, client: &Client) -> Result<()> {
        let (manager, router) = (self.0.vault, self.router());
        let named = client.view(router, IUniversalRouter::poolManagerCall {}).answered()?;
        require!(named.is_some(), "there is no Universal Router at {router}; give its address");
        require!(named == Some(manager), "the Router {router} belongs to another PoolManager than {manager}");
        Ok(())
    }
}

impl Reading for UniswapV4 {
    fn kind(&self) -> VenueKind {
        VenueKind::UNISWAP
    }

    fn place(&self) -> Place {
        Place { pool_id: None, router: Some(self.router()), ..self.0 }
    }

    fn books(&self, client: &Client) -> Result<Books> {
        let hook = self.0.pool;
        let (held, supply, actual, swap_fee, protocol, pause, owner, pauser, capper, cap, time) = client
            .read((
                view(hook, IHook::getTokensCall {}),
                view(hook, IPool::totalSupplyCall {}),
                view(hook, IV2Pool::getActualSupplyCall {}),
                view(hook, IV2Pool::getSwapFeePercentageCall {}),
                view(hook, IHook::getProtocolFeeCall {}),
                view(hook, IV2Pool::getPausedStateCall {}),
                view(hook, IV2Pool::getOwnerCall {}),
                view(hook, IV2Pool::pauseManagerCall {}),
                view(hook, IV2Pool::capManagerCall {}),
                view(hook, IV2Pool::capParamsCall {}),
                query::block_time(),
            ))?;
        let (held, supply, protocol, pause, cap) = (held?, supply?, protocol?, pause?, cap?);
        let caps = cap.capEnabled.then(|| [U256::from(cap.perAddressCap), U256::from(cap.globalCap)]);
        Ok(Books {
            tokens: held.tokens,
            rate_providers: held.rateProviders,
            settled: (actual.answered()?.unwrap_or(supply), held.reserves.clone()),
            balances: held.reserves,
            supply,
            swap_fee: swap_fee?,
            protocol_fee: protocol.percentage,
            pool_paused: pause.paused,
            vault_paused: false,
            recovering: false,
            pause_window_end: pause.pauseWindowEndTime.saturating_to(),
            buffer_period: Some(
                pause.bufferPeriodEndTime.saturating_sub(pause.pauseWindowEndTime).saturating_to(),
            ),
            settings: with_recipient(v2::settings([owner?, pauser?, capper?], caps), protocol.recipient),
            time: time?,
        })
    }

    fn shares_of(&self, client: &Client, account: Address) -> Result<U256> {
        client.view(self.0.pool, IPool::balanceOfCall { account })
    }
}

impl Trading for UniswapV4 {
    fn swap(&self, account: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx {
        let (token_in, token_out) = (tokens[swap.token_in], tokens[swap.token_out]);
        let (most, least) =
            if swap.kind == SwapKind::ExactIn { (swap.amount, limit) } else { (limit, swap.amount) };
        let actions = vec![
            single(self.0.pool, swap.kind, token_in, token_out, swap.amount),
            (SETTLE_ALL, (token_in, most).abi_encode()),
            (TAKE_ALL, (token_out, least).abi_encode()),
        ];
        self.execute(account, actions, ether(&[token_in], &[most]), deadline)
    }

    fn route(
        &self,
        account: Address,
        tokens: &[Address],
        legs: Legs,
        limits: &[I256],
        deadline: U256,
    ) -> Result<Tx> {
        let (mut actions, mut credit) = (Vec::new(), vec![I256::ZERO; tokens.len()]);
        for (place, leg) in legs {
            // Zero tells the Router to pass on all that it has been paid of a token, so slippage carries through.
            let takes_all = credit[leg.asset_in] == I256::from_raw(leg.amount_in);
            let amount = if takes_all { U256::ZERO } else { leg.amount_in };
            let (token_in, token_out) = (tokens[leg.asset_in], tokens[leg.asset_out]);
            actions.push(single(place.pool, SwapKind::ExactIn, token_in, token_out, amount));
            credit[leg.asset_in] -= I256::from_raw(leg.amount_in);
            credit[leg.asset_out] += I256::from_raw(leg.amount_out);
        }
        for (&token, limit) in tokens.iter().zip(limits) {
            let action = if limit.is_positive() { SETTLE_ALL } else { TAKE_ALL };
            actions.push((action, (token, limit.unsigned_abs()).abi_encode()));
        }
        let owed: Vec<U256> = limits.iter().map(|&limit| limit.max(I256::ZERO).into_raw()).collect();
        Ok(self.execute(account, actions, ether(tokens, &owed), deadline))
    }

    fn first_join(&self, account: Address, tokens: &[Address], amounts: &[U256]) -> Tx {
        Tx {
            value: ether(tokens, amounts),
            ..Tx::call(self.0.pool, &IHook::fundCall { payer: account, amounts: amounts.to_vec() })
        }
    }

    fn join(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256], deadline: U256) -> Tx {
        let call = IHook::joinCall { shares, most: most.to_vec(), recipient: account, deadline };
        Tx { value: ether(tokens, most), ..Tx::call(self.0.pool, &call) }
    }

    fn exit(&self, account: Address, _: &[Address], shares: U256, least: &[U256], deadline: U256) -> Tx {
        Tx::call(
            self.0.pool,
            &IHook::exitCall { shares, least: least.to_vec(), recipient: account, deadline },
        )
    }

    fn payment_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>> {
        self.check_router(client)?;
        allowance::steps(client, payments, self.router(), Some((PERMIT2, deadline)))
    }

    fn deposit_steps(&self, client: &Client, payments: &[Payment], _: U256) -> Result<Vec<Step>> {
        allowance::steps(client, payments, self.0.pool, None)
    }

    fn exit_to(
        &self,
        client: &Client,
        books: &Books,
        shares: U256,
        least: &[U256],
        payout: Payout,
    ) -> Result<Tx> {
        let arguments = (shares, least.to_vec(), payout.recipient, client.deadline(books.time));
        Ok(match payout.as_claims {
            true => Tx::call(self.0.pool, &IHookV2::exitToClaimsCall::from(arguments)),
            false => Tx::call(self.0.pool, &IHook::exitCall::from(arguments)),
        })
    }

    fn claims(&self, client: &Client, tokens: &[Address]) -> Result<Vec<U256>> {
        let held = |&token: &Address| {
            view(self.0.vault, IManagerBooks::balanceOfCall { owner: client.account, id: word_of(token) })
        };
        client.read(tokens.iter().map(held).collect::<Vec<_>>())?.into_iter().collect()
    }

    fn redeem(
        &self,
        _: Address,
        tokens: &[Address],
        index: usize,
        amount: U256,
        recipient: Address,
    ) -> Result<Vec<Tx>> {
        let mut amounts = vec![U256::ZERO; tokens.len()];
        amounts[index] = amount;
        let approval =
            IManagerBooks::approveCall { spender: self.0.pool, id: word_of(tokens[index]), amount };
        Ok(vec![
            Tx::call(self.0.vault, &approval),
            Tx::call(self.0.pool, &IHookV2::redeemClaimsCall { amounts, recipient }),
        ])
    }

    fn change(&self, pool: Standing, change: Change) -> Result<Tx> {
        v2::change_of_controls(self.0.pool, pool.books, change)
    }
}

impl Creating for UniswapV4 {
    fn encoded_controls(&self, new: Blueprint) -> Vec<u8> {
        config(new).abi_encode()
    }

    fn initialization(&self, new: Blueprint) -> Bytes {
        // The factory gives the last kernel to a curve that the hook then refuses.
        let curve = CurveKind::from_id(new.config.curve).unwrap_or(CurveKind::Clp3);
        (self.0.vault, new.kernel, config(new), fronts::evm_kernel_address(curve)).abi_encode_params().into()
    }

    /// The first salt, counting up from the settings' hash, that gives the hook's address its permissions.
    fn factory_salt(&self, new: Blueprint, settings_hash: B256, init_code: &[u8]) -> B256 {
        let (mut salt, code_hash): (U256, _) = (settings_hash.into(), keccak256(init_code));
        // One in 16,384 does.
        loop {
            let address = new.factory.create2(pool_salt(new.creator, salt.into()), code_hash);
            if u16::from_be_bytes([address[18], address[19]]) & 0x3fff == PERMISSIONS {
                return salt.into();
            }
            salt = salt.wrapping_add(U256::ONE);
        }
    }

    fn creation(&self, new: Blueprint, salt: B256) -> Tx {
        Tx::call(new.factory, &IHook::createCall { config: config(new), salt, deposit: Vec::new() })
    }

    fn settings(&self, new: Blueprint) -> Settings {
        with_recipient(v2::BalancerV2(self.0).settings(new), config(new).protocolFeeRecipient)
    }

    fn admit(&self, client: &Client, _: Blueprint) -> Result<Place> {
        let manager = self.0.vault;
        require!(
            client.view(manager, IPoolManager::protocolFeeControllerCall {}).answered()?.is_some(),
            "there is no Uniswap v4 PoolManager at {manager} on {}. Give its address as `vault` under [addresses], or for a trial use `clp node --uniswap`",
            chain_title(client.chain_id)
        );
        self.check_router(client).map(|()| self.place())
    }

    fn first_supply(&self, pool: &PoolState) -> clp_math::Result<U256> {
        clp_math::v2::invariant(&pool.curve, &pool.tokens, &pool.balances, Rounding::Down)
    }
}
