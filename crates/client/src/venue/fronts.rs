//! The Solidity contracts of guarded pools, as the pinned compiler makes them from `contracts/solidity`.

use std::{collections::BTreeMap, sync::LazyLock};

use alloy::primitives::{Bytes, U256};
use serde::{Deserialize, Serialize};

use super::VenueKind;

/// A compiled contract.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Compiled {
    /// Its init code, without the constructor's arguments.
    pub creation: Bytes,
    /// Its code, with zeros for the immutables.
    pub runtime: Bytes,
    /// Where each immutable's word stands in that code.
    pub immutables: BTreeMap<String, Vec<usize>>,
}

impl Compiled {
    /// The immutables of `code`, if it is this contract, with one value for each.
    pub fn immutables_in(&self, code: &[u8]) -> Option<BTreeMap<&str, U256>> {
        let (mut expected, mut values) = (self.runtime.to_vec(), BTreeMap::new());
        for (name, places) in &self.immutables {
            let word = code.get(*places.first()?..)?.first_chunk::<32>()?;
            places.iter().for_each(|&place| expected[place..place + 32].copy_from_slice(word));
            values.insert(name.as_str(), U256::from_be_bytes(*word));
        }
        (expected == code).then_some(values)
    }
}

fn compiled(name: &str) -> &'static Compiled {
    static ALL: LazyLock<BTreeMap<String, Compiled>> = LazyLock::new(|| {
        serde_json::from_str(include_str!("../../../../contracts/solidity/bytecode.json"))
            .expect("a test writes this file")
    });
    &ALL[name]
}

/// The front of a vault's guarded pools, or on Uniswap the hook.
pub fn front(vault: VenueKind) -> &'static Compiled {
    compiled(vault.pick("FrontV2", "FrontV3", "ClpHook"))
}

/// The factory of a vault's guarded pools.
pub fn factory(vault: VenueKind) -> &'static Compiled {
    compiled(vault.pick("FactoryV2", "FactoryV3", "HookFactory"))
}
