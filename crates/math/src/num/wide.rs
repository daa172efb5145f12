//! Exact division and square roots of wide integers, refined from 128-bit estimates.

use ruint::Uint;

use super::{Dyadic, Rounding, limbs::mul_limbs};
use crate::U256;

/// One width serves every wide computation, so the contracts hold one copy of its arithmetic.
pub type Wide = Uint<1152, 18>;

pub fn widen(value: U256) -> Wide {
    Wide::wrapping_from(value)
}

/// `None` if `value` does not fit.
pub fn to_u256(value: &Wide) -> Option<U256> {
    (value.bit_len() <= 256).then(|| U256::wrapping_from(*value))
}

/// `None` on overflow.
#[inline(never)]
pub fn mul(a: &Wide, b: &Wide) -> Option<Wide> {
    let mut product = [0; 2 * Wide::LIMBS];
    mul_limbs(significant(a.as_limbs()), significant(b.as_limbs()), &mut product);
    let low = product.first_chunk()?;
    (significant(&product).len() <= Wide::LIMBS).then(|| Wide::from_limbs(*low))
}

/// The limbs below the leading zeros.
#[inline(never)]
fn significant(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    limbs
}

/// ruint compares with a zero in the data segment, which every call of the program would pay for.
pub fn is_zero(value: &Wide) -> bool {
    significant(value.as_limbs()).is_empty()
}

/// `numerator / divisor`, rounded. `None` if the divisor is zero.
#[inline(never)]
pub fn div(numerator: &Wide, divisor: &Wide, rounding: Rounding) -> Option<Wide> {
    let divisor_up = Dyadic::from_uint(divisor, Rounding::Up);
    let (mut quotient, mut rest) = (Wide::ZERO, *numerator);
    // Each round takes an underestimate that is good to 125 bits, so nothing wraps, and twelve
    // rounds finish any quotient.
    for _ in 0..13 {
        if rest < *divisor {
            return Some(quotient.wrapping_add(Wide::from(rounding.raises(!is_zero(&rest)))));
        }
        let estimate = Dyadic::from_uint(&rest, Rounding::Down).div(divisor_up, Rounding::Down)?;
        let part = estimate.max(Dyadic::new(1)).to_uint(Rounding::Down)?;
        quotient = quotient.wrapping_add(part);
        rest = rest.wrapping_sub(mul(&part, divisor)?);
    }
    None
}

/// No less than `√value`, and good to 126 bits.
fn root_above(value: &Wide) -> Option<Wide> {
    Dyadic::from_uint(value, Rounding::Up).sqrt(Rounding::Up).to_uint(Rounding::Up)
}

/// `⌊√value⌋`, by Newton's method from above.
pub fn sqrt_down(value: &Wide) -> Option<Wide> {
    let mut root = root_above(value)?;
    // The 126 good bits double in each round. Both terms of the sum are below 2^577.
    for _ in 0..6 {
        if mul(&root, &root).is_some_and(|square| square <= *value) {
            return Some(root);
        }
        root = root.wrapping_add(div(value, &root, Rounding::Down)?).wrapping_shr(1);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::num::edgy_u128;

    fn sample(rng: &mut fastrand::Rng) -> Wide {
        (0..9).fold(Wide::ZERO, |sum, _| sum << 128 | Wide::from(edgy_u128(rng))) >> rng.usize(..=1152)
    }

    #[test]
    fn products_quotients_and_roots_equal_ruint() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..20_000 {
            let (a, b) = (sample(&mut rng), sample(&mut rng));
            assert_eq!(mul(&a, &b), a.checked_mul(b));
            let multiple = a.checked_next_multiple_of(b).unwrap_or(Wide::MAX);
            let square = (a >> 576_usize).pow(Wide::from(2));
            for n in [a, multiple, multiple.wrapping_sub(Wide::ONE), square, square.wrapping_sub(Wide::ONE)] {
                assert_eq!(div(&n, &b, Rounding::Down), n.checked_div(b));
                assert_eq!(div(&n, &b, Rounding::Up), (!b.is_zero()).then(|| n.div_ceil(b)));
                assert!(root_above(&n).unwrap().saturating_pow(Wide::from(2)) >= n);
                let root = sqrt_down(&n).unwrap();
                assert!(n.checked_sub(root.strict_mul(root)).unwrap() <= root + root);
            }
        }
    }
}
