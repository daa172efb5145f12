//! What a deployment still has to do. Making a plan sends nothing.

use std::{
    fmt::Debug,
    path::{Path, PathBuf},
};

use alloy::primitives::{Address, U256};
use clp_abi::{IFactory, PoolConfig};
use clp_math::{Rounding, mul_div, v2};
use serde::Serialize;

use super::{NewPool, Toolkit, deposit};
use crate::{
    Client, Result, Step,
    asset::Asset,
    error::{Context, ensure, require},
    fronts::evm_kernel_address,
    input::{
        pool_file::{PoolFile, TokenEntry},
        record::{self, Record},
    },
    live::{LivePool, priced_tokens, read_tokens},
    locate::Location,
    network::{Node, chain_title},
    node::{Cost, Progress, query::Read},
    pool::{PoolState, curve_id, params_json},
    stylus::{Liveness, activation::UNSIMULATED},
    upkeep,
    venue::{Place, Settings, UniswapV4, VenueKind},
    worth::ShareWorth,
};

const PLAIN_RISK: &str = "with `guarded = false`, every way out of the pool passes through its Stylus program. If that \
    expires, is outdated or is stopped while the chain allows no activation, the deposits are locked until it does";

/// A deployment that has been checked against the chain.
#[derive(Debug)]
pub struct Plan {
    /// The pool.
    pub new_pool: NewPool,
    /// The pool just after its first deposit.
    pub state: PoolState,
    /// Where it is, or will be if no other pool is registered first.
    pub place: Place,
    /// Whether it is guarded. For a pool that exists, the pool decides and not the file.
    pub guarded: bool,
    /// What is left to do. It is empty if the pool is there and funded.
    pub steps: Vec<Step>,
    /// What the steps cost.
    pub cost: Cost,
    /// What a person should know before the steps are sent.
    pub warnings: Vec<String>,
    /// How many of the steps come before the deposit.
    creation_steps: usize,
    is_new: bool,
    file: PoolFile,
    record_path: PathBuf,
    /// The record of this very pool, which an older release may have made from another program.
    earlier: Option<Record>,
}

