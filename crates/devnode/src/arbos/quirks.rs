//! Ways in which real chains and nodes differ from the embedded one, and what a chain's owner sets.

use alloy_primitives::Address;

/// The first ArbOS with programs in fragments, and with `activationGas()`.
const FRAGMENTS_SINCE: u64 = 60;

/// The first ArbOS whose activations read `activationGas` from storage.
const SURCHARGE_SINCE: u64 = 59;

/// The first ArbOS with `isActivator`.
const ACTIVATORS_SINCE: u64 = 70;

/// What the chain imitates. Only the version changes a price: that of an activation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Quirks {
    /// The version that ArbSys reports. Before 60 there are no fragments.
    pub arbos_version: u64,
    /// Whether `eth_call` and `eth_estimateGas` may activate a program. Nitro 3.12 refuses that.
    pub simulates_activation: bool,
    /// Whether the cache manager is an empty contract, as on the official devnode.
    pub stub_cache_manager: bool,
    /// The only account that may activate programs, if there is a gate. From ArbOS 70 the others get an error.
    /// Before that, they see activations as paused.
    pub activator: Option<Address>,
    /// Whether every program overflows its stack, as after `setWasmMaxStackDepth(0)`. Each still counts as active.
    pub traps: bool,
}

impl Default for Quirks {
    fn default() -> Self {
        Self {
            arbos_version: 61,
            simulates_activation: true,
            stub_cache_manager: false,
            activator: None,
            traps: false,
        }
    }
}

impl Quirks {
    pub(crate) fn has_fragments(&self) -> bool {
        self.arbos_version >= FRAGMENTS_SINCE
    }

    pub(crate) fn reads_activation_gas(&self) -> bool {
        self.arbos_version >= SURCHARGE_SINCE
    }

    pub(crate) fn has_activators(&self) -> bool {
        self.arbos_version >= ACTIVATORS_SINCE
    }

    pub(crate) fn may_activate(&self, account: Address) -> bool {
        self.activator.is_none_or(|activator| activator == account)
    }
}

/// What the chain's owner may change.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The Stylus version. Programs that were activated under another must be activated again.
    pub stylus_version: u16,
    /// Gas added to each activation. A huge value pauses activations.
    pub activation_gas: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { stylus_version: 3, activation_gas: 0 }
    }
}
