use std::{
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

use alloy::signers::{k256::elliptic_curve::rand_core::OsRng, local::PrivateKeySigner};

use crate::harness::*;

#[test]
fn each_mistake_is_named_and_nothing_is_sent() {
    let desk = Desk::with_node("--balancer");
    let mistakes = [
        ("stretch", "strech", "stretch"),
        ("\"0.01%\"", "\"0,01%\"", "comma"),
        ("\"3500\"", "3500,5", "comma"),
        ("0xaf88d065e77c8cC", "0xaf88d065e77c8CC", "checksum"),
        ("chain = \"dev\"", "chain = \"arbitrum-one\"", "wrong chain"),
        ("\"500000\"", "\"5000000000000\"", "too little balance"),
        ("\"500000\"", "\"0.0000001\"", "decimals"),
        ("decimals = 6", "decimals = 18", "decimals"),
        ("1/1.0015", "1.1", "price"),
        (
            "0xaf88d065e77c8cC2239327C5EDb3A432268e5831",
            "0x1111111111111111111111111111111111111111",
            "0x1111",
        ),
    ];
    for (old, new, cause) in mistakes {
        desk.edit(ECLP, "bad.toml", old, new);
        desk.refuses("deploy bad.toml --dev-account --yes", cause);
    }
    desk.write("bad.toml", vec![b'#'; 1 << 20]);
    desk.refuses("deploy bad.toml --dev-account --yes", "larger");

    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    desk.refuses(&format!("deploy {ECLP} --dev-account --yes --rpc http://{closed}"), "cannot reach a node");
    desk.refuses(&format!("deploy {ECLP} --yes"), "CLP_PRIVATE_KEY");
    desk.refuses(&format!("deploy {ECLP} --dev-account"), "not confirmed");
    desk.refuses(
        &format!("deploy {ECLP} --dev-account --yes --record missing/record.json"),
        "cannot write the record",
    );
    desk.rpc("dev_setActivationGas", json!([format!("{:#x}", u64::MAX)]));
    desk.refuses(&format!("deploy {ECLP} --dev-account --yes"), "paused");
}

#[test]
fn the_plan_is_what_gets_sent_and_a_second_pool_reuses_the_programs() {
    let desk = Desk::with_node("--balancer");
    let (start, ether) = (desk.height(), desk.ether());
    let plan = desk.json(&format!("deploy {ECLP} --dev-account --dry-run"));
    assert_eq!(desk.height(), start);
    desk.pipe(&format!("deploy {ECLP} --dev-account"), b"y\n");
    assert_eq!(desk.height() - start, plan["steps"].as_array().unwrap().len() as u64);
    assert!(ether - desk.ether() <= uint(&plan["cost"]));
    assert_eq!(desk.json(&format!("status {ECLP}"))["pool"], plan["pool"]);

    // Creation, two approvals and the deposit.
    assert_eq!(
        desk.json(&format!("deploy {CLP2} --dev-account --dry-run"))["steps"].as_array().unwrap().len(),
        4
    );
    desk.edit(ECLP, ECLP, "0.01%", "0.02%");
    desk.refuses(&format!("deploy {ECLP} --dev-account --yes"), "other settings");
}

/// Passes traffic to the node, and withholds every answer from the `last` transaction on.
fn relay(node: &str, last: u64) -> String {
    let (listener, node) = (TcpListener::bind("127.0.0.1:0").unwrap(), node.replace("http://", ""));
    let (url, sent) = (format!("http://{}", listener.local_addr().unwrap()), Arc::new(AtomicU64::new(0)));
    let pump = move |mut from: TcpStream, mut to: TcpStream, is_request: bool| {
        let (sent, mut buffer) = (sent.clone(), vec![0; 1 << 20]);
        to.set_nodelay(true).unwrap();
        thread::spawn(move || {
            while let Ok(length @ 1..) = from.read(&mut buffer) {
                let sends = is_request && String::from_utf8_lossy(&buffer[..length]).contains("\"eth_send");
                if sent.fetch_add(sends.into(), SeqCst) < last || is_request {
                    _ = to.write_all(&buffer[..length]);
                }
            }
        });
    };
    thread::spawn(move || {
        for client in listener.incoming().map(Result::unwrap) {
            let server = TcpStream::connect(&node).unwrap();
            pump(client.try_clone().unwrap(), server.try_clone().unwrap(), true);
            pump(server, client, false);
        }
    });
    url
}

#[test]
fn a_deploy_killed_after_any_transaction_goes_on_and_makes_nothing_twice() {
    for pool in [ECLP, ECLP_V3] {
        let desk = Desk::with_node("--v3");
        let (start, deploy) =
            (desk.height(), format!("deploy {pool} --dev-account --yes --record record.json"));
        let outcome =
            || (desk.json(&deploy), desk.json("status record.json")["balances"].clone(), desk.height());
        let mut snapshot = desk.rpc("evm_snapshot", json!([]));
        let whole = outcome();
        assert!(whole.2 - start >= 12);
        for last in 1..=whole.2 - start {
            assert_eq!(desk.rpc("evm_revert", json!([snapshot])), true);
            snapshot = desk.rpc("evm_snapshot", json!([]));
            std::fs::remove_file(desk.path("record.json")).unwrap();
            let mut child =
                desk.command(&format!("{deploy} --rpc {}", relay(&desk.url, last))).spawn().unwrap();
            let clock = Instant::now();
            while desk.height() < start + last && clock.elapsed().as_secs() < 60 {
                thread::sleep(Duration::from_millis(10));
            }
            child.kill().unwrap();
            assert!(!child.wait().unwrap().success());
            assert_eq!(desk.height(), start + last);
            assert_eq!(outcome(), whole, "killed after transaction {last}");
        }
    }
}

#[test]
fn a_key_comes_from_the_environment_or_a_keystore_and_is_never_shown() {
    let mut desk = Desk::with_node("--balancer");
    let (key, _) =
        PrivateKeySigner::new_keystore(desk.path(""), &mut OsRng, "password", Some("key.json")).unwrap();
    let secret = alloy::hex::encode(key.to_bytes());
    desk.edit(ECLP, ECLP, "deposit = \"500000\"", "");
    let deploy = format!("deploy {ECLP} --yes");

    desk.env = vec![("CLP_PRIVATE_KEY", format!("{secret}0"))];
    assert!(!desk.refuses(&deploy, "CLP_PRIVATE_KEY").contains(&secret));
    assert!(!desk.refuses(&format!("{deploy} --keystore {secret}"), "--keystore").contains(&secret));
    desk.env = vec![("CLP_PRIVATE_KEY", format!("0x{secret}"))];
    desk.refuses(&deploy, "ETH");
    desk.rpc("anvil_setBalance", json!([key.address(), U256::from(u64::MAX)]));
    let output = desk.run(&deploy, b"");
    let record = desk.read("eclp-usdc-usdt.412346.deployment.json");
    assert!(record.contains(&format!("{:#x}", key.address())));
    assert!(
        !String::from_utf8([output.stdout, output.stderr, record.into_bytes()].concat())
            .unwrap()
            .contains(&secret)
    );

    let cache = format!("cache {ECLP} --keystore key.json");
    desk.env = vec![("CLP_KEYSTORE_PASSWORD", "wrong".to_owned())];
    desk.refuses(&cache, "password");
    desk.env = vec![("CLP_KEYSTORE_PASSWORD", "password".to_owned())];
    assert_eq!(desk.json(&cache)["cached"], true);
}
