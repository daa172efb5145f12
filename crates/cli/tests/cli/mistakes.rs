//! Inputs and chains with which a user could lose money, or be told something false.

use alloy::{
    primitives::B256,
    sol,
    sol_types::{SolCall, SolValue},
};
use clp::{artifacts, sandbox::Sandbox};
use clp_abi::external::{IAuthorizer, IERC20, IFeesCollector, IPermit2};
use clp_client::{
    Tx,
    network::{EXAMPLE_TOKENS, PERMIT2, V3_ROUTER, V3_VAULT},
    node::Reverted,
};

use crate::harness::*;

sol! {
    function pauseVault();
    function getAuthorizer() returns (address);
    function set(bytes answer, uint256 transferFee, bool resetsFirst);
}

const USDC: Address = EXAMPLE_TOKENS[0].2;
const USDT: Address = EXAMPLE_TOKENS[1].2;

fn deploy(desk: &Desk, artifact: &artifacts::Artifact, arguments: &[u8]) -> Address {
    Sandbox { client: desk.client(), addresses: Default::default(), server: None, guarded: true }
        .deploy(artifact, arguments, None)
        .unwrap()
}

/// Makes the token at `address` an odd one, whose `symbol()` returns `symbol` as it is. Balances stay.
fn make_odd(desk: &Desk, address: Address, symbol: Vec<u8>, fee: u64, resets_first: bool) {
    desk.mock("OddToken", address);
    desk.client()
        .send(&Tx::call(address, &setCall::new((symbol.into(), U256::from(fee), resets_first))))
        .unwrap();
}

#[test]
fn a_trade_spends_only_what_helps() {
    let desk = Desk::with_node("--balancer");
    desk.add("reports");
    let line = "trade --pools usdc-usdt.toml weth-usdc.toml --sell 200000 USDC --for USDT";
    let plan = desk.json(line);
    assert_eq!((plan["swaps"].as_array().unwrap().len(), &plan["net_raw"][2]), (1, &json!("0")));
    let text = desk.ok(line);
    assert!(
        ["50045.9", "50009.99", "unsold", "149954.0"].iter().all(|part| text.contains(part))
            && !text.contains("WETH"),
        "{text}"
    );
    for pool in ["usdc-usdt.toml", "weth-usdc.toml", "2clp-weth-wbtc.toml"] {
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
    }
    assert_eq!(desk.json(&format!("{line} --execute --dev-account"))["balance_changes"], plan["net_raw"]);

    let height = desk.height();
    let no_path = desk.ok(
        "trade --pools usdc-usdt.toml 2clp-weth-wbtc.toml --sell 100 USDT --for WBTC --execute --dev-account",
    );
    assert!(
        no_path.contains("no trade that gains") && no_path.contains("100 USDT") && desk.height() == height,
        "{no_path}"
    );
}

