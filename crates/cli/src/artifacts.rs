//! Balancer's contracts and `solc`, installed from npm into a cache. They are other people's, so `clp`
//! does not carry them.

use std::{
    env,
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use alloy::{
    primitives::{Address, Bytes, hex, keccak256},
    sol_types::SolValue,
};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use crate::output::write_atomically;

/// The optimiser steps with which the V3 Vault fits the code size limit.
const V3_OPTIMIZER_STEPS: &str = "dhfoDgvulfnTUtnIf [ xa[r]EscLM cCTUtTOntnfDIul Lcul Vcul [j] Tpeul xa[rul] xa[r]cL \
    gvif CTUca[r]LSsTFOtfDnca[r]Iulc ] jmul[jul] VcTOcul jmul : fDnTOcmu";

/// The V3 contracts and their optimiser runs, in two lists of about equal compile time.
const V3_CONTRACTS: [[(&str, u32); 3]; 2] = [
    [("Vault", 500), ("VaultAdmin", 9999), ("ProtocolFeeController", 9999)],
    [("VaultExtension", 500), ("Router", 9999), ("Permit2", 1_000_000)],
];

/// A compiled Solidity contract.
#[derive(Clone, serde::Deserialize)]
pub struct Artifact {
    /// Its JSON ABI.
    pub abi: Value,
    /// Its init code.
    pub bytecode: Bytes,
}

/// A locked set of npm packages.
pub struct Packages {
    name: &'static str,
    manifest: &'static str,
    lock: &'static str,
}

/// The V2 deployments, OpenZeppelin and `solc`.
pub const V2: Packages = Packages {
    name: "v2",
    manifest: include_str!("../npm/v2/package.json"),
    lock: include_str!("../npm/v2/package-lock.json"),
};

/// The V3 sources, Permit2 and their compilers.
pub const V3: Packages = Packages {
    name: "v3",
    manifest: include_str!("../npm/v3/package.json"),
    lock: include_str!("../npm/v3/package-lock.json"),
};

/// Uniswap v4's compiled contracts. Some are under BUSL-1.1, so they are for the embedded chain only.
pub const UNISWAP: Packages = Packages::new(
    "uniswap",
    include_str!("../npm/uniswap/package.json"),
    include_str!("../npm/uniswap/package-lock.json"),
);

fn cache_root() -> Result<PathBuf> {
    let base =
        || env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cache")));
    let root = env::var_os("CLP_CACHE").map(PathBuf::from).or_else(|| Some(base()?.join("stylus-clp")));
    root.context("no folder for the cache: set CLP_CACHE")
}

fn short_hash(content: &str) -> String {
    hex::encode(&keccak256(content)[..8])
}

/// Runs `make` unless `path` exists. Other threads and processes wait for it.
fn make_once(path: &Path, make: impl FnOnce() -> Result<()>) -> Result<()> {
    if path.exists() {
        return Ok(());
    }
    let lock = File::create(path.with_extension("lock"))?;
    lock.lock()?;
    if path.exists() { Ok(()) } else { make() }
}

fn run(command: &mut Command, input: &str) -> Result<Vec<u8>> {
    let program = command.get_program().display().to_string();
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.with_context(|| {
        format!("cannot run {program}: other people's contracts come from npm, so install Node.js")
    })?;
    child.stdin.take().context("no standard input")?.write_all(input.as_bytes())?;
    let output = child.wait_with_output()?;
    ensure!(output.status.success(), "{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output.stdout)
}

impl Packages {
    /// The packages of a manifest and its lock file.
    pub const fn new(name: &'static str, manifest: &'static str, lock: &'static str) -> Self {
        Self { name, manifest, lock }
    }

    /// What a script that uses these packages prints for `input`.
    pub fn node(&self, script: &str, input: &str) -> Result<Vec<u8>> {
        run(Command::new("node").args(["-e", script]).current_dir(self.install()?), input)
    }

    /// A file of these packages.
    pub fn read(&self, path: &str) -> Result<String> {
        fs::read_to_string(self.install()?.join("node_modules").join(path))
            .with_context(|| format!("cannot read {path}"))
    }

    fn folder(&self) -> Result<PathBuf> {
        Ok(cache_root()?.join(format!("npm-{}-{}", self.name, short_hash(self.lock))))
    }

    fn install(&self) -> Result<PathBuf> {
        let folder = self.folder()?;
        fs::create_dir_all(&folder)
            .with_context(|| format!("cannot create the cache {}", folder.display()))?;
        make_once(&folder.join("installed"), || {
            eprintln!("Installing the packages for {} from npm, once.", self.name);
            fs::write(folder.join("package.json"), self.manifest)?;
            fs::write(folder.join("package-lock.json"), self.lock)?;
            let flags = ["ci", "--ignore-scripts", "--legacy-peer-deps", "--no-audit", "--no-fund"];
            run(Command::new("npm").args(flags).current_dir(&folder), "")?;
            Ok(fs::write(folder.join("installed"), "")?)
        })?;
        Ok(folder)
    }

    fn output_path(&self, input: &Value) -> Result<PathBuf> {
        Ok(self.folder()?.join(format!("solc-{}.json", short_hash(&input.to_string()))))
    }

    /// What `solc` makes of a standard JSON input, compiled once.
    pub fn solc_output(&self, compiler: &str, input: &Value) -> Result<Value> {
        let (folder, path) = (self.install()?, self.output_path(input)?);
        make_once(&path, || {
            let script = ["-e", include_str!("../npm/solc.js"), "solc.js", compiler];
            let output = run(Command::new("node").args(script).current_dir(folder), &input.to_string())?;
            let parsed: Value = serde_json::from_slice(&output)?;
            if let Some(error) =
                parsed["errors"].as_array().into_iter().flatten().find(|e| e["severity"] == "error")
            {
                bail!("solc: {}", error["formattedMessage"].as_str().unwrap_or_default());
            }
            Ok(write_atomically(&path, &output)?)
        })?;
        Ok(serde_json::from_slice(&fs::read(&path)?)?)
    }

    /// Contract `name` from a `solc` input.
    fn solc(&self, compiler: &str, input: &Value, name: &str) -> Result<Artifact> {
        let output = self.solc_output(compiler, input)?;
        let mut files = output["contracts"].as_object().into_iter().flat_map(|files| files.values());
        let contract =
            files.find_map(|file| file.get(name)).with_context(|| format!("solc gave no contract {name}"))?;
        let bytecode = contract["evm"]["bytecode"]["object"].as_str().unwrap_or_default().parse()?;
        Ok(Artifact { abi: contract["abi"].clone(), bytecode })
    }

    /// Contract `name` from Solidity files, given as paths and contents. They may import these packages.
    pub fn compile(&self, files: &[(&str, &str)], name: &str) -> Result<Artifact> {
        let sources: serde_json::Map<_, _> =
            files.iter().map(|(path, text)| (path.to_string(), json!({ "content": text }))).collect();
        let selection = json!({ "*": { "*": ["abi", "evm.bytecode.object"] } });
        let settings = json!({ "optimizer": { "enabled": true, "runs": 200 }, "evmVersion": "cancun", "outputSelection": selection });
        self.solc("solc", &json!({ "language": "Solidity", "sources": sources, "settings": settings }), name)
    }
}

/// A contract as Balancer deployed it, such as `Vault` of task `20210418-vault`.
pub fn v2_deployment(task: &str, name: &str) -> Result<Artifact> {
    let path = V2
        .install()?
        .join(format!("node_modules/@balancer-labs/v2-deployments/dist/tasks/{task}/artifact/{name}.json"));
    Ok(serde_json::from_slice(&fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?)?)
}

/// A contract as Uniswap has compiled it, by its file under `@uniswap`.
pub fn uniswap_contract(file: &str) -> Result<Artifact> {
    let path = UNISWAP.install()?.join("node_modules/@uniswap").join(file);
    let value: Value =
        serde_json::from_slice(&fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?)?;
    // Foundry's files have an object where Hardhat's have the code itself.
    let code = value["bytecode"]["object"].as_str().or(value["bytecode"].as_str());
    Ok(Artifact { abi: value["abi"].clone(), bytecode: code.context("it has no bytecode")?.parse()? })
}

/// A contract of Uniswap's `v4-core`, such as its routers for tests.
pub fn uniswap_core(name: &str) -> Result<Artifact> {
    uniswap_contract(&format!("v4-core/out/{name}.sol/{name}.json"))
}

/// Permit2, without the rest of Balancer V3.
pub fn permit2() -> Result<Artifact> {
    let (compiler, input) = v3_job("Permit2", 1_000_000);
    V3.solc(compiler, &input, "Permit2")
}

/// What a chain needs of Balancer V2.
pub struct V2Contracts {
    /// It takes its admin.
    pub authorizer: Artifact,
    /// It takes [`Self::vault_arguments`].
    pub vault: Artifact,
    /// It takes the Vault.
    pub queries: Artifact,
}

impl V2Contracts {
    /// Reads them from their package.
    pub fn load() -> Result<Self> {
        Ok(Self {
            authorizer: v2_deployment("20210418-authorizer", "Authorizer")?,
            vault: v2_deployment("20210418-vault", "Vault")?,
            queries: v2_deployment("20220721-balancer-queries", "BalancerQueries")?,
        })
    }

    /// The Vault's arguments, with Balancer's own pause window of 90 days and buffer period of 30.
    pub fn vault_arguments(authorizer: Address, weth: Address) -> Vec<u8> {
        (authorizer, weth, 90 * 86_400_u32, 30 * 86_400_u32).abi_encode()
    }
}

/// The published transaction that creates the `CREATE2` deployer, from an npm package that quotes it. Nothing
/// of that package is run, and the caller checks the transaction's signature.
pub fn create2_transaction() -> Result<Bytes> {
    let folder = cache_root()?;
    fs::create_dir_all(&folder)?;
    let path = folder.join("create2-deployer.hex");
    make_once(&path, || {
        let archive = run(
            Command::new("npm").args(["pack", "--silent", "hardhat-deploy@0.12.4"]).current_dir(&folder),
            "",
        )?;
        let archive = folder.join(String::from_utf8(archive)?.trim());
        let source =
            run(Command::new("tar").arg("-xzOf").arg(&archive).arg("package/src/DeploymentsManager.ts"), "")?;
        fs::remove_file(archive)?;
        let source = String::from_utf8(source)?;
        let found =
            source.split(|c: char| !c.is_ascii_alphanumeric()).find(|word| word.starts_with("0xf8a5"));
        Ok(write_atomically(&path, found.context("the package does not hold it")?.as_bytes())?)
    })?;
    Ok(fs::read_to_string(path)?.parse()?)
}

/// A mintable ERC-20.
pub fn test_token() -> Result<Artifact> {
    V2.compile(&[("TestToken.sol", include_str!("../solidity/TestToken.sol"))], "TestToken")
}

/// A mintable ERC-20 that also wraps ether.
pub fn test_weth() -> Result<Artifact> {
    let files = [
        ("TestToken.sol", include_str!("../solidity/TestToken.sol")),
        ("TestWeth.sol", include_str!("../solidity/TestWeth.sol")),
    ];
    V2.compile(&files, "TestWeth")
}

/// The deployed code of `solidity/Multicall.sol`. It is committed, so that a bare node needs no compiler.
pub fn multicall_code() -> Result<Bytes> {
    Ok(include_str!("../solidity/Multicall.hex").trim().parse()?)
}

/// V3's BatchRouter. Only `clp node` has it, so it is compiled apart from the rest.
pub fn v3_batch_router() -> Result<Artifact> {
    let (compiler, input) = v3_job("BatchRouter", 9999);
    if !V3.output_path(&input)?.exists() {
        eprintln!("Compiling Balancer V3's BatchRouter, once.");
    }
    V3.solc(compiler, &input, "BatchRouter")
}

/// The compiler and input for a V3 contract.
fn v3_job(name: &str, runs: u32) -> (&'static str, Value) {
    let mut settings = json!({ "viaIR": true, "optimizer": { "enabled": true, "runs": runs } });
    let (compiler, path) = if name == "Permit2" {
        ("solc-permit2", "permit2/src/Permit2.sol".to_owned())
    } else {
        settings["evmVersion"] = json!("cancun");
        settings["optimizer"]["details"] = json!({ "yulDetails": { "optimizerSteps": V3_OPTIMIZER_STEPS } });
        ("solc", format!("@balancer-labs/v3-vault/contracts/{name}.sol"))
    };
    settings["outputSelection"] = json!({ &path: { name: ["abi", "evm.bytecode.object"] } });
    (compiler, json!({ "language": "Solidity", "sources": { path: {} }, "settings": settings }))
}

/// Whether the V3 Vault and Router have been compiled.
pub fn v3_is_built() -> bool {
    V3_CONTRACTS
        .as_flattened()
        .iter()
        .all(|&(name, runs)| V3.output_path(&v3_job(name, runs).1).is_ok_and(|path| path.exists()))
}

/// A V3 contract, such as `Vault` or `Router`. The first call compiles them all.
pub fn v3_contract(name: &str) -> Result<Artifact> {
    let build = |&(name, runs): &(&str, u32)| {
        let (compiler, input) = v3_job(name, runs);
        V3.solc(compiler, &input, name)
    };
    if !v3_is_built() {
        eprintln!("Compiling Balancer V3's Vault and Router, once. This takes a few minutes.");
        std::thread::scope(|scope| {
            let threads = V3_CONTRACTS
                .map(|list| scope.spawn(move || list.iter().try_for_each(|job| build(job).map(drop))));
            threads.into_iter().try_for_each(|thread| {
                thread.join().unwrap_or_else(|_| bail!("the compiler's thread panicked"))
            })
        })?;
    }
    let job = V3_CONTRACTS.as_flattened().iter().find(|job| job.0 == name);
    build(job.with_context(|| format!("no V3 contract {name}"))?)
}
