//! The Solidity and Yul contracts of each release, as the pinned compiler makes them.

use std::{collections::BTreeMap, sync::LazyLock};

use alloy::{
    primitives::{Address, Bytes, U256},
    sol_types::SolValue,
};
use clp_math::CurveKind;
use serde::{Deserialize, Serialize};

use super::VenueKind;
use crate::{node::create2::create2_address, pool::CURVES};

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

/// The contracts of one release.
#[derive(Debug)]
pub struct Release {
    /// Its commit, unless it is this release.
    pub commit: Option<&'static str>,
    contracts: BTreeMap<String, Compiled>,
}

static RELEASES: LazyLock<[Release; 2]> = LazyLock::new(|| {
    [
        (None, include_str!("../../../../contracts/solidity/bytecode.json")),
        (Some("d9dccf4"), include_str!("../../../../contracts/solidity/released/d9dccf4.json")),
    ]
    .map(|(commit, text)| Release {
        commit,
        contracts: serde_json::from_str(text).expect("a test writes it"),
    })
});

/// What later releases have mended in a hook of commit d9dccf4.
const FIRST_HOOK_LACKS: [&str; 6] = [
    "it has no EVM kernel, so swaps and joins stop whenever Stylus does",
    "it has no exit to claims, so one frozen token locks all its deposits",
    "its protocol fee, if it has one, also charges a rate that only swings, and can block exits if the kernel traps or a rate spikes",
    "once emptied, it takes joins at the price of its dust, and cannot be funded anew",
    "it takes joins while a rate is too large for a swap",
    "it neither charges Uniswap's fee nor answers URC-3, which Uniswap's reviewers ask for",
];

impl Release {
    /// This release.
    pub fn current() -> &'static Self {
        &RELEASES[0]
    }

    /// This release, and then the earlier ones.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        RELEASES.iter()
    }

    /// The release for a person.
    pub fn title(&self) -> String {
        self.commit.map_or("this release".to_owned(), |commit| format!("the release of commit {commit}"))
    }

    /// Its front for a venue's guarded pools, or on Uniswap its hook.
    pub fn front(&self, venue: VenueKind) -> &Compiled {
        &self.contracts[front_name(venue)]
    }

    /// The factory of those.
    pub fn factory(&self, venue: VenueKind) -> &Compiled {
        &self.contracts[factory_name(venue)]
    }

    /// The arguments of that factory's constructor. A hook's `program` is its kernel again.
    pub fn factory_arguments(
        &self,
        venue: VenueKind,
        vault: Address,
        program: Address,
        kernel: Address,
    ) -> Vec<u8> {
        match (venue, self.commit) {
            (VenueKind::UNISWAP, Some(_)) => (vault, kernel).abi_encode(),
            (VenueKind::UNISWAP, None) => {
                (vault, kernel, CURVES.map(|curve| evm_kernel_address(curve.0))).abi_encode()
            }
            _ => (vault, program, kernel).abi_encode(),
        }
    }

    /// That factory's init code, with its arguments.
    pub fn factory_init_code(
        &self,
        venue: VenueKind,
        vault: Address,
        program: Address,
        kernel: Address,
    ) -> Vec<u8> {
        [&self.factory(venue).creation[..], &self.factory_arguments(venue, vault, program, kernel)].concat()
    }

    /// What later releases have mended in its front or hook.
    pub fn lacks(&self, venue: VenueKind) -> &'static [&'static str] {
        match self.commit {
            None => &[],
            Some(_) => {
                venue.pick(&["an exit fails while its program is active and traps"], &[], &FIRST_HOOK_LACKS)
            }
        }
    }
}

/// The name of a venue's front or hook in the source.
pub fn front_name(venue: VenueKind) -> &'static str {
    venue.pick("FrontV2", "FrontV3", "ClpHook")
}

/// The name of its factory.
pub fn factory_name(venue: VenueKind) -> &'static str {
    venue.pick("FactoryV2", "FactoryV3", "HookFactory")
}

/// The name of a curve's EVM kernel.
pub fn evm_kernel_name(curve: CurveKind) -> &'static str {
    ["EclpKernel", "Clp2Kernel", "Clp3Kernel"][curve as usize - 1]
}

/// This release's front of a vault's guarded pools, or on Uniswap the hook.
pub fn front(vault: VenueKind) -> &'static Compiled {
    Release::current().front(vault)
}

/// This release's factory of a vault's guarded pools.
pub fn factory(vault: VenueKind) -> &'static Compiled {
    Release::current().factory(vault)
}

/// A curve's EVM kernel.
pub fn evm_kernel(curve: CurveKind) -> &'static Compiled {
    &Release::current().contracts[evm_kernel_name(curve)]
}

/// Where `clp` puts that kernel. It is the same on every chain.
pub fn evm_kernel_address(curve: CurveKind) -> Address {
    create2_address(&evm_kernel(curve).creation)
}
