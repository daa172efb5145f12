//! The campaign on the hook, through Uniswap's PoolManager.

use std::{collections::BTreeMap, sync::Arc};

use alloy_primitives::{
    Address, U256,
    aliases::{I24, U24},
    keccak256,
};
use alloy_sol_types::{SolValue, sol};
use clp::{
    artifacts,
    sandbox::{Sandbox, uniswap::Uniswap},
};
use clp_abi::{
    IHook, IHookV2, IPool, IV2Pool,
    external::{IArbWasm, IArbWasmCache},
};
use clp_client::{
    Tx,
    network::ARB_WASM_CACHE,
    programs::KERNEL,
    venue::{Place, UniswapV4, Venue, VenueKind},
};
use clp_devnode::{ARB_WASM, Call, Chain, Config};
use clp_math::{AnyCurve, CurveKind, ONE, Params, Swap, SwapKind, Token, fee::MIN_SWAP_FEE, shares, v2};
use clp_oracle::{Num, Oracle, sample};
use fastrand::Rng;

use crate::{
    EPISODE_STEPS,
    rig::{ADMIN, USERS, freezeCall, mintCall, send, setCall, succeeded, view},
    setting,
};

sol! {
    function deposit(address currency, address user, uint256 amount);
    function transfer(address receiver, uint256 id, uint256 amount);
    struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }
    function setProtocolFeeController(address controller);
    function setProtocolFee(Key key, uint24 fee);
}

const COLLECTOR: Address = Address::repeat_byte(9);
/// It sets Uniswap's fee, and gets it.
const CONTROLLER: Address = Address::repeat_byte(8);
const LOCKED: U256 = U256::from_limbs([1_000_000, 0, 0, 0]);

/// The most that the PoolManager moves at once.
const MOST: U256 = U256::from_limbs([u64::MAX, u64::MAX >> 1, 0, 0]);

struct Rig {
    sandbox: Sandbox,
    uniswap: Uniswap,
    chain: Chain,
    tokens: Vec<(Address, u8)>,
    providers: [Address; 3],
    /// The tokens that can be frozen.
    freezing: Vec<Address>,
    /// Turns tokens into claims.
    minter: Address,
}

impl Rig {
    fn new() -> Self {
        let sandbox = Sandbox::bare(Config::default()).unwrap().with_uniswap().unwrap();
        // The kernel's code is there, but activations are paused.
        let (client, server) = (&sandbox.client, sandbox.server.as_ref().unwrap());
        server.change(|chain| chain.settings.activation_gas = u64::MAX);
        client
            .send_all(&sandbox.toolkit(VenueKind::UNISWAP).helper.placement_steps(client).unwrap(), |_| {})
            .unwrap();
        sandbox.install(VenueKind::UNISWAP, false).unwrap();
        let uniswap = sandbox.addresses.uniswap.unwrap();
        let mut tokens: Vec<_> = (0..=18)
            .chain([6, 18, 18, 18])
            .map(|decimals| (sandbox.token("T", decimals, None).unwrap(), decimals))
            .collect();
        let provider = artifacts::V2
            .compile(&[("Mocks.sol", include_str!("../solidity/Mocks.sol"))], "RateProvider")
            .unwrap();
        let providers = [(); 3].map(|()| sandbox.deploy(&provider, &[], None).unwrap());
        let token = artifacts::V2
            .compile(&[("Mocks.sol", include_str!("../solidity/Mocks.sol"))], "FreezingToken")
            .unwrap();
        let freezing: Vec<_> = (0..4).map(|_| sandbox.deploy(&token, &[], None).unwrap()).collect();
        tokens.extend(freezing.iter().map(|&token| (token, 18)));
        client
            .send(&Tx::call(uniswap.manager, &setProtocolFeeControllerCall { controller: CONTROLLER }))
            .unwrap();
        let minter = sandbox
            .deploy(&artifacts::uniswap_core("PoolClaimsTest").unwrap(), &uniswap.manager.abi_encode(), None)
            .unwrap();
        let mut chain = sandbox.server.as_ref().unwrap().chain();
        for user in USERS {
            chain.set_balance(user, U256::ONE << 200);
            for &(token, _) in &tokens {
                send(&mut chain, user, &Tx::call(token, &mintCall { to: user, amount: U256::ONE << 200 }));
                for spender in [uniswap.bare_router, minter] {
                    send(
                        &mut chain,
                        user,
                        &Tx::call(token, &IPool::approveCall { spender, amount: U256::MAX }),
                    );
                }
            }
        }
        tokens.push((Address::ZERO, 18));
        Self { sandbox, uniswap, chain, tokens, providers, freezing, minter }
    }
}

