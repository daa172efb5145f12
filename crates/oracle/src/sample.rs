//! Random inputs that reach the corners: steep and flat ellipses, prices far from one, peaks outside
//! the range, and balances from a few wei up.

use alloy_primitives::U256;
use fastrand::Rng;

use crate::Num;

/// `10^x` for a uniform `x`.
pub fn log_uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    10_f64.powf(low + (high - low) * rng.f64())
}

/// A float as an 18-decimal integer.
pub fn fixed(value: f64) -> U256 {
    U256::from((value * 1e18) as u128)
}

/// An integer of up to `bits` bits, with each length as likely as any other.
pub fn amount(rng: &mut Rng, bits: u32) -> U256 {
    U256::from(rng.u128(..).unbounded_shr(128 - rng.u32(..=bits)))
}

/// Balances of one size, up to `bits` bits, of which some may be far smaller or zero.
pub fn balances(rng: &mut Rng, count: usize, bits: u32) -> Vec<U256> {
    let size = rng.u32(2..=bits);
    let mut balances: Vec<U256> = (0..count)
        .map(|_| match rng.u8(..8) {
            0 => U256::ZERO,
            1 => amount(rng, size),
            _ => U256::from(rng.u128(..) >> (128 - size)),
        })
        .collect();
    balances[rng.usize(..count)] |= U256::ONE << (size - 1);
    balances
}

/// Two different token indices.
pub fn pair(rng: &mut Rng, count: usize) -> (usize, usize) {
    let first = rng.usize(..count);
    (first, (first + rng.usize(1..count)) % count)
}

/// Valid parameters for curve `id` (1: E-CLP, 2: 2-CLP, 3: 3-CLP), with prices within `10^±decades`.
pub fn params(rng: &mut Rng, id: u8, decades: f64) -> Vec<U256> {
    let limit = 10_f64.powf(decades) * 0.999;
    let centre = if rng.bool() { 1.0 } else { log_uniform(rng, 0.01 - decades, decades - 0.01) };
    let mut spread =
        || 1.0 + if rng.u8(..4) == 0 { log_uniform(rng, 0.0, decades) } else { log_uniform(rng, -5.0, 0.0) };
    let (alpha, beta) = ((centre / spread()).max(1.0 / limit), (centre * spread()).min(limit));
    match id {
        1 => {
            let peak = match rng.u8(..10) {
                0 => Num::from(0),
                1 => Num::parse("1e30"),
                2 => Num::fixed(fixed(centre * log_uniform(rng, -1.0, 1.0))),
                _ => Num::fixed(fixed(centre)),
            };
            let c = Num::parse("1e18") / (Num::from(1) + &peak * &peak).sqrt();
            let lambda = if rng.u8(..8) == 0 { 1.0 } else { log_uniform(rng, 0.0, 7.99) };
            vec![fixed(alpha), fixed(beta), c.floor(), (c * peak).floor(), fixed(lambda)]
        }
        2 => vec![fixed(alpha.sqrt()), fixed(beta.sqrt())],
        _ => vec![fixed((1.0 - log_uniform(rng, -3.999, -0.00175)).cbrt())],
    }
}
