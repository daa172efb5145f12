//! The Solidity contracts of guarded pools, as the pinned compiler makes them from `contracts/solidity`.

use std::{collections::BTreeMap, sync::LazyLock};

use alloy::primitives::Bytes;
use serde::{Deserialize, Serialize};

use crate::venue::Vault;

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

fn compiled(name: &str) -> &'static Compiled {
    static ALL: LazyLock<BTreeMap<String, Compiled>> = LazyLock::new(|| {
        serde_json::from_str(include_str!("../../../contracts/solidity/bytecode.json"))
            .expect("a test writes this file")
    });
    &ALL[name]
}

/// The front of a vault's guarded pools.
pub fn front(vault: Vault) -> &'static Compiled {
    compiled(&format!("FrontV{}", vault as u8))
}

/// The factory of a vault's guarded pools.
pub fn factory(vault: Vault) -> &'static Compiled {
    compiled(&format!("FactoryV{}", vault as u8))
}
