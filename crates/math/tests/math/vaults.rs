use clp_math::{Curve, Error, ONE, Params, Rounding, Swap, SwapKind, Token, U256, fee, shares, v2, v3};
use clp_oracle::{Num, sample};
use fastrand::Rng;

use crate::{assert_just_below, for_each_curve, nums, uint};

/// Random tokens, and the exact worth of a raw unit of each.
fn tokens(rng: &mut Rng, count: usize) -> (Vec<Token>, Vec<Num>) {
    (0..count)
        .map(|_| {
            let decimals = if rng.bool() { 18 } else { rng.u8(..=18) };
            let rate =
                (rng.u8(..4) > 0).then(|| sample::fixed(sample::log_uniform(rng, -1.0, 1.0)) | U256::ONE);
            let unit = Num::from(rate.unwrap_or(ONE)) / Num::parse(&format!("1e{decimals}"));
            (Token::new(decimals, rate).unwrap(), unit)
        })
        .unzip()
}

fn scaled(raw: &[U256], units: &[Num]) -> Vec<Num> {
    nums(raw).iter().zip(units).map(|(raw, unit)| raw * unit).collect()
}

fn random_swap(rng: &mut Rng, balances: &[U256]) -> Swap {
    let (token_in, token_out) = sample::pair(rng, balances.len());
    let kind = if rng.bool() { SwapKind::ExactIn } else { SwapKind::ExactOut };
    let swap = Swap { kind, token_in, token_out, amount: U256::ZERO };
    Swap {
        amount: balances[swap.given_and_calculated().0] * U256::from(rng.u8(1..)) / U256::from(255),
        ..swap
    }
}

/// Balances of a few wei with fractional rates and no fee are where wrong scaling shows; balances
/// near 2^127 are where the last bit of a rate does.
#[test]
fn v2_swaps_with_rates_are_the_exact_result_rounded_toward_the_pool() {
    let mut traded = 0;
    for_each_curve(10, 400, 3.0, |rng, case| {
        for bits in [7, 7, 7, 60, 127, 127, 127, 127] {
            let (tokens, units) = tokens(rng, case.count);
            let balances = sample::balances(rng, case.count, bits.min(7));
            let balances: Vec<U256> = balances.iter().map(|&b| b << (bits - 7) | b).collect();
            let swap = random_swap(rng, &balances);
            let (given, calculated) = swap.given_and_calculated();
            let (exact, exact_in) = (scaled(&balances, &units), swap.kind == SwapKind::ExactIn);
            let context = (case.params, &tokens, &balances, swap);

            let invariant = case.oracle.invariant(&exact);
            let slack = Num::from(1) + &invariant * Num::parse("1e-36");
            let bound =
                |rounding| Num::from(v2::invariant(&case.curve, &tokens, &balances, rounding).unwrap());
            assert_just_below(&bound(Rounding::Down), &invariant, &slack, &context);
            assert_just_below(&invariant, &bound(Rounding::Up), &slack, &context);

            let Ok(got) = v2::quote(&case.curve, &tokens, &balances, U256::ZERO, &swap) else { continue };
            let amount = Num::from(swap.amount) * &units[given];
            let Some(ideal) = case.oracle.swap(&exact, exact_in, swap.token_in, swap.token_out, &amount)
            else {
                assert!(bits > 100, "{context:?}");
                continue;
            };
            let (ideal, sum) = (ideal / &units[calculated], exact.into_iter().sum::<Num>());
            let tolerance = Num::from(1) + sum * Num::parse("1e-32") / &units[calculated];
            let (low, high) = if exact_in { (got.into(), ideal) } else { (ideal, got.into()) };
            assert_just_below(&low, &high, &tolerance, &context);
            traded += 1;
        }
    });
    assert!(traded > 4000);
}

/// The Vault's rounded balances hide up to a wei each. Whatever they hide, the pool must not lose.
#[test]
fn v3_swaps_are_safe_for_every_balance_that_rounds_to_the_given_one() {
    for_each_curve(11, 400, 3.0, |rng, case| {
        let balances = sample::balances(rng, case.count, 24);
        let (swap, rated) = (random_swap(rng, &balances), [(); 3].map(|()| rng.bool()));
        let Ok(got) = v3::on_swap(&case.curve, &balances, rated, &swap) else { return };
        for corner in 0..8 {
            let hidden = |i: usize| Num::from(i64::from(rated[i] && corner >> i & 1 == 1));
            let mut exact: Vec<Num> = (0..case.count).map(|i| Num::from(balances[i]) + hidden(i)).collect();
            let before = case.oracle.invariant(&exact);
            let (paid, received) =
                if swap.kind == SwapKind::ExactIn { (swap.amount, got) } else { (got, swap.amount) };
            exact[swap.token_in] = &exact[swap.token_in] + Num::from(paid);
            exact[swap.token_out] = &exact[swap.token_out] - Num::from(received);
            assert!(
                before.at_most(&case.oracle.invariant(&exact)),
                "{:?}",
                (case.params, &balances, rated, swap)
            );
        }
    });
}

