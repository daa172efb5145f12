use clp_math::{
    Curve, EclpParams, Error, ONE, Params, Swap, SwapKind, Token, U256,
    analytics::{Model, largest_swap},
    v2,
};
use clp_oracle::{Num, sample};
use fastrand::Rng;

use crate::{Case, assert_close, assert_just_below, for_each_curve, nums};

/// Large balances, none of them zero.
pub fn ample(rng: &mut Rng, count: usize) -> Vec<U256> {
    (0..count).map(|_| U256::from(rng.u128(1 << 90..1 << 98))).collect()
}

/// The oracle's prices at these balances, in a unit small enough for 30 digits.
fn prices_at(case: &Case, balances: &[U256]) -> Vec<U256> {
    (0..case.count)
        .map(|i| (case.oracle.price(&nums(balances), i, case.count - 1) * Num::parse("1e36")).floor())
        .collect()
}

fn worth(balances: &[Num], prices: &[U256]) -> Num {
    balances.iter().zip(prices).map(|(balance, &price)| balance * Num::fixed(price)).sum()
}

#[test]
fn a_pool_made_from_a_price_quotes_that_price() {
    for_each_curve(20, 100, 3.0, |rng, case| {
        let (model, prices) = (Model::new(&case.params).unwrap(), prices_at(case, &ample(rng, case.count)));
        let (last, value) = (case.count - 1, U256::from(rng.u128(1 << 100..1 << 105)) * ONE);
        let invariant = model.invariant_for_value(&prices, value).unwrap();
        let from_invariant = model.balances_at(&prices, invariant).unwrap();
        let from_value = model.balances_for_value(&prices, value).unwrap();
        for balances in [&from_invariant, &from_value] {
            let amount = balances[0].min(balances[last]) >> 50;
            let paid = Num::from(case.curve.in_given_out(balances, last, 0, amount).unwrap());
            assert_close(
                &(paid / Num::from(amount)),
                &(Num::from(prices[0]) / Num::from(prices[last])),
                "1e-6",
            );
            assert_close(
                &case.oracle.price(&nums(balances), 0, last),
                &(Num::from(prices[0]) / Num::from(prices[last])),
                "1e-18",
            );
            assert_close(&worth(&nums(balances), &prices), &value.into(), "1e-15");
        }
        assert!(Num::from(invariant).at_most(&case.oracle.invariant(&nums(&from_invariant))));
        assert!(worth(&nums(&from_value), &prices).at_most(&value.into()));
        assert!(model.portfolio_value(&prices, invariant).unwrap() <= value);
        assert!(model.portfolio_value(&prices, invariant + U256::ONE).unwrap() >= value);
    });
}

#[test]
fn the_portfolio_value_is_the_least_on_the_curve_at_any_prices() {
    for_each_curve(21, 100, 3.0, |rng, case| {
        let (model, balances) = (Model::new(&case.params).unwrap(), ample(rng, case.count));
        let spread = sample::log_uniform(rng, -5.0, 1.0);
        let mut prices = prices_at(case, &balances);
        prices.iter_mut().for_each(|price| {
            *price = *price / ONE * sample::fixed((spread * (rng.f64() - 0.5)).exp()) / ONE
        });

        let invariant = case.oracle.invariant(&nums(&balances)).floor();
        let (value, best) = (
            Num::from(model.portfolio_value(&prices, invariant).unwrap()),
            model.balances_at(&prices, invariant).unwrap(),
        );
        let rounding = Num::from(1) + worth(&vec![Num::from(1); case.count], &prices);
        assert_just_below(&value, &worth(&nums(&best), &prices), &rounding, &case.params);
        assert_close(&case.oracle.invariant(&nums(&best)), &invariant.into(), "1e-15");
        // No swap from there, small or large, lowers the value.
        for shift in [1, 8, 16, 30] {
            let ((i, j), mut after) = (sample::pair(rng, case.count), best.clone());
            after[i] += case.curve.in_given_out(&best, i, j, best[j] >> shift).unwrap();
            after[j] -= best[j] >> shift;
            assert!(value.at_most(&worth(&nums(&after), &prices)), "{:?}", case.params);
        }
    });
}

