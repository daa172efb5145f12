//! The getters for prices, rates and supply, under the Solidity pools' signatures.

use alloc::{vec, vec::Vec};

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::external::{IFeesCollector, IVaultV2};
use clp_contract::{
    Result, Revert,
    abi::{self, Args, Value},
    config,
    header::Header,
    host, selector,
    slot::{self, Slot},
};
use clp_math::{CurveKind, Error, ONE, Rounding, Token, v2};

use crate::{
    errors::{Bal, require},
    pricing::Pricing,
    registration::Registration,
    shares, tokens,
};

pub fn invariant() -> Result<U256> {
    State::load()?.invariant()
}

pub fn price() -> Result {
    Ok(abi::word(State::load()?.price(0, 1)?))
}

pub fn prices() -> Result {
    let state = State::load()?;
    Ok(abi::words(&[state.price(0, 2)?, state.price(1, 2)?]))
}

pub fn rate() -> Result {
    let state = State::load_settled()?;
    Ok(abi::word(v2::invariant_per_share(
        state.invariant()?,
        slot::get(Slot::Supply),
        state.balances.len() as u64,
    )?))
}

pub fn actual_supply() -> Result {
    Ok(abi::word(State::load_settled()?.actual_supply()?))
}

pub fn invariant_per_actual_share() -> Result {
    let state = State::load_settled()?;
    Ok(abi::word(v2::invariant_per_share(state.invariant()?, state.actual_supply()?, 1)?))
}

pub fn weights() -> Result {
    let count = token_count()?;
    let weight = if count == 2 { ONE.as_limbs()[0] / 2 } else { ONE.as_limbs()[0] / 3 };
    Ok(abi::list(&vec![U256::from(weight); count]))
}

pub fn scaling_factors() -> Result {
    for_tokens(tokens::load(Header::load())?.each_ref().map(Token::scaling_factor))
}

pub fn token_rates() -> Result {
    let [first, second, _] = tokens::load(Header::load())?;
    Ok(abi::words(&[first.rate(), second.rate()]))
}

pub fn rate_providers() -> Result {
    for_tokens(core::array::from_fn(|index| tokens::rate_provider(index).word()))
}

/// The fields before the fee belong to a price oracle, which this pool has not.
#[allow(clippy::useless_vec, reason = "an array would sit in the data segment, which every call pays for")]
pub fn misc_data() -> Vec<u8> {
    abi::encode(&[Value::Words(&vec![U256::ZERO; 5]), Value::Words(&[Header::load().swap_fee()])])
}

pub fn fees_metadata() -> Result {
    Ok(abi::words(&[
        protocol_percentage()?,
        U256::ZERO,
        U256::ZERO,
        Registration::load().fee_collector().word(),
    ]))
}

/// The pool at the Vault's balances.
struct State {
    pricing: Pricing,
    balances: Vec<U256>,
}

impl State {
    #[inline(never)]
    fn load() -> Result<Self> {
        let registration = Registration::load();
        let answer = host::view(
            registration.vault,
            selector!(IVaultV2::getPoolTokensCall),
            &[registration.pool_id()],
        )?;
        Self::at(Args(&answer).list(1)?)
    }

    fn at(balances: Vec<U256>) -> Result<Self> {
        Ok(Self { pricing: Pricing::load(Header::load())?, balances })
    }

    /// For views that combine balances with the supply, which disagree in the middle of a join or exit.
    ///
    /// The Vault does not expose its lock, so this calls a locked function statically. Inside an
    /// operation the lock reverts with a reason. Outside, taking the lock is a write, which fails
    /// without one and burns the gas given.
    #[inline(never)]
    fn load_settled() -> Result<Self> {
        let call =
            abi::with_selector(selector!(IVaultV2::manageUserBalanceCall), &abi::encode(&[Value::List(&[])]));
        let probe = host::view_raw(slot::vault(), &call, 10_000, 4);
        require(matches!(probe, Err(Revert::Data(reason)) if reason.is_empty()), Bal::Reentrancy)?;
        Self::load()
    }

    #[inline(never)]
    fn invariant(&self) -> Result<U256> {
        Ok(v2::invariant(&self.pricing.curve, &self.pricing.tokens, &self.balances, Rounding::Down)?)
    }

    #[inline(never)]
    fn price(&self, base: usize, quote: usize) -> Result<U256> {
        Ok(v2::spot_price(&self.pricing.curve, &self.pricing.tokens, &self.balances, base, quote)?)
    }

    /// The supply with the protocol's pending shares.
    #[inline(never)]
    fn actual_supply(&self) -> Result<U256> {
        shares::supply_with(self.pricing.protocol_fee(&self.balances, protocol_percentage()?)?)
    }
}

fn protocol_percentage() -> Result<U256> {
    host::view_word(
        Registration::load().fee_collector(),
        selector!(IFeesCollector::getSwapFeePercentageCall),
        &[],
    )
}

fn token_count() -> Result<usize> {
    Ok(Header::load().kind()?.token_count())
}

/// A list of the values, without the third in a pool of two tokens.
fn for_tokens(values: [U256; 3]) -> Result {
    Ok(abi::list(values.get(..token_count()?).unwrap_or_default()))
}

#[inline(never)]
pub fn virtual_offsets(invariant: U256) -> Result<[U256; 2]> {
    let [sqrt_alpha, sqrt_beta] = config::params(CurveKind::Clp2)?[..] else {
        return Err(Error::UnknownCurve.into());
    };
    Ok(v2::virtual_offsets(sqrt_alpha, sqrt_beta, invariant)?)
}

/// `calculateCurrentValues(balanceIn, balanceOut, inIsToken0)`, for raw balances.
pub fn current_values(args: Args) -> Result {
    let in_is_first = args.flag(2)?;
    let ordered = |[a, b]: [U256; 2]| if in_is_first { [a, b] } else { [b, a] };
    let invariant = State::at(ordered([args.word(0)?, args.word(1)?]).to_vec())?.invariant()?;
    let [virtual_in, virtual_out] = ordered(virtual_offsets(invariant)?);
    Ok(abi::words(&[invariant, virtual_in, virtual_out]))
}
