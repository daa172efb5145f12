//! Double-width products, quotients and square roots of `u128`.
//!
//! WASM has no widening multiplication, and ruint's division reads a 512-byte table that every
//! call of the program would pay for. These work on 32-bit digits instead. They are tested
//! against ruint, and are the only code here that thinks in limbs.

const DIGIT: u64 = 0xffff_ffff;

/// `a·b`. Nothing wraps: a product of two digits plus two digits fits 64 bits.
#[inline(always)]
fn mul_64(a: u64, b: u64) -> u128 {
    let (a0, a1, b0, b1) = (a & DIGIT, a >> 32, b & DIGIT, b >> 32);
    let low = a0.wrapping_mul(b0);
    let cross = a1.wrapping_mul(b0).wrapping_add(low >> 32);
    let middle = a0.wrapping_mul(b1).wrapping_add(cross & DIGIT);
    let high = a1.wrapping_mul(b1).wrapping_add(cross >> 32).wrapping_add(middle >> 32);
    u128::from(high) << 64 | u128::from(middle << 32 | low & DIGIT)
}

/// `a·b` as `(high, low)`. Nothing wraps, for the same reason one level up.
#[inline(always)]
pub fn mul_wide(a: u128, b: u128) -> (u128, u128) {
    let (a0, a1, b0, b1) = (a as u64, (a >> 64) as u64, b as u64, (b >> 64) as u64);
    let low = mul_64(a0, b0);
    let cross = mul_64(a1, b0).wrapping_add(low >> 64);
    let middle = mul_64(a0, b1).wrapping_add(u128::from(cross as u64));
    let high = mul_64(a1, b1).wrapping_add(cross >> 64).wrapping_add(middle >> 64);
    (high, middle << 64 | u128::from(low as u64))
}

/// Adds `a·b` to `product`, which must be zero and as long as both together. Limbs are little-endian.
pub fn mul_limbs(a: &[u64], b: &[u64], mut product: &mut [u64]) {
    for &factor in a {
        let (mut carry, mut columns) = (0_u128, product.iter_mut());
        for (&limb, column) in b.iter().zip(&mut columns) {
            let sum = mul_64(factor, limb).wrapping_add(carry).wrapping_add((*column).into());
            (*column, carry) = (sum as u64, sum >> 64);
        }
        columns.take(1).for_each(|column| *column = carry as u64);
        product = product.get_mut(1..).unwrap_or_default();
    }
}

/// The quotient and remainder of `(high, low)` by `divisor`, which must have its top bit set and
/// exceed `high`. Knuth, *The Art of Computer Programming*, 4.3.1, algorithm D.
pub fn div_wide(high: u128, mut low: u128, divisor: u128) -> (u128, u128) {
    let top_digit = (divisor >> 96) as u64 | 1 << 31;
    let (mut quotient, mut remainder) = (0_u128, high);
    for _ in 0..4 {
        // At most 2 too large (theorem B).
        let mut digit = ((remainder >> 64) as u64 / top_digit).min(DIGIT);
        // The 160-bit difference is `(over, rest)` in two's complement.
        let (product_high, product_low) = mul_wide(divisor, u128::from(digit));
        let (mut rest, borrow) = (remainder << 32 | low >> 96).overflowing_sub(product_low);
        let mut over =
            ((remainder >> 96) as u64).wrapping_sub(product_high as u64).wrapping_sub(borrow.into());
        for _ in 0..2 {
            if over == 0 {
                break;
            }
            let (sum, carry) = rest.overflowing_add(divisor);
            (rest, over, digit) = (sum, over.wrapping_add(carry.into()), digit.wrapping_sub(1));
        }
        (quotient, remainder, low) = (quotient << 32 | u128::from(digit), rest, low << 32);
    }
    (quotient, remainder)
}

/// `⌊√(high, low)⌋` and whether it is inexact. `high` must be at least 2^126.
pub fn sqrt_wide(high: u128, low: u128) -> (u128, bool) {
    // Newton's iterates never fall below the floor of the root. Five take the first digit from
    // within a factor of two to at most one too large; none is zero, and no sum passes 2^34.
    let top = (high >> 64) as u64;
    let mut digit: u64 = 1 << 32;
    for _ in 0..5 {
        digit = digit.wrapping_add(top / digit.max(1)) / 2;
    }
    digit = digit.min(DIGIT);
    digit = digit.wrapping_sub((digit.wrapping_mul(digit) > top).into());

    // Two more take the excess from 2^96 to 2^64 to 1. If `root` equals `high` it is the floor.
    let mut root = u128::from(digit) << 96 | u128::MAX >> 32;
    for _ in 0..2 {
        if high < root {
            root = root.midpoint(div_wide(high, low, root).0);
        }
    }
    match mul_wide(root, root).cmp(&(high, low)) {
        core::cmp::Ordering::Greater => {
            let root = root.wrapping_sub(1);
            (root, mul_wide(root, root) != (high, low))
        }
        order => (root, order.is_lt()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{U256, num::edgy_u128};

    fn join((high, low): (u128, u128)) -> U256 {
        U256::from(high) << 128 | U256::from(low)
    }

    #[test]
    fn products_and_quotients_equal_ruint() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300_000 {
            let [a, b, c] = [(); 3].map(|()| edgy_u128(&mut rng));
            assert_eq!(join(mul_wide(a, b)), U256::from(a) * U256::from(b));

            let divisor = c | 1 << 127;
            let high = if rng.bool() { a % divisor } else { divisor - 1 - a % 3 };
            let (quotient, remainder) = div_wide(high, b, divisor);
            let expected = join((high, b)).div_rem(U256::from(divisor));
            assert_eq!((U256::from(quotient), U256::from(remainder)), expected);
        }
    }

    #[test]
    fn roots_are_floors() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..100_000 {
            let square = U256::from(edgy_u128(&mut rng) | 1 << 127).pow(U256::from(2));
            let other = join((edgy_u128(&mut rng), edgy_u128(&mut rng)));
            for n in [square, square + U256::ONE, square - U256::ONE, other, U256::MAX] {
                let n = n.max(U256::ONE << 254);
                let (root, inexact) = sqrt_wide((n >> 128_usize).to(), n.wrapping_to());
                let root = U256::from(root);
                assert!(root * root <= n && n - root * root <= root + root, "{n}");
                assert_eq!(inexact, root * root != n);
            }
        }
    }
}
