//! `abi/` against the source, against Balancer's own ABIs, and against the compiled programs.

use clp::artifacts;
use clp_abi::export::Interface;
use ethers::abi::Abi;

use crate::harness::*;

#[test]
fn the_abi_folder_is_up_to_date() {
    for interface in Interface::all() {
        let json = serde_json::to_string_pretty(&interface.abi).unwrap() + "\n";
        for (extension, text) in [("json", json), ("sol", interface.to_solidity())] {
            assert_committed(&format!("abi/{}.{extension}", interface.name), &text);
        }
        artifacts::V2.compile(&[("Interface.sol", &interface.to_solidity())], interface.name).unwrap();
    }
}

/// Each of our functions, events and errors that has a namesake in `theirs` must be the same there.
/// Returns how many were compared.
fn compare(ours: &str, theirs: &[Value]) -> usize {
    let describe = |abi: &Value| -> Vec<(String, String)> {
        let abi: Abi = serde_json::from_value(abi.clone()).unwrap();
        let functions = abi.functions().map(|function| (function.name.clone(), function.signature()));
        let events = abi.events().map(|event| {
            let indexed: Vec<bool> = event.inputs.iter().map(|input| input.indexed).collect();
            (event.name.clone(), format!("{:?} {indexed:?}", event.signature()))
        });
        functions
            .chain(events)
            .chain(abi.errors().map(|error| (error.name.clone(), format!("{:?}", error.signature()))))
            .collect()
    };
    let theirs: Vec<_> = theirs.iter().flat_map(describe).collect();
    let mut shared = describe(&own_abi(ours));
    shared.retain(|item| theirs.iter().any(|other| other.0 == item.0));
    for item in &shared {
        assert!(theirs.contains(item), "{item:?} differs from Balancer's");
    }
    shared.len()
}

fn published(task: &str, name: &str) -> Value {
    artifacts::v2_deployment(task, name).unwrap().abi
}

#[test]
fn v2_selectors_and_topics_are_balancers() {
    let pools = [
        published("20230206-weighted-pool-v3", "WeightedPool"),
        published("20230206-composable-stable-pool-v3", "ComposableStablePool"),
    ];
    assert!(compare("IClpV2Pool", &pools) >= 40);
    let factory = published("20220609-stable-pool-v2", "StablePoolFactory");
    assert_eq!(compare("IClpFactory", &[factory]), 3);
}

#[test]
fn v3_selectors_topics_and_errors_are_balancers() {
    let imports = [
        ("BalancerPoolToken", "v3-vault/contracts"),
        ("IPoolInfo", "v3-interfaces/contracts/pool-utils"),
        ("IGyroECLPPool", "v3-interfaces/contracts/pool-gyro"),
        ("IGyro2CLPPool", "v3-interfaces/contracts/pool-gyro"),
    ];
    let abis = imports.map(|(name, folder)| {
        let source = format!("import {{{name}}} from \"@balancer-labs/{folder}/{name}.sol\";");
        artifacts::V3.compile(&[("Import.sol", &source)], name).unwrap().abi
    });
    assert!(compare("IClpV3Pool", &abis) >= 40);
}

fn a_client_with_balancers_published_abi_reads_every_curve() {
    let world = World::new(VenueKind::V2);
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, false);
        let client = world.at(pool.address, &published("20230206-weighted-pool-v3", "WeightedPool"));
        let registered = pool.entry.view("getPool", json!([client.get("getPoolId")]));
        assert_eq!(registered, json!([pool.address, n(if kind == CurveKind::Clp3 { 0 } else { 2 })]));
        assert_eq!(
            json!([client.get("getVault"), client.get("getOwner")]),
            json!([pool.entry.address, world.alice.address])
        );
        assert_eq!(
            (client.uint("getSwapFeePercentage"), client.uint("getActualSupply")),
            (pool.spec.fee, client.uint("totalSupply"))
        );
        assert_near(client.uint("getInvariant"), &pool.exact_invariant(), "1");
        assert_eq!(client.get("getPausedState")[0], false);
        let receipt = pool.entry.send("joinPool", pool.request(U256::MAX, &user_data(3, json!(5))));
        assert_eq!(client.events(&receipt), json!([["Transfer", Address::ZERO, world.alice.address, n(5)]]));
    }
}

fn the_programs_answer_every_function_of_their_abi() {
    for vault in [VenueKind::V2, VenueKind::V3] {
        let world = World::new(vault);
        let (pool, _) = world.stable_pool(vault, CurveKind::Eclp, false);
        let factory = world.factory(vault);
        for contract in [&*pool, &factory].into_iter().take(if world.sandbox.guarded { 1 } else { 2 }) {
            let is_unknown = |selector: [u8; 4]| {
                let tx =
                    clp_client::Tx { to: Some(contract.address), data: selector.into(), value: U256::ZERO };
                world.call(&world.bob, &tx).is_err_and(|data| {
                    contract.reason(&data).to_lowercase().starts_with("unknown")
                        && contract.reason(&data).contains("elector")
                })
            };
            assert!(is_unknown([1, 2, 3, 4]));
            contract
                .abi
                .functions()
                .for_each(|function| assert!(!is_unknown(function.short_signature()), "{}", function.name));
        }
    }
}

on_both_forms!(
    a_client_with_balancers_published_abi_reads_every_curve,
    the_programs_answer_every_function_of_their_abi,
);
