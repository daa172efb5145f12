//! The kernel: swaps and invariants for any contract, by `STATICCALL`. It has no state, and gets the
//! curve's constants with each call. Its interface is `IKernel` of `clp-abi`.
//!
//! Every argument is static, so each has a fixed word of the call data.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::IKernel::*;
use clp_contract::{
    Result, Revert,
    abi::{self, Args},
    host, route,
};
use clp_math::{AnyCurve, Curve, Error, MAX_TOKENS, Rounding, Swap, SwapKind, Token, v2, v3};

clp_contract::entrypoint!(dispatch);

/// The words of the longest call.
type Words = [U256; 17];

#[derive(Clone, Copy, PartialEq)]
enum Function {
    QuoteV2,
    QuoteV3,
    OnSwapV3,
    Invariant,
}

/// Every function of the kernel, with the number of its words. Anyone may call each.
fn dispatch(input: &[u8]) -> Result<U256> {
    host::refuse_value()?;
    let (selector, args) = Args::of_call(input)?;
    let (function, count) = route!(selector, {
        quoteV2Call => (Function::QuoteV2, 17),
        quoteV3Call => (Function::QuoteV3, 17),
        onSwapV3Call => (Function::OnSwapV3, 11),
        invariantCall => (Function::Invariant, 13),
    });
    let mut words = [U256::ZERO; 17];
    for (word, bytes) in words.iter_mut().zip(args.0.as_chunks().0.get(..count).ok_or(Revert::Malformed)?) {
        *word = abi::from_bytes(bytes);
    }
    // No constants can make the mathematics trap, but only a curve's own give its prices.
    let curve = AnyCurve::from_words([words[0], words[1], words[2]])?;
    Ok(answer(function, &curve, &words)?)
}

/// After the curve, the arguments are `(swap, swapFee, tokens)` for a quote, `(swap, rated, balances)` for
/// `onSwapV3`, and `(roundUp, tokens)` for the invariant.
#[inline(never)]
fn answer(function: Function, curve: &AnyCurve, words: &Words) -> clp_math::Result<U256> {
    let count = curve.token_count();
    if function == Function::OnSwapV3 {
        let (rated, balances) = (small(&words[7]), words[8..].get(..count).unwrap_or_default());
        return v3::on_swap(curve, balances, [rated & 1 != 0, rated & 2 != 0, rated & 4 != 0], &swap(words)?);
    }
    let listed = if function == Function::Invariant { &words[4..] } else { &words[8..] };
    // Not `Token::PLAIN`, which would sit in the data segment and cost gas on every call.
    let (mut tokens, mut balances) = ([Token::new(18, None)?; MAX_TOKENS], [U256::ZERO; MAX_TOKENS]);
    let balances = balances.get_mut(..count).unwrap_or_default();
    for ((balance, token), [raw, decimals, rate]) in
        balances.iter_mut().zip(&mut tokens).zip(listed.as_chunks().0)
    {
        (*balance, *token) = (*raw, Token::new(small(decimals), (small(rate) != 0).then_some(*rate))?);
    }
    match function {
        Function::QuoteV2 => v2::quote(curve, &tokens, balances, words[7], &swap(words)?),
        Function::QuoteV3 => v3::quote(curve, &tokens, balances, words[7], &swap(words)?),
        _ => v2::invariant(
            curve,
            &tokens,
            balances,
            if small(&words[3]) == 0 { Rounding::Down } else { Rounding::Up },
        ),
    }
}

/// An index, a flag or a count of decimals. One that is too large stays too large.
#[inline(never)]
fn small(word: &U256) -> u8 {
    word.saturating_to()
}

/// The `KernelSwap` after the curve.
#[inline(never)]
fn swap(words: &Words) -> clp_math::Result<Swap> {
    let kind = match small(&words[3]) {
        0 => SwapKind::ExactIn,
        1 => SwapKind::ExactOut,
        _ => return Err(Error::Domain),
    };
    Ok(Swap { kind, token_in: small(&words[4]).into(), token_out: small(&words[5]).into(), amount: words[6] })
}
