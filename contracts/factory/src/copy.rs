//! Copying a Stylus program to a new address with `CREATE2`.

use alloc::vec::Vec;

use alloy_primitives::U256;
use clp_abi::{
    IFactory::{AlreadyDeployed, NotAProgram},
    creation,
};
use clp_contract::{
    Result,
    abi::{from_address, to_address},
    host,
};
use stylus_sdk::{deploy::RawDeploy, host::WasmVM, stylus_core::AccountAccess};

use crate::fail;

/// The code of a whole Stylus program, or of a root of fragments.
pub fn program_code(program: U256) -> Result<Vec<u8>> {
    let code = WasmVM {}.code(to_address(program));
    if matches!(code[..], [0xef, 0xf0, 0 | 2, _, ..]) {
        Ok(code)
    } else {
        Err(fail(NotAProgram { program: to_address(program) }))
    }
}

/// A copy that is yet to be deployed.
pub struct Replica {
    init_code: Vec<u8>,
    salt: U256,
}

impl Replica {
    /// A copy of `program` that starts with these values in its first slots.
    pub fn new(program: U256, storage: &[U256], salt: U256) -> Result<Self> {
        Ok(Self { init_code: creation::init_code(&program_code(program)?, storage), salt })
    }

    pub fn address(&self) -> U256 {
        from_address(
            to_address(host::this())
                .create2(self.salt.to_be_bytes(), host::keccak(&self.init_code).to_be_bytes()),
        )
    }

    pub fn deploy(&self) -> Result<U256> {
        // A collision would burn all the gas.
        if (WasmVM {}).code_size(to_address(self.address())) != 0 {
            return Err(fail(AlreadyDeployed {}));
        }
        // SAFETY: the init code calls nothing, so no storage is aliased.
        let deployed = unsafe {
            RawDeploy::new().salt(self.salt.into()).deploy(&WasmVM {}, &self.init_code, U256::ZERO)
        };
        deployed.map(from_address).map_err(clp_contract::Revert::Data)
    }
}
