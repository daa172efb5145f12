//! The programs and the factory that pools of one kind share.

use alloy::{
    primitives::{Address, B256, Bytes},
    sol_types::SolValue,
};
use clp_abi::{
    IFactory,
    creation::{factory_storage, init_code},
};

use crate::{
    Client, Result, Step, Tx, fronts,
    network::CREATE2_DEPLOYER,
    programs::{FACTORY, KERNEL},
    stylus::{Site, create2_step, install_steps},
    venue::Vault,
};

/// What makes and runs the guarded or the plain pools of one Vault.
#[derive(Clone, Debug)]
pub struct Toolkit {
    /// The kind of venue.
    pub vault: Vault,
    /// The Vault.
    pub vault_address: Address,
    /// Whether its pools are guarded.
    pub guarded: bool,
    /// The pools' program.
    pub program: Site,
    /// The kernel, for guarded pools. For plain pools, the program of which their factory is a copy.
    pub helper: Site,
}

impl Toolkit {
    /// The toolkit with this release's programs, where `clp` puts them.
    pub fn new(vault: Vault, vault_address: Address, guarded: bool) -> Self {
        let (program, helper) =
            (Site::usual(vault.program()), Site::usual(if guarded { &KERNEL } else { &FACTORY }));
        Self { vault, vault_address, guarded, program, helper }
    }

    fn factory_init_code(&self) -> Vec<u8> {
        let (vault, program) = (self.vault_address, self.program.address);
        if self.guarded {
            [&fronts::factory(self.vault).creation[..], &(vault, program, self.helper.address).abi_encode()]
                .concat()
        } else {
            init_code(&self.helper.code, &factory_storage(vault, self.vault as u8, program))
        }
    }

    /// The factory, which may not be deployed yet.
    pub fn factory(&self) -> Address {
        let deployer = if self.guarded { CREATE2_DEPLOYER } else { self.helper.address };
        deployer.create2_from_code(B256::ZERO, self.factory_init_code())
    }

    /// The init code of a pool whose program gets this call of `initialize`.
    pub(super) fn pool_init_code(&self, initialization: Bytes) -> Vec<u8> {
        if self.guarded {
            let arguments = (self.program.address, self.helper.address, initialization).abi_encode_params();
            [&fronts::front(self.vault).creation[..], &arguments].concat()
        } else {
            init_code(&self.program.code, &[])
        }
    }

    /// What is left to do to have running programs and a factory.
    pub fn steps(&self, client: &Client) -> Result<Vec<Step>> {
        let mut steps =
            [install_steps(client, &self.program)?, install_steps(client, &self.helper)?].concat();
        if client.has_code(self.factory())? {
            return Ok(steps);
        }
        steps.push(if self.guarded {
            create2_step(client, "deploy the factory", &self.factory_init_code())?
        } else {
            let call = IFactory::deployFactoryCall::from((
                self.vault_address,
                self.vault as u8,
                self.program.address,
            ));
            Step::new(
                "deploy the factory",
                Tx::call(self.helper.address, &call),
                200_000 + 218 * self.helper.code.len() as u64,
            )
        });
        Ok(steps)
    }
}
