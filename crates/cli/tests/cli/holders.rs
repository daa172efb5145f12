//! One token in, one token out, positions and the list of pools.

use std::collections::BTreeSet;

use clp_abi::{IPool, external::IERC20};
use clp_client::{Client, Tx, network::EXAMPLE_TOKENS};

use crate::{harness::*, proxy::*};

fn address(value: &Value) -> Address {
    value.as_str().unwrap().parse().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|item| item.as_str().unwrap().parse().unwrap()).collect()
}

fn holdings(client: &Client, account: Address, tokens: &Value) -> Vec<f64> {
    let held = |token: &Value| client.view(address(token), IERC20::balanceOfCall { account }).unwrap();
    // The accounts are rich, and a float must keep the last digits.
    tokens.as_array().unwrap().iter().map(|token| f64::from(held(token) % U256::from(1_u128 << 50))).collect()
}

/// A provider that takes no batches, and gives logs for 1,000 blocks at most.
fn strict(desk: &Desk) -> Proxy {
    let proxy = Proxy::new(&desk.url, "");
    proxy.follow(|_, request| {
        let filter = &request["params"][0];
        match request["method"].as_str() {
            None => Fate::Status(500),
            Some("eth_getLogs")
                if uint(&filter["toBlock"]) - uint(&filter["fromBlock"]) >= U256::from(1000) =>
            {
                Fate::Reply(error(-32005, "block range is too wide"))
            }
            _ => Fate::Pass,
        }
    });
    proxy
}

fn mine(desk: &Desk, count: usize) {
    let client = desk.client();
    (0..count).for_each(|_| drop(client.request::<Value>("evm_mine", json!([])).unwrap()));
}

#[test]
fn each_position_equals_a_ledger_also_behind_a_strict_provider() {
    let (mut desk, mut rng) = (Desk::with_node("--v3 --uniswap"), fastrand::Rng::with_seed(23));
    let accounts = [ACCOUNTS[0], desk.use_key(), ACCOUNTS[1]];
    let (client, proxy) = (desk.client(), strict(&desk));
    let [v2, v3, hook] = desk.on_each_venue(ECLP);
    for pool in [desk.plain(CLP2), v2, v3, hook] {
        let status = || desk.json(&format!("status {pool}"));
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
        let (share, mut net) = (address(&status()["pool"]), [[0.0; 2]; 3]);
        net[0].copy_from_slice(&numbers(&status()["balances"]));
        let shares_of = |account: Address| client.view(share, IERC20::balanceOfCall { account }).unwrap();
        for step in 0..14 {
            let (who, token) = (if step < 2 { 1 } else { rng.usize(..2) }, ["USDC", "USDT"][rng.usize(..2)]);
            let (sender, before) = (["--dev-account", ""][who], status());
            let order = match step % 5 {
                0 => format!("join {pool} --with {} {token}", rng.u32(1000..9000)),
                1 | 4 => format!("swap {pool} --sell {} {token}", rng.u32(10_000..60_000)),
                2 => format!("exit {pool} --shares {}%", rng.u32(5..30)),
                _ => {
                    let (from, to) = [(0, 1), (0, 2), (2, 1)][step / 5];
                    let amount = shares_of(accounts[from]) / U256::from(rng.u32(3..9));
                    let transfer = Tx::call(share, &IPool::transferCall { to: accounts[to], amount });
                    desk.client().with_account(accounts[from]).send(&transfer).unwrap();
                    for (index, balance) in numbers(&before["balances"]).into_iter().enumerate() {
                        let moved =
                            (balance * f64::from(amount) / f64::from(uint(&before["supply"]))).floor();
                        (net[from][index], net[to][index]) =
                            (net[from][index] - moved, net[to][index] + moved);
                    }
                    mine(&desk, 400);
                    continue;
                }
            };
            desk.ok(&format!("{order} {sender}"));
            if !order.starts_with("swap") {
                let (before, after) = (numbers(&before["balances"]), numbers(&status()["balances"]));
                (0..2).for_each(|index| net[who][index] += after[index] - before[index]);
            }
        }
        let now = status();
        let (price, balances) =
            (f64::from(uint(&now["prices"][0]["price"])) / 1e18, numbers(&now["balances"]));
        assert!((now["value"].as_f64().unwrap() - (balances[0] * price + balances[1]) / 1e6).abs() < 1e-6);
        for (account, net) in accounts.into_iter().zip(net) {
            let line = format!("position {pool} --from {account}");
            let (position, part) =
                (desk.json(&line), f64::from(shares_of(account)) / f64::from(uint(&now["supply"])));
            assert_eq!(position, desk.json(&format!("{line} --rpc {}", proxy.url)));
            assert_eq!(uint(&position["shares"]), shares_of(account));
            let [amounts, put_in, taken_out] =
                ["amounts", "put_in", "taken_out"].map(|key| numbers(&position[key]));
            for index in 0..2 {
                assert!((amounts[index] - part * balances[index]).abs() <= 1.0, "{pool}");
                assert!(
                    (put_in[index] - taken_out[index] - net[index]).abs() <= 3.0,
                    "{pool}: {position} {net:?}"
                );
            }
            let [value, held] = ["value", "hold_value"].map(|key| position[key].as_f64().unwrap());
            assert!((value - (amounts[0] * price + amounts[1]) / 1e6).abs() < 1e-5, "{pool}");
            assert!((held - (net[0] * price + net[1]) / 1e6).abs() < 1e-5, "{pool}");
        }
    }
    assert!(
        desk.warning(&format!("position plain-{CLP2} --dev-account --rpc {}", proxy.url))
            .contains("reading logs")
    );
}

