//! The chains that have a name, and their prefixes for addresses.

use crate::{Result, error::Context};

/// The development chain's id. It stands in for Arbitrum One.
pub const DEV_CHAIN: u64 = 412_346;

/// Each chain's name, id and ERC-3770 prefix.
pub(crate) const CHAINS: [(&str, u64, &str); 7] = [
    ("dev", DEV_CHAIN, "dev"),
    ("arbitrum-one", 42_161, "arb1"),
    ("arbitrum-nova", 42_170, "arb-nova"),
    ("arbitrum-sepolia", 421_614, "arb-sep"),
    ("ethereum", 1, "eth"),
    ("base", 8_453, "base"),
    ("unichain", 130, "unichain"),
];

/// Takes a prefix such as `arb1:` or `eip155:42161:` off an address, and returns the chain that it names.
pub fn split_chain(text: &str) -> Result<(Option<u64>, &str)> {
    let Some((prefix, rest)) = text.rsplit_once(':') else { return Ok((None, text)) };
    let known = CHAINS.iter().find(|chain| chain.2.eq_ignore_ascii_case(prefix)).map(|chain| chain.1);
    let id = known.or_else(|| prefix.strip_prefix("eip155:")?.parse().ok());
    let names = || CHAINS.map(|chain| chain.2).join(", ");
    Ok((
        Some(id.with_context(|| format!("the address has the prefix of another chain than {}", names()))?),
        rest,
    ))
}
