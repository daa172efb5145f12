//! The mathematics of `clp-math` as a contract without state, for any Solidity contract to `staticcall`.
//! Its interface is `IMath` of `clp-abi`. It decodes, calls and encodes, and computes nothing itself.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

extern crate alloc;

use alloc::vec::Vec;

use alloy_sol_types::SolCall;
use clp_abi::IMath::*;
use clp_contract::{
    Result, Revert,
    abi::{self, Args},
    host, route,
};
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
    host::refuse_value()?;
    let (selector, args) = Args::of_short_call(input)?;
    let word = |place: usize| args.word(place);
    // An index that is too large stays too large.
    let index = |place: usize| word(place).map(|value| value.saturating_to::<usize>());
    let signed = |value: I256| abi::word(value.into_raw());
    // A curve is followed by its balances or prices, and a market's two words by its inventory.
    let (list, inventory) = (|| args.long_list(1), || args.long_list(2));
    let curve = || -> Result<_> { Ok(params(args)?.build()?) };
    let model = || -> Result<_> { Ok(Model::new(&params(args)?)?) };
    let market = || -> Result<_> {
        Ok(Market::new(I256::from_raw(word(0)?), I256::from_raw(word(1)?), inventory()?.len())?)
    };
    let swap = |kind: SwapKind| -> Result {
        let swap = Swap { kind, token_in: index(2)?, token_out: index(3)?, amount: word(4)? };
        Ok(abi::word(v2::quote(&curve()?, &PLAIN, &list()?, word(5)?, &swap)?))
    };
    Ok(route!(selector, {
        outGivenInCall => swap(SwapKind::ExactIn)?,
        inGivenOutCall => swap(SwapKind::ExactOut)?,
        largestSwapCall => abi::words(&<[U256; 2]>::from(largest_swap(&curve()?, &PLAIN, &list()?, word(4)?, index(2)?, index(3)?)?)),
        invariantCall => abi::word(curve()?.invariant(&list()?, if args.flag(2)? { Rounding::Up } else { Rounding::Down })?),
        spotPriceCall => abi::word(curve()?.spot_price(&list()?, index(2)?, index(3)?)?),
        marginalCall => {
            let at = model()?.marginal(&list()?, index(2)?, index(3)?, word(4)?)?;
            abi::words(&[at.price, at.price_per_amount_in, at.price_per_amount_out, at.normalized_liquidity])
        },
        packedCurveCall => abi::words(&curve()?.to_words()),
        derivedParamsCall => {
            // A negative value reads as one far above every limit.
            let params = EclpParams { alpha: word(0)?, beta: word(1)?, c: word(2)?, s: word(3)?, lambda: word(4)? };
            abi::words(&params.derived()?.values().map(I256::into_raw))
        },

        balancesAtCall => abi::list(&model()?.balances_at(&list()?, word(2)?)?),
        balancesForValueCall => abi::list(&model()?.balances_for_value(&list()?, word(2)?)?),
        portfolioValueCall => abi::word(model()?.portfolio_value(&list()?, word(2)?)?),
        arbitrageCall => {
            let best = model()?.arbitrage(&list()?, (index(2)?, index(3)?), [word(4)?, word(5)?], word(6)?)?;
            let words = best.map(|b| [U256::from(b.token_in), U256::from(b.token_out), b.amount_in, b.amount_out, b.profit]);
            abi::words(&words.unwrap_or_default())
        },

        marketCostCall => signed(market()?.cost(&inventory()?)?),
        marketPricesCall => abi::list(&market()?.prices(&inventory()?)?.into_iter().map(I256::into_raw).collect::<Vec<_>>()),
        marketNormalizedPricesCall => abi::list(&market()?.normalized_prices(&inventory()?)?),
        marketTradeCostCall => signed(market()?.trade_cost(&inventory()?, &args.long_list(3)?)?),
        marketBlockCostCall => signed(market()?.block_cost(&inventory()?, index(3)?, I256::from_raw(word(4)?))?),
        marketQuantityForSpendCall => abi::word(market()?.quantity_for_spend(&inventory()?, index(3)?, word(4)?)?),
        circleOutGivenInCall => abi::word(Circle { centre: word(0)?, scale: word(1)? }.out_given_in(word(2)?, word(3)?, word(4)?)?),
    }))
}

/// The curve that is the first argument.
#[inline(never)]
fn params(args: Args) -> Result<Params> {
    let curve = args.nested(0)?;
    let (id, values) = (curve.uint(0, 8)?.wrapping_to(), curve.long_list(1)?);
    Ok(Params::from_values(CurveKind::from_id(id)?, &values)?)
}
