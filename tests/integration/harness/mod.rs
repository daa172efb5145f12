//! A chain with Balancer on it, and accounts that use it through ethers.

mod codec;
mod pool;

use std::{
    cell::Cell,
    io::Write,
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

pub use alloy_primitives::{Address, B256, Bytes, U256};
pub use clp::gas::scenario::params;
use clp::{
    artifacts::{self, Artifact},
    sandbox::Sandbox,
};
pub use clp_client::venue::VenueKind;
use clp_client::{Client, Tx};
use clp_devnode::Config;
pub use clp_math::{CurveKind, ONE, Params};
pub use codec::*;
use ethers::{
    abi::Abi,
    prelude::{
        Http, LocalWallet, Middleware, Provider, RpcError, Signer, SignerMiddleware, TransactionReceipt,
    },
    types::{Eip1559TransactionRequest, transaction::eip2718::TypedTransaction},
};
pub use pool::*;
pub use serde_json::{Value, json};

pub const KINDS: [CurveKind; 3] = [CurveKind::Eclp, CurveKind::Clp2, CurveKind::Clp3];
pub const DAY: u64 = 86_400;

thread_local! {
    /// Whether this test's pools are guarded.
    pub static GUARDED: Cell<bool> = const { Cell::new(false) };
}

pub fn n(value: u128) -> U256 {
    U256::from(value)
}

/// Whole tokens of 18 decimals.
pub fn e18(value: u128) -> U256 {
    n(value) * ONE
}

pub struct User {
    pub address: Address,
    pub wallet: LocalWallet,
}

pub struct World {
    pub sandbox: Sandbox,
    /// Holds every token and every role.
    pub alice: User,
    /// Holds nothing.
    pub bob: User,
    provider: Provider<Http>,
    runtime: tokio::runtime::Runtime,
    _turn: Option<Turn>,
}

/// One test's turn on a shared node.
pub type Turn = MutexGuard<'static, ()>;

/// The node of `RPC_URL`, once it is free.
pub fn shared_node() -> Option<(Client, Turn)> {
    static SHARED_NODE: Mutex<()> = Mutex::new(());
    let url = std::env::var("RPC_URL").ok()?;
    let (turn, client) =
        (SHARED_NODE.lock().unwrap_or_else(PoisonError::into_inner), Client::connect(&url).unwrap());
    let client = match std::env::var("PRIVATE_KEY") {
        Ok(key) => client.with_key(key.parse().unwrap_or_else(|_| panic!("PRIVATE_KEY is not a key"))),
        Err(_) => client.with_dev_account().unwrap(),
    };
    Some((client, turn))
}

impl World {
    pub fn new(vault: VenueKind) -> Self {
        let (url, sandbox, turn) = match shared_node() {
            Some((client, turn)) => {
                let sandbox = Sandbox::new(client, None, vault == VenueKind::V3).unwrap();
                (std::env::var("RPC_URL").unwrap(), sandbox, Some(turn))
            }
            None => {
                let sandbox = Sandbox::embedded(Config::default(), vault == VenueKind::V3).unwrap();
                (sandbox.server.as_ref().unwrap().url(), sandbox, None)
            }
        };
        let sandbox = Sandbox { guarded: GUARDED.get(), ..sandbox };
        sandbox.install(vault, false).unwrap();
        let [alice, bob] = [(); 2].map(|()| {
            let wallet = LocalWallet::new(&mut ethers::core::rand::thread_rng())
                .with_chain_id(sandbox.client.chain_id);
            let address = Address::from(wallet.address().0);
            sandbox.client.send(&Tx { to: Some(address), value: e18(2), ..Tx::default() }).unwrap();
            User { address, wallet }
        });
        let provider = Provider::try_from(url).unwrap().interval(Duration::from_millis(10));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        Self { sandbox, alice, bob, provider, runtime, _turn: turn }
    }

    /// For a test that moves the clock, which only the embedded node allows.
    pub fn with_clock(vault: VenueKind) -> Option<Self> {
        if std::env::var("RPC_URL").is_ok() {
            let _ = writeln!(
                std::io::stderr(),
                "skipped: this test moves the clock, so it needs the embedded node"
            );
            return None;
        }
        Some(Self::new(vault))
    }

    pub fn guarded(vault: VenueKind) -> Self {
        GUARDED.set(true);
        Self::new(vault)
    }

    pub fn guarded_with_clock(vault: VenueKind) -> Option<Self> {
        GUARDED.set(true);
        Self::with_clock(vault)
    }

    /// The chain's owner stops the program that has this account's code.
    pub fn deactivate(&self, program: Address) {
        let codehash = alloy_primitives::keccak256(self.sandbox.client.code(program).unwrap());
        let call = clp_abi::external::IArbWasm::deactivateCodehashCall { codehash };
        self.sandbox.client.send(&Tx::call(clp_devnode::ARB_WASM, &call)).unwrap();
    }

    pub fn wait(&self, seconds: u64) {
        self.sandbox.client.request::<Value>("evm_increaseTime", json!([seconds])).unwrap();
        self.sandbox.client.request::<Value>("evm_mine", json!([])).unwrap();
    }

    pub fn at(&self, address: Address, abi: &Value) -> Contract<'_> {
        Contract {
            world: self,
            address,
            abi: serde_json::from_value(abi.clone()).unwrap(),
            user: &self.alice,
        }
    }

    pub fn deploy(&self, artifact: &Artifact) -> Contract<'_> {
        self.at(self.sandbox.deploy(artifact, &[], None).unwrap(), &artifact.abi)
    }

    pub fn mock(&self, name: &str) -> Contract<'_> {
        self.deploy(
            &artifacts::V2.compile(&[("Mocks.sol", include_str!("../../solidity/Mocks.sol"))], name).unwrap(),
        )
    }

    pub fn v2_vault(&self) -> Contract<'_> {
        self.at(
            self.sandbox.addresses.v2_vault,
            &artifacts::v2_deployment("20210418-vault", "Vault").unwrap().abi,
        )
    }

    /// The V3 Vault, with the functions that it passes on to its extensions.
    pub fn v3_vault(&self) -> Contract<'_> {
        static PARTS: LazyLock<[Value; 3]> = LazyLock::new(|| {
            ["Vault", "VaultExtension", "VaultAdmin"].map(|name| artifacts::v3_contract(name).unwrap().abi)
        });
        let items =
            PARTS.iter().flat_map(|abi| abi.as_array().unwrap()).filter(|item| item["name"].is_string());
        self.at(self.sandbox.addresses.v3_vault, &items.cloned().collect())
    }

    pub fn router(&self) -> Contract<'_> {
        self.at(self.sandbox.addresses.router, &artifacts::v3_contract("Router").unwrap().abi)
    }

    pub fn factory(&self, vault: VenueKind) -> Contract<'_> {
        self.at(self.sandbox.toolkit(vault).factory(), &own_abi("IClpFactory"))
    }

    /// Gives a user plenty of a test token, approved for the vaults.
    pub fn fund(&self, user: &User, token: Address) {
        self.sandbox.mint(token, user.address, U256::ONE << 200).unwrap();
        for tx in self.sandbox.approvals(token) {
            self.send(user, &tx).unwrap();
        }
    }

    /// New tokens that Alice holds, with these decimals in the order of their addresses.
    pub fn tokens(&self, decimals: &[u8]) -> Vec<Address> {
        let client = &self.sandbox.client;
        let first = client.settle().unwrap();
        let future: Vec<Address> =
            (0..decimals.len() as u64).map(|index| client.account.create(first + index)).collect();
        let mut sorted = future.clone();
        sorted.sort();
        for address in &future {
            let place = sorted.binary_search(address).unwrap();
            assert_eq!(self.sandbox.token("TKN", decimals[place], None).unwrap(), *address);
        }
        sorted.iter().for_each(|&token| self.fund(&self.alice, token));
        sorted
    }

    fn request(&self, user: &User, tx: &Tx) -> TypedTransaction {
        let request = Eip1559TransactionRequest::new().from(user.wallet.address()).data(tx.data.to_vec());
        request.to(ethers::types::Address::from(tx.to.unwrap().0.0)).value(tx.value.to::<u128>()).into()
    }

    /// The answer to a call, or its revert data.
    pub fn call(&self, user: &User, tx: &Tx) -> Result<Vec<u8>, Vec<u8>> {
        self.runtime
            .block_on(async { self.provider.call(&self.request(user, tx), None).await })
            .map(|data| data.to_vec())
            .map_err(|error| {
                error
                    .as_error_response()
                    .and_then(|error| error.as_revert_data())
                    .unwrap_or_else(|| panic!("{error}"))
                    .to_vec()
            })
    }

    /// Mines a transaction, even one that reverts. The error is its revert data.
    pub fn send(&self, user: &User, tx: &Tx) -> Result<TransactionReceipt, Vec<u8>> {
        let expected = self.call(user, tx);
        let mut request = self.request(user, tx);
        request.set_gas(5_000_000);
        let signer = SignerMiddleware::new(&self.provider, user.wallet.clone());
        let receipt = self.runtime.block_on(async {
            let pending = signer.send_transaction(request, None).await.unwrap();
            match self.provider.get_transaction_receipt(pending.tx_hash()).await.unwrap() {
                Some(receipt) => receipt,
                None => pending.await.unwrap().unwrap(),
            }
        });
        assert_eq!(receipt.status == Some(1.into()), expected.is_ok());
        expected.map(|_| receipt)
    }
}

