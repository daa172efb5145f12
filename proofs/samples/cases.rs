//! Seeded inputs for each function that a theorem names.

use fastrand::Rng;

use crate::{
    AnyCurve, Curve, EclpParams, ONE, Params, Rounding, Swap, SwapKind, Term, Token, U256,
    curve::{self, Kernel},
    limbs, mul_div,
    num::{Down, Dyadic, Up},
    shares, token, v2, v3,
};

/// Appends the claim that the Coq function `$name` gives `$result` for these arguments.
macro_rules! claim {
    ($out:expr, $name:literal $(, $argument:expr)* => $result:expr) => {{
        let arguments = [$($argument.term()),*].join(" ");
        $out.push_str(&format!("Goal {} {arguments} = {}. Proof. agrees. Qed.\n", $name, $result.term()));
    }};
}

/// One claim a line.
pub fn claims(seed: u64, rounds: usize) -> String {
    let (mut rng, mut out) = (Rng::with_seed(seed), String::new());
    for round in 0..rounds {
        (0..4).for_each(|_| numbers(&mut rng, &mut out));
        let curve = any_curve(&mut rng, round);
        pools(&curve, &mut rng, &mut out);
    }
    out
}

/// An integer of up to `bits` bits, often with runs of ones and zeros.
fn integer(rng: &mut Rng, bits: usize) -> U256 {
    let mut digit = || [0, u32::MAX, rng.u32(..), rng.u32(..), rng.u32(..), rng.u32(..)][rng.usize(..6)];
    (0..8).fold(U256::ZERO, |sum, _| sum << 32 | U256::from(digit())) >> (256 - bits)
}

fn rounding(rng: &mut Rng) -> Rounding {
    if rng.bool() { Rounding::Up } else { Rounding::Down }
}

fn numbers(rng: &mut Rng, out: &mut String) {
    let [m, n, low]: [u128; 3] = [(); 3].map(|()| integer(rng, 128).to());
    let top = m | 1 << 127;
    claim!(out, "limbs_mul_wide", m, n => limbs::mul_wide(m, n));
    claim!(out, "limbs_div_wide", n % top, low, top => limbs::div_wide(n % top, low, top));
    claim!(out, "limbs_sqrt_wide", n | 1 << 126, low => limbs::sqrt_wide(n | 1 << 126, low));

    let spread = [1, 3, 140][rng.usize(..3)];
    let [a, b] = [m, n].map(|value| Dyadic::new(value).shift(rng.i32(-spread..spread)));
    let r = rounding(rng);
    claim!(out, "Dyadic_new", n => Dyadic::new(n));
    claim!(out, "Dyadic_add", a, b, r => a.add(b, r));
    claim!(out, "Dyadic_sub", a, b, r => a.sub(b, r));
    claim!(out, "Dyadic_mul", a, b, r => a.mul(b, r));
    claim!(out, "Dyadic_div", a, b, r => a.div(b, r));
    claim!(out, "Dyadic_sqrt", a, r => a.sqrt(r));
    claim!(out, "Dyadic_to_u128", a, r => a.to_u128(r));
    claim!(out, "Dyadic_to_uint U256", a, r => a.to_uint::<256, 4>(r));

    // Long division takes Coq a second, so it is rare here.
    let most = if rng.usize(..8) == 0 { 256 } else { 128 };
    let [x, y, d] = [most, most / 2, most].map(|bits| integer(rng, bits));
    claim!(out, "Dyadic_from_uint U256", x << 60_usize, r => Dyadic::from_uint(&(x << 60_usize), r));
    claim!(out, "fixed_mul_div", x, y, d, r => mul_div(x, y, d, r));
}

fn any_curve(rng: &mut Rng, round: usize) -> AnyCurve {
    let mut between = |low: f64, high: f64| low + (high - low) * rng.f64();
    let fixed = |value: f64| U256::from((value * 1e18) as u128);
    let (alpha, beta, angle) = (between(0.2, 0.999), between(1.001, 5.0), between(0.5, 1.0));
    let params = match round % 3 {
        0 => {
            let (c, s, lambda) = (fixed(angle.cos()), fixed(angle.sin()), fixed(between(0.0, 12.0).exp()));
            Params::Eclp(EclpParams { alpha: fixed(alpha), beta: fixed(beta), c, s, lambda })
        }
        1 => Params::Clp2 { sqrt_alpha: fixed(alpha), sqrt_beta: fixed(beta) },
        _ => Params::Clp3 { root3_alpha: fixed(alpha) },
    };
    params.build().expect("the parameters are within the limits")
}

fn pools(curve: &AnyCurve, rng: &mut Rng, out: &mut String) {
    let count = curve.token_count();
    let bits = [30, 80, 80, 124][rng.usize(..4)];
    let mut token = |_| {
        let (decimals, rate) = (rng.u8(16..=18), rng.bool().then(|| ONE / U256::from(2) + integer(rng, 60)));
        claim!(out, "Token_new", decimals, rate => Token::new(decimals, rate));
        Token::new(decimals, rate).expect("the token is within the limits")
    };
    let tokens: Vec<Token> = (0..count).map(&mut token).collect();
    let raw: Vec<U256> = (0..count).map(|_| integer(rng, bits)).collect();
    let (i, fee, r) = (rng.usize(..count), integer(rng, 54), rounding(rng));
    let kind = if rng.bool() { SwapKind::ExactIn } else { SwapKind::ExactOut };
    let token_out = (i + rng.usize(1..count)) % count;
    let swap = Swap { kind, token_in: i, token_out, amount: integer(rng, bits - 6) };

    let target = curve::invariant::<Up>(curve, &tokens, &raw);
    claim!(out, "curve_invariant", Up, curve, tokens, raw => target);
    claim!(out, "curve_invariant", Down, curve, tokens, raw => curve::invariant::<Down>(curve, &tokens, &raw));
    if let (Ok(target), Ok(reserves)) = (target, token::reserves::<Down>(curve, &tokens, &raw)) {
        claim!(out, "AnyCurve_balance_bound", curve, target, reserves[..], i => curve.balance_bound(target, &reserves, i));
    }
    claim!(out, "v2_quote", curve, tokens, raw, fee, swap => v2::quote(curve, &tokens, &raw, fee, &swap));
    claim!(out, "v3_quote", curve, tokens, raw, fee, swap => v3::quote(curve, &tokens, &raw, fee, &swap));
    match rng.usize(..3) {
        0 => claim!(out, "v2_invariant", curve, tokens, raw, r => v2::invariant(curve, &tokens, &raw, r)),
        1 => claim!(out, "Curve_invariant", curve, raw, r => curve.invariant(&raw, r)),
        _ => {
            claim!(out, "Curve_balance_for_ratio", curve, raw, i, ONE + fee => curve.balance_for_ratio(&raw, i, ONE + fee))
        }
    }
    let (part, supply) = (swap.amount, integer(rng, bits));
    claim!(out, "shares_amounts_in", raw, part, supply => shares::amounts_in(&raw, part, supply));
    claim!(out, "shares_amounts_out", raw, part, supply => shares::amounts_out(&raw, part, supply));
}
