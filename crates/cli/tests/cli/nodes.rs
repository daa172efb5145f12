//! Nodes that fail.

use std::time::{Duration, Instant};

use alloy::signers::local::PrivateKeySigner;
use clp_abi::external::IERC20;
use clp_client::{Client, ErrorKind, Tx, network::EXAMPLE_TOKENS};

use crate::{harness::*, proxy::*};

/// Two nodes with the same pools behind a proxy, and a funded key.
struct Provider {
    desk: Desk,
    replica: Desk,
    proxy: Proxy,
    account: Address,
}

impl Provider {
    fn new(pools: &[&str]) -> Self {
        let (mut desk, replica, key) =
            (Desk::with_pools(pools), Desk::with_pools(pools), PrivateKeySigner::random());
        for client in [desk.client(), replica.client()] {
            client
                .send(&Tx { to: Some(key.address()), value: U256::from(u64::MAX), ..Tx::default() })
                .unwrap();
            for (_, decimals, token) in EXAMPLE_TOKENS {
                let amount = U256::from(10).pow(U256::from(decimals + 9));
                client.send(&Tx::call(token, &clp::sandbox::mintCall { to: key.address(), amount })).unwrap();
            }
        }
        desk.env = vec![("CLP_PRIVATE_KEY", alloy::hex::encode(key.to_bytes()))];
        Self { proxy: Proxy::new(&desk.url, &replica.url), desk, replica, account: key.address() }
    }

    fn json(&self, line: &str) -> Value {
        self.desk.json(&format!("{line} --rpc {}", self.proxy.url))
    }

    /// The number of transactions, and what both accounts hold.
    fn effect(&self) -> (u64, Vec<U256>) {
        let client = self.desk.client();
        let held = |account| {
            EXAMPLE_TOKENS.map(|token| client.view(token.2, IERC20::balanceOfCall { account }).unwrap())
        };
        (self.desk.height(), [held(self.account), held(ACCOUNTS[0])].concat())
    }

    /// Fails each request of a command in turn, in each way, and returns how many a clean run makes.
    fn survives_each_fault(&self, line: &str) -> usize {
        let run = |index: usize, fate: Fate| {
            let snapshots =
                [&self.desk, &self.replica].map(|desk| (desk, desk.rpc("evm_snapshot", json!([]))));
            self.proxy.follow(move |number, _| if number == index { fate.clone() } else { Fate::Pass });
            let mut printed = self.json(line);
            printed["transaction"].take();
            let outcome = (printed, self.effect());
            snapshots.iter().for_each(|(desk, id)| assert_eq!(desk.rpc("evm_revert", json!([id])), true));
            _ = std::fs::remove_file(self.desk.path("record.json"));
            outcome
        };
        let (before, clean) = (self.effect(), run(0, Fate::Pass));
        let count = self.proxy.state().requests.len();
        assert_ne!(before.1, clean.1.1);
        for fate in [Fate::Status(429), Fate::LoseReply, Fate::Stale] {
            for index in 0..count {
                assert_eq!(run(index, fate.clone()), clean, "{line}: {fate:?} on request {index}");
            }
        }
        println!("{line}: {count} requests");
        count
    }
}

#[test]
fn trades_survive_a_fault_on_any_request() {
    let provider = Provider::new(&[ECLP, CLP2, ECLP_V3]);
    for pool in [ECLP, ECLP_V3] {
        for sender in ["", "--dev-account"] {
            assert!(provider.survives_each_fault(&format!("swap {pool} --sell 1000 USDC {sender}")) <= 20);
        }
        provider.survives_each_fault(&format!("join {pool} --with 5000 USDC"));
        provider.survives_each_fault(&format!("exit {pool} --shares 10% --dev-account"));
    }
    provider
        .survives_each_fault(&format!("trade --pools {ECLP} {CLP2} --sell 300000 USDC --for USDT --execute"));
}