impl Plan {
    /// Plans the deployment of a file's pool by the client's account. `record_path` is where its record is kept.
    pub fn new(
        client: &Client,
        file: &PoolFile,
        router: Option<Address>,
        record_path: &Path,
    ) -> Result<Self> {
        file.require_node(client)?;
        let mut file = file.clone();
        if file.vault != VenueKind::UNISWAP {
            Liveness::of(client, Address::ZERO)?;
        } else if file.vault_address.is_none() {
            file.vault_address = Some(UniswapV4::site(client)?.manager);
        }
        let file = &file;
        let (mut new_pool, mut warnings) = (NewPool::of_file(file, client.account)?, Vec::new());
        let earlier = earlier_record(client, file, &new_pool, record_path)?;
        if earlier.is_none() {
            new_pool.toolkit = Toolkit::for_file(client, file)?;
            warnings.extend(new_pool.toolkit.warnings());
        }
        let pool = earlier.as_ref().map_or(new_pool.address(), |record| record.pool);
        let router = router.or(file.router_address).or(earlier.as_ref().and_then(|record| record.router));
        let live = client.has_code(pool)?.then(|| LivePool::load(client, pool, router)).transpose()?;
        let guarded = live.as_ref().map_or(new_pool.toolkit.guarded, LivePool::is_guarded);
        if live.is_none() && !guarded {
            warnings.push(PLAIN_RISK.to_owned());
        } else if file.guarded.is_some_and(|wanted| wanted != guarded) {
            warnings.push(format!("the recorded pool has `guarded = {guarded}`, and stays so. For a new pool, give --record another file"));
        }
        let place = match &live {
            Some(live) => live.venue.place(),
            None => {
                let place = Place { pool, vault: new_pool.toolkit.vault_address, pool_id: None, router };
                file.vault.venue(place).admit(client, &new_pool)?
            }
        };
        let (state, venue) =
            (first_state(client, file, &new_pool.config, &mut warnings)?, file.vault.venue(place));

        warnings.extend(state.doubt_of_rates());
        let is_funded = live.as_ref().is_some_and(|live| !takes_deposit(live, &state));
        if live.as_ref().is_some_and(|live| !is_funded && !live.books.supply.is_zero()) {
            warnings.push(
                "the hook has been emptied, so the file's deposit funds it anew and sets its price"
                    .to_owned(),
            );
        }

        let mut steps = match &live {
            None => new_pool.toolkit.steps_for(client, &[file.params.kind()], &mut warnings)?,
            Some(_) => {
                let programs = upkeep::needed(client, &Location { address: pool, ..Location::default() })?;
                let stopped =
                    programs.iter().filter(|program| program.is_vital && !program.liveness.is_active());
                stopped
                    .filter_map(|program| program.keepalive_step(client).transpose())
                    .collect::<Result<_>>()?
            }
        };
        steps.extend(live.is_none().then(|| new_pool.step()));
        let creation_steps = steps.len();
        if !is_funded && state.require_funded().is_ok() {
            warnings.extend(deposit::check_rates(file, &state)?);
            steps.extend(deposit::steps(client, &*venue, &state)?);
            deposit::check_transfers(client, &*venue, &state)?;
        } else {
            // Nothing is paid, but the record keeps the Router.
            venue.payment_steps(client, &[], Default::default())?;
        }
        let cost = client.rehearse(&steps)?;
        if let Some(activation) = steps.iter().position(|step| (UNSIMULATED.matches)(&step.tx)) {
            let (first, last) = (activation + 2, steps.len());
            let untried = format!(
                "steps {first} to {last} were not tried, since no node can try what follows an activation"
            );
            warnings.extend((first <= last).then_some(untried));
        }
        let (is_new, file, record_path) = (live.is_none(), file.clone(), record_path.to_owned());
        Ok(Self {
            new_pool,
            state,
            place,
            guarded,
            steps,
            cost,
            warnings,
            creation_steps,
            is_new,
            file,
            record_path,
            earlier,
        })
    }

    /// Whether the file has a first deposit.
    pub fn has_deposit(&self) -> bool {
        self.state.require_funded().is_ok()
    }

    /// Whether the steps make that deposit.
    pub fn deposits(&self) -> bool {
        self.steps.len() > self.creation_steps
    }

    /// What a share will be worth after it.
    pub fn share_worth(&self) -> Option<ShareWorth> {
        self.state.share_worth(self.file.vault.venue(self.place).first_supply(&self.state).0.ok()?).ok()
    }

    /// Who gets each role, and the pool's options.
    pub fn settings(&self) -> Settings {
        self.new_pool.settings()
    }

    /// Fails unless the record can be written, so that this shows before anything is paid.
    pub fn check_record(&self) -> Result<()> {
        let folder = self.record_path.parent().filter(|folder| !folder.as_os_str().is_empty());
        tempfile::tempfile_in(folder.unwrap_or(".".as_ref()))
            .map(drop)
            .with_context(|| format!("cannot write the record {}", self.record_path.display()))
    }

    /// Creates the pool, reads it back, writes its record and makes the first deposit. After a failure, a
    /// new plan goes on from wherever this one stopped. It returns the record, and whether it deposited.
    pub fn execute(&self, client: &Client, mut progress: impl FnMut(Progress)) -> Result<(Record, bool)> {
        client.send_all(&self.steps[..self.creation_steps], &mut progress)?;
        let pool = self.load(client)?;
        self.read_back(client, &pool)?;
        let record = self.record(client.chain_id, pool.venue.place());
        record::save_json(
            &self.record_path,
            &Stored { record: record.clone(), evm_kernel: pool.venue.facts().evm_kernel },
        )?;
        if !takes_deposit(&pool, &self.state) || !self.has_deposit() {
            return Ok((record, false));
        }
        // The pool id, the rates and the time are known for sure only now.
        let state = PoolState { tokens: pool.state()?.tokens, ..self.state.clone() };
        deposit::check_rates(&self.file, &state)?;
        let steps = deposit::steps(client, &*pool.venue, &state)?;
        client.rehearse(&steps)?;
        client.send_all(&steps, |step| {
            progress(Progress { index: self.creation_steps + step.index, ..step })
        })?;
        Ok((record, true))
    }

