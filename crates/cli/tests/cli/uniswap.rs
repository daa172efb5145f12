//! Every command on a hook.

use crate::harness::*;

const HOOK: &str = "eclp-eth-usdc-uniswap.toml";

/// Writes a copy of a Balancer example for Uniswap, and deploys it.
fn deploy(desk: &Desk, pool: &str, controls: &str) -> Value {
    desk.write(pool, desk.read(pool).replace("vault = 2", "venue = \"uniswap-v4\"") + controls);
    desk.json(&format!("deploy {pool} --dev-account --yes"))
}

#[test]
fn every_command_works_on_each_curve() {
    let mut desk = Desk::with_node("--uniswap");
    let other = desk.use_key();
    for pool in [ECLP, CLP2, CLP3, HOOK] {
        let record = deploy(&desk, pool, "\n[controls]\nprotocol_fee = \"20%\"\ncap_total = 1e15\n");
        let run = |command: &str| desk.json(&format!("{} --dev-account", command.replace("POOL", pool)));
        assert_eq!((&record["vault_version"], &run("deploy POOL")), (&json!(4), &record));
        assert_eq!(desk.json(&format!("verify {pool}"))["verified"], true);
        let bought = if pool == HOOK { "ETH" } else { "USDT" };
        let offline = desk.json(&format!("quote {pool} --sell 1000 USDC --for {bought}"));
        for (index, order) in [
            format!("--sell 1000 USDC --for {bought}"),
            format!("--sell 2 {bought} --for USDC"),
            format!("--buy 3000 USDC --for {bought}"),
        ]
        .iter()
        .enumerate()
        {
            let quote = desk.json(&format!("quote {} {order}", record["pool"].as_str().unwrap()));
            assert!(index > 0 || quote["amount"] == offline["amount"]);
            let changes = desk.json(&format!("swap {pool} {order}"))["balance_changes"].to_string();
            assert!(changes.contains(quote["amount"].as_str().unwrap()), "{changes} {quote}");
        }
        let join = desk.json(&format!("join {pool} --with 5000 USDC"));
        assert_eq!(join["balance_changes"][0], format!("-{}", uint(&join["amounts"][0])));

        run("cache POOL");
        assert_eq!(desk.json(&format!("status {pool} --check"))["venue"], "uniswap-v4");
        run("set-fee POOL 7bp");
        desk.finds(&format!("verify {pool}"), "fee:");
        run("set-cap POOL --total 1");
        desk.refuses(&format!("join {pool} --shares 1"), "cap");
        run(&format!("set-role POOL pause_manager {other} --yes"));
        desk.ok(&format!("pause {pool}"));
        desk.refuses(&format!("swap {pool} --sell 1 USDC --for {bought}"), "paused");
        desk.ok(&format!("unpause {pool}"));

        desk.wait(400);
        desk.ok(&format!("swap {pool} --sell 1 USDC --for {bought} --slippage 0"));
        desk.finds(&format!("status {pool} --check"), "dearer kernel");
        let exit = desk.json(&format!("exit {pool} --shares all --slippage 0"));
        assert_eq!(exit["balance_changes"], exit["amounts"]);
        assert_eq!(run("keepalive POOL")["days_left"], 364);
    }
}

#[test]
fn a_trade_across_hooks_is_one_transaction() {
    let desk = Desk::with_node("--uniswap");
    for pool in [ECLP, CLP3, HOOK] {
        deploy(&desk, pool, "");
    }
    for order in ["--sell 3 ETH --for DAI", "--sell 9000 USDT --for ETH"] {
        let route = desk.json(&format!("trade --pools {ECLP} {CLP3} {HOOK} {order} --execute --dev-account"));
        assert!(route["swaps"].as_array().unwrap().len() > 1);
        assert_eq!(route["balance_changes"], route["net_raw"]);
    }
}

#[test]
fn a_hook_is_designed_and_mistakes_are_named() {
    let desk = Desk::with_node("--balancer");
    desk.refuses(&format!("deploy {HOOK} --dev-account --yes"), "clp node --uniswap");
    let cases = [
        ("venue = \"uniswap-v4\"", "vault = 2", "only a pool on Uniswap v4 takes native ether"),
        ("venue =", "vault = 2\nvenue =", "not both"),
        ("venue =", "guarded = false\nvenue =", "always guarded"),
        ("\"uniswap-v4\"", "\"uniswap-v3\"", "must be uniswap-v4"),
    ];
    for (old, new, cause) in cases {
        desk.edit(HOOK, "wrong.toml", old, new);
        desk.refuses("deploy wrong.toml --dev-account --yes", cause);
    }
    desk.ok("design --tokens USDC USDT --range 0.998 1.002 --peak 1 --stretch 2000 --price 1 --budget 500000 --venue uniswap-v4 -o designed.toml");
    assert_eq!(desk.json("inspect designed.toml")["venue"], "uniswap-v4");
}

#[test]
fn a_changed_byte_of_a_hook_is_found() {
    let desk = Desk::with_node("--uniswap");
    let (record, hook) =
        (deploy(&desk, HOOK, ""), clp_client::fronts::front(clp_client::venue::VenueKind::UNISWAP));
    let places = hook.immutables.values().map(|places| places[0] + 31).chain([5, 5000]).collect();
    crate::verify::every_change_is_found(
        &desk,
        HOOK,
        &record["pool"],
        places,
        &["hook:", "kernel:", "owner:", "protocol_fee", "factory:"],
    );
}

