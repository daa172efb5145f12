//! The chain's state, and running a transaction on it.

use std::sync::Arc;

use alloy_primitives::{Address, B256, Bytes, TxKind, U256, address, keccak256};
use alloy_rpc_types_eth::state::StateOverride;
use revm::{
    DatabaseCommit, DatabaseRef,
    bytecode::{Bytecode, opcode as op},
    context::{BlockEnv, CfgEnv, TxEnv},
    database::{CacheDB, InMemoryDB},
    primitives::hardfork::SpecId,
    state::{AccountInfo, EvmState},
};

use crate::{
    ACCOUNTS, Outcome, Quirks, Settings, arbos, evm,
    machine::{Database, Session},
    stylus::{ProgramStore, RecentPrograms},
};

/// Where public chains have a contract that takes a salt and init code, and runs `CREATE2`.
pub const CREATE2_DEPLOYER: Address = address!("4e59b44847b379578588920cA78FbF26c0B4956C");

/// Our own code for that contract.
#[rustfmt::skip]
const CREATE2_DEPLOYER_CODE: &[u8] = &[
    op::CALLDATASIZE, op::PUSH0, op::PUSH0, op::CALLDATACOPY,
    op::PUSH0, op::MLOAD, op::PUSH1, 32, op::CALLDATASIZE, op::SUB, op::PUSH1, 32, op::CALLVALUE, op::CREATE2,
    op::DUP1, op::PUSH1, 21, op::JUMPI, op::PUSH0, op::PUSH0, op::REVERT,
    op::JUMPDEST, op::PUSH0, op::MSTORE, op::PUSH1, 20, op::PUSH1, 12, op::RETURN,
];

/// The most gas that a transaction may use, as on Arbitrum One.
pub(crate) const TRANSACTION_GAS: u64 = 32_000_000;

/// What is fixed when the chain starts.
#[derive(Clone, Debug)]
pub struct Config {
    /// The chain id. The default is the Nitro devnode's.
    pub chain_id: u64,
    /// The price of gas, in wei.
    pub base_fee: u64,
    /// Whether to count each program function's ink.
    pub profile: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self { chain_id: 412_346, base_fee: 100_000_000, profile: false }
    }
}

/// A transaction that needs no signature or nonce, and pays no fee.
#[derive(Clone, Debug, Default)]
pub struct Call {
    /// The sender.
    pub from: Address,
    /// The callee, or `None` to create a contract.
    pub to: Option<Address>,
    /// The ether sent, in wei.
    pub value: U256,
    /// The call data or init code.
    pub data: Bytes,
    /// The gas limit: 32 million by default.
    pub gas: Option<u64>,
}

/// The chain. A clone is a snapshot.
#[derive(Clone)]
pub struct Chain {
    /// What was fixed at the start.
    pub config: Config,
    /// What the chain's owner may change.
    pub settings: Settings,
    /// What it imitates.
    pub quirks: Quirks,
    /// The open block's number.
    pub number: u64,
    /// The open block's time.
    pub timestamp: u64,
    db: Arc<InMemoryDB>,
    recent: RecentPrograms,
    programs: ProgramStore,
}

impl Chain {
    /// A chain with funded [`ACCOUNTS`] and the system contracts.
    pub fn new(config: Config) -> Self {
        let (programs, recent) = (ProgramStore::new(config.profile), RecentPrograms::default());
        let (settings, db) = (Settings::default(), Arc::default());
        let mut chain = Self {
            config,
            settings,
            quirks: Quirks::default(),
            number: 1,
            timestamp: 1_790_000_000,
            db,
            recent,
            programs,
        };
        for account in ACCOUNTS {
            chain.set_balance(account, U256::from(10).pow(U256::from(24)));
        }
        for account in arbos::SYSTEM_ACCOUNTS {
            chain.set_code(account, Bytes::from_static(&[op::INVALID]));
        }
        chain.set_code(CREATE2_DEPLOYER, Bytes::from_static(CREATE2_DEPLOYER_CODE));
        chain
    }

    /// Opens the next block, `seconds` later.
    pub fn next_block(&mut self, seconds: u64) {
        self.number += 1;
        self.timestamp = self.timestamp.saturating_add(seconds);
        self.recent = RecentPrograms::default();
    }

    /// Runs a call in the open block and keeps its changes. The error is an invalid transaction.
    pub fn apply(&mut self, call: &Call) -> Result<Outcome, String> {
        self.commit(self.unsigned(call))
    }

    /// Runs a call in the open block and drops its changes.
    pub fn simulate(&self, call: &Call) -> Result<Outcome, String> {
        self.preview(self.unsigned(call), &StateOverride::default())
    }