#[test]
fn the_pools_of_a_vault_of_ones_own_are_listed() {
    let desk = Desk::with_node("--tokens");
    assert_eq!(desk.json("pools"), json!([]));
    desk.ok("deploy-balancer --dev-account --yes");
    let record = desk.json(&format!("deploy {ECLP} --dev-account --yes"));
    assert_eq!(address(&desk.json("pools")[0]["pool"]), address(&record["pool"]));
    std::fs::remove_file(desk.path("balancer.412346.json")).unwrap();
    assert_eq!(
        desk.json(&format!("pools --vault {}", address(&record["vault"]))).as_array().unwrap().len(),
        1
    );
}

#[test]
fn a_node_without_history_gives_the_rest() {
    let desk = Desk::with_node("--balancer --uniswap");
    let made =
        [ECLP, ETHER].map(|pool| desk.json(&format!("deploy {pool} --dev-account --yes"))["pool"].clone());
    let (proxy, whole) = (Proxy::new(&desk.url, ""), desk.json(&format!("position {ECLP} --dev-account")));
    for reply in [
        error(-32601, "no such method"),
        error(-32000, "pruned history unavailable"),
        json!({ "result": [] }),
    ] {
        proxy.intercept(move |call| (call["method"] == "eth_getLogs").then(|| reply.clone()));
        let position = desk.json(&format!("position {ECLP} --dev-account --timeout 1 --rpc {}", proxy.url));
        assert_eq!((&position["value"], &position["hold_value"]), (&whole["value"], &Value::Null));
        let line = format!("pools --timeout 1 --rpc {}", proxy.url);
        assert_eq!(address(&desk.json(&line)[0]["pool"]), address(&made[1]));
        assert!(desk.warning(&line).contains("lacks 1 pools"));
    }
}

#[test]
fn the_pools_of_every_release_are_listed_and_take_one_token() {
    for release in ["v1", "v2"] {
        let desk = Desk::with_release(release);
        mine(&desk, 1500);
        for pool in ["2clp-weth-wbtc.toml".to_owned(), RATED.to_owned(), desk.plain("2clp-weth-wbtc.toml")] {
            desk.ok(&format!("deploy {pool} --dev-account --yes"));
        }
        let files = std::fs::read_dir(desk.path(""))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let records = files.filter(|name| name.ends_with(".deployment.json"));
        let made: BTreeSet<_> = records
            .map(|name| address(&serde_json::from_str::<Value>(&desk.read(&name)).unwrap()["pool"]))
            .collect();
        let listed = desk.json(&format!("pools --rpc {}", strict(&desk).url));
        let listed = listed.as_array().unwrap();
        assert_eq!(
            (listed.iter().map(|entry| address(&entry["pool"])).collect::<BTreeSet<_>>(), listed.len()),
            (made.clone(), made.len())
        );

        for entry in
            listed.iter().filter(|entry| entry["symbols"].as_array().unwrap().contains(&json!("USDC")))
        {
            let pool = entry["pool"].as_str().unwrap();
            let join = desk.json(&format!("join {pool} --only 1000 USDC --slippage 0 --dev-account"));
            let shares = clp::output::decimal(uint(&join["shares"]));
            let exit =
                desk.json(&format!("exit {pool} --shares {shares} --only USDC --slippage 0 --dev-account"));
            let back: f64 = numbers(&exit["balance_changes"]).iter().sum();
            assert!((990e6..1000e6).contains(&back), "{entry}: {join} {exit}");
            assert!(desk.json(&format!("position {pool} --dev-account"))["hold_value"].is_number());
        }
    }
}

