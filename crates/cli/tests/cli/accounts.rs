//! Keystores, Safes, accounts with code, and Routers.

use alloy::{
    primitives::Bytes,
    sol,
    sol_types::{SolCall, SolValue},
};
use clp_abi::external::IUniversalRouter;

use crate::harness::*;

#[test]
fn an_account_that_takes_no_ether_is_told_before_anything_is_sent() {
    let mut desk = Desk::with_node("--uniswap");
    desk.ok(&format!("deploy {ETHER} --dev-account --yes"));
    let account = desk.use_key();
    desk.ok(&format!("join {ETHER} --with 3000 USDC"));
    // A delegation, as EIP-7702 has it, to code that refuses everything.
    let delegate = Address::repeat_byte(0x44);
    desk.rpc("anvil_setCode", json!([delegate, "0x5f5ffd"]));
    desk.rpc("anvil_setCode", json!([account, "0x5f5ffd"]));
    let orders = [
        "swap --sell 100 USDC",
        "swap --buy 100 USDC",
        "join --with 1 ETH",
        "join --only 100 USDC",
        "exit --shares 1%",
        "exit --shares 1% --only USDC",
    ];
    for (name, rest) in orders.map(|order| order.split_once(' ').unwrap()) {
        desk.refuses(&format!("{name} {ETHER} {rest}"), "code that takes none");
    }
    desk.refuses(
        &format!("trade --pools {ETHER} --sell 100 USDC --for ETH --execute"),
        "code that takes none",
    );
    desk.refuses(
        &format!("exit {ETHER} --shares 1% --recipient {delegate} --dev-account"),
        "code that takes none",
    );
    desk.ok(&format!("exit {ETHER} --shares 1% --recipient {} --dry-run", ACCOUNTS[1]));
    desk.ok(&format!("swap {ETHER} --sell 1 ETH --dry-run"));
}

#[test]
fn keystores_open_as_their_wallets_meant_or_say_why_not() {
    let mut desk = Desk::with_pools(&[ECLP]);
    desk.add("reports/pools");
    desk.use_key();
    let line = format!("swap {ECLP} --sell 1 USDC --keystore");
    desk.env = vec![("CLP_KEYSTORE_PASSWORD", "test-nº1".to_owned())];
    desk.ok(&format!("{line} keystore.json"));
    desk.env = vec![("CLP_KEYSTORE_PASSWORD", "test-only".to_owned())];
    desk.refuses(&format!("{line} keystore.json"), "the password is wrong");
    desk.refuses(&format!("{line} keystore-r1.json"), "scrypt with n = 262144, r = 1 and p = 8");
}

#[test]
fn a_batch_has_the_safes_checksum_and_warns_of_an_activation() {
    let desk = Desk::with_node("--balancer");
    desk.add("reports/pools");
    let checksum =
        |name: &str| clp_client::safe::checksum(&serde_json::from_str(&desk.read(name)).unwrap()).to_string();
    assert_eq!(
        checksum("safe-batch.json"),
        "0xc362d18ed67c5c3c90bc4e462236c3421511c1a561c9d9e4a33c18eb13a6d9b5"
    );
    let batch =
        |pool: &str| desk.warning(&format!("deploy {pool} --from {} --unsigned batch.json", ACCOUNTS[0]));
    assert!(batch(ECLP).contains("the batch has an activation"));
    assert_eq!(
        serde_json::from_str::<Value>(&desk.read("batch.json")).unwrap()["meta"]["checksum"],
        checksum("batch.json")
    );
    desk.ok(&format!("deploy {ECLP} --dev-account --yes"));
    assert!(!batch(CLP2).contains("activation"));
}

sol! {
    struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }
    struct LaterSwap { Key key; bool zeroForOne; uint128 amount; uint128 limit; uint256 minHopPriceX36; bytes hookData; }
}

#[test]
fn a_swap_reads_alike_to_the_routers_before_and_since_2_1_1() {
    let desk = Desk::with_node("--uniswap");
    desk.ok(&format!("deploy {ETHER} --dev-account --yes"));
    for order in ["--sell", "--buy"] {
        desk.ok(&format!("swap {ETHER} {order} 7 USDC --from {} --unsigned batch.json", ACCOUNTS[0]));
        let batch: Value = serde_json::from_str(&desk.read("batch.json")).unwrap();
        let data: Bytes = batch["transactions"].as_array().unwrap().last().unwrap()["data"]
            .as_str()
            .unwrap()
            .parse()
            .unwrap();
        let input = &IUniversalRouter::executeCall::abi_decode(&data).unwrap().inputs[0];
        let swap = &<(Bytes, Vec<Bytes>)>::abi_decode_params(input).unwrap().1[0];
        let (earlier, later) =
            (IUniversalRouter::SingleSwap::abi_decode(swap).unwrap(), LaterSwap::abi_decode(swap).unwrap());
        assert_eq!(
            (earlier.amount, later.amount, earlier.hookData.len(), later.hookData.len()),
            (7_000_000, 7_000_000, 0, 0)
        );
        // No pool's price is below 1e-30 in raw units.
        assert!(later.minHopPriceX36 < U256::from(1_000_000));
    }
}

#[test]
fn the_help_groups_every_command_and_shells_get_completions() {
    let desk = Desk::new();
    let (help, script) = (desk.ok("--help"), desk.ok("completions fish"));
    let completed = script
        .lines()
        .filter(|line| line.contains("needs_command"))
        .filter_map(|line| line.split(" -a \"").nth(1)?.split('"').next());
    let mut completed: Vec<_> = completed.filter(|name| *name != "help").collect();
    let mut listed: Vec<_> = help
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !name.starts_with('-'))
        .collect();
    completed.sort();
    listed.sort();
    assert!(
        listed.len() > 30 && listed == completed && help.contains("Hold shares:"),
        "{listed:?} {completed:?}"
    );
    for shell in ["bash", "zsh", "powershell", "elvish"] {
        assert!(desk.ok(&format!("completions {shell}")).contains("market-price"));
    }
}