    pub(crate) fn unsigned(&self, call: &Call) -> TxEnv {
        TxEnv {
            caller: call.from,
            kind: TxKind::from(call.to),
            value: call.value,
            data: call.data.clone(),
            gas_limit: call.gas.unwrap_or(TRANSACTION_GAS),
            nonce: self.account(call.from).nonce,
            chain_id: Some(self.config.chain_id),
            ..TxEnv::default()
        }
    }

    pub(crate) fn commit(&mut self, tx: TxEnv) -> Result<Outcome, String> {
        let (outcome, state, recent) = self.execute(tx, CacheDB::new(self.db.clone()), false)?;
        Arc::make_mut(&mut self.db).commit(state);
        self.recent = recent;
        Ok(outcome)
    }

    pub(crate) fn preview(&self, mut tx: TxEnv, overrides: &StateOverride) -> Result<Outcome, String> {
        let mut db = CacheDB::new(self.db.clone());
        for (&address, change) in overrides {
            let mut info = self.account(address);
            info.balance = change.balance.unwrap_or(info.balance);
            if let Some(code) = &change.code {
                install(&mut info, code.clone());
            }
            info.nonce = change.nonce.unwrap_or(info.nonce);
            if address == tx.caller {
                tx.nonce = info.nonce;
            }
            db.insert_account_info(address, info);
            if change.state.is_some() {
                let Ok(()) = db.replace_account_storage(address, Default::default());
            }
            for (slot, value) in change.state.iter().chain(&change.state_diff).flatten() {
                let Ok(()) = db.insert_account_storage(address, (*slot).into(), (*value).into());
            }
        }
        Ok(self.execute(tx, db, true)?.0)
    }

    fn execute(
        &self,
        tx: TxEnv,
        db: Database,
        is_simulation: bool,
    ) -> Result<(Outcome, EvmState, RecentPrograms), String> {
        let mut cfg = CfgEnv::new_with_spec(SpecId::OSAKA);
        cfg.chain_id = self.config.chain_id;
        cfg.tx_gas_limit_cap = Some(u64::MAX);
        // Stylus code starts with 0xEF, so `evm` applies EIP-3541 itself. Arbitrum has no calldata floor.
        (cfg.disable_eip3541, cfg.disable_eip7623) = (true, true);
        (cfg.disable_base_fee, cfg.disable_eip3607) = (tx.gas_price == 0, true);
        let block = BlockEnv {
            number: U256::from(self.number),
            timestamp: U256::from(self.timestamp),
            beneficiary: arbos::SEQUENCER,
            gas_limit: arbos::BLOCK_GAS_LIMIT,
            basefee: self.config.base_fee,
            ..BlockEnv::default()
        };
        let mut session = Session::new(
            self.settings,
            self.quirks,
            is_simulation,
            self.programs.clone(),
            self.recent.clone(),
        );
        let (outcome, state) = evm::run(db, cfg, block, tx, &mut session)?;
        Ok((outcome, state, session.recent))
    }

    pub(crate) fn account(&self, address: Address) -> AccountInfo {
        let Ok(info) = self.db.basic_ref(address);
        info.unwrap_or_default()
    }

    /// An account's code.
    pub fn code(&self, address: Address) -> Bytes {
        let Ok(code) = self.db.code_by_hash_ref(self.account(address).code_hash);
        code.original_bytes()
    }

    /// A storage slot's value.
    pub fn storage(&self, address: Address, slot: U256) -> U256 {
        let Ok(value) = self.db.storage_ref(address, slot);
        value
    }

    /// Overwrites an account's balance.
    pub fn set_balance(&mut self, address: Address, balance: U256) {
        let info = AccountInfo { balance, ..self.account(address) };
        Arc::make_mut(&mut self.db).insert_account_info(address, info);
    }

    /// Empties an account, so that a contract can be created there.
    pub fn remove_account(&mut self, address: Address) {
        Arc::make_mut(&mut self.db).insert_account_info(address, AccountInfo::default());
    }

    /// Overwrites an account's code, and raises its nonce to a contract's.
    pub fn set_code(&mut self, address: Address, code: Bytes) {
        let mut info = self.account(address);
        install(&mut info, code);
        Arc::make_mut(&mut self.db).insert_account_info(address, info);
    }

    /// Overwrites a storage slot.
    pub fn set_storage(&mut self, address: Address, slot: U256, value: U256) {
        let Ok(()) = Arc::make_mut(&mut self.db).insert_account_storage(address, slot, value);
    }

    pub(crate) fn record_block_hash(&mut self, number: u64, hash: B256) {
        Arc::make_mut(&mut self.db).cache.block_hashes.insert(U256::from(number), hash);
    }
}

fn install(info: &mut AccountInfo, code: Bytes) {
    info.code_hash = keccak256(&code);
    info.code = Some(Bytecode::new_legacy(code));
    info.nonce = info.nonce.max(1);
}
