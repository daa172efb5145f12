use clp_math::{
    Curve, CurveKind, EclpParams, Error, MAX_PRICE, MIN_PRICE, ONE, Params, Rounding, Token, U256, fee, v2,
};
use clp_oracle::{Num, Oracle, shared_json};

use crate::{for_each_curve, uint};

const WEI: U256 = U256::ONE;

fn circle() -> EclpParams {
    EclpParams { alpha: ONE >> 1, beta: ONE << 1, c: ONE, s: U256::ZERO, lambda: ONE }
}

#[test]
fn each_limit_holds_at_the_bound_and_fails_one_past_it() {
    let eclp = |change: &dyn Fn(&mut EclpParams, U256), value| {
        let mut params = circle();
        change(&mut params, value);
        Params::Eclp(params).build().err()
    };
    let clp2 = |sqrt_alpha, sqrt_beta| Params::Clp2 { sqrt_alpha, sqrt_beta }.build().err();
    let clp3 = |root3_alpha| Params::Clp3 { root3_alpha }.build().err();
    let lowest = |check: &dyn Fn(U256) -> Option<Error>, bound: U256, error| {
        assert_eq!((check(bound), check(bound - WEI)), (None, Some(error)));
    };
    let highest = |check: &dyn Fn(U256) -> Option<Error>, bound: U256, error| {
        assert_eq!((check(bound), check(bound + WEI), check(U256::MAX)), (None, Some(error), Some(error)));
    };
    lowest(&|v| eclp(&|p, v| p.alpha = v, v), MIN_PRICE, Error::PriceBounds);
    highest(&|v| eclp(&|p, v| p.alpha = v, v), circle().beta - WEI, Error::PriceBounds);
    highest(&|v| eclp(&|p, v| p.beta = v, v), MAX_PRICE, Error::PriceBounds);
    lowest(&|v| eclp(&|p, v| p.lambda = v, v), ONE, Error::Stretch);
    let tilted = |p: &mut EclpParams, v| {
        (p.c, p.s, p.lambda) = (uint("600000000000000000"), uint("800000000000000000"), v)
    };
    highest(&|v| eclp(&tilted, v), ONE * U256::from(100_000_000), Error::Stretch);
    highest(&|v| eclp(&|p, v| p.c = v, v), ONE, Error::Rotation);
    highest(&|v| eclp(&|p, v| (p.c, p.s) = (U256::ZERO, v), v), ONE, Error::Rotation);
    lowest(&|v| eclp(&|p, v| p.c = v, v), ONE - U256::from(500), Error::RotationNorm);
    lowest(&|v| clp2(v, ONE), uint("1000000000000"), Error::PriceBounds);
    highest(&|v| clp2(v, ONE), ONE - WEI, Error::PriceBounds);
    highest(&|v| clp2(ONE, v), ONE * U256::from(1_000_000), Error::PriceBounds);
    lowest(&clp3, uint("158740105196819970"), Error::Root3Alpha);
    highest(&clp3, uint("999966665555493800"), Error::Root3Alpha);
    lowest(&|v| fee::check(v, v2::MAX_SWAP_FEE).err(), uint("1000000000000"), Error::FeeTooLow);
    highest(&|v| fee::check(v, v2::MAX_SWAP_FEE).err(), ONE / U256::from(10), Error::FeeTooHigh);
    lowest(&|v| Token::new(0, Some(v)).err(), WEI, Error::Rate);
    highest(&|v| Token::new(18, Some(v)).err(), U256::from(u128::MAX), Error::Rate);
    assert_eq!(Token::new(19, None), Err(Error::Decimals));
}

#[test]
fn a_degenerate_ellipse_is_refused() {
    let params = EclpParams { alpha: MAX_PRICE - WEI, beta: MAX_PRICE, ..circle() };
    assert_eq!(Params::Eclp(params).build(), Err(Error::Degenerate));
}

#[test]
fn extreme_inputs_are_refused_without_a_panic() {
    let edges = [U256::ZERO, WEI, U256::from(u128::MAX), U256::ONE << 128, U256::MAX];
    for_each_curve(8, 100, 12.0, |rng, case| {
        for _ in 0..30 {
            let balances: Vec<U256> = (0..rng.usize(1..5)).map(|_| edges[rng.usize(..5)]).collect();
            let (i, j, amount) = (rng.usize(..4), rng.usize(..4), edges[rng.usize(..5)]);
            let valid = balances.len() == case.count && balances.iter().all(|b| b.bit_len() <= 128);
            let pair = i != j && i.max(j) < case.count && amount.bit_len() <= 128;
            assert_eq!(case.curve.invariant(&balances, Rounding::Up).is_ok(), valid);
            assert!(case.curve.out_given_in(&balances, i, j, amount).is_err() || valid && pair);
            assert!(case.curve.in_given_out(&balances, i, j, amount).is_err() || valid && pair);
            assert!(case.curve.balance_for_ratio(&balances, i, amount).is_err() || valid && i < case.count);
            assert!(case.curve.spot_price(&balances, i, j).is_err() || valid && i != j);
        }
    });
}

#[test]
fn newton_converges_at_both_limits() {
    for root3_alpha in ["158740105196819970", "999966665555493800"].map(uint) {
        let (curve, oracle) = (Params::Clp3 { root3_alpha }.build().unwrap(), Oracle::new(&[root3_alpha]));
        for shifts in (0..512).map(|n: usize| [n % 8, n / 8 % 8, n / 64]) {
            let balances =
                shifts.map(|shift| U256::from(u128::MAX) >> [0, 1, 3, 20, 64, 100, 127, 128][shift]);
            let exact = oracle.invariant(&balances.map(Num::from));
            let error = Num::from(curve.invariant(&balances, Rounding::Up).unwrap()) - &exact;
            assert!(error.at_most(&(Num::from(1) + exact * Num::parse("1e-36"))), "{balances:?}");
        }
    }
}

#[test]
fn every_deployed_set_is_accepted_and_has_the_published_derived_values() {
    let Some(sets) = shared_json("peers/params.json") else { return };
    let keys: [&[&str]; 3] = [CurveKind::Eclp.param_names(), &["sqrtAlpha", "sqrtBeta"], &["root3Alpha"]];
    for ((id, name), keys) in (1..).zip(["eclp", "2clp", "3clp"]).zip(keys) {
        for set in sets[name].as_array().unwrap() {
            let values: Vec<_> = keys.iter().map(|key| uint(set["params"][key].as_str().unwrap())).collect();
            let params = Params::from_values(CurveKind::from_id(id).unwrap(), &values).unwrap();
            params.build().unwrap();
            if let Params::Eclp(params) = params {
                let names = ["tauAlphaX", "tauAlphaY", "tauBetaX", "tauBetaY", "u", "v", "w", "z", "dSq"];
                for (name, value) in names.iter().zip(params.derived().unwrap().values()) {
                    assert_eq!(set["derived"][name], value.to_string(), "{name} of {}", set["name"]);
                }
            }
        }
    }
}
