//! The deployment record: what `clp deploy` made, and where.

use std::path::{Path, PathBuf};

use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::text::{self, write_atomically};
use crate::{
    Error, Result,
    error::{Context, ensure},
};

/// The format's version.
pub const VERSION: u32 = 1;

/// A deployed pool.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The format's version.
    pub version: u32,
    /// The chain.
    pub chain_id: u64,
    /// The pool.
    pub pool: Address,
    /// The pool's id in the V2 Vault.
    pub pool_id: Option<B256>,
    /// 2 or 3.
    pub vault_version: u8,
    /// The Vault.
    pub vault: Address,
    /// The V3 Router.
    pub router: Option<Address>,
    /// The factory that made the pool.
    pub factory: Address,
    /// The pool's program. A plain pool is a copy of it.
    pub program: Address,
    /// Whether the pool is guarded.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub guarded: bool,
    /// A guarded pool's kernel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kernel: Option<Address>,
    /// Who created the pool.
    pub creator: Address,
    /// The salt given to the factory: a hash of all the pool's settings.
    pub salt: B256,
    /// The curve.
    pub curve: String,
    /// The curve's parameters, as read back.
    pub params: Value,
    /// The tokens, in the Vault's order.
    pub tokens: Vec<Address>,
}

impl Record {
    /// Where the record of a pool file's deployment on a chain is kept: beside the file.
    pub fn default_path(pool_file: &Path, chain_id: u64) -> PathBuf {
        pool_file.with_extension(format!("{chain_id}.deployment.json"))
    }

    /// Reads a record.
    pub fn load(path: &Path) -> Result<Self> {
        load_json(path, VERSION).with_context(|| format!("the deployment record {}", path.display()))
    }

    /// Writes the record, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        save_json(path, self)
    }
}

/// Reads a record of any kind, which must have this `version`.
pub fn load_json<T: DeserializeOwned>(path: &Path, version: u32) -> Result<T> {
    let value: Value = serde_json::from_str(&text::read(path, 64 << 10)?).map_err(Error::invalid)?;
    ensure!(
        value["version"] == version,
        "this clp reads records of version {version}, not {}",
        value["version"]
    );
    serde_json::from_value(value).map_err(Error::invalid)
}

/// Writes a record of any kind, whole or not at all.
pub fn save_json(path: &Path, record: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(record).map_err(Error::invalid)?;
    write_atomically(path, format!("{text}\n").as_bytes())
}