#[test]
fn joins_and_exits_with_one_token_survive_a_fault_on_any_request() {
    let provider = Provider::new(&[CLP3, ECLP_V3]);
    for pool in [CLP3, ECLP_V3] {
        provider.survives_each_fault(&format!("join {pool} --only 5000 USDC"));
        provider.survives_each_fault(&format!(
            "exit {pool} --shares 10% --only USDC --recipient {} --dev-account",
            provider.account
        ));
    }
}

#[test]
fn deployments_survive_a_fault_on_any_request() {
    let provider = Provider::new(&[ECLP_V3]);
    provider.desk.edit(ECLP_V3, "second.toml", "vault = 3", "vault = 3\nsalt = \"second\"");
    provider.survives_each_fault(&format!("deploy {ECLP} --yes --record record.json"));
    provider.survives_each_fault("deploy second.toml --yes --record record.json --dev-account");
}

#[test]
fn behind_two_nodes_a_second_apart_every_deployment_and_swap_is_right() {
    let (provider, mut rng) = (Provider::new(&[]), fastrand::Rng::with_seed(16));
    provider.proxy.follow(
        move |_, request| if rng.bool() && !has(request, "eth_send") { Fate::Stale } else { Fate::Pass },
    );
    provider.proxy.state().lag = Some(Duration::from_secs(1));
    for round in 0..20 {
        let (example, file) = ([ECLP, ECLP_V3][round % 2], format!("{round}.toml"));
        provider.desk.edit(example, &file, "version = 1", &format!("version = 1\nsalt = \"{round}\""));
        provider.json(&format!("deploy {file} --yes"));
        let (quote, before) =
            (provider.desk.json(&format!("quote {file} --sell 1000 USDC")), provider.effect().1);
        let swap = provider.json(&format!("swap {file} --sell 1000 USDC --slippage 0"));
        assert_eq!(swap["balance_changes"], json!(["-1000000000", quote["amount"]]), "round {round}");
        assert_eq!(before[0] - provider.effect().1[0], U256::from(1_000_000_000));
    }
}

#[test]
fn a_run_that_sees_only_the_state_before_the_last_one_is_not_taken_for_it() {
    let provider = Provider::new(&[ECLP]);
    let (token, spender) = (EXAMPLE_TOKENS[0].2, clp_client::network::V2_VAULT);
    for desk in [&provider.desk, &provider.replica] {
        desk.client().send(&Tx::call(token, &IERC20::approveCall { spender, amount: U256::MAX })).unwrap();
    }
    let line = format!("swap {ECLP} --sell 1000 USDC --slippage 1% --dev-account");
    let (first, height) = (provider.json(&line), provider.desk.height());
    let mut has_sent = false;
    provider.proxy.follow(move |_, request| {
        has_sent |= has(request, "eth_send");
        if has_sent { Fate::Pass } else { Fate::Stale }
    });
    let second = provider.json(&line);
    assert!(provider.desk.height() == height + 1 && uint(&second["amount"]) < uint(&first["amount"]));
    assert_eq!(second["balance_changes"][1], second["amount"]);
}

fn sent(proxy: &Proxy) -> Vec<Value> {
    proxy
        .state()
        .requests
        .iter()
        .filter(|request| has(request, "eth_send"))
        .map(|request| request["params"].clone())
        .collect()
}

#[test]
fn a_dropped_transaction_is_sent_again_as_the_same_bytes() {
    let provider = Provider::new(&[ECLP]);
    let (height, clock) = (provider.desk.height(), Instant::now());
    provider.proxy.spoil("eth_send", 1, Fate::Reply(json!({ "result": alloy::primitives::B256::ZERO })));
    provider.json(&format!("swap {ECLP} --sell 1000 USDC"));
    let sent = sent(&provider.proxy);
    assert!(sent.len() == 3 && sent[0] == sent[1] && provider.desk.height() == height + 2);
    assert!(clock.elapsed().as_secs() < 20 && provider.proxy.state().requests.len() < 30);
}

