//! The mathematics of `clp-math` as a contract without state, for any Solidity contract to `staticcall`.
//! Its interface is `IMath` of `clp-abi`. It decodes, calls and encodes, and computes nothing itself.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

extern crate alloc;

use alloc::vec::Vec;

use clp_abi::{self as sol, IMath::IMathCalls as Call};
use clp_contract::{Result, Revert, abi, typed};
use clp_math::{
    Curve, CurveKind, EclpParams, I256, MAX_TOKENS, Params, Rounding, Swap, SwapKind, Token, U256,
    analytics::{Model, largest_swap},
    market::{Circle, Market},
    v2,
};

const PLAIN: [Token; MAX_TOKENS] = [Token::PLAIN; MAX_TOKENS];

clp_contract::entrypoint!(dispatch, Revert::into_custom_error);

/// Every function of the contract. Anyone may call each.
fn dispatch(input: &[u8]) -> Result {
    let list = |values: Vec<U256>| abi::list(&values);
    let signed = |value: I256| abi::word(value.into_raw());
    Ok(match typed::decode(input)? {
        Call::outGivenIn(c) => {
            swap(&c.curve, &c.balances, SwapKind::ExactIn, [c.tokenIn, c.tokenOut, c.amountIn, c.swapFee])?
        }
        Call::inGivenOut(c) => {
            swap(&c.curve, &c.balances, SwapKind::ExactOut, [c.tokenIn, c.tokenOut, c.amountOut, c.swapFee])?
        }
        Call::largestSwap(c) => {
            let curve = params(&c.curve)?.build()?;
            abi::words(&<[U256; 2]>::from(largest_swap(
                &curve,
                &PLAIN,
                &c.balances,
                c.swapFee,
                index(c.tokenIn),
                index(c.tokenOut),
            )?))
        }
        Call::invariant(c) => abi::word(
            params(&c.curve)?
                .build()?
                .invariant(&c.balances, if c.roundUp { Rounding::Up } else { Rounding::Down })?,
        ),
        Call::spotPrice(c) => {
            abi::word(params(&c.curve)?.build()?.spot_price(&c.balances, index(c.base), index(c.quote))?)
        }
        Call::marginal(c) => {
            let at =
                model(&c.curve)?.marginal(&c.balances, index(c.tokenIn), index(c.tokenOut), c.swapFee)?;
            abi::words(&[at.price, at.price_per_amount_in, at.price_per_amount_out, at.normalized_liquidity])
        }
        Call::packedCurve(c) => abi::words(&params(&c.curve)?.build()?.to_words()),
        Call::derivedParams(c) => {
            // A negative value reads as one far above every limit.
            let [alpha, beta, c, s, lambda] =
                [c.params.alpha, c.params.beta, c.params.c, c.params.s, c.params.lambda].map(I256::into_raw);
            abi::words(&EclpParams { alpha, beta, c, s, lambda }.derived()?.values().map(I256::into_raw))
        }
        Call::balancesAt(c) => list(model(&c.curve)?.balances_at(&c.prices, c.liquidity)?),
        Call::balancesForValue(c) => list(model(&c.curve)?.balances_for_value(&c.prices, c.value)?),
        Call::portfolioValue(c) => abi::word(model(&c.curve)?.portfolio_value(&c.prices, c.liquidity)?),
        Call::arbitrage(c) => {
            let best = model(&c.curve)?.arbitrage(
                &c.balances,
                (index(c.base), index(c.quote)),
                [c.bid, c.ask],
                c.swapFee,
            )?;
            let words = best.map(|b| {
                [U256::from(b.token_in), U256::from(b.token_out), b.amount_in, b.amount_out, b.profit]
            });
            abi::words(&words.unwrap_or_default())
        }
        Call::marketCost(c) => signed(market(&c.market, &c.inventory)?.cost(&c.inventory)?),
        Call::marketPrices(c) => list(
            market(&c.market, &c.inventory)?.prices(&c.inventory)?.into_iter().map(I256::into_raw).collect(),
        ),
        Call::marketNormalizedPrices(c) => {
            list(market(&c.market, &c.inventory)?.normalized_prices(&c.inventory)?)
        }
        Call::marketTradeCost(c) => {
            signed(market(&c.market, &c.inventory)?.trade_cost(&c.inventory, &c.newInventory)?)
        }
        Call::marketBlockCost(c) => {
            signed(market(&c.market, &c.inventory)?.block_cost(&c.inventory, index(c.asset), c.quantity)?)
        }
        Call::marketQuantityForSpend(c) => abi::word(market(&c.market, &c.inventory)?.quantity_for_spend(
            &c.inventory,
            index(c.asset),
            c.spend,
        )?),
        Call::circleOutGivenIn(c) => {
            abi::word(Circle { centre: c.centre, scale: c.scale }.out_given_in(c.x, c.y, c.amountIn)?)
        }
    })
}

/// An index that is too large stays too large.
fn index(value: U256) -> usize {
    value.saturating_to()
}

#[inline(never)]
fn params(curve: &sol::Curve) -> Result<Params> {
    Ok(Params::from_values(CurveKind::from_id(curve.id)?, &curve.params)?)
}

#[inline(never)]
fn model(curve: &sol::Curve) -> Result<Model> {
    Ok(Model::new(&params(curve)?)?)
}

#[inline(never)]
fn market(market: &sol::Market, inventory: &[U256]) -> Result<Market> {
    Ok(Market::new(market.a, market.b, inventory.len())?)
}

#[inline(never)]
fn swap(
    curve: &sol::Curve,
    balances: &[U256],
    kind: SwapKind,
    [token_in, token_out, amount, fee]: [U256; 4],
) -> Result {
    let swap = Swap { kind, token_in: index(token_in), token_out: index(token_out), amount };
    Ok(abi::word(v2::quote(&params(curve)?.build()?, &PLAIN, balances, fee, &swap)?))
}
