//! One random pool, and what the campaign knows of it.

use std::sync::Arc;

use alloy_primitives::{Address, U256};
use alloy_sol_types::SolCall;
use clp_abi::{
    IPool, IV2Pool,
    external::{IERC20, IVaultV2, IVaultV3},
};
use clp_client::{
    Tx,
    venue::{Place, Venue, VenueKind},
};
use clp_devnode::Chain;
use clp_math::{AnyCurve, CurveKind, ONE, Params, Token, fee::MIN_SWAP_FEE};
use clp_oracle::{Num, Oracle, sample};
use fastrand::Rng;

use crate::rig::*;

/// What the chain says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub balances: Vec<U256>,
    pub supply: U256,
    /// The shares of each of [`USERS`].
    pub shares: [U256; 3],
    /// The V2 protocol's shares.
    pub collected: U256,
}

pub struct Episode<'r> {
    pub rig: &'r Rig,
    pub chain: Chain,
    pub rng: Rng,
    pub pool: Address,
    pub venue: Arc<dyn Venue>,
    pub curve: AnyCurve,
    pub oracle: Oracle,
    pub addresses: Vec<Address>,
    pub tokens: Vec<Token>,
    pub fee: U256,
    pub protocol_percentage: U256,
    pub paused: bool,
    /// Which rate providers revert.
    pub broken: [bool; 3],
    /// Whether the pool's program has stopped, and whether the kernel has.
    pub halted: [bool; 2],
    pub state: State,
    /// The exact invariant now.
    pub invariant: Num,
    /// The highest exact invariant per share after a join or exit, times today's supply.
    pub checkpoint: Num,
    /// What to print if a check fails.
    pub history: Vec<String>,
}

impl<'r> Episode<'r> {
    /// Creates and funds a pool. `None` if the deposit is below the least supply or above the Vault's limit.
    pub fn start(rig: &'r Rig, vault: VenueKind, seed: u64, number: u64) -> Option<Self> {
        let (mut rng, mut chain) = (Rng::with_seed(seed << 32 | number), rig.chain.clone());
        let kind = rng.choice([CurveKind::Eclp, CurveKind::Clp2, CurveKind::Clp3])?;
        let decades = rng.choice([0.1, 2.0, 6.0, 12.0])?;
        let params = Params::from_values(kind, &sample::params(&mut rng, kind as u8, decades)).unwrap();
        let curve = params.build().ok()?;
        let mut chosen = rng.choose_multiple(rig.tokens.iter().copied(), kind.token_count());
        chosen.sort();
        let addresses: Vec<Address> = chosen.iter().map(|token| token.0).collect();

        let mut new = rig.sandbox.new_pool(vault, &params, &addresses, MIN_SWAP_FEE);
        new.controls.pool_creator = ADMIN;
        let mut tokens = Vec::new();
        for (index, &(_, decimals)) in chosen.iter().enumerate() {
            let decades = rng.choice([0.1, 0.1, 3.0])?;
            let rate = rng.bool().then(|| {
                sample::fixed(sample::log_uniform(&mut rng, -decades, decades)) + U256::from(rng.u16(..))
            });
            if let Some(rate) = rate {
                new.config.rateProviders[index] = rig.providers[index];
                send(&mut chain, ADMIN, &Tx::call(rig.providers[index], &setCall { rate, mode: 0 }));
            }
            tokens.push(Token::new(decimals, rate).unwrap());
        }
        assert!(succeeded(&send(&mut chain, ADMIN, &new.step().tx)), "{new:?} was refused");

        let (pool, router) = (new.address(), rig.sandbox.addresses.router);
        let pool_id = (vault == VenueKind::V2).then(|| view(&chain, pool, IV2Pool::getPoolIdCall {}));
        let venue =
            vault.venue(Place { pool, vault: new.toolkit.vault_address, pool_id, router: Some(router) });
        let mut deposit =
            sample::balances(&mut rng, tokens.len(), if vault == VenueKind::V2 { 112 } else { 128 });
        if rng.u8(..4) != 0 {
            // Of one size on the curve, rather than in raw units.
            deposit
                .iter_mut()
                .zip(&tokens)
                .for_each(|(amount, token)| *amount = amount.div_ceil(token.multiplier()));
        }
        if !succeeded(&send(&mut chain, USERS[0], &venue.first_join(USERS[0], &addresses, &deposit))) {
            return None;
        }
        for user in USERS.into_iter().filter(|_| vault == VenueKind::V3) {
            send(
                &mut chain,
                user,
                &Tx::call(pool, &IERC20::approveCall { spender: router, amount: U256::MAX }),
            );
        }
        let mut episode = Self {
            history: vec![format!(
                "{vault:?}, seed {seed}, episode {number}: {params:?}, {tokens:?}, {deposit:?}"
            )],
            oracle: Oracle::new(&params.values()),
            fee: MIN_SWAP_FEE,
            protocol_percentage: U256::ZERO,
            paused: false,
            broken: [false; 3],
            halted: [false; 2],
            state: State::default(),
            invariant: Num::from(0),
            checkpoint: Num::from(0),
            rig,
            chain,
            rng,
            pool,
            venue,
            curve,
            addresses,
            tokens,
        };
        episode.state = episode.read();
        episode.invariant = episode.exact_invariant();
        episode.checkpoint = episode.invariant.clone();
        Some(episode)
    }

    pub fn is_v2(&self) -> bool {
        self.venue.kind() == VenueKind::V2
    }

    /// Whether the pool may refuse joins.
    pub fn is_stopped(&self) -> bool {
        self.refuses_swaps() || self.halted[0]
    }

    pub fn refuses_swaps(&self) -> bool {
        self.paused || self.broken.contains(&true) || self.halted == [true; 2]
    }

    pub fn shares_of(&self, account: Address) -> U256 {
        let Place { pool, vault, .. } = self.venue.place();
        match self.venue.kind() {
            VenueKind::V2 => view(&self.chain, pool, IERC20::balanceOfCall { account }),
            _ => view(&self.chain, vault, IVaultV3::balanceOfCall { pool, account }),
        }
    }

    pub fn read(&self) -> State {
        let Place { pool, vault, pool_id, .. } = self.venue.place();
        let (balances, supply, collected) = match pool_id {
            Some(pool_id) => (
                view(&self.chain, vault, IVaultV2::getPoolTokensCall { poolId: pool_id }).balances,
                view(&self.chain, pool, IPool::totalSupplyCall {}),
                self.shares_of(self.rig.collector),
            ),
            None => (
                view(&self.chain, vault, IVaultV3::getPoolTokenInfoCall { pool }).balancesRaw,
                view(&self.chain, vault, IVaultV3::totalSupplyCall { pool }),
                U256::ZERO,
            ),
        };
        State { balances, supply, shares: USERS.map(|user| self.shares_of(user)), collected }
    }

    /// The oracle's invariant of the raw balances at the present rates.
    pub fn exact_invariant(&self) -> Num {
        let scale = |(&raw, token): (&U256, &Token)| {
            let multiplier = U256::from(10).pow(U256::from(18 - token.decimals()));
            Num::from(raw * multiplier) * Num::from(token.rate()) / Num::from(ONE)
        };
        self.oracle.invariant(&self.state.balances.iter().zip(&self.tokens).map(scale).collect::<Vec<_>>())
    }

    /// Sends a transaction of the admin's.
    pub fn administer(&mut self, to: Address, call: &impl SolCall) -> bool {
        succeeded(&send(&mut self.chain, ADMIN, &Tx::call(to, call)))
    }
}

impl Drop for Episode<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}\n{:?}", self.history.join("\n"), self.state);
        }
    }
}
