//! What a deployment still has to do. Making a plan sends nothing.

use std::path::Path;

use alloy::primitives::{Address, B256, U256};
use anyhow::{Context, Result, ensure};
use clp_abi::{
    IPool, PoolConfig,
    external::{IVaultV2, IVaultV3},
};
use clp_math::{Curve, Rounding, v2, v3};

use crate::{
    chain::{
        Client, Step,
        creation::{Controls, NewPool, factory_steps},
        live::{LivePool, read_asset, read_tokens},
        network::{self, chain_title},
        orders::Venue,
        program::{Liveness, activation_step},
    },
    commands::{args::cost, status::report_prices},
    input::{
        pool_file::{PoolFile, TokenEntry},
        record::{self, Record},
    },
    output::{Report, decimal, grouped, percent},
    pool::{Asset, PoolState, Vault, curve_id, curve_title, params_json, show_amounts},
};

pub struct Plan {
    pub new_pool: NewPool,
    /// The pool just after its first deposit.
    pub state: PoolState,
    pub address: Address,
    pub router: Address,
    /// The steps up to a registered pool whose program runs.
    pub creation: Vec<Step>,
    /// Whether the pool is yet to be created.
    pub is_new: bool,
    /// The record of this very pool, which an older `clp` may have made from another program.
    earlier: Option<Record>,
}

impl Plan {
    pub fn new(
        client: &Client,
        file: &PoolFile,
        router: Option<Address>,
        record_path: &Path,
    ) -> Result<Self> {
        let chain = chain_title(client.chain_id);
        if let Some(wanted) = file.chain_id {
            ensure!(
                wanted == client.chain_id,
                "wrong chain: the pool file is for {}, but the node is on {chain}",
                chain_title(wanted)
            );
        }
        Liveness::of(client, Address::ZERO)?;
        let vault_address = file.vault_address.unwrap_or(if file.vault == Vault::V2 {
            network::V2_VAULT
        } else {
            network::V3_VAULT
        });
        check_vault(client, file.vault, vault_address)?;

        let assets = file.tokens.iter().map(|entry| asset(client, entry)).collect::<Result<Vec<_>>>()?;
        let providers: Vec<Address> =
            file.tokens.iter().map(|entry| entry.rate_provider.unwrap_or_default()).collect();
        let state = PoolState {
            name: file.name.clone(),
            vault: file.vault,
            params: file.params,
            curve: file.params.build()?,
            tokens: read_tokens(client, &assets, &providers)?,
            balances: file
                .tokens
                .iter()
                .zip(&assets)
                .map(|(entry, asset)| entry.deposit_raw(asset))
                .collect::<Result<_>>()?,
            assets,
            swap_fee: file.swap_fee,
        };
        let config = PoolConfig {
            name: file.name.clone(),
            symbol: file.symbol.clone(),
            curve: file.params.kind() as u8,
            params: file.params.values(),
            tokens: state.assets.iter().map(|asset| asset.address).collect(),
            rateProviders: providers,
            swapFee: file.swap_fee,
        };
        let controls = match file.vault {
            Vault::V2 => Controls::V2(file.controls.v2(client.account)),
            Vault::V3 => Controls::V3(file.controls.v3(client.account)),
        };
        if let Controls::V3(controls) = &controls {
            ensure!(
                controls.hooks.is_zero() || client.has_code(controls.hooks)?,
                "there is no hooks contract at {}",
                controls.hooks
            );
        }
        let new_pool = NewPool { vault_address, config, controls, label: file.salt.clone() };

        let earlier = earlier_record(client, &new_pool, record_path)?;
        let address = earlier.as_ref().map_or(new_pool.address(client.account), |record| record.pool);
        let is_new = !client.has_code(address)?;
        let creation = match is_new {
            true => [factory_steps(client, file.vault, vault_address)?, vec![new_pool.step()]].concat(),
            false if Liveness::of(client, address)?.is_active() => Vec::new(),
            false => vec![activation_step(client, address, "pool's program", Default::default())?],
        };
        let router = router.or(file.router_address).unwrap_or(network::V3_ROUTER);
        Ok(Self { new_pool, state, address, router, creation, is_new, earlier })
    }

    pub fn has_deposit(&self) -> bool {
        self.state.require_funded().is_ok()
    }

    /// Every step. A V2 deposit among them has no pool id yet, and is only to be shown.
    pub fn steps(&self, client: &Client) -> Result<Vec<Step>> {
        let vault = self.new_pool.vault_address;
        let venue = match self.state.vault {
            Vault::V2 => Venue::V2 { vault, pool_id: B256::ZERO },
            Vault::V3 => Venue::V3 { vault, router: self.router, pool: self.address },
        };
        venue.check_router(client)?;
        // A pool whose program has stopped cannot say whether it is funded.
        let stopped = !self.creation.is_empty() && !self.is_new;
        Ok([self.creation.clone(), if stopped { Vec::new() } else { self.deposit_steps(client, venue)? }]
            .concat())
    }

