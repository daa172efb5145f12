//! Numbers and addresses as people type them. Numbers are exact fractions, and never pass through floats.

use alloy_primitives::{Address, I256, U256};
use num_bigint::BigUint;
use num_rational::Ratio;
use num_traits::Zero;

use crate::{
    Error, Result,
    chains::split_chain,
    error::{Context, bail, ensure},
};

/// A non-negative fraction.
pub type Exact = Ratio<BigUint>;

const MAX_CHARS: usize = 200;
const MAX_EXPONENT: u32 = 100;

/// `10^exponent`.
pub fn power_of_ten(exponent: u32) -> Exact {
    BigUint::from(10_u8).pow(exponent).into()
}

/// A decimal such as `0.998`, `1e-4` or `1_000`, or a quotient such as `1/0.998`.
pub fn parse_exact(text: &str) -> Result<Exact> {
    ensure!(text.len() <= MAX_CHARS, "a number may have at most {MAX_CHARS} characters");
    let text = text.trim();
    ensure!(!text.contains(','), "{text:?} has a comma: write a decimal point, and no thousands separators");
    ensure!(!text.starts_with(['-', '−']), "{text:?} is negative");
    let parse = |part: &str| parse_decimal(part.trim()).with_context(|| format!("{text:?} is not a number"));
    let Some((numerator, denominator)) = text.split_once('/') else { return parse(text) };
    let denominator = parse(denominator)?;
    ensure!(!denominator.is_zero(), "{text:?} divides by zero");
    Ok(parse(numerator)? / denominator)
}

fn parse_decimal(text: &str) -> Option<Exact> {
    let text = text.strip_prefix('+').unwrap_or(text).replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = Some(format!("{whole}{fraction}"))
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?;
    let value = Exact::from(digits.parse::<BigUint>().ok()?) / power_of_ten(fraction.len() as u32);
    let scale = power_of_ten(exponent.unsigned_abs());
    Some(if exponent < 0 { value / scale } else { value * scale })
}

/// A big integer as a `U256`.
pub fn to_u256(value: &BigUint) -> Result<U256> {
    U256::try_from_le_slice(&value.to_bytes_le()).context("the number is too large")
}

/// An 18-decimal number as a fraction.
pub fn from_fixed(value: U256) -> Exact {
    Exact::from(BigUint::from_bytes_le(&value.to_le_bytes::<32>())) / power_of_ten(18)
}

/// The nearest 18-decimal number to the `degree`-th root of `value`.
pub fn fixed_root(value: &Exact, degree: u32) -> Result<U256> {
    // The floor of twice the root decides the rounding.
    let twice =
        (value * power_of_ten(18 * degree) * BigUint::from(2_u8).pow(degree)).to_integer().nth_root(degree);
    to_u256(&((twice + 1_u8) / 2_u8))
}

fn to_units(value: Exact, decimals: u8, text: &str) -> Result<U256> {
    let raw = value * power_of_ten(decimals.into());
    ensure!(raw.is_integer(), "{:?} has more than {decimals} decimals", text.trim());
    to_u256(raw.numer())
}

/// An amount in whole tokens as raw units. Digits are never dropped.
pub fn parse_units(text: &str, decimals: u8) -> Result<U256> {
    to_units(parse_exact(text)?, decimals, text)
}

/// The nearest 18-decimal number.
pub fn parse_fixed(text: &str) -> Result<U256> {
    fixed_root(&parse_exact(text)?, 1)
}

/// The nearest 18-decimal number, which may be negative.
pub fn parse_signed(text: &str) -> Result<I256> {
    let magnitude = text.trim().strip_prefix('-');
    let value =
        I256::try_from(parse_fixed(magnitude.unwrap_or(text))?).ok().context("the number is too large")?;
    Ok(if magnitude.is_some() { -value } else { value })
}

/// A share such as `0.01%`, `1 bp` or `0.0001`, with 18 decimals.
pub fn parse_fraction(text: &str) -> Result<U256> {
    let lower = text.trim().to_lowercase();
    let suffixes = [("%", 2), ("bps", 4), ("bp", 4)];
    let (number, places) = suffixes
        .iter()
        .find_map(|&(end, places)| Some((lower.strip_suffix(end)?, places)))
        .unwrap_or((&lower, 0));
    to_units(parse_exact(number)? / power_of_ten(places), 18, text)
}

/// A whole number that fits `T`.
pub fn parse_integer<T: TryFrom<U256>>(text: &str) -> Result<T> {
    parse_units(text, 0)?.try_into().map_err(|_| Error::invalid(format!("{text:?} is too large")))
}

/// `true` or `false`, or `yes` or `no`.
pub fn parse_flag(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => bail!("{text:?} is neither true nor false"),
    }
}

/// An address, perhaps after an Arbitrum chain's prefix such as `arb1:`. In mixed letter case it must have
/// the right EIP-55 checksum.
pub fn parse_address(text: &str) -> Result<Address> {
    let text = split_chain(text.trim())?.1;
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
    // Never echo what may be a private key in the wrong place.
    if digits.len() != 40 {
        bail!("an address has 40 hex digits after 0x, not {}", digits.len());
    }
    let address: Address =
        digits.parse().map_err(|_| Error::invalid(format!("{text:?} is not an address")))?;
    let mixed = digits.contains(char::is_lowercase) && digits.contains(char::is_uppercase);
    ensure!(
        !mixed || address.to_checksum(None)[2..] == *digits,
        "the address {text} has a wrong checksum: a character is mistyped"
    );
    Ok(address)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_number_agree() {
        for text in ["0.0001", ".0001", "+1e-4", "1E-4", "1/10_000", "0.01%", " 0.01 % ", "1 BP", "1bps"] {
            assert_eq!(parse_fraction(text).unwrap(), U256::from(10_u64.pow(14)), "{text}");
        }
        assert_eq!(parse_fixed("0.998502246630054918").unwrap().to_string(), "998502246630054918");
        assert_eq!(fixed_root(&parse_exact("2").unwrap(), 2).unwrap().to_string(), "1414213562373095049");
    }

    #[test]
    fn doubtful_numbers_are_refused_by_name() {
        let cases = [
            ("0,5", "comma"),
            ("-1", "negative"),
            ("1/0", "zero"),
            ("", "not a number"),
            ("1.2.3", "not a number"),
        ];
        for (text, cause) in cases.into_iter().chain([
            ("1e999", "not a number"),
            ("0.0000001", "6 decimals"),
            ("1e99", "too large"),
        ]) {
            assert!(format!("{:#}", parse_units(text, 6).unwrap_err()).contains(cause), "{text}");
        }
    }
}
