use clp_math::{
    Curve, CurveKind, ONE, Params, Rounding, U256,
    analytics::{Model, symmetric, three::asymmetric_offsets},
};
use clp_oracle::{Num, sample};
use fastrand::Rng;

use crate::{Case, analytics::ample, assert_close, assert_just_below, for_each_curve, nums};

fn for_each_clp3(seed: u64, mut check: impl FnMut(&mut Rng, &Case, &Model, Vec<U256>)) {
    for_each_curve(seed, 100, 3.0, |rng, case| {
        if case.params.kind() == CurveKind::Clp3 {
            let balances = ample(rng, 3);
            check(rng, case, &Model::new(&case.params).unwrap(), balances);
        }
    });
}

#[test]
fn prices_are_feasible_exactly_when_no_balance_runs_out() {
    let mut feasible = 0;
    for_each_clp3(30, |rng, case, model, _| {
        let alpha = f64::from(case.params.price_range().unwrap()[0]) / 1e18;
        let prices = [(); 3].map(|()| sample::fixed(alpha.powf(rng.f64() * 1.5)));
        let [x, y] = [0, 1].map(|i| Num::from(prices[i]) / Num::from(prices[2]));
        let root = Num::fixed(case.params.values()[0]);
        let expected =
            [&x * &y, &x / (&y * &y), &y / (&x * &x)].iter().all(|term| *term >= &root * &root * &root);
        assert_eq!(model.is_feasible(&prices), Ok(expected));
        assert_eq!(model.balances_at(&prices, ONE << 40).unwrap().contains(&U256::ZERO), !expected);
        feasible += usize::from(expected);
    });
    assert!((10..90).contains(&feasible));
    let model = Model::new(&Params::Clp3 { root3_alpha: ONE >> 1 }).unwrap();
    assert_eq!(
        [ONE >> 3, (ONE >> 3) - U256::ONE].map(|low| model.is_feasible(&[low, ONE, ONE])),
        [Ok(true), Ok(false)]
    );
    let barely = ONE * ONE / U256::from(8) - U256::ONE;
    assert_eq!(model.is_feasible(&[barely, ONE * ONE, ONE * ONE]), Ok(false));
}

#[test]
fn two_tokens_trade_against_the_third() {
    for_each_clp3(31, |rng, case, _, balances| {
        let index = rng.usize(..3);
        let after: Vec<U256> = balances
            .iter()
            .map(|&held| if rng.bool() { held + (balances[index] >> 12) } else { held >> 1 })
            .collect();
        let exact =
            case.oracle.balance(&case.oracle.invariant(&nums(&balances)), &nums(&after), index).unwrap();
        let got = case.curve.balance_after(&balances, &after, index).unwrap();
        assert_just_below(&exact, &got.into(), &Num::parse("1.01"), &case.params);
    });
}

#[test]
fn no_other_split_is_worth_more_than_the_best_two_asset_trade() {
    for_each_clp3(32, |rng, case, model, balances| {
        let (index, exact) = (rng.usize(..3), nums(&balances));
        let (y, z) = ((index + 1) % 3, (index + 2) % 3);
        let sold = case.curve.in_given_out(&balances, index, y, balances[y] >> rng.usize(..4)).unwrap();
        let best = model.best_two_asset_trade(&balances, index, balances[index] + sold).unwrap();
        assert!(case.oracle.invariant(&exact).at_most(&case.oracle.invariant(&nums(&best))));

        let price = case.oracle.price(&exact, y, z);
        let left = |after: &[U256]| Num::from(after[y]) * &price + Num::from(after[z]);
        for other in [best[y] + (balances[y] >> 20), best[y].saturating_sub(balances[y] >> 20)] {
            let mut after = best;
            after[y] = other;
            let Ok(rest) = case.curve.balance_after(&balances, &after, z) else { continue };
            after[z] = rest;
            assert!(left(&best) <= left(&after) + Num::from(500), "{:?}", case.params);
        }
        if !best.contains(&U256::ZERO) {
            assert_close(&case.oracle.price(&nums(&best), y, z), &price, "1e-20");
            let scarce = if balances[y] < balances[z] { y } else { z };
            let offset = case.oracle.invariant(&exact) * Num::fixed(case.params.values()[0]);
            let shrink = ((&exact[index] + &offset) / (Num::from(best[index]) + &offset)).sqrt();
            let ideal = (&exact[scarce] + &offset) * shrink - offset - Num::parse("0.01");
            assert_just_below(&ideal, &best[scarce].into(), &Num::parse("1.02"), &case.params);
        }
    });
}