/// One random hook, and what the campaign knows of it.
struct Episode<'r> {
    rig: &'r Rig,
    chain: Chain,
    rng: Rng,
    venue: Arc<dyn Venue>,
    curve: AnyCurve,
    oracle: Oracle,
    addresses: Vec<Address>,
    tokens: Vec<Token>,
    fee: U256,
    protocol_fee: U256,
    paused: bool,
    /// The token that refuses transfers.
    frozen: Option<usize>,
    broken: [bool; 3],
    balances: Vec<U256>,
    supply: U256,
    collected: U256,
    invariant: Num,
    /// The highest exact invariant per share at which the protocol has had its fee.
    checkpoint: Num,
}

impl<'r> Episode<'r> {
    fn start(rig: &'r Rig, mut rng: Rng) -> Option<Self> {
        let (mut chain, kind) =
            (rig.chain.clone(), rng.choice([CurveKind::Eclp, CurveKind::Clp2, CurveKind::Clp3])?);
        let decades = rng.choice([0.1, 2.0, 6.0, 12.0])?;
        let params = Params::from_values(kind, &sample::params(&mut rng, kind as u8, decades)).unwrap();
        let curve = params.build().ok()?;
        let mut chosen = rng.choose_multiple(rig.tokens.iter().copied(), kind.token_count());
        chosen.sort();
        let addresses: Vec<Address> = chosen.iter().map(|token| token.0).collect();
        let mut new = rig.sandbox.new_pool(VenueKind::UNISWAP, &params, &addresses, MIN_SWAP_FEE);
        let protocol_fee = rng.choice([U256::ZERO, ONE / U256::from(7), ONE >> 1])?;
        (new.controls.protocol_fee, new.controls.protocol_fee_recipient) = (protocol_fee, Some(COLLECTOR));
        let mut tokens = Vec::new();
        for (index, &(_, decimals)) in chosen.iter().enumerate() {
            let rate = rng.bool().then(|| sample::fixed(sample::log_uniform(&mut rng, -1.0, 1.0)));
            if let Some(rate) = rate {
                new.config.rateProviders[index] = rig.providers[index];
                send(&mut chain, ADMIN, &Tx::call(rig.providers[index], &setCall { rate, mode: 0 }));
            }
            tokens.push(Token::new(decimals, rate).unwrap());
        }
        let created = send(&mut chain, ADMIN, &new.step().tx);
        let hook = Address::abi_decode(&created.output).unwrap();
        for (user, &token) in
            USERS.into_iter().flat_map(|user| addresses.iter().map(move |token| (user, token)))
        {
            send(
                &mut chain,
                user,
                &Tx::call(token, &IPool::approveCall { spender: hook, amount: U256::MAX }),
            );
        }
        let venue =
            VenueKind::UNISWAP.venue(Place { pool: hook, vault: rig.uniswap.manager, ..Place::default() });
        let mut deposit = sample::balances(&mut rng, tokens.len(), 126);
        if rng.u8(..4) != 0 {
            deposit
                .iter_mut()
                .zip(&tokens)
                .for_each(|(amount, token)| *amount = amount.div_ceil(token.multiplier()));
        }
        succeeded(&send(&mut chain, USERS[0], &venue.first_join(USERS[0], &addresses, &deposit)))
            .then_some(())?;
        let (oracle, zero) = (Oracle::new(&params.values()), U256::ZERO);
        let mut episode = Self {
            rig,
            chain,
            rng,
            venue,
            curve,
            oracle,
            addresses,
            tokens,
            protocol_fee,
            fee: MIN_SWAP_FEE,
            paused: false,
            frozen: None,
            broken: [false; 3],
            balances: Vec::new(),
            supply: zero,
            collected: zero,
            invariant: Num::from(0),
            checkpoint: Num::from(0),
        };
        episode.refresh();
        episode.checkpoint = &episode.invariant / Num::from(episode.supply);
        Some(episode)
    }

