//! Providers' limits and refusals.

use std::time::Instant;

use alloy::{
    consensus::{Transaction, TxEnvelope},
    eips::Decodable2718,
    primitives::{Bytes, hex},
    sol,
    sol_types::{SolCall, SolValue},
};
use clp_client::Tx;

use crate::{harness::*, proxy::*};

sol! {
    function allCacheManagers();
    function activateProgram(address program);
    function codehashAsmSize(bytes32 codehash) returns (uint32);
    function set(uint256 cheapBytes);
}

fn provider() -> (Desk, Proxy) {
    let mut desk = Desk::with_pools(&[ECLP]);
    let account = desk.use_key();
    desk.ok(&format!("set-role {ECLP} pause_manager {account} --dev-account --yes"));
    let proxy = Proxy::new(&desk.url, "");
    (desk, proxy)
}

fn calls_function<C: SolCall>(call: &Value) -> bool {
    call["params"][0]["data"]
        .as_str()
        .is_some_and(|data| data.starts_with(&hex::encode_prefixed(C::SELECTOR)))
}

/// The transaction that a call sends.
fn signed(call: &Value) -> Option<TxEnvelope> {
    let raw: Bytes =
        call["params"][0].as_str().filter(|_| call["method"] == "eth_sendRawTransaction")?.parse().ok()?;
    TxEnvelope::decode_2718_exact(&raw).ok()
}

#[test]
fn batches_shrink_however_a_large_one_is_refused() {
    let (desk, proxy) = provider();
    let fates = [
        Fate::Status(500),
        Fate::HangUp,
        Fate::Page(200, json!("no")),
        Fate::Reply(error(-32600, "invalid request")),
        Fate::Reply(error(-32000, "request too large")),
        Fate::Reply(error(-32005, "limit exceeded")),
        Fate::Reply(error(-32603, "internal error")),
    ];
    for (fate, most) in fates.into_iter().flat_map(|fate| [(fate.clone(), 3), (fate, 1)]) {
        let name = format!("{fate:?} above {most}");
        proxy.follow(move |_, request| if calls(request).len() > most { fate.clone() } else { Fate::Pass });
        assert_eq!(
            desk.json(&format!("status {ECLP} --rpc {}", proxy.url)),
            desk.json(&format!("status {ECLP}")),
            "{name}"
        );
        let swap = desk.json(&format!("swap {ECLP} --sell 10 USDC --rpc {}", proxy.url));
        assert_eq!(swap["balance_changes"][1], swap["amount"], "{name}");
    }
}

#[test]
fn a_providers_reason_is_shown_without_the_secret_of_its_address() {
    let (desk, proxy) = provider();
    let bodies = [
        (429, error(429, "monthly quota used up for key s3cr3t-key")),
        (503, json!({ "message": "monthly quota used up" })),
        (503, json!("monthly quota used up")),
        (403, json!({ "error": "monthly quota used up" })),
    ];
    for (status, body) in bodies {
        proxy.follow(move |_, _| Fate::Page(status, body.clone()));
        let message = desk.refuses(
            &format!("status {ECLP} --timeout 1 --rpc {}/v2/s3cr3t-key", proxy.url),
            "monthly quota used up",
        );
        assert!(message.contains(&status.to_string()) && !message.contains("s3cr3t"), "{message}");
    }
}

#[test]
fn a_transaction_that_has_become_too_cheap_is_signed_again_with_its_nonce() {
    let (desk, proxy) = provider();
    type Measure = fn(&TxEnvelope) -> u128;
    let rises: [(&str, Measure, u128); 2] = [
        ("max fee per gas less than block base fee", |tx| tx.max_fee_per_gas(), 150),
        ("intrinsic gas too low", |tx| tx.gas_limit().into(), 125),
    ];
    for ((message, measure, percent), command) in rises.into_iter().zip(["pause", "unpause"]) {
        let (height, mut least) = (desk.height(), None);
        proxy.intercept(move |call| {
            let offer = measure(&signed(call)?);
            (offer < *least.get_or_insert(offer * percent / 100)).then(|| error(-32000, message))
        });
        desk.ok(&format!("{command} {ECLP} --rpc {}", proxy.url));
        let nonces: Vec<_> = proxy.state().requests.iter().filter_map(signed).map(|tx| tx.nonce()).collect();
        assert!(
            nonces.len() > 1 && nonces.iter().all(|&nonce| nonce == nonces[0]) && desk.height() == height + 1
        );
    }
}

