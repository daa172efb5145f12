//! Programs that age and stop.

use clp_abi::{IPool, external::IArbWasm};
use clp_client::{Tx, network::V3_ROUTER};

use crate::harness::*;

fn states(status: &Value) -> Vec<String> {
    let state = |program: &Value| {
        format!("{} {}", program["role"].as_str().unwrap(), program["program"].as_str().unwrap())
    };
    status["programs"].as_array().unwrap().iter().map(state).collect()
}

fn pause_activations(desk: &Desk, paused: bool) {
    desk.rpc("dev_setActivationGas", json!([format!("{:#x}", if paused { u64::MAX } else { 0 })]));
}

#[test]
fn a_program_is_renewed_and_after_expiry_or_an_upgrade_is_activated_again() {
    for pool in [ECLP, ECLP_V3] {
        let desk = Desk::with_pools(&[]);
        let pool = desk.plain(pool);
        assert!(
            desk.warning(&format!("deploy {pool} --dev-account --yes")).contains("the deposits are locked")
        );
        let (status, keepalive) = (format!("status {pool}"), format!("keepalive {pool} --dev-account"));
        let exit = format!("exit {pool} --shares 1% --dev-account");

        let height = desk.height();
        assert_eq!((desk.json(&keepalive)["days_left"].clone(), desk.height()), (json!(364), height));
        desk.wait(100);
        assert_eq!(desk.json(&status)["days_left"], 264);
        assert_eq!(desk.json(&keepalive)["programs"][1]["days_left"], 364);

        let stops: [&dyn Fn(); 2] =
            [&|| desk.wait(366), &|| _ = desk.rpc("dev_setStylusVersion", json!(["0x4"]))];
        for stop in stops {
            stop();
            let stopped = desk.json(&status);
            assert!(
                stopped["program"] != "active"
                    && stopped["guarded"] == false
                    && stopped["balances"].is_array()
            );
            desk.refuses(&exit, "keepalive");
            assert_eq!(states(&desk.json(&keepalive)), ["pool active", "factory active"]);
            assert!(uint(&desk.json(&exit)["balance_changes"][0]) > U256::ZERO);
        }
    }
}

#[test]
fn a_guarded_pool_is_shown_and_left_while_nothing_can_be_activated() {
    for pool in [ECLP, CLP3, ECLP_V3] {
        let desk = Desk::with_pools(&[pool]);
        let (before, record) =
            (desk.json(&format!("status {pool}")), desk.json(&format!("deploy {pool} --dev-account")));
        assert!(before["guarded"] == true && record["guarded"] == true);
        desk.rpc("dev_setStylusVersion", json!(["0x4"]));
        pause_activations(&desk, true);

        let status = desk.json(&format!("status {}", record["pool"].as_str().unwrap()));
        assert_eq!(states(&status), ["pool needs_upgrade", "kernel needs_upgrade"]);
        assert_eq!([&status["balances"], &status["prices"]], [&before["balances"], &before["prices"]]);
        for command in ["swap --sell 1 0 --for 1", "join --shares 1", "cache"] {
            desk.refuses(&format!("{command} {pool} --dev-account"), "keepalive");
        }
        desk.refuses(&format!("keepalive {pool} --dev-account"), "paused");
        let exit = desk.json(&format!("exit {pool} --shares 50% --slippage 0 --dev-account"));
        assert_eq!(exit["balance_changes"], exit["amounts"]);

        pause_activations(&desk, false);
        let factory = record["factory"].as_str().unwrap();
        assert_eq!(
            states(&desk.json(&format!("keepalive {factory} --dev-account"))),
            ["pool active", "kernel active"]
        );
        assert_eq!(desk.json(&format!("cache {pool} --dev-account"))["programs"][1]["cached"], true);
        desk.ok(&format!("join {pool} --shares 1 --dev-account"));
    }
}

#[test]
fn one_stopped_program_does_not_keep_the_other_from_being_renewed() {
    let desk = Desk::with_pools(&[ECLP]);
    desk.wait(100);
    let codehash =
        desk.json(&format!("status {ECLP}"))["programs"][1]["code_hash"].as_str().unwrap().parse().unwrap();
    desk.client()
        .send(&Tx::call(clp_devnode::ARB_WASM, &IArbWasm::deactivateCodehashCall { codehash }))
        .unwrap();
    pause_activations(&desk, true);
    assert_eq!(desk.run(&format!("keepalive {ECLP} --dev-account"), b"").status.code(), Some(1));
    let status = desk.json(&format!("status {ECLP}"));
    assert!(status["program"] == "not_activated" && status["programs"][0]["days_left"] == 364);
    desk.ok(&format!("swap {ECLP} --sell 1 USDC --dev-account"));
}

#[test]
fn a_v3_exit_takes_the_way_that_is_open_or_says_who_must_act() {
    let (desk, provider) = (Desk::with_pools(&[]), "0x1111111111111111111111111111111111111111");
    desk.rpc("anvil_setCode", json!([provider, format!("0x7f{:064x}5f5260205ff3", 10_u64.pow(18))]));
    let plain = desk.plain(ECLP_V3);
    desk.edit(
        ECLP_V3,
        ECLP_V3,
        "symbol = \"USDC\"",
        &format!("symbol = \"USDC\"\nrate_provider = \"{provider}\""),
    );
    let [pool, _] = [&*plain, ECLP_V3]
        .map(|file| desk.json(&format!("deploy {file} --dev-account --yes"))["pool"].clone());
    let approval = IPool::approveCall { spender: V3_ROUTER, amount: U256::MAX };
    desk.client().send(&Tx::call(pool.as_str().unwrap().parse().unwrap(), &approval)).unwrap();
    desk.wait(366);
    desk.rpc("anvil_setCode", json!([provider, "0x5f5ffd"]));

    let exit = desk.json(&format!("exit {plain} --shares all --slippage 0 --dev-account"));
    assert_eq!(exit["balance_changes"], exit["amounts"]);
    desk.refuses(
        &format!("exit {ECLP_V3} --shares all --dev-account"),
        &format!("pause manager {}", ACCOUNTS[0]),
    );
}
