//! The kinds of venue, and what can be said of each without a chain.

use std::str::FromStr;

use alloy_primitives::{Address, U256};
use clp_math::{AnyCurve, Swap, Token};

use crate::{Error, Result, error::ensure, network};

/// Which kind of venue a pool is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::manual_non_exhaustive, reason = "the hidden variant has another name")]
pub enum VenueKind {
    /// Balancer V2.
    V2 = 2,
    /// Balancer V3.
    V3 = 3,
    /// The released name of [`Self::UNISWAP`].
    #[doc(hidden)]
    V4 = 4,
}

/// The released name.
pub use VenueKind as Vault;

impl FromStr for VenueKind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim_start_matches(['v', 'V']) {
            "2" => Ok(Self::V2),
            "3" => Ok(Self::V3),
            _ => Err(Error::invalid("must be 2 or 3")),
        }
    }
}

impl VenueKind {
    /// Uniswap v4. A pool there is a hook, and the PoolManager holds its tokens.
    pub const UNISWAP: Self = Self::V4;

    /// The one of three values that is for this kind: Balancer V2's, Balancer V3's or Uniswap's.
    pub fn pick<T>(self, v2: T, v3: T, uniswap: T) -> T {
        match self {
            Self::V2 => v2,
            Self::V3 => v3,
            Self::UNISWAP => uniswap,
        }
    }

    /// The kind that a pool file's `venue` names.
    pub fn of_venue(text: &str) -> Result<Self> {
        let name = text.trim().replace([' ', '_'], "-");
        let known = [Self::V2, Self::V3, Self::UNISWAP]
            .into_iter()
            .find(|kind| kind.id().eq_ignore_ascii_case(&name));
        known.ok_or_else(|| Error::invalid("must be uniswap-v4, balancer-v2 or balancer-v3"))
    }

    /// Its name in a pool file and in JSON.
    pub fn id(self) -> &'static str {
        self.pick("balancer-v2", "balancer-v3", "uniswap-v4")
    }

    /// Its name for a person.
    pub fn title(self) -> &'static str {
        self.pick("Balancer V2", "Balancer V3", "Uniswap v4")
    }

    /// Its address on Arbitrum One.
    pub fn usual_address(self) -> Address {
        self.pick(network::V2_VAULT, network::V3_VAULT, network::POOL_MANAGER)
    }

    /// The highest swap fee of its pools.
    pub fn max_swap_fee(self) -> U256 {
        if self == Self::V3 { clp_math::v3::MAX_SWAP_FEE } else { clp_math::v2::MAX_SWAP_FEE }
    }

    /// How many bits a balance may have.
    pub fn balance_bits(self) -> usize {
        self.pick(112, 128, 127)
    }

    /// Fails unless its pools can have this swap fee.
    pub fn check_swap_fee(self, swap_fee: U256) -> Result<()> {
        clp_math::fee::check(swap_fee, self.max_swap_fee())?;
        ensure!(
            self != Self::V3 || (swap_fee % U256::from(10_u64.pow(11))).is_zero(),
            "V3 keeps fees in steps of 0.00001%"
        );
        Ok(())
    }

    /// The other side of a swap in raw units, with this vault's rounding of fee and scaling.
    pub fn quote(
        self,
        curve: &AnyCurve,
        tokens: &[Token],
        balances: &[U256],
        fee: U256,
        swap: &Swap,
    ) -> clp_math::Result<U256> {
        match self {
            // Only a hook's tokens have a fee of Uniswap's, and a batch line names a hook as V2.
            Self::V2 | Self::UNISWAP => clp_math::uniswap::quote(curve, tokens, balances, fee, swap),
            Self::V3 => clp_math::v3::quote(curve, tokens, balances, fee, swap),
        }
    }
}

/// What a kind of venue has on a chain. `clp-client` implements it, with its client as `C`.
pub trait OnChain<C> {
    /// A Stylus program.
    type Program;
    /// A pool's addresses.
    type Place;
    /// A pool's venue.
    type Venue;

    /// See [`VenueKind::program`].
    fn program_of(self) -> Self::Program;

    /// See [`VenueKind::venue`].
    fn venue_at(self, place: Self::Place) -> Self::Venue;
}

impl VenueKind {
    /// The program of its pools. A hook has none but the kernel.
    pub fn program<C>(self) -> <Self as OnChain<C>>::Program
    where
        Self: OnChain<C>,
    {
        self.program_of()
    }

    /// The venue of the pool at `place`.
    pub fn venue<C>(self, place: <Self as OnChain<C>>::Place) -> <Self as OnChain<C>>::Venue
    where
        Self: OnChain<C>,
    {
        self.venue_at(place)
    }
}
