//! The compiled contracts that `clp` carries, and where they live on a chain.

use alloy::primitives::Address;
use clp_abi::creation::init_code;

use crate::node::create2::create2_address;

/// The compiler of the programs. Gas figures depend on it.
pub const COMPILER: &str = env!("CLP_WASM_RUSTC");

/// The commit of the programs' source.
pub const COMMIT: &str = env!("CLP_COMMIT");

/// What an account's 24,576 bytes hold after a fragment's prefix.
const FRAGMENT_BYTES: usize = 24_573;

/// A Stylus program.
#[derive(Clone, Copy)]
pub struct Program {
    /// What to call it in messages.
    pub title: &'static str,
    /// Its package's folder in the repository.
    pub folder: &'static str,
    /// The module.
    pub wasm: &'static [u8],
    /// The module after brotli.
    pub compressed: &'static [u8],
    function_names: &'static str,
}

macro_rules! program {
    ($title:literal, $folder:literal, $file:literal) => {
        Program {
            title: $title,
            folder: $folder,
            wasm: include_bytes!(concat!(env!("OUT_DIR"), "/", $file, ".wasm")),
            compressed: include_bytes!(concat!(env!("OUT_DIR"), "/", $file, ".br")),
            function_names: include_str!(concat!(env!("OUT_DIR"), "/", $file, ".names")),
        }
    };
}

/// The pool for Balancer V2.
pub static V2_POOL: Program = program!("V2 pool program", ".", "stylus_clp");
/// The pool for Balancer V3.
pub static V3_POOL: Program = program!("V3 pool program", "contracts/v3-pool", "clp_v3_pool");
/// The factory's template.
pub static FACTORY: Program = program!("factory program", "contracts/factory", "clp_factory");
/// The kernel, which prices the swaps of guarded pools.
pub static KERNEL: Program = program!("kernel", "contracts/kernel", "clp_kernel");
/// The stateless math contract.
pub static MATH: Program = program!("math program", "contracts/math", "clp_math_contract");

/// Where the `CREATE2` deployer puts this code. It is the same on every chain.
pub fn address_of(code: &[u8]) -> Address {
    create2_address(&init_code(code, &[]))
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.title)
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.folder == other.folder
    }
}

impl Program {
    /// The code of each fragment. Even a small program is split off, so that its root is cheap to copy.
    pub fn fragments(&self) -> Vec<Vec<u8>> {
        self.compressed.chunks(FRAGMENT_BYTES).map(|slice| [&[0xef, 0xf0, 1], slice].concat()).collect()
    }

    /// The code that names the fragments: the program as it is activated, called and copied.
    pub fn root(&self) -> Vec<u8> {
        let addresses = self.fragments().into_iter().flat_map(|fragment| address_of(&fragment).into_array());
        [0xef, 0xf0, 2, 0]
            .into_iter()
            .chain((self.wasm.len() as u32).to_be_bytes())
            .chain(addresses)
            .collect()
    }

    /// The root's address.
    pub fn address(&self) -> Address {
        address_of(&self.root())
    }

    /// The Rust name of the function with this index.
    pub fn function_name(&self, index: &str) -> Option<&'static str> {
        self.function_names.lines().find_map(|line| line.strip_prefix(index)?.strip_prefix(' '))
    }
}
