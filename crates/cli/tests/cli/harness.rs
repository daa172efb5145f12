use std::{
    fs,
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
};

pub use alloy::primitives::{Address, U256};
use clp_client::Client;
pub use clp_devnode::ACCOUNTS;
pub use clp_oracle::Num;
pub use serde_json::{Value, json};

pub const ECLP: &str = "eclp-usdc-usdt.toml";
pub const CLP2: &str = "2clp-usdc-usdt.toml";
pub const CLP3: &str = "3clp-usdc-usdt-dai.toml";
pub const ECLP_V3: &str = "eclp-dai-usdc-v3.toml";
pub const ETHER: &str = "eclp-eth-usdc-uniswap.toml";
pub const RATED: &str = "eclp-wsteth-weth.toml";

pub fn num(value: &Value) -> Num {
    Num::parse(value.as_str().unwrap_or_else(|| panic!("{value} is not a string")))
}

pub fn uint(value: &Value) -> U256 {
    value.as_str().unwrap().parse().unwrap()
}

/// A folder with a copy of the examples, and perhaps a `clp node`.
pub struct Desk {
    folder: tempfile::TempDir,
    node: Option<Child>,
    pub url: String,
    pub env: Vec<(&'static str, String)>,
}

fn copy_files(from: &Path, to: &Path, with_records: bool) {
    fs::create_dir_all(to).unwrap();
    for path in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_file() && (with_records || !path.to_string_lossy().ends_with(".deployment.json")) {
            fs::copy(&path, to.join(path.file_name().unwrap())).unwrap();
        }
    }
}

impl Desk {
    pub fn new() -> Self {
        let (folder, examples) =
            (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples"));
        copy_files(&examples, folder.path(), false);
        copy_files(&examples.join("trade"), &folder.path().join("trade"), false);
        Self { folder, node: None, url: String::new(), env: Vec::new() }
    }

    /// Adds the files of a folder of `tests/data`.
    pub fn add(&self, folder: &str) {
        copy_files(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(folder),
            self.folder.path(),
            true,
        );
    }

    pub fn with_node(options: &str) -> Self {
        let mut desk = Self::new();
        let mut node =
            desk.command(&format!("node --port 0 {options}")).stderr(Stdio::inherit()).spawn().unwrap();
        let mut lines = BufReader::new(node.stdout.take().unwrap()).lines().map(Result::unwrap);
        desk.node = Some(node);
        desk.url = lines.find_map(|line| line.strip_prefix("Listening on ").map(str::to_owned)).unwrap();
        desk
    }

    /// A node with these example files deployed.
    pub fn with_pools(pools: &[&str]) -> Self {
        let desk = Self::with_node("--v3");
        for pool in pools {
            desk.ok(&format!("deploy {pool} --dev-account --yes"));
        }
        desk
    }

    /// Writes a copy of a pool file for a plain pool, and returns its name.
    pub fn plain(&self, pool: &str) -> String {
        self.edit(pool, &format!("plain-{pool}"), "version = 1", "version = 1\nguarded = false");
        format!("plain-{pool}")
    }

    /// A node on which an earlier release has deployed its pools, with their files.
    pub fn with_release(folder: &str) -> Self {
        let desk = Self::with_node("--v3 --uniswap");
        desk.add(folder);
        for transaction in clp_oracle::json_lines(&desk.read("transactions.jsonl")) {
            desk.rpc("eth_sendTransaction", json!([transaction]));
        }
        desk
    }

    /// Signs with the key 1 from now on, and returns its funded account.
    pub fn use_key(&mut self) -> Address {
        let account = "0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf".parse().unwrap();
        self.rpc("anvil_setBalance", json!([account, "0x56bc75e2d63100000"]));
        for (_, _, token) in clp_client::network::EXAMPLE_TOKENS {
            let mint = clp::sandbox::mintCall { to: account, amount: U256::ONE << 100 };
            self.client().send(&clp_client::Tx::call(token, &mint)).unwrap();
        }
        self.env.push(("CLP_PRIVATE_KEY", format!("{:064x}", 1)));
        account
    }

    /// Runs a command that must print its findings and then fail, and returns its message.
    #[track_caller]
    pub fn finds(&self, line: &str, cause: &str) -> String {
        let output = self.run(line, b"");
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1) && message.contains(cause) && !output.stdout.is_empty(),
            "clp {line}: wanted {cause:?} in: {message}"
        );
        message
    }

    /// Puts the code of a contract of `Mocks.sol` at an address.
    pub fn mock(&self, name: &str, address: Address) {
        let source = [("Mocks.sol", include_str!("../../../../tests/solidity/Mocks.sol"))];
        let (client, data) = (self.client(), clp::artifacts::V2.compile(&source, name).unwrap().bytecode);
        let model = client.send(&clp_client::Tx { data, ..Default::default() }).unwrap().contract_address;
        self.rpc("anvil_setCode", json!([address, client.code(model.unwrap()).unwrap()]));
    }

    /// Writes a copy of a pool file for each venue, and returns their names.
    pub fn on_each_venue(&self, pool: &str) -> [String; 3] {
        let text = self.read(pool);
        let rest = text.lines().filter(|line| !line.starts_with("vault =") && !line.starts_with("venue ="));
        let rest = rest.collect::<Vec<_>>().join("\n");
        ["balancer-v2", "balancer-v3", "uniswap-v4"].map(|venue| {
            self.write(&format!("{venue}-{pool}"), format!("venue = \"{venue}\"\n{rest}\n"));
            format!("{venue}-{pool}")
        })
    }

    pub fn wait(&self, days: u64) {
        self.rpc("evm_increaseTime", json!([days * 86_400]));
        self.rpc("evm_mine", json!([]));
    }

    pub fn client(&self) -> Client {
        Client::connect(&self.url).unwrap().with_dev_account().unwrap()
    }

    pub fn rpc(&self, method: &'static str, params: Value) -> Value {
        self.client().request(method, params).unwrap()
    }

    /// The node mines a block for each transaction.
    pub fn height(&self) -> u64 {
        uint(&self.rpc("eth_blockNumber", json!([]))).to()
    }

    /// What the development account holds.
    pub fn ether(&self) -> U256 {
        uint(&self.rpc("eth_getBalance", json!([ACCOUNTS[0], "latest"])))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Writes a copy of a file with one text replaced.
    pub fn edit(&self, from: &str, to: &str, old: &str, new: &str) {
        assert!(self.read(from).contains(old), "{from} has no {old}");
        self.write(to, self.read(from).replace(old, new));
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_clp"));
        command.args(line.split_whitespace()).current_dir(self.folder.path()).env_remove("CLP_PRIVATE_KEY");
        command.env("CLP_RPC_URL", &self.url).envs(self.env.iter().cloned());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str, input: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub fn pipe(&self, line: &str, input: &[u8]) -> String {
        let output = self.run(line, input);
        assert!(output.status.success(), "clp {line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.pipe(line, b"")
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// What a command that must succeed prints to standard error.
    #[track_caller]
    pub fn warning(&self, line: &str) -> String {
        let output = self.run(line, b"");
        assert!(output.status.success(), "clp {line}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    /// Runs a command that must fail with `cause` in its message, print no result and send nothing.
    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) -> String {
        let height = || self.node.as_ref().map(|_| self.height());
        let (before, output) = (height(), self.run(line, b""));
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1) && message.contains(cause),
            "clp {line}: wanted {cause:?} in: {message}"
        );
        assert_eq!((height(), output.stdout), (before, Vec::new()));
        message
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        if let Some(node) = &mut self.node {
            _ = node.kill().and_then(|()| node.wait());
        }
    }
}