    fn hook(&self) -> Address {
        self.venue.place().pool
    }

    fn shares_of(&self, account: Address) -> U256 {
        view(&self.chain, self.hook(), IPool::balanceOfCall { account })
    }

    fn is_open(&self) -> bool {
        !self.paused && !self.broken.contains(&true)
    }

    /// Reads the state, and checks that the shares add up and that a random holder can leave.
    fn refresh(&mut self) {
        self.balances = view(&self.chain, self.hook(), IHook::getTokensCall {}).reserves;
        (self.supply, self.collected) =
            (view(&self.chain, self.hook(), IPool::totalSupplyCall {}), self.shares_of(COLLECTOR));
        let scale =
            |(&raw, token): (&U256, &Token)| Num::from(raw * token.multiplier()) * Num::fixed(token.rate());
        self.invariant =
            self.oracle.invariant(&self.balances.iter().zip(&self.tokens).map(scale).collect::<Vec<_>>());
        let held = USERS.map(|user| self.shares_of(user));
        assert_eq!(held.iter().sum::<U256>() + self.collected + LOCKED, self.supply);
        // Beyond the PoolManager's limit, a holding leaves in parts.
        let (index, parts) = (self.rng.usize(..3), self.balances.iter().max().unwrap() / MOST + U256::ONE);
        if held[index] >= parts {
            let tx = self.exit(USERS[index], held[index] / parts, &vec![U256::ZERO; self.tokens.len()]);
            let outcome = self
                .chain
                .simulate(&Call { from: USERS[index], to: tx.to, data: tx.data, ..Call::default() })
                .unwrap();
            assert!(succeeded(&outcome), "a holder cannot leave: {}", outcome.output);
        }
    }

    /// An exit, which is to claims while a token is frozen.
    fn exit(&self, user: Address, shares: U256, least: &[U256]) -> Tx {
        match self.frozen {
            Some(_) => Tx::call(
                self.hook(),
                &IHookV2::exitToClaimsCall::from((shares, least.to_vec(), user, U256::MAX)),
            ),
            None => self.venue.exit(user, &[], shares, least),
        }
    }

    /// Sends a transaction, and checks that it has taken nothing from a share but the protocol's due.
    fn transact(&mut self, user: Address, tx: &Tx) -> bool {
        if !succeeded(&send(&mut self.chain, user, tx)) {
            return false;
        }
        let (invariant, supply, collected) = (self.invariant.clone(), self.supply, self.collected);
        let was_priced = self.is_open() && self.balances.iter().all(|balance| balance.bit_len() <= 128);
        self.refresh();
        let minted = self.collected - collected;
        assert!(
            (&invariant * Num::from(self.supply)).at_most(&(&self.invariant * Num::from(supply + minted))),
            "the invariant per share fell"
        );
        if !minted.is_zero() {
            let due = (&invariant - &self.checkpoint * Num::from(supply)) * Num::fixed(self.protocol_fee);
            assert!(
                (&invariant * Num::from(minted) / Num::from(supply + minted)).at_most(&due),
                "the protocol took too much"
            );
        }
        if self.supply != supply + minted && was_priced {
            let per_share = &invariant / Num::from(supply + minted);
            if self.checkpoint < per_share {
                self.checkpoint = per_share;
            }
        }
        true
    }

    /// An amount of about any size up to `most`.
    fn part_of(&mut self, most: U256) -> U256 {
        let shift = if self.rng.bool() { self.rng.usize(..6) } else { self.rng.usize(..=most.bit_len()) };
        ((most * U256::from(self.rng.u32(..))) >> (32 + shift)).max(U256::ONE)
    }