    /// Writes the record of the pool that the steps will make, for when somebody else is to send them.
    pub fn save_record(&self, client: &Client) -> Result<Record> {
        let record = self.record(client.chain_id, self.place);
        record::save_json(&self.record_path, &self.record_json(client, &record)?).map(|()| record)
    }

    /// A record as it is stored: for a hook, with its `evm_kernel`.
    pub fn record_json(&self, client: &Client, record: &Record) -> Result<impl Serialize + use<>> {
        let evm_kernel = match self.is_new {
            true => {
                (self.file.vault == VenueKind::UNISWAP).then(|| evm_kernel_address(self.file.params.kind()))
            }
            false => upkeep::Kernels::of(client, record.pool)?.map(|kernels| kernels.evm),
        };
        Ok(Stored { record: record.clone(), evm_kernel })
    }

    /// Whether the steps name the id that a new V2 pool gets only if no other pool is registered first.
    pub fn predicts_pool_id(&self) -> bool {
        self.is_new && self.place.pool_id.is_some() && self.deposits()
    }

    /// Reads the pool, once it exists.
    pub fn load(&self, client: &Client) -> Result<LivePool> {
        Ok(LivePool::load(client, self.place.pool, self.place.router)?.named_as_in(&self.file))
    }

    /// Compares the pool with its file, before any money goes into it.
    fn read_back(&self, client: &Client, pool: &LivePool) -> Result<()> {
        fn same<T: PartialEq + Debug>(what: &str, read: T, wanted: T) -> Result<()> {
            require!(
                read == wanted,
                "the pool's {what} reads back as {read:?}, not {wanted:?}; no deposit was made"
            );
            Ok(())
        }
        let (config, books) = (&self.new_pool.config, &pool.books);
        same("name", [&pool.name, &pool.symbol], [&config.name, &config.symbol])?;
        same("vault", pool.venue.place().vault, self.new_pool.toolkit.vault_address)?;
        same("curve", pool.params, self.state.params)?;
        same("tokens", &books.tokens, &config.tokens)?;
        same("rate providers", &books.rate_providers, &config.rateProviders)?;
        // The rest may have been changed since an earlier run.
        if self.is_new {
            let is_known = client
                .view(self.new_pool.factory(), IFactory::isPoolFromFactoryCall { pool: pool.address })?;
            same("factory's record", is_known, true)?;
            same("swap fee", books.swap_fee, config.swapFee)?;
            same("controls", &books.settings, &self.settings())?;
        }
        Ok(())
    }

    fn record(&self, chain_id: u64, place: Place) -> Record {
        let new = &self.new_pool;
        let record = self.earlier.clone().unwrap_or_else(|| Record {
            version: record::VERSION,
            chain_id,
            pool: place.pool,
            pool_id: place.pool_id,
            vault_version: new.toolkit.vault as u8,
            vault: place.vault,
            router: None,
            factory: new.factory(),
            program: new.toolkit.program.address,
            guarded: new.toolkit.guarded,
            kernel: Some(new.toolkit.helper.address)
                .filter(|kernel| new.toolkit.guarded && !kernel.is_zero()),
            creator: new.creator,
            salt: new.salt(),
            curve: curve_id(self.state.params.kind()).to_owned(),
            params: params_json(&self.state.params),
            tokens: new.config.tokens.clone(),
        });
        Record { router: place.router, pool_id: place.pool_id, ..record }
    }
}

/// A record, and what only a hook's has.
#[derive(Serialize)]
struct Stored {
    #[serde(flatten)]
    record: Record,
    #[serde(skip_serializing_if = "Option::is_none")]
    evm_kernel: Option<Address>,
}

