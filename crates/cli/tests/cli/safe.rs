//! Batches for a multisig.

use crate::harness::*;

/// Writes a command's batch, and sends it in order from the development account.
pub fn through_safe(desk: &Desk, command: &str) -> usize {
    let height = desk.height();
    desk.ok(&format!("{command} --from {} --unsigned batch.json", ACCOUNTS[0]));
    assert_eq!(desk.height(), height);
    let batch: Value = serde_json::from_str(&desk.read("batch.json")).unwrap();
    assert_eq!((&batch["version"], &batch["chainId"]), (&json!("1.0"), &json!("412346")));
    assert!(batch["createdAt"].as_u64().unwrap() > 1_700_000_000_000 && batch["meta"]["name"].is_string());
    // Signing takes days.
    desk.rpc("evm_increaseTime", json!([86_400]));
    let transactions = batch["transactions"].as_array().unwrap();
    for transaction in transactions {
        let (to, value) = (&transaction["to"], uint(&transaction["value"]));
        desk.rpc(
            "eth_sendTransaction",
            json!([{ "from": ACCOUNTS[0], "to": to, "value": value, "data": transaction["data"] }]),
        );
    }
    transactions.len()
}

fn lasting_state(desk: &Desk, pool: &str) -> Value {
    let mut status = desk.json(&format!("status {pool}"));
    status
        .as_object_mut()
        .unwrap()
        .retain(|key, _| !["days_left", "programs", "pause_window_end"].contains(&key.as_str()));
    status
}

#[test]
fn batches_have_the_same_effect_as_the_commands() {
    for pool in [ECLP, CLP3, ECLP_V3] {
        let (direct, safe) = (Desk::with_pools(&[]), Desk::with_pools(&[]));
        let commands = [
            format!("deploy {pool} --yes"),
            format!("join {pool} --with 5000 USDC"),
            format!("swap {pool} --sell 700 USDC --for {}", if pool == ECLP { "USDT" } else { "DAI" }),
            format!("cache {pool}"),
            format!("set-fee {pool} 3bp"),
            format!("pause {pool}"),
            format!("exit {pool} --shares 10%"),
        ];
        for command in commands {
            direct.ok(&format!("{command} --dev-account"));
            assert!(through_safe(&safe, &command) > 0);
            assert_eq!(lasting_state(&safe, pool), lasting_state(&direct, pool), "{command}");
        }
        let record = pool.replace("toml", "412346.deployment.json");
        assert_eq!(safe.read(&record), direct.read(&record));
        for done in [format!("deploy {pool}"), format!("pause {pool}"), format!("cache {pool}")] {
            assert_eq!(through_safe(&safe, &done), 0, "{done}");
        }
        safe.wait(40);
        assert_eq!(through_safe(&safe, &format!("keepalive {pool}")), 2);
    }
}

#[test]
fn a_safe_can_launch_on_a_bare_chain_and_trade_there() {
    let desk = Desk::with_node("--tokens --no-simulated-activation");
    assert_eq!(through_safe(&desk, "deploy-balancer"), 3);
    desk.ok(&format!("deploy {ECLP} --dev-account --yes"));
    assert_eq!(through_safe(&desk, &format!("trade --pools {ECLP} --sell 90 USDC --for USDT --execute")), 2);
    assert_eq!(desk.json(&format!("status {ECLP}"))["balances"][0], "500090000000");
}

#[test]
fn a_safe_needs_no_ether_but_must_be_allowed() {
    let (desk, safe) = (Desk::with_pools(&[ECLP]), Address::repeat_byte(0x5a));
    desk.rpc("anvil_setCode", json!([safe, "0x00"]));
    let pause = format!("pause {ECLP} --from {safe} --unsigned pause.json");
    desk.refuses(&pause, &format!("the pause manager is {}", ACCOUNTS[0]));
    assert!(!desk.path("pause.json").exists());
    desk.ok(&format!("set-role {ECLP} pause_manager {safe} --dev-account --yes"));
    desk.ok(&pause);
    for half in [
        format!("--from {safe}"),
        "--unsigned pause.json".to_owned(),
        format!("--from {safe} --unsigned p.json --dev-account"),
    ] {
        assert_eq!(desk.run(&format!("pause {ECLP} {half}"), b"").status.code(), Some(2));
    }
}
