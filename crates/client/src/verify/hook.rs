//! The constants in a hook's code. Its creator supplied the curve's, so they matter most.

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, B256, U256, keccak256},
    sol_types::Eip712Domain,
};

use super::Findings;
use crate::{Result, fronts::evm_kernel_address, live::LivePool, storage::word_of};

type Immutables = BTreeMap<&'static str, U256>;

/// OpenZeppelin's `ShortString`: the text and its length, or a mark that it is in storage.
fn short_string(text: &str) -> U256 {
    if text.len() > 31 {
        U256::from(0xff)
    } else {
        U256::from_be_bytes(B256::right_padding_from(text.as_bytes()).0) | U256::from(text.len())
    }
}

/// The factory may make the first deposit from anyone's allowance, so it must be the known one.
pub fn check_factory(immutables: &Immutables, factory: Address, findings: &mut Findings) {
    if immutables.get("FACTORY") != Some(&word_of(factory)) {
        findings.note("hook", false, format!("its constant FACTORY is not {factory}"));
    }
}

/// Derives each constant again, but those that the pool reports as its settings.
pub fn check_constants(
    immutables: &Immutables,
    chain_id: u64,
    pool: &LivePool,
    findings: &mut Findings,
) -> Result<()> {
    let (curve, name) = (pool.params.build()?.to_words(), &pool.name);
    let domain = Eip712Domain::new(
        Some(name.clone().into()),
        Some("1".into()),
        Some(U256::from(chain_id)),
        Some(pool.address),
        None,
    );
    let mut expected = vec![
        ("TOKEN_COUNT".to_owned(), U256::from(pool.params.kind().token_count())),
        ("_cachedDomainSeparator".to_owned(), domain.separator().into()),
        ("_cachedChainId".to_owned(), U256::from(chain_id)),
        ("_cachedThis".to_owned(), word_of(pool.address)),
        ("_hashedName".to_owned(), keccak256(name).into()),
        ("_hashedVersion".to_owned(), keccak256("1").into()),
        ("_name".to_owned(), short_string(name)),
        ("_version".to_owned(), short_string("1")),
    ];
    for (index, curve) in curve.into_iter().enumerate() {
        expected.push((format!("CURVE_{index}"), curve));
        expected.push((
            format!("DECIMALS_{index}"),
            U256::from(pool.assets.get(index).map_or(0, |asset| asset.decimals)),
        ));
    }
    if pool.venue.facts().evm_kernel.is_some() {
        expected.push(("EVM_KERNEL".to_owned(), word_of(evm_kernel_address(pool.params.kind()))));
    }
    let wrong: Vec<_> = expected
        .into_iter()
        .filter(|(name, value)| immutables.get(name.as_str()) != Some(value))
        .map(|(name, _)| name)
        .collect();
    match wrong.is_empty() {
        true => findings.note("constants", true, "they follow from the parameters and the tokens"),
        false => findings.note(
            "hook",
            false,
            format!("these constants do not follow from its settings: {}", wrong.join(", ")),
        ),
    }
    Ok(())
}
