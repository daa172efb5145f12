use clp_math::{AnyCurve, Curve, CurveKind, Error, ONE, PackedCurve, Params, Rounding, U256};
use clp_oracle::{Num, assert_keeps_promise, sample, swap_vectors};

use crate::{assert_just_below, for_each_curve, nums, uint};

#[test]
fn vectors_keep_the_promise() {
    for line in swap_vectors() {
        let id = ["eclp", "2clp", "3clp"].iter().position(|name| line["curve"] == *name).unwrap();
        let kind = CurveKind::from_id(id as u8 + 1).unwrap();
        let value = |value: &serde_json::Value| uint(value.as_str().unwrap());
        let values: Vec<_> = kind.param_names().iter().map(|name| value(&line["params"][name])).collect();
        let curve = Params::from_values(kind, &values).unwrap().build().unwrap();
        let balances: Vec<_> = line["balances"].as_array().unwrap().iter().map(value).collect();
        let [i, j] = ["token_in", "token_out"].map(|key| line[key].as_u64().unwrap() as usize);
        let result = match line["kind"] == "exact_in" {
            true => curve.out_given_in(&balances, i, j, value(&line["amount"])),
            false => curve.in_given_out(&balances, i, j, value(&line["amount"])),
        };
        assert!(matches!(result, Ok(_) | Err(Error::OutOfRange)));
        assert_keeps_promise(&line, result.ok());

        let invariant = Num::from(curve.invariant(&balances, Rounding::Down).unwrap());
        let price = Num::from(curve.spot_price(&balances, i, j).unwrap());
        for (got, key) in [(invariant, "invariant"), (price, "price")] {
            let exact = Num::parse(line[key].as_str().unwrap());
            assert!((got - &exact).abs() <= Num::from(2) + exact * Num::parse("1e-24"), "{key} of {line}");
        }
    }
}

fn check_swaps(seed: u64, decades: f64, relative: &str) {
    let mut traded = 0;
    for_each_curve(seed, 500, decades, |rng, case| {
        for _ in 0..6 {
            let balances = sample::balances(rng, case.count, 127);
            let exact = nums(&balances);
            let (i, j) = sample::pair(rng, case.count);
            let exact_in = rng.bool();
            let limit = match exact_in {
                true => case.oracle.swap(&exact, false, i, j, &exact[j]).unwrap().floor(),
                false => balances[j],
            };
            let amount = match rng.u8(..6) {
                0 => limit,
                1 => limit + (limit >> 20) + (balances[i] >> 100) + U256::ONE,
                2 => sample::amount(rng, 20),
                _ => (limit * U256::from(rng.u32(..))) >> rng.usize(32..44),
            };
            let context = (case.params, &balances, exact_in, i, j, amount);
            let result = match exact_in {
                true => case.curve.out_given_in(&balances, i, j, amount),
                false => case.curve.in_given_out(&balances, i, j, amount),
            };
            let tolerance = Num::from(2) + Num::parse(relative) * exact.iter().cloned().sum::<Num>();
            let ideal = case.oracle.swap(&exact, exact_in, i, j, &Num::from(amount));
            let paid_in = if exact_in { Some(Num::from(amount)) } else { ideal.clone() };
            let fits =
                paid_in.is_none_or(|paid| paid + &exact[i] < Num::from(U256::from(u128::MAX - (1 << 64))));
            match (result, ideal) {
                (Ok(got), Some(ideal)) if exact_in => {
                    assert_just_below(&got.into(), &ideal, &tolerance, &context)
                }
                (Ok(got), Some(ideal)) => assert_just_below(&ideal, &got.into(), &tolerance, &context),
                (Err(Error::OutOfRange), None) => continue,
                (Err(_), _) if !fits => continue,
                other => panic!("{other:?} for {context:?}"),
            }
            traded += 1;
        }
    });
    assert!(traded > 5000);
}

#[test]
fn swaps_are_within_1e_24_for_all_accepted_parameters() {
    check_swaps(1, 12.0, "1e-24");
}

#[test]
fn swaps_are_within_1e_30_for_prices_within_a_million() {
    check_swaps(2, 6.0, "1e-30");
}

#[test]
fn invariants_bracket_the_exact_value() {
    for_each_curve(3, 500, 12.0, |rng, case| {
        for _ in 0..4 {
            let balances = sample::balances(rng, case.count, 128);
            let exact = case.oracle.invariant(&nums(&balances));
            let tolerance = Num::from(1) + &exact * Num::parse("1e-36");
            let [down, up] =
                [Rounding::Down, Rounding::Up].map(|r| case.curve.invariant(&balances, r).unwrap());
            assert_just_below(&down.into(), &exact, &tolerance, &(case.params, &balances));
            assert_just_below(&exact, &up.into(), &tolerance, &(case.params, &balances));
        }
    });
}

