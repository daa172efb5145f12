//! A venue as one object, which takes live pools and new ones.

use std::{fmt::Debug, sync::Arc};

use alloy::primitives::{Address, B256, Bytes, I256, U256};
use clp_math::Swap;
use clp_pool::venue::OnChain;

use super::{LivePool, NewPool, toolkit};
use crate::{
    Client, Result, Step, Tx,
    pool::PoolState,
    programs::Program,
    venue::{
        BalancerV2, BalancerV3, Books, Facts, Payment, Payout, Place, Settings, UniswapV4, VenueKind,
        creating::Creating,
        reading::Reading,
        trading::{Change, Legs, Trading, no_payout},
    },
};

impl OnChain<Client> for VenueKind {
    type Program = &'static Program;
    type Place = Place;
    type Venue = Arc<dyn Venue>;

    fn program_of(self) -> &'static Program {
        toolkit::program_of(self)
    }

    fn venue_at(self, place: Place) -> Arc<dyn Venue> {
        with_facts(self, place, Facts::default())
    }
}

/// The venue of a pool that has been read.
pub(super) fn with_facts(kind: VenueKind, place: Place, facts: Facts) -> Arc<dyn Venue> {
    match kind {
        VenueKind::V2 => Arc::new((BalancerV2(place), facts)),
        VenueKind::V3 => Arc::new((BalancerV3(place), facts)),
        VenueKind::UNISWAP => Arc::new((UniswapV4(place), facts)),
    }
}

/// A venue's calls, alone or with the facts of its pool.
pub trait Parts: Debug + Send + Sync {
    /// The calls.
    type Calls: Reading + Trading + Creating;

    /// Both.
    fn parts(&self) -> (&Self::Calls, Facts);

    /// The calls alone.
    fn calls(&self) -> &Self::Calls {
        self.parts().0
    }
}

macro_rules! parts {
    ($($venue:ty),*) => {$(
        impl Parts for $venue {
            type Calls = Self;

            fn parts(&self) -> (&Self, Facts) {
                (self, Facts::default())
            }
        }

        impl Parts for ($venue, Facts) {
            type Calls = $venue;

            fn parts(&self) -> (&$venue, Facts) {
                (&self.0, self.1)
            }
        }
    )*};
}

parts!(BalancerV2, BalancerV3, UniswapV4);

/// Declares [`Venue`], with any default body, and implements each method by what follows its `=`.
macro_rules! venue {
    ($(fn $name:ident $arguments:tt -> $result:ty $({ $default:expr })? = $body:expr;)*) => {
        /// One pool's place of trade. Each method is the like one of [`Reading`], [`Trading`] or [`Creating`].
        #[allow(missing_docs, unused_variables, reason = "those traits describe the methods")]
        pub trait Venue: Debug + Send + Sync {
            $(venue!(@declare fn $name $arguments -> $result $({ $default })?);)*
        }

        impl<T: Parts> Venue for T {
            $(fn $name $arguments -> $result { $body })*
        }
    };
    (@declare fn $name:ident $arguments:tt -> $result:ty) => { fn $name $arguments -> $result; };
    (@declare $($method:tt)*) => { $($method)* };
}

venue! {
    fn kind(&self) -> VenueKind = Reading::kind(self.calls());
    fn place(&self) -> Place = Reading::place(self.calls());
    fn books(&self, client: &Client) -> Result<Books> = Reading::books(self.calls(), client);
    fn shares_of(&self, client: &Client, account: Address) -> Result<U256>
        = Reading::shares_of(self.calls(), client, account);
    fn swap(&self, account: Address, tokens: &[Address], swap: &Swap, limit: U256, deadline: U256) -> Tx
        = Trading::swap(self.calls(), account, tokens, swap, limit, deadline);
    fn route(&self, from: Address, tokens: &[Address], legs: Legs, limits: &[I256], until: U256) -> Result<Tx>
        = Trading::route(self.calls(), from, tokens, legs, limits, until);
    fn first_join(&self, account: Address, tokens: &[Address], amounts: &[U256]) -> Tx
        = Trading::first_join(self.calls(), account, tokens, amounts);
    fn join(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256]) -> Tx
        = Trading::join(self.calls(), account, tokens, shares, most, U256::MAX);
    fn join_by(&self, account: Address, tokens: &[Address], shares: U256, most: &[U256], until: U256) -> Tx { self.join(account, tokens, shares, most) }
        = Trading::join(self.calls(), account, tokens, shares, most, until);
    fn exit(&self, account: Address, tokens: &[Address], shares: U256, least: &[U256]) -> Tx
        = Trading::exit(self.calls(), account, tokens, shares, least, U256::MAX);
    fn payment_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>>
        = Trading::payment_steps(self.calls(), client, payments, deadline);
    fn deposit_steps(&self, client: &Client, payments: &[Payment], deadline: U256) -> Result<Vec<Step>> { self.payment_steps(client, payments, deadline) }
        = Trading::deposit_steps(self.calls(), client, payments, deadline);
    fn exit_steps(&self, client: &Client, pool: &LivePool, shares: U256, min: &[U256]) -> Result<Vec<Step>>
        = Trading::exit_steps(self.calls(), client, pool.standing(), shares, min);
    fn facts(&self) -> Facts { Facts::default() } = self.parts().1;
    fn exit_to(&self, client: &Client, books: &Books, shares: U256, least: &[U256], payout: Payout) -> Result<Tx> { no_payout() }
        = Trading::exit_to(self.calls(), client, books, shares, least, payout);
    fn claims(&self, client: &Client, tokens: &[Address]) -> Result<Vec<U256>> { no_payout() }
        = Trading::claims(self.calls(), client, tokens);
    fn redeem(&self, account: Address, tokens: &[Address], index: usize, amount: U256, to: Address) -> Result<Vec<Tx>> { no_payout() }
        = Trading::redeem(self.calls(), account, tokens, index, amount, to);
    fn change(&self, pool: &LivePool, change: Change) -> Result<Tx>
        = Trading::change(self.calls(), pool.standing(), change);
    fn encoded_controls(&self, new: &NewPool) -> Vec<u8> = Creating::encoded_controls(self.calls(), new.blueprint());
    fn initialization(&self, new: &NewPool) -> Bytes = Creating::initialization(self.calls(), new.blueprint());
    fn factory_salt(&self, new: &NewPool) -> B256 { new.salt() } = new.factory_salt();
    fn creation(&self, new: &NewPool) -> Tx = Creating::creation(self.calls(), new.blueprint(), new.factory_salt());
    fn settings(&self, new: &NewPool) -> Settings = Creating::settings(self.calls(), new.blueprint());
    fn admit(&self, client: &Client, new: &NewPool) -> Result<Place>
        = Creating::admit(self.calls(), client, new.blueprint());
    fn first_supply(&self, pool: &PoolState) -> (clp_math::Result<U256>, usize)
        = (Creating::first_supply(self.calls(), pool), Reading::kind(self.calls()).balance_bits());
}