    fn swap(&mut self, user: Address) -> bool {
        let (token_in, token_out) = sample::pair(&mut self.rng, self.tokens.len());
        let kind = if self.rng.bool() { SwapKind::ExactIn } else { SwapKind::ExactOut };
        let mut swap = Swap { kind, token_in, token_out, amount: U256::ZERO };
        swap.amount = self.part_of(self.balances[swap.given_and_calculated().0]);
        let quoted = v2::quote(&self.curve, &self.tokens, &self.balances, self.fee, &swap).ok();
        let traded = clp_math::uniswap::quote(&self.curve, &self.tokens, &self.balances, self.fee, &swap)
            .unwrap_or_default();
        let quoted = quoted.filter(|&quoted| self.is_open() && quoted.max(swap.amount).max(traded) <= MOST);
        let owed = if kind == SwapKind::ExactIn { [swap.amount, traded] } else { [traded, swap.amount] };
        // The bare router transfers even nothing.
        let is_frozen = self.frozen.is_some_and(|index| index == token_in || index == token_out);
        let quoted = quoted.filter(|_| !is_frozen);
        let other = self.addresses[swap.given_and_calculated().1];
        let fees_before = self.uniswaps_fees(other);
        let amounts =
            quoted.map(
                |quoted| {
                    if kind == SwapKind::ExactIn { [swap.amount, quoted] } else { [quoted, swap.amount] }
                },
            );
        let (key, before) = (
            UniswapV4::key(self.hook(), self.addresses[token_in], self.addresses[token_out]),
            self.balances.clone(),
        );
        let value = amounts.filter(|_| self.addresses[token_in].is_zero()).map_or(U256::ZERO, |_| owed[0]);
        let executed = self.transact(user, &Tx { value, ..self.rig.uniswap.bare_swap(key, &swap) });
        let moved = executed.then(|| {
            [self.balances[token_in] - before[token_in], before[token_out] - self.balances[token_out]]
        });
        assert_eq!(moved, amounts, "{swap:?} on {before:?}");
        if !other.is_zero() {
            assert_eq!(
                self.uniswaps_fees(other) - fees_before,
                quoted.map_or(U256::ZERO, |quoted| quoted.abs_diff(traded))
            );
        }
        executed
    }

    /// What Uniswap has been paid of a token, also in claims.
    fn uniswaps_fees(&self, token: Address) -> U256 {
        if token.is_zero() {
            return U256::ZERO;
        }
        let claims = clp_abi::external::IManagerBooks::balanceOfCall {
            owner: CONTROLLER,
            id: token.into_word().into(),
        };
        view(&self.chain, token, IPool::balanceOfCall { account: CONTROLLER })
            + view(&self.chain, self.rig.uniswap.manager, claims)
    }

    fn join_or_exit(&mut self, user: Address, is_join: bool) -> bool {
        let amount = self.part_of(if is_join { self.supply } else { self.shares_of(user) });
        let (before, supply) =
            (self.balances.clone(), view(&self.chain, self.hook(), IV2Pool::getActualSupplyCall {}));
        let expected = if is_join {
            shares::amounts_in(&before, amount, supply)
        } else {
            shares::amounts_out(&before, amount, supply)
        }
        .unwrap();
        let tx = if is_join {
            self.venue.join(user, &self.addresses, amount, &expected)
        } else {
            self.exit(user, amount, &expected)
        };
        let fits = expected.iter().all(|&amount| amount <= MOST);
        let is_possible = if is_join {
            let stays_priced =
                before.iter().zip(&expected).all(|(reserve, amount)| (reserve + amount).bit_len() <= 128);
            let is_frozen = self.frozen.is_some_and(|index| !expected[index].is_zero());
            fits && stays_priced && self.is_open() && self.supply > LOCKED && !is_frozen
        } else {
            (fits || self.frozen.is_some()) && amount <= self.shares_of(user)
        };
        assert_eq!(self.transact(user, &tx), is_possible);
        assert!(
            !is_possible
                || self.balances.iter().zip(before).map(|(now, before)| now.abs_diff(before)).eq(expected)
        );
        is_possible
    }

    fn gift(&mut self, user: Address) -> bool {
        let index = self.rng.usize(..self.tokens.len());
        let (currency, amount) = (self.addresses[index], self.part_of(self.balances[index]));
        if self.frozen == Some(index) {
            return false;
        }
        let value = if currency.is_zero() { amount } else { U256::ZERO };
        send(
            &mut self.chain,
            user,
            &Tx { value, ..Tx::call(self.rig.minter, &depositCall { currency, user, amount }) },
        );
        self.transact(
            user,
            &Tx::call(
                self.rig.uniswap.manager,
                &transferCall { receiver: self.hook(), id: currency.into_word().into(), amount },
            ),
        )
    }

