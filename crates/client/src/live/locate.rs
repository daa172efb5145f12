//! The ways to name a deployed pool.

use std::path::{Path, PathBuf};

use alloy::primitives::{Address, B256};

use crate::{
    Client, Result,
    error::{Context, ensure},
    input::{number::parse_address, pool_file::PoolFile, record::Record},
    live::LivePool,
    network::{chain_title, is_meant_for, split_chain},
};

/// What a pool's name is meant as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// An address or a V2 pool id, perhaps after a chain's prefix such as `arb1:`.
    Address,
    /// The path of a deployment record.
    Record,
    /// The path of a pool file.
    File,
}

impl NameKind {
    /// What `name` is meant as.
    pub fn of(name: &str) -> Self {
        let lower = name.trim().to_lowercase();
        let digits = lower.rsplit(':').next().unwrap_or_default();
        let is_hex = digits.starts_with("0x")
            || digits.len() >= 40 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        match () {
            () if is_hex && !Path::new(name).exists() => Self::Address,
            () if lower.ends_with(".json") => Self::Record,
            () => Self::File,
        }
    }
}

/// All that a pool's name tells.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// The pool.
    pub address: Address,
    /// Its V2 pool id, if it was named by that.
    pub pool_id: Option<B256>,
    /// Its deployment record.
    pub record: Option<Record>,
    /// Its pool file, if one is named or lies beside the record, and reads.
    pub file: Option<PoolFile>,
    /// Where that file is, also if it does not read.
    pub file_path: Option<PathBuf>,
}

impl Location {
    /// The pool that an address, a V2 pool id, a deployment record or a deployed pool file stands for.
    pub fn find(name: &str, chain_id: u64) -> Result<Self> {
        let (path, chain) = (Path::new(name), chain_title(chain_id));
        let (record, file) = match NameKind::of(name) {
            NameKind::Address => return Self::of_address(name.trim(), chain_id),
            NameKind::Record => {
                let stem = name.strip_suffix(&format!(".{chain_id}.deployment.json"));
                (path.to_owned(), stem.map(|stem| PathBuf::from(format!("{stem}.toml"))))
            }
            NameKind::File => {
                let record = Record::default_path(path, chain_id);
                ensure!(
                    record.exists(),
                    "{name} has no deployment record for {chain}: deploy it, or give the pool's address"
                );
                (record, Some(path.to_owned()))
            }
        };
        let record = Record::load(&record)?;
        ensure!(
            record.chain_id == chain_id,
            "wrong chain: the record is for {}, but the node is on {chain}",
            chain_title(record.chain_id)
        );
        // The file only adds names, so a damaged one must not stand in the way of an exit.
        let file_path = file.filter(|file| file == path || file.exists());
        let file = file_path.as_ref().and_then(|path| PoolFile::load(path).ok());
        Ok(Self { address: record.pool, pool_id: None, record: Some(record), file, file_path })
    }

    fn of_address(name: &str, chain_id: u64) -> Result<Self> {
        let (named_chain, text) = split_chain(name)?;
        if let Some(named) = named_chain.filter(|&named| !is_meant_for(named, chain_id)) {
            crate::error::bail!(
                "wrong chain: the address is for {}, but the node is on {}",
                chain_title(named),
                chain_title(chain_id)
            );
        }
        if text.len() < 64 {
            return Ok(Self { address: parse_address(text)?, ..Self::default() });
        }
        // An id has a small specialisation and number. A private key has not, and is neither echoed nor sent.
        let is_id = |id: &B256| id[20] == 0 && id[21] <= 2 && id[22..28] == [0; 6];
        let id = text
            .parse()
            .ok()
            .filter(is_id)
            .context("the pool's name is neither an address nor a V2 pool id")?;
        Ok(Self { address: Address::from_slice(&id[..20]), pool_id: Some(id), ..Self::default() })
    }

    /// Reads the pool. A `router` replaces the record's.
    pub fn load(&self, client: &Client, router: Option<Address>) -> Result<LivePool> {
        let pool = LivePool::load(
            client,
            self.address,
            router.or(self.record.as_ref().and_then(|record| record.router)),
        )?;
        ensure!(
            self.pool_id.is_none() || self.pool_id == pool.venue.place().pool_id,
            "the pool at {} has another pool id than the one given",
            self.address
        );
        Ok(match &self.file {
            Some(file) => pool.named_as_in(file),
            None => pool,
        })
    }
}