    pub fn deposit_steps(&self, client: &Client, venue: Venue) -> Result<Vec<Step>> {
        let funded = client.has_code(self.address)?
            && !client.view(self.address, IPool::totalSupplyCall {})?.is_zero();
        if funded || !self.has_deposit() {
            return Ok(Vec::new());
        }
        let PoolState { curve, tokens, assets, balances, .. } = &self.state;
        let (supply, bits) = match self.state.vault {
            Vault::V2 => (v2::first_supply(curve, tokens, balances), 112),
            Vault::V3 => (
                v3::live_balances(tokens, balances).and_then(|live| curve.invariant(&live, Rounding::Down)),
                128,
            ),
        };
        ensure!(
            balances.iter().all(|amount| amount.bit_len() <= bits),
            "the first deposit is too large for the Vault's {bits} bits"
        );
        ensure!(
            supply.context("the first deposit")? > v2::MINIMUM_SHARES,
            "the first deposit is too small: it must give over 1e6 wei of shares"
        );
        let mut steps = venue.payment_steps(client, assets, balances, balances)?;
        let tx = venue.first_join(client.account, &self.new_pool.config.tokens, balances);
        steps.push(Step { label: format!("deposit {}", show_amounts(assets, balances)), tx, gas: 550_000 });
        Ok(steps)
    }

    pub fn summary(&self, client: &Client, steps: &[Step]) -> Result<Report> {
        let (state, mut report) = (&self.state, Report::default());
        report.line("chain", chain_title(client.chain_id)).line("account", client.account);
        report
            .line("pool", format!("{}, at {}", state.name, self.address))
            .field("pool", self.address.to_string());
        report.line(
            "curve",
            format!(
                "{} on Balancer V{}, fee {}",
                curve_title(state.params.kind()),
                state.vault as u8,
                percent(state.swap_fee)
            ),
        );
        for asset in &state.assets {
            report.line(
                "token",
                format!("{}, {} decimals, at {}", asset.symbol, asset.decimals, asset.address),
            );
        }
        let (owner, pauser) = match &self.new_pool.controls {
            Controls::V2(controls) => (controls.owner, controls.pauseManager),
            Controls::V3(controls) => (controls.swapFeeManager, controls.pauseManager),
        };
        report.line("owner", owner).line("pause manager", pauser);
        if self.has_deposit() {
            report_prices(state, &mut report)?;
        } else {
            report.line("deposit", "none: whoever makes the first deposit sets the price");
        }
        for (index, step) in steps.iter().enumerate() {
            report.line(format!("step {}", index + 1), &step.label);
        }
        let (gas, wei): (u64, U256) = (steps.iter().map(|step| step.gas).sum(), cost(client, steps)?);
        report.line(
            "cost",
            format!(
                "up to about {} ETH, with {} gas; the parent chain's data fee is extra",
                decimal(wei),
                grouped(gas)
            ),
        );
        report.field("steps", steps.iter().map(|step| step.label.clone()).collect::<Vec<_>>());
        report.field("gas", gas).field("cost", wei.to_string());
        Ok(report)
    }

    pub fn record(&self, client: &Client, pool: &LivePool) -> Record {
        let vault = self.state.vault;
        self.earlier.clone().unwrap_or_else(|| Record {
            version: record::VERSION,
            chain_id: client.chain_id,
            pool: pool.address,
            pool_id: pool.pool_id(),
            vault_version: vault as u8,
            vault: pool.venue.vault(),
            router: (vault == Vault::V3).then_some(self.router),
            factory: self.new_pool.factory(),
            program: vault.program().address(),
            creator: client.account,
            salt: self.new_pool.salt(),
            curve: curve_id(pool.params.kind()).to_owned(),
            params: params_json(&pool.params),
            tokens: pool.token_addresses(),
        })
    }
}

fn check_vault(client: &Client, vault: Vault, address: Address) -> Result<()> {
    let answers = match vault {
        Vault::V2 => client.view(address, IVaultV2::getProtocolFeesCollectorCall {}).is_ok(),
        Vault::V3 => client.view(address, IVaultV3::totalSupplyCall { pool: address }).is_ok(),
    };
    let (chain, flag) =
        (chain_title(client.chain_id), if vault == Vault::V2 { "--balancer" } else { "--v3" });
    ensure!(
        answers,
        "there is no Balancer V{} Vault at {address} on {chain}. Give its address under [addresses], or for a trial use `clp node {flag}`",
        vault as u8
    );
    Ok(())
}

/// The token as the chain has it, which must agree with the file.
fn asset(client: &Client, entry: &TokenEntry) -> Result<Asset> {
    let asset = read_asset(client, entry.address.context("to deploy, every token needs an `address`")?)?;
    if let Some(decimals) = entry.decimals {
        ensure!(
            decimals == asset.decimals,
            "the pool file gives {} {decimals} decimals, but it has {}",
            asset.symbol,
            asset.decimals
        );
    }
    ensure!(
        entry.rate.is_none() || entry.rate_provider.is_some(),
        "{} has a `rate` but no `rate_provider`",
        asset.symbol
    );
    if let Some(symbol) = entry.symbol.as_ref().filter(|symbol| !symbol.eq_ignore_ascii_case(&asset.symbol)) {
        eprintln!(
            "warning: the pool file calls {} {symbol:?}, but the chain calls it {:?}",
            asset.address, asset.symbol
        );
    }
    Ok(asset)
}

/// The record at `path`, if it is of this pool. A record of another live pool is never overwritten.
fn earlier_record(client: &Client, new_pool: &NewPool, path: &Path) -> Result<Option<Record>> {
    if !path.exists() {
        return Ok(None);
    }
    let record = Record::load(path)?;
    // A development chain forgets its pools when it restarts.
    if record.chain_id == client.chain_id && !client.has_code(record.pool)? {
        return Ok(None);
    }
    ensure!(
        (record.chain_id, record.creator, record.salt) == (client.chain_id, client.account, new_pool.salt()),
        "{} records the pool {}, which has other settings or another creator. To deploy a second pool, give --record another file",
        path.display(),
        record.pool
    );
    Ok(Some(record))
}
