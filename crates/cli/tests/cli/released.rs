//! What users stored and deployed with earlier releases.

use crate::harness::*;

/// Shows, verifies, trades, joins and renews each pool. It is given with a token other than USDC.
fn use_pools(desk: &Desk, commit: &str, pools: &[(&str, &str)]) {
    desk.wait(100);
    for &(pool, other) in pools {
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
        assert!(desk.ok(&format!("verify {pool}")).contains(&format!("of the release of commit {commit}")));
        let status = desk.json(&format!("status {name}"));
        assert_eq!((&status["program"], &status["curve"]), (&json!("active"), &record["curve"]));
        let swap = desk.json(&format!("swap {pool} {order} --slippage 0 --dev-account"));
        assert!(swap["balance_changes"].as_array().unwrap().contains(&swap["amount"]));
        let join = desk.json(&format!("join {pool} --with 5000 USDC --slippage 0 --dev-account"));
        assert_eq!(join["balance_changes"][0], format!("-{}", uint(&join["amounts"][0])));
        desk.ok(&format!("verify {address}"));
        assert_eq!(desk.json(&format!("keepalive {pool} --dev-account"))["days_left"], 364);
        assert_eq!(desk.json(&format!("cache {pool} --dev-account"))["cached"], true);
    }
}

fn leave_pools(desk: &Desk, pools: &[(&str, &str)]) {
    for (pool, _) in pools {
        let exit = desk.json(&format!("exit {pool} --shares all --slippage 0 --dev-account"));
        assert_eq!(exit["balance_changes"], exit["amounts"]);
    }
}

#[test]
fn every_command_works_on_the_pools_of_the_second_release() {
    let (desk, hooks) = (Desk::with_release("v2"), ["3clp-uniswap.toml", "eclp-eth-usdc-uniswap.toml"]);
    let pools =
        [(ECLP, "USDT"), ("2clp-plain.toml", "USDT"), (ECLP_V3, "DAI"), (hooks[0], "DAI"), (hooks[1], "ETH")];
    use_pools(&desk, "d9dccf4", &pools);
    leave_pools(&desk, &pools);
}

#[test]
fn every_command_works_on_the_pools_of_the_first_release() {
    let (desk, pools) = (Desk::with_release("v1"), [(ECLP, "USDT"), (CLP3, "USDT"), (ECLP_V3, "DAI")]);
    use_pools(&desk, "b502b4f", &pools);
    let route =
        desk.json(&format!("trade --pools {ECLP} {CLP3} --sell 9000 USDT --for DAI --execute --dev-account"));
    assert_eq!(route["balance_changes"], route["net_raw"]);
    leave_pools(&desk, &pools);

    for problem in ["markowitz.json", "exchange.json", "expected-log.json"] {
        assert!(desk.json(&format!("trade {problem}"))["utility"].is_number());
    }
    desk.ok("cfmm exchange.json --amount 2");
}

#[test]
fn new_pools_use_the_first_releases_programs_and_need_no_new_permission_for_them() {
    let desk = Desk::with_release("v1");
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