/// A committed ABI of `abi/`.
pub fn own_abi(name: &str) -> Value {
    serde_json::from_str(&read_committed(&format!("abi/{name}.json"))).unwrap()
}

/// A contract as one user calls it. Arguments and results are JSON, which ethers encodes by the ABI.
#[derive(Clone)]
pub struct Contract<'w> {
    pub world: &'w World,
    pub address: Address,
    pub abi: Abi,
    user: &'w User,
}

impl<'w> Contract<'w> {
    pub fn by(&self, user: &'w User) -> Self {
        Self { user, ..self.clone() }
    }

    fn function(&self, name: &str, args: &Value) -> &ethers::abi::Function {
        let overloads = self.abi.functions_by_name(name).unwrap();
        overloads.iter().find(|function| function.inputs.len() == args.as_array().unwrap().len()).unwrap()
    }

    pub fn tx(&self, name: &str, args: &Value) -> Tx {
        Tx {
            to: Some(self.address),
            data: encode_call(self.function(name, args), args).into(),
            value: U256::ZERO,
        }
    }

    /// The result, or the reason string or error name.
    pub fn try_view(&self, name: &str, args: Value) -> Result<Value, String> {
        let answer = self.world.call(self.user, &self.tx(name, &args)).map_err(|data| self.reason(&data))?;
        Ok(decode_answer(self.function(name, &args), &answer))
    }