/// Whether the pool is waiting for the deposit of `funded`: as its first, or as a hook that holds only dust.
fn takes_deposit(pool: &LivePool, funded: &PoolState) -> bool {
    let invariant =
        |balances: &[U256], rounding| v2::invariant(&funded.curve, &funded.tokens, balances, rounding);
    let shares = || {
        let (new, old) =
            (invariant(&funded.balances, Rounding::Down)?, invariant(&pool.books.balances, Rounding::Up)?);
        mul_div(pool.books.supply, new, old, Rounding::Down)
    };
    pool.books.supply.is_zero()
        || pool.venue.facts().evm_kernel.is_some() && pool.is_dust_beside(shares().unwrap_or_default())
}

/// The file's pool after its first deposit, with the chain's decimals and rates.
fn first_state(
    client: &Client,
    file: &PoolFile,
    config: &PoolConfig,
    warnings: &mut Vec<String>,
) -> Result<PoolState> {
    let (assets, rates, _) = read_tokens(client, &config.tokens, &config.rateProviders, None::<Read<()>>)?;
    let assets = assets
        .into_iter()
        .zip(&file.tokens)
        .map(|(asset, entry)| agreed(asset, entry, warnings))
        .collect::<Result<Vec<_>>>()?;
    let tokens = priced_tokens(&assets, &rates)?;
    file.state_with(assets, tokens)
}

/// The token as the chain has it, which must agree with the file.
fn agreed(asset: Asset, entry: &TokenEntry, warnings: &mut Vec<String>) -> Result<Asset> {
    let asset = asset.with_label(entry.symbol.as_deref());
    let (name, decimals) = (asset.name(), entry.decimals.unwrap_or(asset.decimals));
    ensure!(
        decimals == asset.decimals,
        "the pool file gives {name} {decimals} decimals, but it has {}",
        asset.decimals
    );
    ensure!(
        entry.rate.is_none() || entry.rate_provider.is_some(),
        "{name} has a `rate` but no `rate_provider`"
    );
    if !name.eq_ignore_ascii_case(&asset.symbol) {
        warnings.push(format!(
            "the pool file calls {} {name:?}, but the chain calls it {:?}",
            asset.address, asset.symbol
        ));
    }
    Ok(asset)
}

/// The record at `path`, if it is of this pool. A record of another live pool is never overwritten.
fn earlier_record(
    client: &Client,
    file: &PoolFile,
    new_pool: &NewPool,
    path: &Path,
) -> Result<Option<Record>> {
    if !path.exists() {
        return Ok(None);
    }
    let record = Record::load(path)?;
    // A development chain forgets its pools when it restarts, and a multisig may not have sent its batch.
    if record.chain_id == client.chain_id && !client.has_code(record.pool)? {
        let is_own = || client.request::<Vec<Address>>("eth_accounts", serde_json::json!([]));
        ensure!(
            !client.is_stand_in()? || is_own()?.contains(&record.creator),
            "{} may record a pool on the real {}, which this node only imitates. Give --record another file",
            path.display(),
            chain_title(client.chain_id)
        );
        return Ok(None);
    }
    let (path, pool) = (path.display(), record.pool);
    ensure!(
        (record.chain_id, record.creator) == (client.chain_id, client.account),
        "{path} records the pool {pool}, which has another creator or is on another chain. To deploy a second pool, give --record another file"
    );
    let edited = match () {
        () if record.tokens != new_pool.config.tokens => "other tokens",
        () if record.params != params_json(&file.params) => "another curve or range",
        () => "other settings",
    };
    ensure!(
        record.salt == new_pool.salt(),
        "the pool file was edited after its pool was deployed: {path} records the pool {pool}, which has {edited}, and a deployment changes no pool. To move to a new pool, run `clp exit {pool} --shares all`, and then give --record another file"
    );
    Ok(Some(record))
}
