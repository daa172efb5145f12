//! Creating a pool. Every address follows from the code and the settings, so the chain itself tells what
//! is left to do, and nothing can be made twice.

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
    venue::{
        BalancerV2, BalancerV3, Place, Settings, UniswapV4, VenueKind,
        creating::{Blueprint, Creating},
    },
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
            !has_ether || file.vault == VenueKind::UNISWAP,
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
    fn venue(&self) -> Box<dyn Creating> {
        let place = Place { vault: self.toolkit.vault_address, ..Place::default() };
        match self.toolkit.vault {
            VenueKind::V2 => Box::new(BalancerV2(place)),
            VenueKind::V3 => Box::new(BalancerV3(place)),
            VenueKind::UNISWAP => Box::new(UniswapV4(place)),
        }
    }

    pub(super) fn blueprint(&self) -> Blueprint<'_> {
        let Self { config, controls, creator, .. } = self;
        Blueprint {
            config,
            controls,
            creator: *creator,
            factory: self.factory(),
            kernel: self.toolkit.helper.address,
        }
    }

    /// Who gets each role, and the pool's options.
    pub fn settings(&self) -> Settings {
        self.venue().settings(self.blueprint())
    }

    /// The factory.
    pub fn factory(&self) -> Address {
        self.toolkit.factory()
    }

    /// A hash of every setting, from which the factory's salt follows.
    pub fn salt(&self) -> B256 {
        let (vault, controls) = (self.toolkit.vault_address, self.venue().encoded_controls(self.blueprint()));
        keccak256([vault.abi_encode(), self.config.abi_encode(), controls, self.label.abi_encode()].concat())
    }

    pub(super) fn factory_salt(&self) -> B256 {
        self.venue().factory_salt(self.blueprint(), self.salt(), &self.init_code())
    }

    /// The pool's address.
    pub fn address(&self) -> Address {
        self.factory().create2_from_code(pool_salt(self.creator, self.factory_salt()), self.init_code())
    }

    /// The arguments of its front's or hook's constructor.
    pub fn constructor_arguments(&self) -> Vec<u8> {
        self.toolkit.front_arguments(self.venue().initialization(self.blueprint()))
    }

    fn init_code(&self) -> Vec<u8> {
        self.toolkit.pool_init_code(self.venue().initialization(self.blueprint()))
    }

    /// The call of the factory.
    pub fn step(&self) -> Step {
        let gas = match self.toolkit.vault {
            VenueKind::UNISWAP => 5_300_000,
            _ if self.toolkit.guarded => 2_200_000,
            _ => 850_000 + 218 * self.toolkit.program.code.len() as u64,
        };
        Step::new(
            "create and register the pool",
            self.venue().creation(self.blueprint(), self.factory_salt()),
            gas,
        )
    }
}