#[test]
fn the_marginal_2clp_swaps_as_the_3clp_does() {
    for_each_clp3(33, |_, case, model, balances| {
        let (params, invariant) = model.marginal_clp2(&balances, 1).unwrap();
        let (pair, curve) = ([balances[0], balances[2]], params.build().unwrap());
        let cost = case.curve.in_given_out(&balances, 0, 2, balances[2] >> 1).unwrap();
        assert_close(&curve.in_given_out(&pair, 0, 1, pair[1] >> 1).unwrap().into(), &cost.into(), "1e-13");
        assert_close(&curve.invariant(&pair, Rounding::Down).unwrap().into(), &invariant.into(), "1e-9");
    });
    // Proposition 14: without the third token the bound is α, and with equal balances it is α^(2/3).
    let root = ONE * U256::from(9) / U256::from(10);
    let model = Model::new(&Params::Clp3 { root3_alpha: root }).unwrap();
    let (params, invariant) = model.marginal_clp2(&[ONE, U256::ZERO, ONE], 1).unwrap();
    let (sqrt_alpha, one) = (Num::parse("0.729").sqrt(), Num::from(ONE));
    assert_eq!(params.values(), [(&sqrt_alpha * &one).floor() + U256::ONE, (&one / &sqrt_alpha).floor()]);
    assert_eq!(invariant, (one / (Num::from(1) - sqrt_alpha)).floor());
    assert!(model.marginal_clp2(&[ONE; 3], 1).unwrap().0.values()[0].abs_diff(root) <= U256::ONE);
}

#[test]
fn asymmetric_offsets_attain_their_bounds() {
    let [alpha_x, beta_x, alpha_y] = [0.7, 1.9, 0.3].map(sample::fixed);
    let result = asymmetric_offsets(alpha_x, beta_x, alpha_y).unwrap();
    let [a, b, c] = result.offsets.map(Num::fixed);
    // Each bound is reached where two of the three balances are zero.
    let one = Num::from(1);
    for (price, bound) in [
        (&b * &c * &c, alpha_x),
        (&one / (&a * &a * &b), beta_x),
        (&a * &c * &c, alpha_y),
        (one / (&a * &b * &b), result.beta_y),
    ] {
        assert_close(&price, &Num::fixed(bound), "1e-17");
    }
    assert_eq!(result.beta_y, alpha_y * beta_x / alpha_x);
}

#[test]
fn the_symmetric_pool_of_n_assets_has_its_invariant_prices_and_value() {
    let (mut rng, root, invariant) = (Rng::with_seed(34), ONE >> 1, ONE * ONE);
    for count in 2..=symmetric::MAX_ASSETS {
        let prices: Vec<U256> = (0..count).map(|_| sample::fixed(1.0 + rng.f64())).collect();
        let balances = nums(&symmetric::balances_at(root, &prices, invariant).unwrap());
        let reserves: Vec<Num> =
            balances.iter().map(|balance| balance / Num::from(invariant) + Num::fixed(root)).collect();
        assert_close(
            &reserves.iter().fold(Num::from(1), |product, reserve| product * reserve),
            &Num::from(1),
            "1e-34",
        );
        for (reserve, &price) in reserves.iter().zip(&prices) {
            assert_close(&(reserve * Num::from(price)), &(&reserves[0] * Num::from(prices[0])), "1e-34");
        }
        let value: Num =
            balances.iter().zip(&prices).map(|(balance, &price)| balance * Num::fixed(price)).sum();
        assert_just_below(
            &symmetric::portfolio_value(root, &prices, invariant).unwrap().into(),
            &value,
            &Num::from(17),
            &count,
        );
    }
    assert_eq!(symmetric::portfolio_value(root, &[ONE / U256::from(3); 2], U256::from(4)), Ok(U256::ONE));
}

#[test]
fn the_marginal_range_narrows_as_the_fixed_balance_grows() {
    let root3_alpha = ONE * U256::from(9) / U256::from(10);
    let (model, root) = (Model::new(&Params::Clp3 { root3_alpha }).unwrap(), Num::fixed(root3_alpha));
    let lowest_price = |fixed: U256| {
        let sqrt_alpha = Num::fixed(model.marginal_clp2(&[ONE, fixed, ONE], 1).unwrap().0.values()[0]);
        &sqrt_alpha * &sqrt_alpha
    };
    assert_close(&lowest_price(U256::ZERO), &(&root * &root * &root), "1e-17");
    assert_close(&lowest_price(ONE), &(&root * &root), "1e-17");
    assert_close(&lowest_price(ONE << 40), &Num::from(1), "1e-11");
}
