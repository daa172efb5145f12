//! Copying a Stylus program to a new address with `CREATE2`.

use alloc::vec::Vec;

use alloy_primitives::{Address, U256};
use alloy_sol_types::SolError;
use clp_abi::{
    IFactory::{AlreadyDeployed, NotAProgram},
    creation,
};
use clp_contract::{Account, Result, Revert, host, selector};

/// The code of a whole Stylus program, or of a root of fragments.
pub fn program_code(program: Account) -> Result<Vec<u8>> {
    let code = host::code(program);
    if matches!(code[..], [0xef, 0xf0, 0 | 2, _, ..]) {
        Ok(code)
    } else {
        Err(Revert::custom(selector!(NotAProgram), &[program.word()]))
    }
}

/// A copy that is yet to be deployed.
pub struct Replica {
    init_code: Vec<u8>,
    salt: U256,
}

impl Replica {
    /// A copy of `program` that starts with these values in its first slots.
    pub fn new(program: Account, storage: &[U256], salt: U256) -> Result<Self> {
        Ok(Self { init_code: creation::init_code(&program_code(program)?, storage), salt })
    }

    pub fn address(&self) -> Account {
        Address::from(host::this())
            .create2(self.salt.to_be_bytes(), host::keccak(&self.init_code).to_be_bytes())
            .into()
    }

    pub fn deploy(&self) -> Result<Account> {
        // A collision would burn all the gas.
        if !host::code(self.address()).is_empty() {
            return Err(Revert::custom(selector!(AlreadyDeployed), &[]));
        }
        host::create(&self.init_code, self.salt)
    }
}