#[test]
fn a_route_that_buys_or_spends_what_was_not_asked_fails_its_check() {
    use clp_client::{
        input::pool_file::PoolFile,
        route::{Allowance, Leg, Route},
    };
    let desk = Desk::new();
    let pools = [PoolFile::load(&desk.path(ECLP)).unwrap().state().unwrap()];
    let (amount_in, amount_out) =
        (U256::from(5_000_000), uint(&desk.json(&format!("quote {ECLP} --sell 5 USDC"))["amount"]));
    let check = |amount_out: U256, spend: U256, gain: bool| {
        let leg = Leg { pool: 0, asset_in: 0, asset_out: 1, amount_in, amount_out };
        let allowed =
            [Allowance { spend: Some(spend), gain: false }, Allowance { spend: Some(U256::ZERO), gain }];
        Route::check(&pools, &pools[0].assets, &[leg], &allowed).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(check(amount_out, amount_in, true), Ok(()));
    assert!(check(amount_out, amount_in, false).unwrap_err().contains("not asked for"));
    assert!(check(amount_out, amount_in - U256::ONE, true).unwrap_err().contains("more than was allowed"));
    assert!(check(amount_out + U256::ONE, amount_in, true).unwrap_err().contains("would not pay"));
}

#[test]
#[cfg(target_os = "linux")]
fn at_a_terminal_a_trade_is_shown_and_asked_for() {
    let desk = Desk::with_pools(&[ECLP]);
    let line = format!(
        "'{}' trade --pools {ECLP} --sell 100 USDC --for USDT --execute --dev-account",
        env!("CARGO_BIN_EXE_clp")
    );
    for (answer, transactions) in [("n\n", 0), ("y\n", 2)] {
        desk.write("answer", answer);
        let (height, mut terminal) = (desk.height(), std::process::Command::new("script"));
        terminal.args(["-qc", &line, "/dev/null"]).current_dir(desk.path("")).env("CLP_RPC_URL", &desk.url);
        let shown = String::from_utf8(
            terminal.stdin(std::fs::File::open(desk.path("answer")).unwrap()).output().unwrap().stdout,
        )
        .unwrap();
        assert!(shown.contains("100 USDC") && shown.contains("[y/N]"), "{shown}");
        assert_eq!(desk.height() - height, transactions);
    }
}

#[test]
fn rates_go_from_the_design_to_the_deposit() {
    let desk = Desk::with_node("--balancer");
    desk.add("reports");
    let model =
        deploy(&desk, &artifacts::test_token().unwrap(), &("Silo".to_owned(), 18_u32).abi_encode_params());
    let [stale, silo, provider] =
        [0x1013, 0x1014, 0x2003].map(|low| Address::from_word(U256::from(low).into()));
    for token in [stale, silo] {
        desk.rpc("anvil_setCode", json!([token, desk.client().code(model).unwrap()]));
        desk.client()
            .send(&Tx::call(
                token,
                &clp::sandbox::mintCall { to: ACCOUNTS[0], amount: U256::from(u128::MAX) },
            ))
            .unwrap();
    }
    desk.rpc("anvil_setCode", json!([provider, format!("0x7f{:064x}5f5260205ff3", 10_u64.pow(15))]));

    assert!(
        desk.refuses("deploy rate-disagrees.toml --dev-account --yes", "rate of 1.2")
            .contains("answers 0.001")
    );
    desk.refuses("deploy rated-design.toml --dev-account --yes", "993966.3");
    let design = format!(
        "design --tokens Silo:18:{silo} USDC --range 0.4 0.6 --peak 0.5 --stretch 1 --price 0.5 --budget 1000"
    );
    desk.ok(&format!("{design} --rate-provider silo {provider} -o asked.toml"));
    desk.ok(&format!(
        "{design} --rate-provider 0 {provider} --rate Silo 0.001 -o told.toml --rpc http://127.0.0.1:1"
    ));
    assert!(
        desk.read("asked.toml") == desk.read("told.toml")
            && desk.read("told.toml").contains("deposit = \"993966.3")
    );
    desk.ok("deploy told.toml --dev-account --yes");
    let price = num(&desk.json("status told.toml")["prices"][0]["price"]).to_f64();
    assert!((price / 0.0005e18 - 1.0).abs() < 1e-6, "{price}");
}

#[test]
fn tables_and_pictures_follow_the_files_order_and_arb_warns() {
    let (desk, pool) = (Desk::new(), "2clp-weth-wbtc.toml");
    assert!(desk.warning(&format!("arb {pool} --price 0.07")).contains("--base WETH"));
    assert_eq!(desk.warning(&format!("arb {pool} --price 0.07 --base WETH")), "");
    let text = desk.ok(&format!("inspect {pool}"));
    assert!(
        text.contains("100 WETH, 6 WBTC")
            && text.contains("WBTC per WETH")
            && !text.contains("WETH per WBTC"),
        "{text}"
    );
    assert_eq!(desk.json(&format!("inspect {pool}"))["symbols"], json!(["WBTC", "WETH"]));
    desk.ok(&format!("plot {pool} -o pool.svg"));
    assert!(desk.read("pool.svg").contains("price of WETH in WBTC"));
}

#[test]
fn a_dry_run_finds_a_bad_hook_a_cap_and_a_token_that_charges() {
    let desk = Desk::with_pools(&["2clp-weth-wbtc.toml"]);
    desk.add("reports");
    let hooks = "0x0000000000000000000000000000000000002001";
    for code in [desk.client().code(USDC).unwrap().to_string(), "0x00".to_owned(), "0x6101405ff3".to_owned()]
    {
        desk.rpc("anvil_setCode", json!([hooks, code]));
        desk.refuses("deploy bad-hooks.toml --dev-account --dry-run", hooks);
    }
    desk.refuses("deploy bad-hooks.toml --dev-account --yes", "hooks");
    let source = [("Mocks.sol", include_str!("../../../../tests/solidity/Mocks.sol"))];
    let good = deploy(&desk, &artifacts::V2.compile(&source, "CountingHooks").unwrap(), &[]);
    desk.edit("bad-hooks.toml", "good.toml", hooks, &good.to_string());
    desk.ok("deploy good.toml --dev-account --yes");

    for flag in ["--dry-run", ""] {
        desk.refuses(&format!("join 2clp-weth-wbtc.toml --shares 2000 --dev-account {flag}"), "cap");
    }
    make_odd(&desk, USDC, "USDC".abi_encode(), 1, false);
    desk.refuses(&format!("deploy {ECLP} --dev-account --dry-run"), "charges for transfers");
    // Only running the approvals and the swap in turn shows this.
    desk.refuses("swap good.toml --sell 5 USDC --dev-account", "BalanceNotSettled");
}

#[test]
fn another_vaults_router_gets_no_allowance_and_allowances_expire() {
    let desk = Desk::with_pools(&[]);
    let arguments = (USDT, USDT, PERMIT2, "Router".to_owned()).abi_encode_params();
    let foreign = deploy(&desk, &artifacts::v3_contract("Router").unwrap(), &arguments);
    desk.refuses(&format!("deploy {ECLP_V3} --dev-account --yes --router {foreign}"), "another Vault");
    desk.ok(&format!("deploy {ECLP_V3} --dev-account --yes"));
    for command in ["swap --sell 1 USDC", "join --shares 1", "exit --shares 1", "deploy"] {
        desk.refuses(&format!("{command} {ECLP_V3} --dev-account --router {foreign}"), "another Vault");
        desk.refuses(&format!("{command} {ECLP_V3} --dev-account --router {USDC}"), "no Balancer V3 Router");
    }
    let allowed = desk
        .client()
        .view(PERMIT2, IPermit2::allowanceCall { owner: ACCOUNTS[0], token: USDC, spender: V3_ROUTER })
        .unwrap();
    assert!(allowed.expiry.to::<u64>() < std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 3600);
}

#[test]
fn a_paused_vault_shows_refuses_deployments_and_can_be_left() {
    let desk = Desk::with_pools(&[ECLP_V3]);
    let client = desk.client();
    let role = client
        .view(V3_VAULT, IFeesCollector::getActionIdCall { selector: pauseVaultCall::SELECTOR.into() })
        .unwrap();
    let authorizer = client.view(V3_VAULT, getAuthorizerCall {}).unwrap();
    client.send(&Tx::call(authorizer, &IAuthorizer::grantRoleCall { role, account: ACCOUNTS[0] })).unwrap();
    client.send(&Tx::call(V3_VAULT, &pauseVaultCall {})).unwrap();

    let status = desk.json(&format!("status {ECLP_V3}"));
    assert_eq!([&status["paused"], &status["vault_paused"]], [true, true]);
    desk.edit(CLP2, CLP2, "vault = 2", "vault = 3");
    for command in [
        format!("deploy {CLP2} --yes"),
        format!("swap {ECLP_V3} --sell 1 USDC"),
        format!("join {ECLP_V3} --shares 1"),
    ] {
        desk.refuses(&format!("{command} --dev-account"), "paused");
    }
    let exit = desk.json(&format!("exit {ECLP_V3} --shares all --slippage 0 --dev-account"));
    assert_eq!(exit["balance_changes"], exit["amounts"]);
}

#[test]
fn odd_tokens_are_named_by_the_pool_file() {
    let desk = Desk::with_pools(&[ECLP]);
    let address = desk.json(&format!("status {ECLP}"))["pool"].as_str().unwrap().to_owned();
    let sells_usdt = |pool: &str, name: &str| {
        let swap = desk.json(&format!("swap {pool} --sell 1 {name} --dev-account"));
        assert_eq!(swap["balance_changes"][1], "-1000000");
    };
    make_odd(&desk, USDT, "USD₮0".abi_encode(), 0, true);
    // An allowance that is too low, and changes only from zero.
    desk.client()
        .send(&Tx::call(
            USDT,
            &IERC20::approveCall { spender: clp_client::network::V2_VAULT, amount: U256::ONE },
        ))
        .unwrap();
    for (pool, name) in
        [(ECLP, "USDT"), (ECLP, "usd₮0"), (&address, "USDT"), (ECLP, &format!("arb1:{USDT}")), (ECLP, "1")]
    {
        sells_usdt(pool, name);
    }
    make_odd(&desk, USDT, B256::right_padding_from(b"MKR").to_vec(), 0, false);
    sells_usdt(&address, "MKR");
    make_odd(&desk, USDT, "USDC".abi_encode(), 0, false);
    sells_usdt("eclp-usdc-usdt.412346.deployment.json", "USDT");
    assert_eq!(
        desk.json(&format!("trade --pools {ECLP} --sell 1 USDT --for USDC --execute --dev-account"))["net_raw"]
            [1],
        "-1000000"
    );
    desk.refuses(&format!("swap {address} --sell 1 USDC --dev-account"), "several tokens");
    make_odd(&desk, USDC, "USDT".abi_encode(), 0, false);
    desk.refuses(&format!("swap {ECLP} --sell 1 USDC --dev-account"), "several tokens");
}

#[test]
fn a_pool_is_named_by_its_id_or_with_a_chains_prefix() {
    let desk = Desk::with_node("--balancer");
    let record = desk.json(&format!("deploy {ECLP} --dev-account --yes"));
    let [pool, id] = ["pool", "pool_id"].map(|key| record[key].as_str().unwrap());
    for name in [id.to_owned(), format!("arb1:{pool}"), format!("eip155:412346:{id}"), pool[2..].to_owned()] {
        assert_eq!(desk.json(&format!("status {name}")), desk.json(&format!("status {pool}")));
    }
    desk.refuses(&format!("status arb-sep:{pool}"), "wrong chain");
    desk.refuses(&format!("status {}7", &id[..65]), "another pool id");
    assert!(!desk.refuses(&format!("status 0x{}", "ab".repeat(32)), "neither").contains("abab"));
}

#[test]
fn a_keystore_of_ethers_opens() {
    use alloy::signers::{k256::elliptic_curve::rand_core::OsRng, local::PrivateKeySigner};
    let desk = Desk::new();
    let (key, _) = PrivateKeySigner::new_keystore(desk.path(""), &mut OsRng, "pw", Some("key.json")).unwrap();
    let open = || clp_client::input::keystore::Keystore::load(&desk.path("key.json"))?.decrypt("pw");
    desk.edit("key.json", "key.json", "\"crypto\"", "\"x-ethers\":{},\"Crypto\"");
    assert_eq!(open().unwrap().address(), key.address());
    desk.edit("key.json", "key.json", "\"dklen\":32", "\"dklen\":8");
    assert!(open().unwrap_err().to_string().contains("damaged"));
}

#[test]
fn every_error_of_the_vault_its_router_and_permit2_has_its_name() {
    let mut count = 0;
    for contract in ["Vault", "VaultExtension", "VaultAdmin", "ProtocolFeeController", "Router", "Permit2"] {
        for item in artifacts::v3_contract(contract)
            .unwrap()
            .abi
            .as_array()
            .unwrap()
            .iter()
            .filter(|item| item["type"] == "error")
        {
            let types: Vec<&str> = item["inputs"]
                .as_array()
                .unwrap()
                .iter()
                .map(|input| input["type"].as_str().unwrap())
                .collect();
            let signature = format!("{}({})", item["name"].as_str().unwrap(), types.join(","));
            let data = alloy::primitives::keccak256(&signature)[..4].to_vec();
            assert_eq!(Reverted(data.into()).signature(), Some(signature));
            count += 1;
        }
    }
    assert!(count > 200);
    let desk = Desk::with_pools(&[ECLP]);
    let program = clp_client::programs::KERNEL.address();
    let refusal = |tx: Tx| desk.client().send(&tx).unwrap_err().to_string();
    let activation = clp_abi::external::IArbWasm::activateProgramCall { program };
    assert_eq!(refusal(Tx::call(clp_devnode::ARB_WASM, &activation)), "reverted: ProgramUpToDate");
    desk.ok(&format!("cache {ECLP} --dev-account"));
    let bid = clp_abi::external::ICacheManager::placeBidCall { program };
    assert!(refusal(Tx::call(clp_devnode::CACHE_MANAGER, &bid)).contains("AlreadyCached"));
}

#[test]
fn a_batch_names_a_near_miss_a_wrong_type_and_a_blank_line() {
    let desk = Desk::new();
    desk.add("reports");
    let (lines, good) =
        (desk.read("batch-rate.jsonl"), desk.read("batch-rate.jsonl").lines().next().unwrap().to_owned());
    let more = [
        ("swap_fee", "swapFee"),
        ("swap_fee", "fee"),
        ("[6,6]", "\"6\""),
        ("\"token_in\":0", "\"token_in\":\"0\""),
        (&good, ""),
        ("{\"curve", "{\"id\":7,\"curve"),
    ];
    let input = lines + &more.map(|(old, new)| good.replace(old, new)).join("\n");
    let answers = desk.pipe("quote --batch", input.as_bytes());
    let expected = [
        "1199770",
        "`rates`",
        "`swap_fee`",
        "`swap_fee`",
        "`decimals` must be",
        "`token_in` must be",
        "blank",
        "1199770",
    ];
    assert!(
        answers.lines().count() == 8
            && answers.lines().zip(expected).all(|(answer, part)| answer.contains(part)),
        "{answers}"
    );
}

#[test]
fn returns_with_dates_or_a_numeric_header_give_the_same_trade_and_net_ones_are_named() {
    let desk = Desk::new();
    desk.add("reports");
    let line = "trade trade/expected-log.json --returns";
    for file in ["returns-numeric-header.csv", "returns-date-column.csv"] {
        let text = desk.ok(&format!("{line} {file}"));
        assert!(text.contains("100000 USDC") && text.contains("99984.6") && !text.contains(" DAI"), "{text}");
    }
    assert!(desk.warning(&format!("{line} returns-numeric-header.csv")).contains("header"));
    desk.edit("returns-date-column.csv", "unnamed.csv", "USDC,USDT,DAI", "a,b,c");
    assert!(desk.warning(&format!("{line} unnamed.csv")).contains("names no token"));
    desk.refuses(&format!("{line} returns-net.csv"), "gross");
    assert!(
        (desk.json("trade route-large-order.json")["utility"].as_f64().unwrap() - 1003.913357).abs() < 1e-6
    );
}

#[test]
#[cfg(target_os = "linux")]
fn huge_files_are_refused_within_a_gigabyte() {
    let desk = Desk::new();
    desk.write("lists.json", format!("{{\"pools\":[{}[]]}}", "[],".repeat(11_000_000)));
    desk.write(
        "objects.json",
        format!("{{\"objective\":{{}},\"pools\":[{}0]}}", "{\"\":0},".repeat(530_000)),
    );
    desk.write("rows.csv", "1\n".repeat(16_000_000));
    desk.write("cells.csv", ",".repeat(32_000_000));
    let returns = "trade/expected-log.json --returns";
    for arguments in [
        "lists.json".to_owned(),
        "objects.json".to_owned(),
        format!("{returns} rows.csv"),
        format!("{returns} cells.csv"),
    ] {
        let line = format!("ulimit -v 1000000; exec \"$0\" trade {arguments}");
        let output = std::process::Command::new("bash")
            .args(["-c", &line, env!("CARGO_BIN_EXE_clp")])
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("limit"),
            "{output:?}"
        );
    }
}