#[test]
fn one_token_is_limited_by_the_slippage_and_a_later_failure_says_how_to_go_on() {
    let mut desk = Desk::with_pools(&[CLP2]);
    let (account, tokens) = (desk.use_key(), json!([EXAMPLE_TOKENS[0].2, EXAMPLE_TOKENS[1].2]));
    let proxy = Proxy::new(&desk.url, "");
    for (line, trades_first, way) in
        [("join --only 50000 USDC", 3, "clp join"), ("exit --shares all --only USDC", 2, "clp swap")]
    {
        // Somebody else trades as soon as the first trade is mined.
        let (mut sent, mut rival) =
            (0, desk.command(&format!("swap {CLP2} --sell 120000 USDT --dev-account")));
        proxy.follow(move |_, request| {
            if sent == trades_first {
                assert!(rival.output().unwrap().status.success());
                sent += 1;
            }
            sent += usize::from(has(request, "eth_send"));
            Fate::Pass
        });
        let (name, rest) = line.split_once(' ').unwrap();
        let before = holdings(&desk.client(), account, &tokens);
        let output = desk.run(&format!("{name} {CLP2} {rest} --slippage 0.001% --rpc {}", proxy.url), b"");
        let (message, after) =
            (String::from_utf8(output.stderr).unwrap(), holdings(&desk.client(), account, &tokens));
        let bought = clp::output::units(U256::from(after[1] - before[1]), 6);
        assert!(output.status.code() == Some(1) && message.contains("the price has moved"), "{message}");
        assert!(message.contains(&format!("{bought} USDT")) && message.contains(way), "{message}");
        desk.ok(message.split('`').nth(1).unwrap().strip_prefix("clp ").unwrap());
        assert!((holdings(&desk.client(), account, &tokens)[1] - before[1]).abs() <= 1.0);
        desk.ok(&format!("swap {CLP2} --sell 120000 USDC --dev-account"));
    }
}

#[test]
fn one_token_needs_no_ether_of_the_accounts_own_but_for_gas() {
    let mut desk = Desk::with_node("--uniswap");
    desk.ok(&format!("deploy {ETHER} --dev-account --yes"));
    let (account, other) = (desk.use_key(), Address::repeat_byte(0x55));
    let ether = |desk: &Desk, account: Address| {
        f64::from(uint(&desk.rpc("eth_getBalance", json!([account, "latest"])))) / 1e18
    };
    desk.rpc("anvil_setBalance", json!([account, U256::from(10_u64.pow(17))]));
    desk.ok(&format!("join {ETHER} --only 30000 USDC"));
    desk.ok(&format!("exit {ETHER} --shares 50% --only USDC"));
    let exit = desk.json(&format!("exit {ETHER} --shares all --only ETH --recipient {other}"));
    assert_eq!(ether(&desk, other), numbers(&exit["amounts"])[0] / 1e18);
    assert!(ether(&desk, other) > 4.0 && (0.099..0.1).contains(&ether(&desk, account)));
    desk.refuses(&format!("join {ETHER} --only 1 ETH"), "too little balance");
}

#[test]
fn one_token_goes_to_a_recipient_and_through_a_safe() {
    let desk = Desk::with_node("--v3 --uniswap");
    let (client, dai) = (desk.client(), EXAMPLE_TOKENS[2].2);
    for pool in desk.on_each_venue(CLP3) {
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
        let recipient = address(&desk.json(&format!("status {pool}"))["pool"]).create(9);
        let exit =
            desk.json(&format!("exit {pool} --shares 1% --only DAI --recipient {recipient} --dev-account"));
        assert_eq!(
            client.view(dai, IERC20::balanceOfCall { account: recipient }).unwrap(),
            uint(&exit["amounts"][1])
        );
        for order in ["join --only 900 USDT", "exit --shares 1% --only USDT"] {
            let (name, rest) = order.split_once(' ').unwrap();
            assert!(crate::safe::through_safe(&desk, &format!("{name} {pool} {rest}")) > 1);
        }
        desk.refuses(&format!("exit {pool} --shares all --only DAI --dev-account"), "without --only");
        desk.ok(&format!("pause {pool} --dev-account"));
        desk.refuses(&format!("exit {pool} --shares 1% --only DAI --dev-account"), "without --only");
    }
}
