//! Creating a pool. Every address follows from the code and the settings, so the chain itself tells what
//! is left to do, and nothing can be made twice.

use std::sync::Arc;

use alloy::{
    primitives::{Address, B256, keccak256},
    sol_types::SolValue,
};
use clp_abi::{
    IFactory, PoolConfig,
    creation::{factory_storage, init_code, pool_salt},
};

use crate::{
    Client, Result, Step, Tx,
    input::controls::Controls,
    programs::FACTORY,
    stylus::install_steps,
    venue::{Place, Vault, Venue},
};

/// A pool to create.
#[derive(Clone, Debug)]
pub struct NewPool {
    /// The kind of venue.
    pub vault: Vault,
    /// The Vault.
    pub vault_address: Address,
    /// Who calls the factory, and gets each role that `controls` leaves open.
    pub creator: Address,
    /// The curve and tokens.
    pub config: PoolConfig,
    /// The roles and limits.
    pub controls: Controls,
    /// Tells apart pools that are otherwise the same.
    pub label: String,
}

/// The factory for a vault, which may not be deployed yet.
pub fn factory_address(vault: Vault, vault_address: Address) -> Address {
    let storage = factory_storage(vault_address, vault as u8, vault.program().address());
    FACTORY.address().create2_from_code(B256::ZERO, init_code(&FACTORY.root(), &storage))
}

/// What is left to do to have a working factory for a vault.
pub fn factory_steps(client: &Client, vault: Vault, vault_address: Address) -> Result<Vec<Step>> {
    let mut steps = [install_steps(client, vault.program())?, install_steps(client, &FACTORY)?].concat();
    if !client.has_code(factory_address(vault, vault_address))? {
        let call = IFactory::deployFactoryCall {
            vault: vault_address,
            vaultVersion: vault as u8,
            program: vault.program().address(),
        };
        steps.push(Step {
            label: "deploy the factory".to_owned(),
            tx: Tx::call(FACTORY.address(), &call),
            gas: 200_000,
        });
    }
    Ok(steps)
}

impl NewPool {
    /// The venue, as far as it is known before the pool's address is.
    pub(super) fn venue(&self) -> Arc<dyn Venue> {
        self.vault.venue(Place { vault: self.vault_address, ..Place::default() })
    }

    /// The factory.
    pub fn factory(&self) -> Address {
        factory_address(self.vault, self.vault_address)
    }

    /// The salt for the factory: a hash of every setting.
    pub fn salt(&self) -> B256 {
        let controls = self.venue().encoded_controls(self);
        keccak256(
            [self.vault_address.abi_encode(), self.config.abi_encode(), controls, self.label.abi_encode()]
                .concat(),
        )
    }

    /// The pool's address.
    pub fn address(&self) -> Address {
        self.factory().create2_from_code(
            pool_salt(self.creator, self.salt()),
            init_code(&self.vault.program().root(), &[]),
        )
    }

    /// The call of the factory.
    pub fn step(&self) -> Step {
        Step::new("create and register the pool", self.venue().creation(self), 850_000)
    }
}