#[test]
fn v3_quotes_round_as_the_vault_does() {
    let curve = Params::Clp2 { sqrt_alpha: ONE >> 1, sqrt_beta: ONE << 1 }.build().unwrap();
    let mut rng = Rng::with_seed(12);
    for _ in 0..300 {
        let rates = [(); 2].map(|()| ONE + sample::amount(&mut rng, 60) + U256::ONE);
        let tokens = rates.map(|rate| Token::new(18, Some(rate)).unwrap());
        let balances = [(); 2].map(|()| ONE + sample::amount(&mut rng, 58));
        let (amount, swap_fee) = (ONE / U256::from(rng.u32(7..70)), uint("3000000000000001"));
        let live = [0, 1].map(|i| balances[i] * rates[i] / ONE);
        let swap = |kind, amount| Swap { kind, token_in: 0, token_out: 1, amount };
        let pool =
            |kind, amount| v3::on_swap(&curve, &live, [true, true, false], &swap(kind, amount)).unwrap();
        let quote = |kind| v3::quote(&curve, &tokens, &balances, swap_fee, &swap(kind, amount)).unwrap();
        let rate_out = rates[1] + U256::ONE;

        let given = amount * rates[0] / ONE;
        let out = pool(SwapKind::ExactIn, given - (given * swap_fee).div_ceil(ONE));
        assert_eq!(quote(SwapKind::ExactIn), out * ONE / rate_out);
        let net = pool(SwapKind::ExactOut, (amount * rate_out).div_ceil(ONE));
        let gross = net + (net * swap_fee).div_ceil(ONE - swap_fee);
        assert_eq!(quote(SwapKind::ExactOut), (gross * ONE).div_ceil(rates[0]));
    }
    let dust = Swap { kind: SwapKind::ExactIn, token_in: 0, token_out: 1, amount: U256::from(999_999) };
    assert_eq!(
        v3::quote(&curve, &[Token::PLAIN; 2], &[ONE; 2], U256::ZERO, &dust),
        Err(Error::TradeTooSmall)
    );
}

#[test]
fn fees_and_shares_round_toward_the_pool() {
    let n = U256::from::<u64>;
    let percent = ONE / n(100);
    assert_eq!(fee::subtract_fee(n(101), percent), Ok(n(99)));
    assert_eq!(fee::add_fee(n(100), percent), Ok(n(102)));
    assert_eq!(fee::add_fee(n(1), ONE), Err(Error::FeeTooHigh));
    assert_eq!(shares::amounts_in(&[n(10), n(0), n(9)], n(1), n(3)), Ok(vec![n(4), n(0), n(3)]));
    assert_eq!(shares::amounts_out(&[n(10), n(0), n(9)], n(1), n(3)), Ok(vec![n(3), n(0), n(3)]));
    assert_eq!(shares::invariant_after(n(10), n(3), n(4)), Ok(n(13)));
    assert_eq!(v2::virtual_offsets(ONE / n(3), ONE * n(3), n(10)), Ok([n(3), n(3)]));
    assert_eq!(v2::invariant_per_share(n(1), n(3), 2), Ok(uint("666666666666666666")));
    // Half of a growth of 11 is 5, and 1000 · 5/106 is 47.2.
    assert_eq!(shares::protocol_fee(n(111), n(100), n(1000), ONE >> 1), Ok(n(47)));
    assert_eq!(shares::protocol_fee(n(99), n(100), n(1000), ONE >> 1), Ok(n(0)));
}

#[test]
fn the_first_supply_is_the_value_in_token_1_or_three_invariants() {
    for_each_curve(13, 100, 3.0, |rng, case| {
        let amounts: Vec<U256> = sample::balances(rng, case.count, 70).iter().map(|&b| b << 40 | b).collect();
        let supply = v2::first_supply(&case.curve, &[Token::PLAIN; 3], &amounts).unwrap();
        let expected = match amounts[..] {
            [x, y] => x * case.curve.spot_price(&amounts, 0, 1).unwrap() / ONE + y,
            _ => (case.oracle.invariant(&nums(&amounts)) - Num::parse("1e-9")).floor() * U256::from(3),
        };
        assert!(supply <= expected && expected - supply <= expected >> 118, "{:?}", (case.params, amounts));
    });
}

#[test]
fn the_protocol_never_charges_for_rounding() {
    let (curve, tokens) =
        (Params::Clp2 { sqrt_alpha: ONE >> 1, sqrt_beta: ONE << 1 }.build().unwrap(), [Token::PLAIN; 2]);
    let balances = [U256::from(1000), U256::from(2000)];
    let exact = clp_oracle::Oracle::new(&[ONE >> 1, ONE << 1]).invariant(&nums(&balances)).floor();
    assert_eq!(v2::checkpoint(&curve, &tokens, &balances), Ok(exact + U256::ONE));
    let due = |last| v2::protocol_fee(&curve, &tokens, &balances, last, ONE, ONE).unwrap();
    assert_eq!((due(exact), due(exact - U256::ONE)), (U256::ZERO, ONE / (exact - U256::ONE)));
}