#[test]
fn a_liquidity_update_keeps_the_price_and_scales_the_invariant() {
    for_each_curve(22, 50, 3.0, |rng, case| {
        let (model, balances) = (Model::new(&case.params).unwrap(), ample(rng, case.count));
        let invariant = case.oracle.invariant(&nums(&balances)).floor();
        let added = model.balances_at(&prices_at(case, &balances), invariant / U256::from(4)).unwrap();
        balances
            .iter()
            .zip(&added)
            .for_each(|(&held, &added)| assert_close(&(added << 2_usize).into(), &held.into(), "1e-9"));
        let joined: Vec<U256> = balances.iter().zip(&added).map(|(held, added)| held + added).collect();
        let expected = clp_math::shares::invariant_after(invariant, U256::from(4), U256::from(5)).unwrap();
        assert_close(&case.oracle.invariant(&nums(&joined)), &expected.into(), "1e-15");
    });
}

#[test]
fn no_nearby_trade_beats_the_arbitrage_and_there_is_none_in_the_fee_band() {
    let mut found = 0;
    for_each_curve(23, 150, 3.0, |rng, case| {
        let (model, balances) = (Model::new(&case.params).unwrap(), ample(rng, case.count));
        let ((base, quote), fee) =
            (sample::pair(rng, case.count), sample::fixed(sample::log_uniform(rng, -6.0, -2.0)));
        let (price, kept) = (case.curve.spot_price(&balances, base, quote).unwrap(), ONE - fee);
        let best = |bid: U256, ask: U256| model.arbitrage(&balances, (base, quote), [bid, ask], fee).unwrap();
        let (two, band_low, band_high) = (U256::from(2), price * kept / ONE, price * ONE / kept);
        assert_eq!(
            [best(band_high - two, band_high << 1), best(band_low >> 1, band_low + two), best(price, price)],
            [None; 3]
        );

        let factor = sample::fixed(1.0 + sample::log_uniform(rng, -6.0, 0.0));
        let (bid, ask): (U256, U256) = if rng.bool() {
            (band_high * factor / ONE, price << 3)
        } else {
            (price >> 3, band_low * ONE / factor)
        };
        let arbitrage = best(bid, ask).unwrap();
        let (i, j) = (arbitrage.token_in, arbitrage.token_out);
        let profit = |amount: U256| {
            let swap = Swap { kind: SwapKind::ExactOut, token_in: i, token_out: j, amount };
            let paid = v2::quote(&case.curve, &[Token::PLAIN; 3], &balances, fee, &swap).unwrap();
            let (paid, received) = (Num::from(paid), Num::from(amount));
            if j == base { received * Num::fixed(bid) - paid } else { received - paid * Num::fixed(ask) }
        };
        assert_just_below(
            &arbitrage.profit.into(),
            &profit(arbitrage.amount_out),
            &Num::from(1),
            &case.params,
        );
        for step in [4_usize, 12, 24].map(|shift| arbitrage.amount_out >> shift) {
            for amount in [arbitrage.amount_out - step, (arbitrage.amount_out + step).min(balances[j])] {
                // Two wei of rounding on the amount paid, each worth at most a few thousand.
                assert!(
                    profit(amount) <= Num::from(arbitrage.profit) + Num::from(20_000),
                    "{:?}",
                    case.params
                );
            }
        }
        found += usize::from(arbitrage.amount_out < balances[j]);
    });
    assert!(found > 100);
}

#[test]
fn the_largest_swap_succeeds_and_one_more_unit_fails() {
    for_each_curve(24, 200, 3.0, |rng, case| {
        let (balances, (token_in, token_out)) =
            (sample::balances(rng, case.count, 90), sample::pair(rng, case.count));
        let tokens = [(); 3].map(|()| {
            Token::new(rng.u8(16..=18), rng.bool().then(|| sample::fixed(1.0 + rng.f64()))).unwrap()
        });
        let fee = sample::fixed(rng.f64() / 10.0);
        let quote = |amount| {
            v2::quote(
                &case.curve,
                &tokens,
                &balances,
                fee,
                &Swap { kind: SwapKind::ExactIn, token_in, token_out, amount },
            )
        };
        let (paid, received) =
            largest_swap(&case.curve, &tokens, &balances, fee, token_in, token_out).unwrap();
        // At the curve's end, the fee takes the first unit whole.
        let more = paid + U256::from(1 + u8::from(paid.is_zero()));
        assert_eq!(
            (quote(paid), quote(more)),
            (Ok(received), Err(Error::OutOfRange)),
            "{:?}",
            (case.params, &balances)
        );
    });
}