    /// Moves a rate, or breaks or mends its provider.
    fn change_rate(&mut self) -> bool {
        let index = self.rng.usize(..self.tokens.len());
        let token = self.tokens[index];
        if token.has_rate() {
            let rate = token.rate() * U256::from(self.rng.u32(980_000..1_020_000)) / U256::from(1_000_000);
            let mode = if self.rng.u8(..8) == 0 { self.rng.u8(1..5) } else { 0 };
            send(&mut self.chain, ADMIN, &Tx::call(self.rig.providers[index], &setCall { rate, mode }));
            (self.tokens[index], self.broken[index]) = (
                Token::new(token.decimals(), Some(rate))
                    .and_then(|new| new.with_uniswap_fees(token.uniswap_fees()))
                    .unwrap(),
                mode != 0,
            );
            self.refresh();
        }
        token.has_rate()
    }

    /// Pauses the hook now and then, and otherwise undoes that.
    fn pause(&mut self) -> bool {
        self.paused = self.rng.u8(..4) == 0;
        let tx = if self.paused {
            Tx::call(self.hook(), &IV2Pool::pauseCall {})
        } else {
            Tx::call(self.hook(), &IV2Pool::unpauseCall {})
        };
        assert!(self.transact(ADMIN, &tx));
        true
    }

    /// Brings Stylus in, or ends it in one of four ways. Half the time nobody tells the hook.
    fn change_stylus(&mut self) -> &'static str {
        let (codehash, program) = (keccak256(KERNEL.root()), KERNEL.address());
        let name = match self.rng.u8(..8) {
            0 => {
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx::call(ARB_WASM, &IArbWasm::deactivateCodehashCall { codehash }),
                );
                "stop Stylus"
            }
            1 => {
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx::call(ARB_WASM_CACHE, &IArbWasmCache::evictCodehashCall { codehash }),
                );
                "evict"
            }
            // Nine years would end the pause window.
            2 if self.chain.timestamp < self.rig.chain.timestamp + 3000 * 86_400 => {
                self.chain.next_block(366 * 86_400);
                "expire"
            }
            2 | 3 => {
                self.chain.quirks.traps = true;
                "trap"
            }
            _ => {
                (self.chain.settings.activation_gas, self.chain.quirks.traps) = (0, false);
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx { value: ONE, ..Tx::call(ARB_WASM, &IArbWasm::activateProgramCall { program }) },
                );
                send(
                    &mut self.chain,
                    ADMIN,
                    &Tx::call(ARB_WASM_CACHE, &IArbWasmCache::cacheProgramCall { program }),
                );
                "start Stylus"
            }
        };
        if name == "start Stylus" || self.rng.bool() {
            assert!(self.transact(USERS[0], &Tx::call(self.hook(), &IHookV2::refreshCall {})));
            assert_eq!(
                view(&self.chain, self.hook(), IHookV2::getKernelsCall {}).asksStylus,
                name == "start Stylus"
            );
        }
        name
    }

    /// Freezes a token that can be, or thaws the frozen one.
    fn freeze(&mut self) -> bool {
        let Some(index) = self.addresses.iter().position(|token| self.rig.freezing.contains(token)) else {
            return false;
        };
        self.frozen = (self.frozen.is_none() && self.rng.bool()).then_some(index);
        send(
            &mut self.chain,
            ADMIN,
            &Tx::call(self.addresses[index], &freezeCall { frozen: self.frozen.is_some() }),
        );
        self.refresh();
        true
    }

    fn change_uniswaps_fee(&mut self) -> bool {
        let (i, j) = sample::pair(&mut self.rng, self.tokens.len());
        let (low, high, fees) =
            (i.min(j), i.max(j), [(); 2].map(|()| self.rng.u16(..=1500).saturating_sub(500)));
        for (sold, bought, fee) in [(low, high, fees[0]), (high, low, fees[1])] {
            let mut all = self.tokens[sold].uniswap_fees();
            all[bought] = fee;
            self.tokens[sold] = self.tokens[sold].with_uniswap_fees(all).unwrap();
        }
        let key = (self.addresses[low], self.addresses[high], U24::ZERO, I24::ONE, self.hook()).into();
        let fee = U24::from(u32::from(fees[1]) << 12 | u32::from(fees[0]));
        assert!(
            self.transact(CONTROLLER, &Tx::call(self.rig.uniswap.manager, &setProtocolFeeCall { key, fee }))
        );
        self.transact(USERS[0], &Tx::call(self.hook(), &IHookV2::refreshCall {}))
    }

    /// Everybody leaves, and one user funds the hook again at another price.
    fn empty_and_fund(&mut self, user: Address) -> bool {
        if !self.is_open() || self.frozen.is_some() || self.balances.iter().any(|&balance| balance > MOST) {
            return false;
        }
        let deposit: Vec<_> =
            self.balances.clone().into_iter().map(|balance| self.part_of(balance)).collect();
        for holder in USERS.into_iter().chain([COLLECTOR]) {
            let shares = self.shares_of(holder);
            let tx = self.exit(holder, shares, &vec![U256::ZERO; deposit.len()]);
            assert!(shares.is_zero() || succeeded(&send(&mut self.chain, holder, &tx)));
        }
        self.refresh();
        let is_unowned = self.supply == LOCKED;
        let tx = self.venue.first_join(user, &self.addresses, &deposit);
        if !is_unowned {
            return self.transact(user, &tx);
        }
        let funded = succeeded(&send(&mut self.chain, user, &tx));
        self.refresh();
        if funded {
            self.checkpoint = &self.invariant / Num::from(self.supply);
        }
        funded
    }

    fn step(&mut self) -> (&'static str, bool) {
        let user = USERS[self.rng.usize(..3)];
        match self.rng.u8(..100) {
            0..43 => ("swap", self.swap(user)),
            43..46 => ("freeze", self.freeze()),
            46..49 => ("Uniswap's fee", self.change_uniswaps_fee()),
            49 => ("empty and fund", self.empty_and_fund(user)),
            50..62 => ("join", self.join_or_exit(user, true)),
            62..74 => ("exit", self.join_or_exit(user, false)),
            74..79 => ("gift", self.gift(user)),
            79..85 => ("rate", self.change_rate()),
            85..90 => (self.change_stylus(), true),
            90..95 => ("pause", self.pause()),
            95..98 => {
                let (to, amount) = (USERS[self.rng.usize(..3)], self.part_of(self.shares_of(user)));
                ("transfer", self.transact(user, &Tx::call(self.hook(), &IPool::transferCall { to, amount })))
            }
            _ => {
                self.fee = MIN_SWAP_FEE * U256::from(10).pow(U256::from(self.rng.u8(..6)));
                (
                    "swap fee",
                    self.transact(
                        ADMIN,
                        &Tx::call(
                            self.hook(),
                            &IV2Pool::setSwapFeePercentageCall { swapFeePercentage: self.fee },
                        ),
                    ),
                )
            }
        }
    }
}

