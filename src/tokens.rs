//! The pool's tokens as the mathematics needs them: decimals and current rates.

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::external::IRateProvider;
use clp_contract::{
    Account, Result, Revert,
    abi::{self, Args},
    header::Header,
    host, selector,
    slot::{Cell, Slot},
};
use clp_math::{MAX_TOKENS, Token};

/// A provider gets this much gas, and this much of its answer is read, so that a broken one cannot
/// starve an exit.
const PROVIDER_GAS: u64 = 1_000_000;
const PROVIDER_BYTES: usize = 256;

/// With this much left, a call passes all of [`PROVIDER_GAS`] on: 64/63 of it, and the cost of calling.
const AMPLE_GAS: u64 = 1_030_000;

/// Every token. Without rate providers this reads no storage.
#[inline(never)]
pub fn load(header: Header) -> Result<[Token; MAX_TOKENS]> {
    let mut tokens = [Token::PLAIN; MAX_TOKENS];
    for ((index, token), (decimals, rated)) in
        (0..MAX_TOKENS).zip(&mut tokens).zip(header.decimals().into_iter().zip(header.rated()))
    {
        *token = Token::new(decimals, if rated { Some(rate(index)?) } else { None })?;
    }
    Ok(tokens)
}

/// Token `index`'s rate provider, or zero.
pub fn rate_provider(index: usize) -> Account {
    Account::low_bits_of(Cell::of(Slot::RateProviders, index).get())
}

#[inline(never)]
fn rate(index: usize) -> Result<U256> {
    let call = abi::with_selector(selector!(IRateProvider::getRateCall), &[]);
    let (provider, gas) = (rate_provider(index), host::gas_left());
    match host::view_raw(provider, &call, PROVIDER_GAS, PROVIDER_BYTES) {
        Ok(answer) => Args(&answer).word(0),
        // Running out burns nearly all, however deep it happens. A provider that left half has failed by itself.
        Err(_) if gas < AMPLE_GAS && host::gas_left() < gas / 2 => Err(Revert::Starved),
        Err(reason) => Err(reason),
    }
}
