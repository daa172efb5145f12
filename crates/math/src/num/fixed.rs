//! Fixed point with 18 decimals.

use super::{
    Rounding,
    limbs::{div_wide, mul_limbs, mul_wide},
};
use crate::{Error, Result, U256};

/// One, as a machine word.
pub const WAD: u64 = 1_000_000_000_000_000_000;

/// One, with 18 decimals.
pub const ONE: U256 = U256::from_limbs([WAD, 0, 0, 0]);

/// [`ONE`], made when it is needed. As an argument, the constant would sit in the data segment, which costs
/// gas on every call.
#[inline(never)]
pub fn one() -> U256 {
    U256::from(core::hint::black_box(WAD))
}

/// `value`, if it fits 128 bits.
pub fn narrow(value: U256) -> Option<u128> {
    value.try_into().ok()
}

/// `a · b`, which always fits.
pub fn product(a: u128, b: u128) -> U256 {
    let (high, low) = mul_wide(a, b);
    U256::from_limbs([low as u64, (low >> 64) as u64, high as u64, (high >> 64) as u64])
}

/// `a · b / divisor`, computed exactly and rounded once.
///
/// # Errors
/// If the divisor is zero, or the result does not fit 256 bits.
pub fn mul_div(a: U256, b: U256, divisor: U256, rounding: Rounding) -> Result<U256> {
    // `is_zero` would put a zero in the data segment, which costs gas on every call.
    if narrow(divisor) == Some(0) {
        return Err(Error::ZeroDivision);
    }
    if let (Some(a), Some(b), Some(divisor)) = (narrow(a), narrow(b), narrow(divisor))
        && let Some(result) = mul_div_128(a, b, divisor, rounding)
    {
        return Ok(U256::from(result));
    }
    mul_div_wide(a, b, divisor, rounding).ok_or(Error::TooLarge)
}

/// The usual case. `None` if the result does not fit, or the divisor is zero.
#[inline(never)]
pub fn mul_div_128(a: u128, b: u128, divisor: u128, rounding: Rounding) -> Option<u128> {
    let (high, low) = mul_wide(a, b);
    if high >= divisor {
        return None;
    }
    // `high` is below the divisor, so it loses no bit either.
    let zeros = divisor.leading_zeros();
    let high = high.wrapping_shl(zeros) | low.unbounded_shr(128_u32.wrapping_sub(zeros));
    let (quotient, remainder) = div_wide(high, low.wrapping_shl(zeros), divisor.wrapping_shl(zeros));
    quotient.checked_add(rounding.raises(remainder != 0).into())
}

/// Long division, a bit at a time. It is slow but short, and every uncached call pays for the code's length.
#[cold]
fn mul_div_wide(a: U256, b: U256, divisor: U256, rounding: Rounding) -> Option<U256> {
    let mut product = [[0; 4]; 2];
    mul_limbs(a.as_limbs(), b.as_limbs(), product.as_flattened_mut());
    // The quotient's bits enter `low` as the product's leave it for `rest`, which stays below the divisor.
    let [mut low, mut rest] = product.map(U256::from_limbs);
    if rest >= divisor {
        return None;
    }
    for _ in 0..256 {
        let left_low = shift_in(&mut low, false);
        let left_rest = shift_in(&mut rest, left_low);
        let (less, borrowed) = rest.overflowing_sub(divisor);
        // A bit that left `rest` repays the borrow.
        if left_rest || !borrowed {
            rest = less;
            low.set_bit(0, true);
        }
    }
    low.checked_add(U256::from(rounding.raises(narrow(rest) != Some(0))))
}

/// Shifts `bit` into `value` from below, and returns the bit that leaves at the top.
#[inline(never)]
fn shift_in(value: &mut U256, mut bit: bool) -> bool {
    let mut limbs = value.into_limbs();
    for limb in &mut limbs {
        (*limb, bit) = (limb.wrapping_shl(1) | u64::from(bit), *limb >> 63 != 0);
    }
    *value = U256::from_limbs(limbs);
    bit
}

#[cfg(test)]
mod tests {
    use ruint::aliases::U512;

    use super::*;
    use crate::num::edgy_u128;

    #[test]
    fn mul_div_equals_ruint() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..100_000 {
            let [a, b, d]: [U256; 3] = [(); 3].map(|()| {
                (U256::from(edgy_u128(&mut rng)) << 128 | U256::from(edgy_u128(&mut rng)))
                    >> rng.usize(..=256)
            });
            let (product, divisor) = (U512::from(a) * U512::from(b), U512::from(d));
            if d.is_zero() {
                assert_eq!(mul_div(a, b, d, Rounding::Up), Err(Error::ZeroDivision));
                continue;
            }
            let fit = |v: U512| U256::checked_from_limbs_slice(v.as_limbs()).ok_or(Error::TooLarge);
            assert_eq!(mul_div(a, b, d, Rounding::Down), fit(product / divisor));
            assert_eq!(mul_div(a, b, d, Rounding::Up), fit(product.div_ceil(divisor)));
        }
    }
}
