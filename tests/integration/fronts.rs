//! The Solidity of guarded pools, against its committed bytecode and the Rust program's storage.

use std::collections::BTreeMap;

use clp::{artifacts, sources};
use clp_abi::layout::Slot;
use clp_client::fronts::{Compiled, Release, evm_kernel_name};

use crate::harness::*;

const CONTRACTS: [&str; 6] = ["ClpHook", "FactoryV2", "FactoryV3", "FrontV2", "FrontV3", "HookFactory"];

/// What the pinned `solc` makes of the sources.
fn compile() -> Value {
    let mut input = sources::solidity(Release::current()).unwrap();
    let outputs = json!(["abi", "storageLayout", "evm.bytecode.object", "evm.deployedBytecode"]);
    let selection: Value =
        CONTRACTS.iter().map(|name| (*name, outputs.clone())).chain([("", json!(["ast"]))]).collect();
    input["settings"]["outputSelection"] = json!({ "*": selection });
    let output = artifacts::V2.solc_output("solc", &input).unwrap();
    // solc warns of any use of transient storage, also in OpenZeppelin's reentrancy guard.
    let is_ours = |warning: &&Value| warning["errorCode"] != "2394";
    assert_eq!(output["errors"].as_array().into_iter().flatten().find(is_ours), None, "solc has warnings");
    output
}

fn contract<'a>(output: &'a Value, name: &str) -> &'a Value {
    output["contracts"].as_object().unwrap().values().find_map(|file| file.get(name)).unwrap()
}

fn children(node: &Value) -> impl Iterator<Item = &Value> {
    node["nodes"].as_array().into_iter().flatten()
}

#[test]
fn the_bytecode_is_up_to_date() {
    let output = compile();
    let members = output["sources"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|file| children(&file["ast"]))
        .flat_map(children);
    let names: BTreeMap<String, &Value> =
        members.map(|member| (member["id"].to_string(), &member["name"])).collect();
    let compiled = |name: &'static str| {
        let evm = &contract(&output, name)["evm"];
        let [creation, runtime] =
            ["bytecode", "deployedBytecode"].map(|key| evm[key]["object"].as_str().unwrap().parse().unwrap());
        let place = |(id, places): (&String, &Value)| {
            let starts =
                places.as_array().unwrap().iter().map(|place| place["start"].as_u64().unwrap() as usize);
            (names[id].as_str().unwrap().to_owned(), starts.collect())
        };
        let immutables =
            evm["deployedBytecode"]["immutableReferences"].as_object().unwrap().iter().map(place).collect();
        (name, Compiled { creation, runtime, immutables })
    };
    let kernel = |kind: CurveKind| {
        let output = artifacts::V2.solc_output("solc", &sources::yul(kind).0).unwrap();
        let evm = &contract(&output, evm_kernel_name(kind))["evm"];
        let [creation, runtime] =
            ["bytecode", "deployedBytecode"].map(|key| evm[key]["object"].as_str().unwrap().parse().unwrap());
        (evm_kernel_name(kind), Compiled { creation, runtime, immutables: BTreeMap::new() })
    };
    let all = CONTRACTS.map(compiled).into_iter().chain(KINDS.map(kernel));
    let lines: Vec<_> = all.map(|(name, code)| format!("\"{name}\": {}", json!(code))).collect();
    assert_committed("contracts/solidity/bytecode.json", &format!("{{\n{}\n}}\n", lines.join(",\n")));
    for name in ["ClpHook", "HookFactory"] {
        assert_committed(&format!("abi/{name}.json"), &format!("{:#}\n", contract(&output, name)["abi"]));
    }
}

#[test]
fn the_fronts_have_the_programs_storage_slots() {
    let common = [
        ("_header", Slot::Header),
        ("_tail", Slot::Tail),
        ("_vault", Slot::Vault),
        ("_params", Slot::Params),
        ("_name", Slot::Name),
        ("_symbol", Slot::Symbol),
        ("nonces", Slot::Nonces),
    ];
    let own = [
        ("_rateProviders", Slot::RateProviders),
        ("totalSupply", Slot::Supply),
        ("balanceOf", Slot::Balances),
        ("_allowances", Slot::Allowances),
        ("_lastInvariant", Slot::LastInvariant),
    ];
    let output = compile();
    for (front, fields) in [("FrontV2", [&common[..], &own].concat()), ("FrontV3", common.to_vec())] {
        let layout = contract(&output, front)["storageLayout"]["storage"].as_array().unwrap();
        let found: Vec<Value> =
            layout.iter().map(|field| json!([field["label"], field["slot"], field["offset"]])).collect();
        assert_eq!(
            found,
            fields.iter().map(|(name, slot)| json!([name, (*slot as u8).to_string(), 0])).collect::<Vec<_>>()
        );
    }
}

#[test]
fn the_fronts_and_factories_have_only_published_functions() {
    let signatures = |abi: &Value| -> Vec<String> {
        let abi: ethers::abi::Abi = serde_json::from_value(abi.clone()).unwrap();
        abi.functions().map(|function| function.signature()).collect()
    };
    let output = compile();
    for (name, interface) in [
        ("FrontV2", "IClpV2Pool"),
        ("FrontV3", "IClpV3Pool"),
        ("FactoryV2", "IClpFactory"),
        ("FactoryV3", "IClpFactory"),
    ] {
        let published =
            [interface, "IClpGuardedPool"].map(|interface| signatures(&own_abi(interface))).concat();
        for function in signatures(&contract(&output, name)["abi"]) {
            assert!(
                published.contains(&function) || function == "getKernel():(address)",
                "{name} has {function}"
            );
        }
    }
}

#[test]
fn the_nodes_multicall_is_up_to_date() {
    let source = read_committed("crates/cli/solidity/Multicall.sol");
    let settings = json!({
        "optimizer": { "enabled": true, "runs": 200 },
        "evmVersion": "cancun",
        "metadata": { "appendCBOR": false },
        "outputSelection": { "*": { "*": ["evm.deployedBytecode.object"] } },
    });
    let input = json!({ "language": "Solidity", "sources": { "Multicall.sol": { "content": source } }, "settings": settings });
    let output = artifacts::V2.solc_output("solc", &input).unwrap();
    let code = contract(&output, "Multicall")["evm"]["deployedBytecode"]["object"].as_str().unwrap();
    assert_committed("crates/cli/solidity/Multicall.hex", &format!("0x{code}\n"));
}