#[test]
fn a_stuck_transaction_can_be_replaced_and_does_not_stop_a_dry_run() {
    let (desk, proxy) = provider();
    let (price, height) = (uint(&desk.rpc("eth_gasPrice", json!([]))).to::<u128>(), desk.height());
    proxy.intercept(move |call| match signed(call) {
        Some(tx) if tx.max_priority_fee_per_gas() < Some(3 * price) => {
            Some(error(-32000, "replacement transaction underpriced"))
        }
        _ => (call["params"][1] == "pending").then(|| json!({ "result": "0x1" })),
    });
    let line = format!("pause {ECLP} --timeout 1 --rpc {}", proxy.url);
    desk.refuses(&line, "--replace-pending");
    assert!(desk.warning(&format!("{line} --dry-run")).contains("pending"));
    desk.ok(&format!("{line} --replace-pending"));
    assert_eq!(
        (desk.json(&format!("status {ECLP}"))["paused"].clone(), desk.height()),
        (json!(true), height + 1)
    );
}

#[test]
fn a_whitelist_and_a_fee_cap_are_final_refusals() {
    let (desk, proxy) = provider();
    for message in [
        "transaction sender is not on the whitelist",
        "tx fee (1.20 ether) exceeds the configured cap (1.00 ether)",
    ] {
        for mut losses in [0, 1] {
            proxy.follow(move |_, request| match has(request, "eth_send") {
                true if std::mem::take(&mut losses) > 0 => Fate::HangUp,
                true => Fate::Reply(error(-32000, message)),
                false => Fate::Pass,
            });
            let clock = Instant::now();
            desk.refuses(&format!("pause {ECLP} --rpc {}", proxy.url), message);
            assert!(clock.elapsed().as_secs() < 20);
        }
    }
}

#[test]
fn a_failed_activation_is_a_fact_about_the_program() {
    let desk = Desk::with_node("--balancer");
    let proxy = Proxy::new(&desk.url, "");
    let line = format!("deploy {ECLP} --dev-account --dry-run --rpc {}", proxy.url);
    let fail = |cause: &'static str| {
        let reply = error(-32000, &format!("program activation failed: {cause}"));
        proxy.intercept(move |call| calls_function::<activateProgramCall>(call).then(|| reply.clone()));
    };
    fail("wasm too large");
    desk.refuses(&line, "wasm too large");
    fail("stylus activations not allowed for this request");
    desk.ok(&line);
}

#[test]
fn a_full_cache_gets_bids_for_both_programs_at_once() {
    let (desk, proxy) = provider();
    let size = |program: &Value| {
        let codehash = program["code_hash"].as_str().unwrap().parse().unwrap();
        desk.client().view(clp_devnode::ARB_WASM, codehashAsmSizeCall { codehash }).unwrap()
    };
    let largest =
        desk.json(&format!("status {ECLP}"))["programs"].as_array().unwrap().iter().map(size).max().unwrap();
    // Each program alone fits where bids are low, and both do not.
    desk.mock("FullCache", ACCOUNTS[0]);
    let other = desk.client().with_account(ACCOUNTS[1]);
    other.send(&Tx::call(ACCOUNTS[0], &setCall { cheapBytes: U256::from(largest) })).unwrap();
    let managers = json!({ "result": Bytes::from(vec![ACCOUNTS[0]].abi_encode()) });
    proxy.intercept(move |call| calls_function::<allCacheManagersCall>(call).then(|| managers.clone()));
    let line = format!("cache {ECLP} --rpc {}", proxy.url);
    desk.refuses(&line, "--bid 0.0000000000000001");
    desk.refuses(&format!("{line} --bid 10e-18"), "too low");
    assert_eq!(desk.json(&format!("{line} --bid 100e-18"))["cached"], true);
    let height = desk.height();
    desk.ok(&format!("{line} --bid 100e-18"));
    assert_eq!(desk.height(), height);
}

#[test]
fn a_cache_that_loses_a_program_fails_the_command() {
    let (desk, proxy) = provider();
    proxy.intercept(|call| {
        calls_function::<clp_abi::external::IArbWasmCache::codehashIsCachedCall>(call)
            .then(|| json!({ "result": Bytes::from(false.abi_encode()) }))
    });
    let output = desk.run(&format!("cache {ECLP} --rpc {}", proxy.url), b"");
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("is not cached")
    );
}
