//! The campaign on the hook, through Uniswap's PoolManager.

mod steps;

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
            .compile(&[("Mocks.sol", include_str!("../../solidity/Mocks.sol"))], "RateProvider")
            .unwrap();
        let providers = [(); 3].map(|()| sandbox.deploy(&provider, &[], None).unwrap());
        let token = artifacts::V2
            .compile(&[("Mocks.sol", include_str!("../../solidity/Mocks.sol"))], "FreezingToken")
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