#[test]
fn marginal_values_are_the_derivatives_of_the_swap() {
    for_each_curve(25, 100, 3.0, |rng, case| {
        // A few tokens of each, so that the derivatives have many digits.
        let (model, balances): (_, Vec<U256>) =
            (Model::new(&case.params).unwrap(), ample(rng, case.count).iter().map(|&b| b >> 36).collect());
        let ((i, j), fee) = (sample::pair(rng, case.count), sample::fixed(rng.f64() / 10.0));
        let (exact, kept, step) = (nums(&balances), Num::fixed(ONE - fee), Num::parse("1e-25"));
        let paid = case.oracle.swap(&exact, false, i, j, &step).unwrap();
        let mut after = exact.clone();
        (after[i], after[j]) = (&exact[i] + &paid, &exact[j] - &step);
        let (price, gross) = (case.oracle.price(&exact, j, i) / &kept, paid / &kept);
        let rise = (case.oracle.price(&after, j, i) / &kept - &price) * Num::parse("1e36");
        let slippage = &gross / &step / &price - Num::from(1);

        let marginal = model.marginal(&balances, i, j, fee).unwrap();
        let rounded_up = [
            (marginal.price, &price * Num::from(ONE)),
            (marginal.price_per_amount_in, &rise / &gross),
            (marginal.price_per_amount_out, rise / step),
        ];
        for (got, exact) in rounded_up {
            let error = &exact * Num::parse("1e-24");
            assert_just_below(
                &(exact - &error),
                &got.into(),
                &(Num::from(1) + &error + &error),
                &case.params,
            );
        }
        let liquidity = gross / slippage;
        let error = &liquidity * Num::parse("1e-24");
        assert_just_below(
            &marginal.normalized_liquidity.into(),
            &(liquidity + &error),
            &(Num::from(1) + &error + &error),
            &case.params,
        );

        let swap = Swap { kind: SwapKind::ExactOut, token_in: i, token_out: j, amount: balances[j] >> 2 };
        let cost = Num::from(v2::quote(&case.curve, &[Token::PLAIN; 3], &balances, fee, &swap).unwrap());
        let exact = (cost / Num::from(swap.amount) / price - Num::from(1)) * Num::from(ONE);
        assert_just_below(
            &exact,
            &model.slippage(&balances, fee, &swap).unwrap().into(),
            &Num::from(1),
            &case.params,
        );
    });
}

#[test]
fn the_constant_circle_has_the_offsets_and_radius_of_its_own_formulas() {
    let (alpha, beta, one) = (ONE >> 1, ONE * U256::from(3), Num::from(1));
    let model = Model::new(&Params::Eclp(EclpParams::constant_circle(alpha, beta))).unwrap();
    let (mu, nu) = (&one / (&one + &one / Num::from(9)).sqrt(), &one / Num::parse("1.25").sqrt());
    let offsets = model.offsets(ONE).unwrap();
    assert_eq!(
        [offsets[0].into_raw(), offsets[1].into_raw()],
        [&mu, &nu].map(|unit| (unit * Num::from(ONE)).floor())
    );

    let (x, y) = (Num::parse("7e20"), Num::parse("2e20"));
    let root =
        ((&one - &nu * &nu) * &x * &x + (&one - &mu * &mu) * &y * &y + Num::from(2) * &mu * &nu * &x * &y)
            .sqrt();
    let radius = (&mu * &x + &nu * &y + root) / (&mu * &mu + &nu * &nu - one);
    assert_eq!(
        model.curve().invariant(&[x.floor(), y.floor()], clp_math::Rounding::Down),
        Ok(radius.floor())
    );
}

#[test]
fn price_ranges_round_inward_and_bad_prices_are_refused() {
    let third = ONE / U256::from(3);
    let params = Params::Clp2 { sqrt_alpha: third, sqrt_beta: third << 1 };
    assert_eq!(
        params.price_range(),
        Ok([U256::from(111_111_111_111_111_111_u64), U256::from(444_444_444_444_444_443_u64)])
    );
    let model = Model::new(&params).unwrap();
    assert_eq!(model.portfolio_value(&[ONE, U256::ZERO], ONE), Err(Error::Domain));
    assert_eq!(model.portfolio_value(&[ONE; 3], ONE), Err(Error::TokenCount));
    assert_eq!(model.portfolio_value(&[U256::MAX; 2], U256::MAX), Err(Error::TooLarge));
    assert_eq!(model.arbitrage(&[ONE; 2], (0, 1), [ONE, third], U256::ZERO), Err(Error::Domain));
    assert_eq!(model.marginal(&[U256::ZERO; 2], 0, 1, U256::ZERO), Err(Error::ZeroDivision));
}
