//! Creating a pool. Every address follows from the code and the settings, so the chain itself tells what
//! is left to do, and nothing can be made twice.

use std::sync::Arc;

use alloy::{
    primitives::{Address, B256, keccak256},
    sol_types::SolValue,
};
use clp_abi::{PoolConfig, creation::pool_salt};

use super::Toolkit;
use crate::{
    Result, Step,
    error::{Context, ensure},
    input::{controls::Controls, pool_file::PoolFile},
    venue::{Place, Vault, Venue},
};

/// A pool to create.
#[derive(Clone, Debug)]
pub struct NewPool {
    /// What makes and runs it.
    pub toolkit: Toolkit,
    /// Who calls the factory, and gets each role that `controls` leaves open.
    pub creator: Address,
    /// The curve and tokens.
    pub config: PoolConfig,
    /// The roles and limits.
    pub controls: Controls,
    /// Tells apart pools that are otherwise the same.
    pub label: String,
}

impl NewPool {
    /// The pool of a file, with this release's programs.
    pub fn of_file(file: &PoolFile, creator: Address) -> Result<Self> {
        let tokens = file.tokens.iter().map(|entry| entry.address).collect::<Option<_>>();
        let has_ether = file.tokens.iter().any(|entry| entry.address == Some(Address::ZERO));
        ensure!(
            !has_ether || file.vault == Vault::V4,
            "there is no token at {}: only a pool on Uniswap v4 takes native ether",
            Address::ZERO
        );
        let config = PoolConfig {
            name: file.name.clone(),
            symbol: file.symbol.clone(),
            curve: file.params.kind() as u8,
            params: file.params.values(),
            tokens: tokens.context("to deploy, every token needs an `address`")?,
            rateProviders: file.tokens.iter().map(|entry| entry.rate_provider.unwrap_or_default()).collect(),
            swapFee: file.swap_fee,
        };
        Ok(Self {
            toolkit: Toolkit::usual_for(file),
            creator,
            config,
            controls: file.controls.clone(),
            label: file.salt.clone(),
        })
    }

    /// The venue, as far as it is known before the pool's address is.
    pub(crate) fn venue(&self) -> Arc<dyn Venue> {
        self.toolkit.vault.venue(Place { vault: self.toolkit.vault_address, ..Place::default() })
    }

    /// The factory.
    pub fn factory(&self) -> Address {
        self.toolkit.factory()
    }

    /// A hash of every setting, from which the factory's salt follows.
    pub fn salt(&self) -> B256 {
        let controls = self.venue().encoded_controls(self);
        keccak256(
            [
                self.toolkit.vault_address.abi_encode(),
                self.config.abi_encode(),
                controls,
                self.label.abi_encode(),
            ]
            .concat(),
        )
    }

    /// The pool's address.
    pub fn address(&self) -> Address {
        self.factory()
            .create2_from_code(pool_salt(self.creator, self.venue().factory_salt(self)), self.init_code())
    }

    pub(crate) fn init_code(&self) -> Vec<u8> {
        self.toolkit.pool_init_code(self.venue().initialization(self))
    }

    /// The call of the factory.
    pub fn step(&self) -> Step {
        Step::new(
            "create and register the pool",
            self.venue().creation(self),
            if self.toolkit.vault == Vault::V4 {
                4_000_000
            } else if self.toolkit.guarded {
                2_200_000
            } else {
                850_000 + 218 * self.toolkit.program.code.len() as u64
            },
        )
    }
}
