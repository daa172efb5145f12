//! What users stored and deployed with the first release.

use clp_oracle::json_lines;

use crate::harness::*;

#[test]
fn every_command_works_on_the_pools_of_the_first_release() {
    let desk = Desk::with_node("--v3");
    desk.add("v1");
    for transaction in json_lines(&desk.read("transactions.jsonl")) {
        desk.rpc("eth_sendTransaction", json!([transaction]));
    }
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