#[test]
fn a_hook_starts_while_activations_are_paused_and_moves_to_stylus_later() {
    let desk = Desk::with_node("--uniswap");
    desk.rpc("dev_setActivationGas", json!([format!("{:#x}", u64::MAX)]));
    let trade = |pool: &str, kernel: &str| {
        let swap = desk.json(&format!("swap {pool} --sell 1000 USDC --for USDT --slippage 0 --dev-account"));
        assert!(swap["balance_changes"].as_array().unwrap().contains(&swap["amount"]));
        assert_eq!(desk.json(&format!("status {pool} --check"))["priced_by"], kernel);
        assert_eq!(desk.json(&format!("verify {pool}"))["verified"], true);
    };
    for pool in [ECLP, CLP2, CLP3] {
        let record = deploy(&desk, pool, "");
        assert!(desk.client().has_code(record["evm_kernel"].as_str().unwrap().parse().unwrap()).unwrap());
        trade(pool, "evm");
        desk.ok(&format!("join {pool} --with 5000 USDC --dev-account"));
        desk.ok(&format!("exit {pool} --shares 10% --dev-account"));
    }
    desk.refuses(&format!("keepalive {ECLP} --dev-account"), "paused");
    desk.rpc("dev_setActivationGas", json!(["0x0"]));
    for pool in [ECLP, CLP2, CLP3] {
        desk.ok(&format!("keepalive {pool} --dev-account"));
        desk.ok(&format!("cache {pool} --dev-account"));
        trade(pool, "stylus");
    }
    desk.rpc("dev_setProgramsTrap", json!([true]));
    desk.ok(&format!("keepalive {ECLP} --dev-account"));
    trade(ECLP, "evm");

    desk.edit(ECLP, "alone.toml", "venue =", "stylus = false\nvenue =");
    assert_eq!(desk.json("deploy alone.toml --dev-account --yes")["kernel"], Value::Null);
    trade("alone.toml", "evm");
    desk.refuses("cache alone.toml --dev-account", "needs no upkeep");
    desk.edit(ECLP, "door.toml", "venue =", &format!("addresses.kernel = \"{}\"\nvenue =", ACCOUNTS[2]));
    desk.refuses("deploy door.toml --dev-account --yes", "there is no kernel");
}

#[test]
fn an_exit_pays_in_claims_or_to_another_account() {
    let desk = Desk::with_node("--v3 --uniswap");
    let (other, client) = (ACCOUNTS[2], desk.client());
    for pool in [HOOK, ECLP, ECLP_V3] {
        let record = desk.json(&format!("deploy {pool} --dev-account --yes"));
        let token = record["tokens"][1].as_str().unwrap().parse().unwrap();
        let held = || client.view(token, clp_abi::IPool::balanceOfCall { account: other }).unwrap();
        let before = held();
        let exit = desk.json(&format!("exit {pool} --shares 10% --recipient {other} --dev-account"));
        assert_eq!(held() - before, uint(&exit["amounts"][1]));
        desk.refuses(
            &format!(
                "exit {pool} --shares 1% --recipient {} --dev-account",
                record["pool"].as_str().unwrap()
            ),
            "lost",
        );
        if pool == ECLP_V3 {
            desk.refuses(&format!("exit {pool} --shares 1% --claims --dev-account"), "no claims");
            continue;
        }
        // A token whose every call fails is as frozen as one can be, but for its decimals.
        let (code, before) = (client.code(token).unwrap(), held());
        desk.rpc("anvil_setCode", json!([token, "0x5f3560e01c63313ce56714600f57fe5b60065f5260205ff3"]));
        desk.refuses(&format!("exit {pool} --shares all --dev-account"), "--claims");
        let exit = desk.json(&format!("exit {pool} --shares all --claims --dev-account"));
        assert_eq!(
            desk.json(&format!("redeem {pool} --dev-account"))["left"],
            json!(["0", exit["amounts"][1]])
        );
        desk.rpc("anvil_setCode", json!([token, code]));
        desk.ok(&format!("redeem {pool} --recipient {other} --dev-account"));
        assert_eq!(held() - before, uint(&exit["amounts"][1]));
        desk.refuses(&format!("redeem {pool} --dev-account"), "no such claims");
    }
}

#[test]
fn quotes_swaps_and_trades_follow_uniswaps_fee() {
    let desk = Desk::with_node("--uniswap");
    let (record, manager) = (deploy(&desk, ECLP, ""), clp_client::network::POOL_MANAGER);
    deploy(&desk, CLP3, "");
    let hook = record["pool"].as_str().unwrap();
    let quote = || uint(&desk.json(&format!("quote {hook} --sell 1000 USDC"))["amount"]);
    let (free, tokens) = (quote(), serde_json::from_value::<Vec<Address>>(record["tokens"].clone()).unwrap());
    let slot = clp_client::storage::fee_slots(hook.parse().unwrap(), &tokens)[0];
    let word = uint(&desk.rpc("eth_getStorageAt", json!([manager, slot, "latest"])));
    desk.rpc("anvil_setStorageAt", json!([manager, slot, word | U256::from(1000 << 12 | 1000) << 184_u8]));
    desk.finds(&format!("status {ECLP} --check"), "Uniswap has set");
    desk.ok(&format!("keepalive {ECLP} --dev-account"));

    assert_eq!(quote(), free * U256::from(999) / U256::from(1000));
    let swap = desk.json(&format!("swap {ECLP} --buy 1000 USDC --slippage 0 --dev-account"));
    assert_eq!(swap["balance_changes"][1], format!("-{}", uint(&swap["amount"])));
    let route = desk.json(&format!(
        "trade --pools {ECLP} {CLP3} --sell 600000 USDT --for USDC --slippage 0 --execute --dev-account"
    ));
    assert!(route["swaps"].as_array().unwrap().len() > 1);
    assert_eq!(route["balance_changes"], route["net_raw"]);
}