#[test]
fn the_largest_swap_can_be_quoted_and_a_larger_one_is_told_of_it() {
    let desk = Desk::new();
    for pool in [ECLP, CLP3, ECLP_V3, "2clp-weth-wbtc.toml"] {
        let text = desk.ok(&format!("inspect {pool}"));
        assert!(text.contains("the pool file"));
        for row in text.lines().skip_while(|line| !line.contains("largest swap")).skip(1) {
            let [sell, buy, _, _, most, bought] = row.split_whitespace().collect::<Vec<_>>()[..] else {
                panic!("{row}")
            };
            assert!(
                desk.ok(&format!("quote {pool} --sell {most} {sell} --for {buy}")).contains("the pool file")
            );
            desk.ok(&format!("quote {pool} --buy {bought} {buy} --for {sell}"));
            desk.refuses(
                &format!("quote {pool} --sell 1{most} {sell} --for {buy}"),
                &format!("{most} {sell}"),
            );
        }
    }
}

#[test]
fn design_speaks_of_an_odd_fee_budget_or_stretch() {
    let desk = Desk::new();
    let design = "design --tokens WETH USDC --range 2000 4000 --peak 3000 --price 3000 -o pool.toml --force";
    assert!(
        desk.warning(&format!("{design} --stretch 30000 --budget 1000 --fee 0.3 --vault 3"))
            .contains("30%; for 0.3%")
    );
    assert!(
        desk.warning(&format!("{design} --stretch 10 --budget 1000")).contains("must grow with the price")
    );
    assert_eq!(desk.warning(&format!("{design} --stretch 30000 --budget 1000 --fee 0.3%")), "");
    for (budget, cause) in [("1e40", "too large"), ("1e25", "too large"), ("1e-17", "too small")] {
        desk.refuses(&format!("{design} --stretch 30000 --budget {budget}"), cause);
    }
}
