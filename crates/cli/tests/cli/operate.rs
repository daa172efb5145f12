use clp_abi::IV2Pool;
use clp_client::Tx;

use crate::harness::*;

#[test]
fn the_demo_trades_every_curve_from_any_folder() {
    let output = Desk::new().ok("demo --v3");
    for text in ["E-CLP", "2-CLP", "3-CLP", "V2", "V3", "protocol", "51,222", "65,980"] {
        assert!(output.contains(text), "{text} is not in {output}");
    }
}

#[test]
fn every_curve_on_both_vaults_swaps_joins_and_exits_as_quoted() {
    let desk = Desk::with_pools(&[]);
    desk.edit(CLP3, "3clp-v3.toml", "vault = 2", "vault = 3");
    desk.edit(CLP2, "2clp-v3.toml", "vault = 2", "vault = 3");
    for pool in [ECLP, CLP2, CLP3, ECLP_V3, "2clp-v3.toml", "3clp-v3.toml"] {
        let address =
            desk.json(&format!("deploy {pool} --dev-account --yes"))["pool"].as_str().unwrap().to_owned();
        let other = if pool == ECLP_V3 { "DAI" } else { "USDT" };
        let (sell, buy) =
            (format!("--sell 1000 USDC --for {other}"), format!("--buy 7.5 USDC --for {other}"));
        assert_eq!(desk.json(&format!("quote {pool} {sell}")), desk.json(&format!("quote {address} {sell}")));
        let last = if pool.starts_with("3clp") { 2 } else { 1 };
        for (trade, paid, received) in [(&sell, 0, last), (&buy, last, 0)] {
            let quote = desk.json(&format!("quote {address} {trade}"));
            let changes =
                desk.json(&format!("swap {pool} {trade} --slippage 0 --dev-account"))["balance_changes"]
                    .clone();
            assert_eq!(changes[paid], format!("-{}", uint(&quote["amount_in"])));
            assert_eq!(changes[received], quote["amount_out"]);
        }

        let balances = || {
            desk.json(&format!("status {address}"))["balances"]
                .as_array()
                .unwrap()
                .iter()
                .map(uint)
                .collect::<Vec<_>>()
        };
        for action in ["join --with 5000 USDC", "exit --shares 50%", "exit --shares all"] {
            let before = balances();
            let result = desk.json(&format!("{action} {pool} --slippage 0 --dev-account"));
            let moved: Vec<String> = balances()
                .iter()
                .zip(before)
                .map(|(after, before)| after.abs_diff(before).to_string())
                .collect();
            assert_eq!(result["amounts"], json!(moved));
        }
        assert_eq!(desk.json(&format!("status {pool}"))["supply"], "1000000");
    }
}

#[test]
fn bad_orders_are_named_and_a_paused_pool_can_be_left() {
    let desk = Desk::with_pools(&[ECLP]);
    let refuses = |line: &str, cause: &str| desk.refuses(&format!("{line} {ECLP} --dev-account"), cause);
    refuses("swap --sell 900000 USDC", "range");
    refuses("swap --sell 1 EUR", "USDC, USDT");
    refuses("swap --sell 1,5 USDC", "comma");
    refuses("exit --shares 2000000", "shares");
    refuses("join --with 2000000000 USDC", "too little balance");
    desk.refuses(&format!("status {CLP2}"), "deploy");
    desk.refuses("status 0xaf88d065e77c8cC2239327C5EDb3A432268e5831", "not a");

    let pool = desk.json(&format!("status {ECLP}"))["pool"].as_str().unwrap().parse().unwrap();
    desk.client().send(&Tx::call(pool, &IV2Pool::pauseCall {})).unwrap();
    assert_eq!(desk.json(&format!("status {ECLP}"))["paused"], true);
    refuses("swap --sell 1 USDC", "paused");
    assert_eq!(
        desk.json(&format!("exit {ECLP} --shares all --dev-account"))["balance_changes"],
        json!(["499999999999", "499999999999"])
    );
}

#[test]
fn one_bid_caches_every_pool_of_a_program() {
    let desk = Desk::with_pools(&[ECLP, CLP2]);
    let swap_gas = || {
        let swap = desk.json(&format!("swap {CLP2} --sell 1 USDC --dev-account"));
        uint(&desk.rpc("eth_getTransactionReceipt", json!([swap["transaction"]]))["gasUsed"])
    };
    let before = swap_gas();
    assert_eq!(desk.json(&format!("status {CLP2}"))["cached"], false);
    desk.ok(&format!("cache {ECLP} --dev-account"));
    assert_eq!(desk.json(&format!("status {CLP2}"))["cached"], true);
    assert!(swap_gas() + U256::from(10_000) < before);
}

#[test]
fn a_live_pool_is_quoted_at_its_providers_rate() {
    let desk = Desk::with_pools(&[]);
    let provider = "0x1111111111111111111111111111111111111111";
    // Code that returns one word.
    let set_rate =
        |rate: u64| desk.rpc("anvil_setCode", json!([provider, format!("0x7f{rate:064x}5f5260205ff3")]));
    for pool in [ECLP, ECLP_V3] {
        set_rate(1_000_400_000_000_000_007);
        desk.edit(
            pool,
            pool,
            "symbol = \"USDC\"",
            &format!("symbol = \"USDC\"\nrate_provider = \"{provider}\""),
        );
        desk.refuses(&format!("quote {pool} --sell 1000 USDC"), "`rate`");
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
        let quote =
            || desk.json(&format!("quote {pool} --sell 1000 USDC --rpc {}", desk.url))["amount"].clone();
        let before = quote();
        set_rate(1_000_900_000_000_000_003);
        let after = quote();
        assert!(uint(&after) > uint(&before));
        assert_eq!(
            desk.json(&format!("swap {pool} --sell 1000 USDC --dev-account"))["balance_changes"][1],
            after
        );
    }
}

#[test]
fn a_paused_v3_pool_is_left_through_recovery_mode() {
    alloy::sol! { function pausePool(address pool); }
    let desk = Desk::with_pools(&[ECLP_V3]);
    let pool = desk.json(&format!("status {ECLP_V3}"))["pool"].as_str().unwrap().parse().unwrap();
    desk.client().send(&Tx::call(clp_client::network::V3_VAULT, &pausePoolCall { pool })).unwrap();
    desk.refuses(&format!("swap {ECLP_V3} --sell 1 USDC --dev-account"), "paused");
    let exit = desk.json(&format!("exit {ECLP_V3} --shares all --slippage 0 --dev-account"));
    assert_eq!(exit["balance_changes"], exit["amounts"]);
    assert_eq!(desk.json(&format!("status {ECLP_V3}"))["supply"], "1000000");
}