/// Runs half of the hook's steps, in the episodes of one parity. Each depends on the seed and its number alone.
fn campaign(parity: u64) {
    let (rig, seed) = (Rig::new(), setting("CAMPAIGN_SEED", 1));
    let (mut steps, mut tally) = (0, BTreeMap::<&str, [u64; 2]>::new());
    for number in (setting("CAMPAIGN_FIRST_EPISODE", 0)..).filter(|number| number % 2 == parity) {
        if steps >= setting("CAMPAIGN_STEPS", 16_000) / 2 {
            break;
        }
        let episode = std::panic::AssertUnwindSafe(|| {
            let Some(mut episode) = Episode::start(&rig, Rng::with_seed(seed << 32 | number)) else { return };
            for _ in 0..EPISODE_STEPS {
                let (name, executed) = episode.step();
                tally.entry(name).or_default()[usize::from(!executed)] += 1;
            }
            steps += EPISODE_STEPS;
        });
        assert!(std::panic::catch_unwind(episode).is_ok(), "the hook, seed {seed}, episode {number}");
    }
    println!("the hook, seed {seed}: {steps} steps, no violation. [executed, refused]: {tally:?}");
    assert!(tally.values().all(|[executed, refused]| executed * 9 > *refused), "{tally:?}");
}

#[test]
fn no_sequence_of_calls_takes_value_from_a_hook_in_even_episodes() {
    campaign(0);
}

#[test]
fn no_sequence_of_calls_takes_value_from_a_hook_in_odd_episodes() {
    campaign(1);
}