    #[track_caller]
    pub fn view(&self, name: &str, args: Value) -> Value {
        self.try_view(name, args).unwrap()
    }

    #[track_caller]
    pub fn get(&self, name: &str) -> Value {
        self.view(name, json!([]))
    }

    #[track_caller]
    pub fn uint(&self, name: &str) -> U256 {
        uint(&self.get(name))
    }

    pub fn try_send(&self, name: &str, args: Value) -> Result<TransactionReceipt, String> {
        self.world.send(self.user, &self.tx(name, &args)).map_err(|data| self.reason(&data))
    }

    #[track_caller]
    pub fn send(&self, name: &str, args: Value) -> TransactionReceipt {
        self.try_send(name, args).unwrap()
    }

    /// Sends a transaction and returns what it returned.
    #[track_caller]
    pub fn execute(&self, name: &str, args: Value) -> Value {
        let result = self.view(name, args.clone());
        self.send(name, args);
        result
    }

    /// Mines a transaction that must revert, and returns its reason.
    #[track_caller]
    pub fn refusal(&self, name: &str, args: Value) -> String {
        self.try_send(name, args).expect_err("it should revert")
    }

    pub fn reason(&self, data: &[u8]) -> String {
        let own = self.abi.errors().find(|error| data.starts_with(&error.signature()[..4]));
        own.map_or_else(|| reason_string(data), |error| error.name.clone())
    }

    /// This contract's events in a receipt, each as its name followed by its values.
    pub fn events(&self, receipt: &TransactionReceipt) -> Value {
        let own = receipt.logs.iter().filter(|log| log.address.0 == self.address.0.0);
        own.map(|log| decode_event(&self.abi, log)).collect()
    }
}

/// Panics unless a generated file is committed as it is now. With `CLP_UPDATE` set, it writes the file.
pub fn assert_committed(path: &str, text: &str) {
    let full = format!("{}/{path}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("CLP_UPDATE").is_some() {
        std::fs::write(&full, text).unwrap();
    }
    assert!(
        std::fs::read_to_string(full).is_ok_and(|committed| committed == text),
        "{path} is stale: run scripts/update.sh"
    );
}

/// A file of the repository.
pub fn read_committed(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
