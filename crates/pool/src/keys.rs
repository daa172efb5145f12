//! JSON objects may have keys that `clp` does not know. But one that is nearly a known key would change
//! the answer in silence.

use anyhow::{Result, bail};

/// What other tools call some of the keys.
const SYNONYMS: [(&str, &str); 6] = [
    ("fee", "swap_fee"),
    ("swapfeepercentage", "swap_fee"),
    ("tokenrates", "rates"),
    ("tokendecimals", "decimals"),
    ("vaultversion", "vault"),
    ("rateproviders", "has_rate_provider"),
];

/// Fails if one of `keys` is nearly one of `known` that is not there itself.
pub fn refuse_near_misses(keys: &[&str], known: &[&str]) -> Result<()> {
    let plain = |key: &str| key.to_lowercase().replace(['_', '-', ' '], "");
    for key in keys.iter().filter(|key| !known.contains(key) && key.len() < 40) {
        let typed = plain(key);
        let is_near = |known: &&&str| {
            SYNONYMS.contains(&(&typed, known))
                || strsim::osa_distance(&typed, &plain(known)) <= 1 + usize::from(known.len() > 8)
        };
        if let Some(known) = known.iter().filter(|known| !keys.contains(known)).find(is_near) {
            bail!("unknown key {key:?}: did you mean `{known}`?");
        }
    }
    Ok(())
}
