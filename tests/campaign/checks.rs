//! What must hold after every step.

use alloy_primitives::{Address, U256};
use alloy_sol_types::{SolCall, SolValue};
use clp_abi::external::{IRouter, IVaultV2, IVaultV3};
use clp_client::{Tx, node::Reverted};
use clp_devnode::{Outcome, Status};
use clp_oracle::Num;

use crate::{
    episode::{Episode, State},
    rig::*,
};

/// The shares that both vaults lock at the first join.
const LOCKED_SHARES: u64 = 1_000_000;

impl Episode<'_> {
    /// Sends a user's transaction, and checks the state that it leaves.
    pub fn transact(&mut self, user: Address, tx: &Tx) -> Outcome {
        let outcome = send(&mut self.chain, user, tx);
        if !succeeded(&outcome) {
            self.history.push(format!("  {}", Reverted(outcome.output.clone())));
            return outcome;
        }
        let (before, invariant_before) = (self.state.clone(), self.invariant.clone());
        self.refresh();
        self.history.push(format!("  {:?}", self.state));

        let minted = self.state.collected - before.collected;
        self.check_protocol_fee(&before, &invariant_before, minted);
        let (was, is) = (
            invariant_before * Num::from(self.state.supply),
            &self.invariant * Num::from(before.supply + minted),
        );
        assert!(
            was.at_most(&is),
            "the invariant per share fell by {:e} of itself",
            ((&was - &is) / &was).to_f64()
        );
        outcome
    }

    /// Reads the state, and checks that the shares add up and that everyone can leave.
    pub fn refresh(&mut self) {
        self.state = self.read();
        self.invariant = self.exact_invariant();
        let held: U256 = self.state.shares.iter().sum();
        assert_eq!(held + self.state.collected + U256::from(LOCKED_SHARES), self.state.supply);
        self.check_exits();
    }

    /// The protocol's new shares are worth at most its percentage of the growth above the highest earlier invariant per share.
    fn check_protocol_fee(&self, before: &State, invariant: &Num, minted: U256) {
        if !minted.is_zero() {
            let worth = invariant * Num::from(minted) / Num::from(before.supply + minted);
            let due = (invariant - &self.checkpoint) * Num::fixed(self.protocol_percentage);
            assert!(worth.at_most(&due), "the protocol took {worth}, and was due {due}");
        }
    }

    /// On a copy of the chain, each holder in turn redeems all of its shares.
    pub fn check_exits(&self) {
        let (mut chain, nothing) = (self.chain.clone(), vec![U256::ZERO; self.tokens.len()]);
        let mut recovering = false;
        // The V3 Vault multiplies a balance by the shares in 256 bits, so a larger holding leaves in parts.
        let largest = self.state.balances.iter().max().filter(|_| !self.is_v2());
        let part = largest.and_then(|&largest| U256::MAX.checked_div(largest)).unwrap_or(U256::MAX);
        for (user, shares) in USERS.into_iter().zip(self.state.shares).filter(|holder| !holder.1.is_zero()) {
            let shares = shares.min(part);
            if !recovering {
                let outcome =
                    send(&mut chain, user, &self.venue.exit(user, &self.addresses, shares, &nothing));
                if succeeded(&outcome) {
                    continue;
                }
                assert!(
                    !self.is_v2() && !self.pool_refused(&outcome),
                    "no exit: {}",
                    Reverted(outcome.output)
                );
            }
            // The V3 Vault itself refuses dust, paused pools and broken providers. Its way out is recovery mode.
            let (pool, vault, router) =
                (self.pool, self.venue.place().vault, self.rig.sandbox.addresses.router);
            if !std::mem::replace(&mut recovering, true) {
                send(&mut chain, ADMIN, &Tx::call(vault, &pausePoolCall { pool }));
                send(&mut chain, user, &Tx::call(vault, &IVaultV3::enableRecoveryModeCall { pool }));
            }
            let exit = IRouter::removeLiquidityRecoveryCall::from((pool, shares, nothing.clone()));
            let outcome = send(&mut chain, user, &Tx::call(router, &exit));
            assert!(succeeded(&outcome), "no exit in recovery mode: {}", Reverted(outcome.output));
        }
    }

    /// On a copy of the chain in which a token fails every call, each holder leaves to internal balances.
    pub fn leave_a_frozen_token(&mut self) -> bool {
        let (mut chain, nothing) = (self.chain.clone(), vec![U256::ZERO; self.tokens.len()]);
        chain.set_code(self.addresses[self.rng.usize(..nothing.len())], [0x5f, 0x5f, 0xfd].into());
        for (user, shares) in USERS.into_iter().zip(self.state.shares).filter(|holder| !holder.1.is_zero()) {
            let tx = self.venue.exit(user, &self.addresses, shares, &nothing);
            let mut call = IVaultV2::exitPoolCall::abi_decode(&tx.data).unwrap();
            call.request.useInternalBalance = true;
            let outcome = send(&mut chain, user, &Tx::call(self.venue.place().vault, &call));
            assert!(succeeded(&outcome), "no exit past a frozen token: {}", Reverted(outcome.output));
        }
        true
    }

    /// Whether a revert came from the pool, rather than from a limit of the Vault.
    pub fn pool_refused(&self, outcome: &Outcome) -> bool {
        outcome.trace.walk().iter().any(|frame| frame.to == self.pool && frame.status != Status::Success)
    }

    /// A swap pays its native quote. It is refused only without a quote, or by the Vault, or while stopped.
    pub fn check_quote(&self, outcome: &Outcome, quote: clp_math::Result<U256>) {
        if succeeded(outcome) {
            assert!(!self.refuses_swaps());
            assert_eq!(Ok(U256::abi_decode(&outcome.output).unwrap()), quote);
        } else {
            assert!(
                quote.is_err() || self.refuses_swaps() || !self.pool_refused(outcome),
                "{quote:?} was refused"
            );
        }
    }

    /// The V2 protocol fee that the native code foresees for the next join or exit.
    pub fn quoted_protocol_fee(&self) -> U256 {
        if !self.is_v2() || self.is_stopped() {
            return U256::ZERO;
        }
        let last = view(&self.chain, self.pool, clp_abi::IV2Pool::getLastInvariantCall::new(()));
        let State { balances, supply, .. } = &self.state;
        clp_math::v2::protocol_fee(
            &self.curve,
            &self.tokens,
            balances,
            last,
            *supply,
            self.protocol_percentage,
        )
        .unwrap()
    }
}