#[test]
fn an_unknown_outcome_has_its_hash_and_a_status_of_its_own() {
    let Provider { desk, proxy, .. } = Provider::new(&[ECLP]);
    proxy.spoil("eth_getTransactionReceipt", usize::MAX, Fate::Status(429));
    let output =
        desk.run(&format!("exit {ECLP} --shares 1% --dev-account --timeout 2 --rpc {}", proxy.url), b"");
    let mined = desk.rpc("eth_getBlockByNumber", json!(["latest", false]))["transactions"][0].clone();
    let message = String::from_utf8(output.stderr).unwrap();
    // Once before it is sent, and once in the error.
    assert_eq!(
        (output.status.code(), message.matches(mined.as_str().unwrap()).count()),
        (Some(3), 2),
        "{message}"
    );
    assert!(message.contains("unknown") && !message.contains("cannot exit"));

    // A refusal is no doubt.
    let refusal =
        json!({ "error": { "code": -32000, "message": "insufficient funds for gas * price + value" } });
    proxy.spoil("eth_send", usize::MAX, Fate::Reply(refusal));
    desk.refuses(&format!("swap {ECLP} --sell 1 USDC --rpc {}", proxy.url), "insufficient funds");
}

#[test]
fn trouble_with_a_node_is_never_taken_for_a_fact_about_the_chain() {
    let desk = Desk::with_pools(&[ECLP]);
    let proxy = Proxy::new(&desk.url, "");
    let error = |code: i64, message: &str| Fate::Reply(error(code, message));
    let fates = [
        Fate::Status(503),
        Fate::LoseReply,
        error(-32005, "limit"),
        error(-32603, "x"),
        Fate::Reply(json!({ "result": {} })),
    ];
    for fate in fates {
        proxy.spoil("eth_call", usize::MAX, fate.clone());
        for command in [format!("deploy {CLP2} --dev-account --yes"), format!("status {ECLP}")] {
            let message = desk
                .refuses(&format!("{command} --timeout 1 --rpc {}/secret", proxy.url), "cannot reach a node");
            assert!(!message.contains("there is no") && !message.contains("secret"), "{message}");
        }
        proxy.spoil("eth_call", 3, fate);
        assert_eq!(
            desk.json(&format!("status {ECLP} --rpc {}", proxy.url)),
            desk.json(&format!("status {ECLP}"))
        );
    }
    proxy.spoil("eth_chainId", usize::MAX, Fate::Status(401));
    assert!(matches!(
        Client::connect(&proxy.url).err().unwrap().kind(),
        ErrorKind::Refused { code: 401, .. }
    ));
}

#[test]
fn a_provider_without_batches_or_signing_serves_too() {
    let desk = Desk::with_pools(&[ECLP]);
    let proxy = Proxy::new(&desk.url, "");
    let (height, mut losses) = (desk.height(), 1);
    proxy.follow(move |_, request| match request["method"].as_str() {
        None => Fate::Status(400),
        Some("eth_signTransaction") => {
            Fate::Reply(json!({ "error": { "code": -32601, "message": "no such method" } }))
        }
        Some("eth_sendTransaction") if std::mem::take(&mut losses) > 0 => Fate::LoseReply,
        _ => Fate::Pass,
    });
    let swap = desk.json(&format!("swap {ECLP} --sell 1000 USDC --dev-account --rpc {}", proxy.url));
    assert_eq!((&swap["balance_changes"][1], desk.height()), (&swap["amount"], height + 2));
}

#[test]
fn the_clients_example_quotes_and_swaps() {
    let desk = Desk::with_pools(&[ECLP]);
    let quoted = clp::output::units(uint(&desk.json(&format!("quote {ECLP} --sell 250 USDC"))["amount"]), 6);
    // `cargo test --workspace` builds the examples beside `clp`.
    let example = std::path::Path::new(env!("CARGO_BIN_EXE_clp")).with_file_name("examples/swap");
    let mut command = std::process::Command::new(example);
    command.arg(&desk.url).arg(desk.path(ECLP)).args(["250", "USDC", "USDT"]).env_remove("CLP_PRIVATE_KEY");
    let printed = String::from_utf8(command.output().unwrap().stdout).unwrap();
    assert!(
        printed.starts_with(&format!("quoted {quoted} USDT"))
            && printed.ends_with(&format!("received {quoted} USDT\n")),
        "{printed}"
    );
}
