//! What `clp explorer` writes gives the code that is on the chain.

use alloy::primitives::{Bytes, hex};
use clp::artifacts;

use crate::harness::*;

/// Compiles each contract's input, and finds its init code and arguments in what made the contract.
fn check(desk: &Desk, pool: &str) {
    let (height, written) = (desk.height(), desk.json(&format!("explorer {pool} -o out")));
    assert_eq!(desk.height(), height);
    let mut made = std::collections::BTreeMap::new();
    for number in 1..=height {
        let block = desk.rpc("eth_getBlockByNumber", json!([format!("{number:#x}"), false]));
        let trace =
            |hash: &Value| desk.rpc("debug_traceTransaction", json!([hash, { "tracer": "callTracer" }]));
        let mut frames: Vec<_> = block["transactions"].as_array().unwrap().iter().map(trace).collect();
        while let Some(frame) = frames.pop() {
            frames.extend(frame["calls"].as_array().into_iter().flatten().cloned());
            if frame["type"] == "CREATE2" {
                made.insert(
                    frame["to"].as_str().unwrap().parse::<Address>().unwrap(),
                    frame["input"].as_str().unwrap().parse::<Bytes>().unwrap(),
                );
            }
        }
    }
    for entry in written["contracts"].as_array().unwrap() {
        let mut input: Value =
            serde_json::from_str(&desk.read(&format!("out/{}", entry["input"].as_str().unwrap()))).unwrap();
        let (file, name) = entry["contract"].as_str().unwrap().split_once(':').unwrap();
        // An explorer chooses the outputs itself.
        let wanted = ["ClpHook", "HookFactory", "FrontV2", "FactoryV2", "EclpKernel"]
            .map(|name| (name, json!(["evm.bytecode.object"])));
        input["settings"]["outputSelection"] = json!({ "*": Value::from_iter(wanted) });
        let output = artifacts::V2.solc_output("solc", &input).unwrap();
        let code = output["contracts"][file][name]["evm"]["bytecode"]["object"].as_str().unwrap();
        let address: Address = entry["address"].as_str().unwrap().parse().unwrap();
        assert!(
            hex::encode(&made[&address])
                == format!("{code}{}", entry["constructor_arguments"].as_str().unwrap()),
            "{name} differs"
        );
    }
}

#[test]
fn the_explorers_input_compiles_to_the_deployed_code() {
    let desk = Desk::with_node("--balancer --uniswap");
    for pool in [ECLP, "eclp-eth-usdc-uniswap.toml"] {
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
        check(&desk, pool);
    }
    desk.edit(ECLP, ECLP, "version = 1", "version = 1\nsalt = \"edited\"");
    desk.refuses(&format!("explorer {ECLP}"), "edited");
}

#[test]
fn so_does_that_of_an_earlier_release() {
    let desk = Desk::with_release("v2");
    [ECLP, "eclp-eth-usdc-uniswap.toml"].into_iter().for_each(|pool| check(&desk, pool));
    assert!(desk.ok("status eclp-eth-usdc-uniswap.toml").contains("no exit to claims"));
    desk.refuses("exit eclp-eth-usdc-uniswap.toml --shares all --claims --dev-account", "earlier release");
}
