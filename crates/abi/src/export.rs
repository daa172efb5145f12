//! Each contract's ABI, as JSON and as Solidity.

use alloy_json_abi::{JsonAbi, ToSolConfig};

use crate::{IErrors, IFactory, IPool, IV2Pool, IV3Pool};

/// A contract's whole interface.
pub struct Interface {
    /// Its name in Solidity and in `abi/`.
    pub name: &'static str,
    /// Its functions, events and errors.
    pub abi: JsonAbi,
}

impl Interface {
    fn new<const N: usize>(name: &'static str, parts: [JsonAbi; N]) -> Self {
        Self { name, abi: parts.into_iter().flat_map(JsonAbi::into_items).collect() }
    }

    /// The Balancer V2 pool.
    pub fn v2_pool() -> Self {
        Self::new("IClpV2Pool", [IPool::abi::contract(), IV2Pool::abi::contract()])
    }

    /// The Balancer V3 pool.
    pub fn v3_pool() -> Self {
        Self::new("IClpV3Pool", [IPool::abi::contract(), IV3Pool::abi::contract(), IErrors::abi::contract()])
    }

    /// The factory.
    pub fn factory() -> Self {
        Self::new("IClpFactory", [IFactory::abi::contract(), IErrors::abi::contract()])
    }

    /// Every contract.
    pub fn all() -> Vec<Self> {
        vec![Self::v2_pool(), Self::v3_pool(), Self::factory()]
    }

    /// The interface as a Solidity file.
    pub fn to_solidity(&self) -> String {
        let body = self.abi.to_sol(self.name, Some(ToSolConfig::new().one_contract(true)));
        format!(
            "// SPDX-License-Identifier: MIT OR Apache-2.0\n// Generated from crates/abi.\npragma solidity ^0.8.4;\n\n{body}\n"
        )
    }

    /// Answers `cargo stylus`, which asks for the interface and for the constructor. No contract has one.
    pub fn print_for_cargo_stylus(&self) {
        if std::env::args().nth(1).as_deref() != Some("constructor") {
            print!("{}", self.to_solidity());
        }
    }
}
