//! What users stored and deployed with the first release.

use crate::harness::*;

#[test]
fn every_command_works_on_the_pools_of_the_first_release() {
    let desk = Desk::with_first_release();
    desk.rpc("evm_increaseTime", json!([100 * 86_400]));
    desk.rpc("evm_mine", json!([]));
    for (pool, other) in [(ECLP, "USDT"), (CLP3, "USDT"), (ECLP_V3, "DAI")] {
        let name = pool.replace("toml", "412346.deployment.json");
        let (stored, height) = (desk.read(&name), desk.height());
        let record: Value = serde_json::from_str(&stored).unwrap();
        assert_eq!(desk.json(&format!("deploy {pool} --dev-account")), record);
        assert_eq!((desk.read(&name), desk.height()), (stored, height));

        let (address, order) = (record["pool"].as_str().unwrap(), format!("--sell 1000 USDC --for {other}"));
        for command in [
            "inspect".to_owned(),
            format!("quote {order}"),
            "arb --price 1.0005".to_owned(),
            "plot -o p.svg".to_owned(),
        ] {
            assert_eq!(desk.json(&format!("{command} {address}")), desk.json(&format!("{command} {pool}")));
        }
        assert!(desk.ok(&format!("verify {pool}")).contains("of the release of commit b502b4f"));
        let status = desk.json(&format!("status {name}"));
        assert_eq!((&status["program"], &status["curve"]), (&json!("active"), &record["curve"]));
        let swap = desk.json(&format!("swap {pool} {order} --slippage 0 --dev-account"));
        assert!(swap["balance_changes"].as_array().unwrap().contains(&swap["amount"]));
        let join = desk.json(&format!("join {pool} --with 5000 USDC --slippage 0 --dev-account"));
        assert_eq!(join["balance_changes"][0], format!("-{}", uint(&join["amounts"][0])));
        assert_eq!(desk.json(&format!("keepalive {pool} --dev-account"))["days_left"], 364);
        assert_eq!(desk.json(&format!("cache {pool} --dev-account"))["cached"], true);
    }
    let route =
        desk.json(&format!("trade --pools {ECLP} {CLP3} --sell 9000 USDT --for DAI --execute --dev-account"));
    assert_eq!(route["balance_changes"], route["net_raw"]);
    for pool in [ECLP, CLP3, ECLP_V3] {
        let exit = desk.json(&format!("exit {pool} --shares all --slippage 0 --dev-account"));
        assert_eq!(exit["balance_changes"], exit["amounts"]);
    }

    for problem in ["markowitz.json", "exchange.json", "expected-log.json"] {
        assert!(desk.json(&format!("trade {problem}"))["utility"].is_number());
    }
    desk.ok("cfmm exchange.json --amount 2");
}

#[test]
fn new_pools_use_the_first_releases_programs_and_need_no_new_permission_for_them() {
    let desk = Desk::with_first_release();
    for pool in [ECLP, ECLP_V3] {
        let old: Value =
            serde_json::from_str(&desk.read(&pool.replace("toml", "412346.deployment.json"))).unwrap();
        desk.edit(pool, "plain.toml", "version = 1", "version = 1\nguarded = false\nsalt = \"new\"");
        desk.edit(pool, "guarded.toml", "version = 1", "version = 1\nsalt = \"new\"");
        // Only a guarded pool's kernel is new.
        for (file, gate) in [("plain", json!(ACCOUNTS[1])), ("guarded", Value::Null)] {
            desk.rpc("dev_setActivator", json!([gate]));
            _ = std::fs::remove_file(desk.path(&format!("{file}.412346.deployment.json")));
            assert!(
                desk.warning(&format!("deploy {file}.toml --dev-account --yes"))
                    .contains("release of commit b502b4f")
            );
            assert_eq!(desk.json(&format!("deploy {file}.toml --dev-account"))["program"], old["program"]);
            for command in
                ["swap --sell 1000 USDC --slippage 0", "join --with 10 USDC", "set-fee", "exit --shares all"]
            {
                let (name, rest) = command.split_once(' ').unwrap_or((command, "2bp"));
                if name == "set-fee" {
                    desk.ok(&format!("verify {file}.toml"));
                }
                desk.ok(&format!("{name} {file}.toml {rest} --dev-account"));
            }
        }
    }
}