#[test]
fn prices_match_the_oracle() {
    for_each_curve(4, 300, 12.0, |rng, case| {
        let balances = sample::balances(rng, case.count, 128);
        let (i, j) = sample::pair(rng, case.count);
        let exact = case.oracle.price(&nums(&balances), i, j) * Num::from(ONE);
        let got = Num::from(case.curve.spot_price(&balances, i, j).unwrap());
        assert!((got - exact).abs() <= Num::parse("0.501"), "{:?}", (case.params, balances));
    });
}

#[test]
fn balance_for_ratio_is_never_below_exact() {
    let mut solved = [0, 0];
    for_each_curve(5, 600, 6.0, |rng, case| {
        let balances = sample::balances(rng, case.count, 127);
        let (exact, index) = (nums(&balances), rng.usize(..case.count));
        let step = sample::log_uniform(rng, -12.0, 0.0);
        let ratio = sample::fixed(if rng.bool() { 1.0 + 4.0 * step } else { 1.0 - 0.4 * step });
        let target = case.oracle.invariant(&exact) * Num::fixed(ratio);
        let tolerance = Num::from(2) + Num::parse("1e-29") * exact.iter().cloned().sum::<Num>();
        let context = (case.params, &balances, index, ratio);
        match (
            case.curve.balance_for_ratio(&balances, index, ratio),
            case.oracle.balance(&target, &exact, index),
        ) {
            (Ok(got), Some(ideal)) => {
                assert_just_below(&ideal, &got.into(), &tolerance, &context);
                solved[usize::from(ratio > ONE)] += 1;
            }
            (Err(Error::OutOfRange), None) => {}
            other => panic!("{other:?} for {context:?}"),
        }
    });
    assert!(solved[0] > 300 && solved[1] > 300);
}

#[test]
fn zero_gives_zero_and_round_trips_and_splits_never_gain() {
    for_each_curve(6, 300, 4.0, |rng, case| {
        let balances = sample::balances(rng, case.count, 100);
        let (i, j) = sample::pair(rng, case.count);
        assert_eq!(case.curve.out_given_in(&balances, i, j, U256::ZERO), Ok(U256::ZERO));
        assert_eq!(case.curve.in_given_out(&balances, i, j, U256::ZERO), Ok(U256::ZERO));

        let out = balances[j] >> rng.usize(1..12);
        let paid = case.curve.in_given_out(&balances, i, j, out).unwrap();
        let mut after = balances.clone();
        (after[i], after[j]) = (balances[i] + paid, balances[j] - out);
        assert!(case.curve.out_given_in(&after, j, i, out).unwrap() <= paid);

        let rest = case.curve.in_given_out(&after, i, j, out).unwrap();
        let whole = case.oracle.swap(&nums(&balances), false, i, j, &Num::from(out + out)).unwrap();
        // Rounding that stays in the pool deepens it, so the second half can be cheaper by less than that.
        assert!(whole.at_most(&Num::from(paid + rest)), "{:?}", (case.params, balances));
    });
}

#[test]
fn curves_survive_storage() {
    for_each_curve(7, 500, 12.0, |_, case| {
        let PackedCurve { tag, head, tail } = case.curve.pack();
        assert_eq!(tag >> PackedCurve::TAG_BITS, 0);
        assert_eq!(AnyCurve::unpack(tag, head, || tail.unwrap()), Ok(case.curve));
    });
}

#[test]
fn an_inverted_curve_quotes_alike() {
    let [alpha, beta, c, s] = [5, 20, 6, 8].map(|tenths| U256::from(tenths) * ONE / U256::from(10));
    for values in [vec![alpha, beta, c, s, ONE * U256::from(30)], vec![s, beta]] {
        let kind = if values.len() == 5 { CurveKind::Eclp } else { CurveKind::Clp2 };
        let params = Params::from_values(kind, &values).unwrap();
        let (x, y) = (ONE * U256::from(700), ONE * U256::from(300));
        let straight = params.build().unwrap().out_given_in(&[x, y], 0, 1, ONE).unwrap();
        assert_eq!(
            params.inverted().unwrap().build().unwrap().out_given_in(&[y, x], 1, 0, ONE),
            Ok(straight)
        );
    }
    let params = Params::Clp2 { sqrt_alpha: ONE, sqrt_beta: ONE * U256::from(3) }.inverted().unwrap();
    assert_eq!(params.values(), [uint("333333333333333333"), ONE]);
}
