//! Creating a pool. Every address follows from the code and the settings, so the chain itself tells what
//! is left to do, and nothing can be made twice.

use alloy::{
    primitives::{Address, B256, keccak256},
    sol_types::SolValue,
};
use anyhow::Result;
use clp_abi::{
    IFactory, PoolConfig, V2Controls, V3Controls,
    creation::{factory_storage, init_code, pool_salt},
};

use super::{Client, Step, Tx, program::install_steps};
use crate::{pool::Vault, programs::FACTORY};

/// A pool's controls, for either vault.
#[derive(Clone, Debug)]
pub enum Controls {
    /// For Balancer V2.
    V2(V2Controls),
    /// For Balancer V3.
    V3(V3Controls),
}

/// A pool to create.
#[derive(Clone, Debug)]
pub struct NewPool {
    /// The Vault.
    pub vault_address: Address,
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
    /// The Vault's version.
    pub fn vault(&self) -> Vault {
        if matches!(self.controls, Controls::V2(_)) { Vault::V2 } else { Vault::V3 }
    }

    /// The factory.
    pub fn factory(&self) -> Address {
        factory_address(self.vault(), self.vault_address)
    }

    /// The salt for the factory: a hash of every setting.
    pub fn salt(&self) -> B256 {
        let controls = match &self.controls {
            Controls::V2(controls) => controls.abi_encode(),
            Controls::V3(controls) => controls.abi_encode(),
        };
        keccak256(
            [self.vault_address.abi_encode(), self.config.abi_encode(), controls, self.label.abi_encode()]
                .concat(),
        )
    }

    /// The pool's address, if `creator` creates it.
    pub fn address(&self, creator: Address) -> Address {
        self.factory().create2_from_code(
            pool_salt(creator, self.salt()),
            init_code(&self.vault().program().root(), &[]),
        )
    }

    /// The call of the factory.
    pub fn step(&self) -> Step {
        let (config, salt) = (self.config.clone(), self.salt());
        let tx = match self.controls.clone() {
            Controls::V2(controls) => {
                Tx::call(self.factory(), &IFactory::createV2PoolCall { config, controls, salt })
            }
            Controls::V3(controls) => {
                Tx::call(self.factory(), &IFactory::createV3PoolCall { config, controls, salt })
            }
        };
        Step { label: "create and register the pool".to_owned(), tx, gas: 850_000 }
    }
}
