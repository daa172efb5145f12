//! The random steps. Each returns whether it was executed.

use alloy_primitives::{Bytes, U256};
use clp_abi::{
    IPool, IV2Pool,
    external::{IFeesCollector, IRouter},
};
use clp_client::{
    Tx,
    venue::{Venue, VenueKind},
};
use clp_math::{ONE, Swap, SwapKind, Token, fee::MIN_SWAP_FEE, shares};
use clp_oracle::{Num, sample};

use crate::{episode::Episode, rig::*};

impl Episode<'_> {
    /// Takes a step, and returns its name too.
    pub fn step(&mut self) -> (&'static str, bool) {
        self.chain.next_block(1);
        // A stopped pool is soon started again, so that most steps trade.
        if self.halted.contains(&true) {
            return match self.rng.u8(..12) {
                0..2 => ("restart", self.restart()),
                2..6 => ("exit while stopped", self.join_or_exit(false)),
                6 => ("transfer", self.transfer()),
                7 => ("rate", self.change_rate()),
                8 => ("join", self.join_or_exit(true)),
                _ => ("swap", self.swap()),
            };
        }
        if self.is_stopped() && self.rng.u8(..3) == 0 {
            return if self.paused { ("pause", self.toggle_pause()) } else { ("rate", self.change_rate()) };
        }
        match self.rng.u8(..100) {
            0..12 => ("join", self.join_or_exit(true)),
            12..24 => ("exit", self.join_or_exit(false)),
            24..26 => ("transfer", self.transfer()),
            26..28 => ("swap fee", self.change_fee()),
            28..30 => ("protocol fee", self.change_protocol_fee()),
            30..34 => ("rate", self.change_rate()),
            34 => ("pause", self.toggle_pause()),
            35..37 => ("stop", self.stop()),
            97 if self.is_v2() => ("exits past a frozen token", self.leave_a_frozen_token()),
            98 if self.rig.sandbox.guarded => ("exits while programs trap", self.trap()),
            99 => ("exits of everybody", self.empty()),
            37..60 if !self.is_v2() => self.unbalanced(),
            _ => ("swap", self.swap()),
        }
    }

    /// Dust, a part of `whole`, or `whole` give or take a unit.
    fn part_of(&mut self, whole: U256) -> U256 {
        match self.rng.u8(..10) {
            0 => U256::from(self.rng.u8(..)),
            1 => (whole + U256::from(self.rng.u8(..3))).saturating_sub(U256::ONE),
            2..5 => (whole * U256::from(self.rng.u64(..))) >> 64,
            _ => (whole * U256::from(self.rng.u64(..))) >> (64 + self.rng.usize(..=whole.bit_len())),
        }
    }

    fn swap(&mut self) -> bool {
        let (user, (token_in, token_out)) =
            (USERS[self.rng.usize(..3)], sample::pair(&mut self.rng, self.tokens.len()));
        let quote = |episode: &Self, swap: &Swap| {
            episode.venue.kind().quote(
                &episode.curve,
                &episode.tokens,
                &episode.state.balances,
                episode.fee,
                swap,
            )
        };
        let all =
            Swap { kind: SwapKind::ExactOut, token_in, token_out, amount: self.state.balances[token_out] };
        let (kind, whole, limit) = match self.rng.bool() {
            true => {
                (SwapKind::ExactIn, quote(self, &all).unwrap_or(self.state.balances[token_in]), U256::ZERO)
            }
            false => (SwapKind::ExactOut, all.amount, U256::MAX),
        };
        let swap = Swap { kind, amount: self.part_of(whole), ..all };
        self.history.push(format!("{swap:?}"));
        let quoted = quote(self, &swap);
        let outcome = self.transact(user, &self.venue.swap(user, &self.addresses, &swap, limit, U256::MAX));
        self.check_quote(&outcome, quoted);
        succeeded(&outcome)
    }

    fn join_or_exit(&mut self, joins: bool) -> bool {
        let index = self.rng.usize(..3);
        let shares = self.part_of(if joins { self.state.supply } else { self.state.shares[index] });
        self.move_shares(joins, index, shares)
    }

    /// Every user leaves, and one joins again for what it had.
    fn empty(&mut self) -> bool {
        let held = self.state.shares;
        for index in (0..3).filter(|&index| !held[index].is_zero()) {
            self.move_shares(false, index, held[index]);
        }
        // Dust is rounded up, so the same shares could cost more than a pool holds.
        let room = 100_usize.saturating_sub(self.state.balances.iter().map(U256::bit_len).max().unwrap_or(0));
        self.move_shares(true, 0, held[0].min(self.state.supply.saturating_shl(room)).max(U256::ONE))
    }

    fn move_shares(&mut self, joins: bool, index: usize, shares: U256) -> bool {
        let (user, before, protocol_fee) = (USERS[index], self.state.clone(), self.quoted_protocol_fee());
        self.history.push(format!("user {index} {} {shares}", if joins { "joins" } else { "exits" }));
        let limits = vec![U256::from(if joins { u128::MAX } else { 0 }); self.tokens.len()];
        let order = if joins { Venue::join } else { Venue::exit };
        let outcome = self.transact(user, &order(&*self.venue, user, &self.addresses, shares, &limits));
        if !succeeded(&outcome) {
            assert!(
                !self.pool_refused(&outcome)
                    || if joins { self.is_stopped() } else { shares > before.shares[index] }
            );
            return false;
        }
        assert!(!joins || !self.halted[0]);
        assert_eq!(self.state.shares[index].abs_diff(before.shares[index]), shares);
        assert_eq!(self.state.collected - before.collected, protocol_fee);
        // On V3 the Vault works out these amounts itself.
        if self.is_v2() {
            let quote = if joins { shares::amounts_in } else { shares::amounts_out };
            let moved = self
                .state
                .balances
                .iter()
                .zip(&before.balances)
                .map(|(after, before)| after.abs_diff(*before));
            assert_eq!(Ok(moved.collect()), quote(&before.balances, shares, before.supply + protocol_fee));
        }
        // The mark for each share never falls. An exit without a price leaves the fee on the other shares due.
        let kept = &self.checkpoint * Num::from(self.state.supply) / Num::from(before.supply);
        self.checkpoint =
            if self.is_stopped() || self.invariant < kept { kept } else { self.invariant.clone() };
        true
    }

    fn unbalanced(&mut self) -> (&'static str, bool) {
        let (index, side, most) =
            (self.rng.usize(..3), self.rng.usize(..self.tokens.len()), U256::from(u128::MAX));
        let (pool, token, data) = (self.pool, self.addresses[side], Bytes::new());
        let (router, state) = (self.rig.sandbox.addresses.router, self.state.clone());
        let (name, tx) = match self.rng.u8(..4) {
            0 => {
                let amounts = state
                    .balances
                    .iter()
                    .map(|&balance| self.part_of(balance) * U256::from(self.rng.u8(..3)));
                let call = IRouter::addLiquidityUnbalancedCall::from((
                    pool,
                    amounts.collect(),
                    U256::ZERO,
                    false,
                    data,
                ));
                ("add unbalanced", Tx::call(router, &call))
            }
            1 => {
                let arguments = (pool, token, most, self.part_of(state.supply), false, data);
                (
                    "add one token",
                    Tx::call(router, &IRouter::addLiquiditySingleTokenExactOutCall::from(arguments)),
                )
            }
            2 => {
                let arguments = (pool, self.part_of(state.shares[index]), token, U256::ONE, false, data);
                (
                    "remove for shares",
                    Tx::call(router, &IRouter::removeLiquiditySingleTokenExactInCall::from(arguments)),
                )
            }
            _ => {
                let amount = self.part_of(state.balances[side] * state.shares[index] / state.supply);
                let arguments = (pool, state.shares[index], token, amount, false, data);
                (
                    "remove an amount",
                    Tx::call(router, &IRouter::removeLiquiditySingleTokenExactOutCall::from(arguments)),
                )
            }
        };
        self.history.push(format!("user {index}: {name}, token {side}"));
        (name, succeeded(&self.transact(USERS[index], &tx)))
    }

    fn transfer(&mut self) -> bool {
        let (from, to) = (self.rng.usize(..3), USERS[self.rng.usize(..3)]);
        let (held, amount) = (self.state.shares[from], self.part_of(self.state.shares[from]));
        self.history.push(format!("user {from} transfers {amount}"));
        let outcome = self.transact(USERS[from], &Tx::call(self.pool, &IPool::transferCall { to, amount }));
        assert_eq!(succeeded(&outcome), amount <= held);
        amount <= held
    }

    /// Records a change of settings, after which the pool's value is measured anew.
    pub fn changed(&mut self, what: String, executed: bool) -> bool {
        let before = self.state.clone();
        self.history.push(format!("{what}: {executed}"));
        self.refresh();
        assert_eq!(self.state, before);
        executed
    }

    fn change_fee(&mut self) -> bool {
        // The V3 Vault keeps fees in steps of 1e11.
        let (pool, high) = (self.pool, U256::from(self.rng.u64(10..=1_000_000) * 100_000_000_000));
        let fee = if self.rng.u8(..4) == 0 { high } else { MIN_SWAP_FEE };
        let vault = self.venue.place().vault;
        let executed = match self.venue.kind() {
            VenueKind::V2 => {
                self.administer(pool, &IV2Pool::setSwapFeePercentageCall { swapFeePercentage: fee })
            }
            _ => self.administer(vault, &setStaticSwapFeePercentageCall { pool, fee }),
        };
        assert_eq!(executed, !self.paused);
        self.fee = if executed { fee } else { self.fee };
        self.changed(format!("swap fee {fee}"), executed)
    }

    fn change_protocol_fee(&mut self) -> bool {
        let (pool, percentage) = (self.pool, ONE * U256::from(self.rng.u8(..=50)) / U256::from(100));
        assert!(match self.venue.kind() {
            VenueKind::V2 =>
                self.administer(self.rig.collector, &IFeesCollector::setSwapFeePercentageCall { percentage }),
            _ => {
                let controller = view(&self.chain, self.venue.place().vault, getProtocolFeeControllerCall {});
                self.administer(controller, &setPoolCreatorSwapFeePercentageCall { pool, percentage })
            }
        });
        self.protocol_percentage = percentage;
        self.changed(format!("protocol fee {percentage}"), true)
    }

    /// Moves a rate by up to 2% either way, and sometimes breaks its provider.
    fn change_rate(&mut self) -> bool {
        let rated: Vec<usize> =
            (0..self.tokens.len()).filter(|&index| self.tokens[index].has_rate()).collect();
        let broken = self.broken.iter().position(|&broken| broken);
        let Some(index) = broken.or(self.rng.choice(rated)) else { return false };
        let rate =
            self.tokens[index].rate() * U256::from(self.rng.u32(980_000..1_020_000)) / U256::from(1_000_000);
        self.broken[index] = broken.is_none() && self.rng.u8(..5) == 0;
        self.tokens[index] = Token::new(self.tokens[index].decimals(), Some(rate)).unwrap();
        assert!(
            self.administer(self.rig.providers[index], &setCall { rate, mode: self.broken[index].into() })
        );
        self.changed(format!("rate {index} is {rate}, broken: {:?}", self.broken), true)
    }

    fn toggle_pause(&mut self) -> bool {
        let (pool, vault) = (self.pool, self.venue.place().vault);
        self.paused = !self.paused;
        assert!(match (self.venue.kind(), self.paused) {
            (VenueKind::V2, true) => self.administer(pool, &IV2Pool::pauseCall {}),
            (VenueKind::V2, false) => self.administer(pool, &IV2Pool::unpauseCall {}),
            (_, true) => self.administer(vault, &pausePoolCall { pool }),
            (_, false) => self.administer(vault, &unpausePoolCall { pool }),
        });
        self.changed(format!("paused is {}", self.paused), true)
    }
}
