//! The sources of the Solidity and Yul contracts, as `solc`'s standard JSON input.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use clp_client::fronts::{Release, evm_kernel_name};
use clp_math::CurveKind;
use serde_json::{Value, json};

use crate::artifacts;

/// The compiler of every release, as explorers name it.
pub const COMPILER: &str = "v0.8.26+commit.8a97fa7a";

/// The default steps compute a value again to keep the stack short, which costs the 3-CLP 900 gas.
const YUL_STEPS: &str = "dhfoDgvul e Tsul e Tsul xi xarTsul V [j]ul nt : fDnTOcmu";

macro_rules! files {
    ($($path:literal,)*) => { [$(($path, include_str!(concat!("../../../", $path)))),*] };
}

const SOLIDITY: &[(&str, &str)] = &files![
    "abi/ClpKernel.sol",
    "abi/IClpFactory.sol",
    "abi/IClpKernel.sol",
    "abi/IClpV2Pool.sol",
    "abi/IClpV3Pool.sol",
    "contracts/solidity/Factories.sol",
    "contracts/solidity/Front.sol",
    "contracts/solidity/FrontV2.sol",
    "contracts/solidity/FrontV3.sol",
    "contracts/solidity/IVaultV3.sol",
    "contracts/solidity/KernelCall.sol",
    "contracts/solidity/LastCall.sol",
    "contracts/solidity/PackedCurve.sol",
    "contracts/solidity/ProtocolFee.sol",
    "contracts/solidity/Rates.sol",
    "contracts/solidity/hook/ClpHook.sol",
    "contracts/solidity/hook/HookControls.sol",
    "contracts/solidity/hook/HookFactory.sol",
    "contracts/solidity/hook/HookKernels.sol",
    "contracts/solidity/hook/HookPayments.sol",
    "contracts/solidity/hook/HookReserves.sol",
    "contracts/solidity/hook/HookStats.sol",
    "contracts/solidity/hook/HookSwaps.sol",
    "contracts/solidity/hook/IPoolManager.sol",
    "contracts/solidity/hook/UniswapFee.sol",
];

const YUL: [(&str, &str); 3] =
    files!["contracts/evm/EclpKernel.yul", "contracts/evm/Clp2Kernel.yul", "contracts/evm/Clp3Kernel.yul",];

fn input(language: &str, files: BTreeMap<String, String>, runs: u32) -> Value {
    let sources: Value =
        files.into_iter().map(|(path, content)| (path, json!({ "content": content }))).collect();
    let settings = json!({
        "optimizer": { "enabled": true, "runs": runs },
        "evmVersion": "cancun",
        "outputSelection": { "*": { "*": ["abi", "evm.bytecode.object", "evm.deployedBytecode.object"] } },
    });
    json!({ "language": language, "sources": sources, "settings": settings })
}

/// The input for a curve's EVM kernel, and the kernel's name in it.
pub fn yul(curve: CurveKind) -> (Value, String) {
    let (path, text) = YUL[curve as usize - 1];
    let files = BTreeMap::from([(path.to_owned(), text.to_owned())]);
    let mut input = input("Yul", files, 1_000_000);
    input["settings"]["optimizer"]["details"] =
        json!({ "yul": true, "yulDetails": { "optimizerSteps": YUL_STEPS } });
    (input, format!("{path}:{}", evm_kernel_name(curve)))
}

/// The input for all of a release's Solidity. OpenZeppelin's files come from their npm package.
pub fn solidity(release: &Release) -> Result<Value> {
    let (mut files, runs): (BTreeMap<String, String>, _) = match release.commit {
        None => (SOLIDITY.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect(), 10_000),
        Some(_) => (
            serde_json::from_str(include_str!("../../../contracts/solidity/released/d9dccf4.sources.json"))?,
            200,
        ),
    };
    let mut unread: Vec<String> = files.keys().cloned().collect();
    while let Some(path) = unread.pop() {
        for imported in imports(&path, &files[&path]) {
            if !files.contains_key(&imported) {
                files.insert(imported.clone(), artifacts::V2.read(&imported)?);
                unread.push(imported);
            }
        }
    }
    let mut input = input("Solidity", files, runs);
    input["settings"]["viaIR"] = json!(true);
    // A hash of the sources would change the code with every comment.
    input["settings"]["metadata"] = json!({ "appendCBOR": false });
    Ok(input)
}

/// A contract's name in `input`, with its file.
pub fn qualified_name(input: &Value, name: &str) -> Result<String> {
    let declares = |text: &str| text.lines().any(|line| line.split(' ').take(2).eq(["contract", name]));
    let mut files = input["sources"].as_object().into_iter().flatten();
    let (path, _) = files
        .find(|(_, file)| file["content"].as_str().is_some_and(declares))
        .with_context(|| format!("no source has {name}"))?;
    Ok(format!("{path}:{name}"))
}

/// The files that one imports. Each import stands on one line.
fn imports(path: &str, text: &str) -> Vec<String> {
    let resolve = |target: &str| {
        let mut parts: Vec<&str> =
            if target.starts_with('.') { path.split('/').collect() } else { Vec::new() };
        parts.pop();
        for part in target.split('/') {
            match part {
                "." => {}
                ".." => _ = parts.pop(),
                name => parts.push(name),
            }
        }
        parts.join("/")
    };
    text.lines()
        .filter(|line| line.starts_with("import "))
        .filter_map(|line| line.split('"').nth(1))
        .map(resolve)
        .collect()
}
