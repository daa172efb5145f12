//! Deposits at a wrong price, and what misleads a newcomer into one.

use alloy::primitives::{
    B256, I256,
    aliases::{I24, U24, U160},
};
use clp::sandbox::uniswap::ITestRouters::{Key, initializeCall, modifyLiquidityCall};
use clp_abi::external::IERC20;
use clp_client::{
    Tx,
    network::{EXAMPLE_RATE_PROVIDER, EXAMPLE_TOKENS, POOL_MANAGER},
};

use crate::{harness::*, proxy::*};

const USDC: Address = EXAMPLE_TOKENS[0].2;
const USDT: Address = EXAMPLE_TOKENS[1].2;
const DAI: Address = EXAMPLE_TOKENS[2].2;
const WETH: Address = EXAMPLE_TOKENS[3].2;

fn desk() -> Desk {
    let desk = Desk::with_node("--v3 --uniswap");
    desk.add("reports/pools");
    desk
}

/// Makes an ordinary Uniswap pool. `price` is of raw units, and the liquidity reaches `reach` ticks to each side.
fn market(
    desk: &Desk,
    [first, second]: [Address; 2],
    (fee, spacing): (u32, i32),
    price: f64,
    liquidity: f64,
    reach: i32,
) {
    let (client, router) = (desk.client(), Address::repeat_byte(0x77));
    if !client.has_code(router).unwrap() {
        let code = clp::artifacts::uniswap_core("PoolModifyLiquidityTest").unwrap().bytecode;
        let data = [&code[..], &POOL_MANAGER.into_word()[..]].concat().into();
        let model = client.send(&Tx { data, ..Tx::default() }).unwrap().contract_address.unwrap();
        desk.rpc("anvil_setCode", json!([router, client.code(model).unwrap()]));
    }
    let key: Key = (first, second, U24::from(fee), I24::unchecked_from(spacing), Address::ZERO).into();
    let root = U160::from(price.sqrt() * 2_f64.powi(96));
    client.send(&Tx::call(POOL_MANAGER, &initializeCall { key: key.clone(), sqrtPriceX96: root })).unwrap();
    for token in [first, second].into_iter().filter(|token| !token.is_zero()) {
        client.send(&Tx::call(token, &IERC20::approveCall { spender: router, amount: U256::MAX })).unwrap();
    }
    let tick = (price.ln() / 1.0001_f64.ln()).floor() as i32;
    let [low, high] = [tick - reach, tick + reach + spacing]
        .map(|tick| I24::unchecked_from(tick.div_euclid(spacing) * spacing));
    let params = (low, high, I256::unchecked_from(liquidity as u128), B256::ZERO).into();
    let value = if first.is_zero() { U256::from(10_u128.pow(21)) } else { U256::ZERO };
    let add = Tx::call(router, &modifyLiquidityCall { key, params, hookData: Default::default() });
    client.send(&Tx { value, ..add }).unwrap();
}

/// The number that follows `words` in a message.
fn after(message: &str, words: &str) -> f64 {
    let rest = message.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {message}")).1;
    rest.split([' ', '%', ')']).next().unwrap().parse().unwrap()
}

#[test]
fn an_emptied_pool_takes_no_join_and_says_how_to_start_again() {
    let desk = desk();
    desk.edit("emptied.toml", "wrapped.toml", &Address::ZERO.to_string(), &WETH.to_string());
    let [v2, v3, _] = desk.on_each_venue("wrapped.toml");
    for (pool, way) in
        [("emptied.toml", "funds the hook anew"), (&v2, "another `salt`"), (&v3, "another `salt`")]
    {
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
        desk.ok(&format!("exit {pool} --shares all --dev-account"));
        for order in
            ["--with 120000 USDC", "--only 5 USDC", "--shares 1", "--with 120000 USDC --market-price 2400"]
        {
            assert!(desk.refuses(&format!("join {pool} {order} --dev-account"), "empty").contains(way));
        }
        desk.finds(&format!("status {pool} --check"), "empty");
    }
    desk.ok(&format!("join {v2} --with 100 USDC --any-price --dev-account"));
    desk.ok("deploy emptied.toml --dev-account --yes --market-price 2400");
    desk.ok("join emptied.toml --with 120000 USDC --market-price 2400 --dev-account");

    // What is left is not the locked dust, but nobody would correct its price.
    desk.ok("exit emptied.toml --shares 99.9999% --dev-account");
    desk.refuses("join emptied.toml --with 120000 USDC --dev-account", "only dust");
    desk.ok("join emptied.toml --with 120000 USDC --market-price 2400 --dev-account");
}

#[test]
fn the_loss_to_arbitrage_is_that_of_the_papers_formula() {
    // A 2-CLP of 1,600 to 3,600 holds L (1/√p − 1/60) and L (√p − 40). The fee of 0.05% stops the trade short.
    let (desk, root, kept) = (desk(), 2400_f64.sqrt(), 1.0 - 0.0005);
    let size = 120_000.0 / (root - 40.0);
    let ether = size * (1.0 / root - 1.0 / 60.0);
    desk.edit("emptied.toml", "pool.toml", "deposit = \"50\"", &format!("deposit = \"{ether:.15}\""));
    let share = |market: f64| {
        let end = (market * kept).sqrt().min(60.0);
        (market * size * (1.0 / root - 1.0 / end) - size * (end - root) / kept) / (ether * market + 120_000.0)
    };
    for market in [2410.0, 2480.0, 2500.0, 3000.0, 9000.0] {
        let line = format!("deploy pool.toml --dev-account --dry-run --market-price {market}");
        let found = desk.json(&format!("{line} --any-price"))["arbitrage_share"].as_f64().unwrap();
        assert!((found / share(market) - 1.0).abs() < 1e-6, "{market}: {found}");
        assert_eq!(desk.run(&line, b"").status.success(), share(market) <= 0.001, "{market}");
    }
    desk.ok("deploy pool.toml --dev-account --yes --market-price 2400");
    let message =
        desk.refuses("join pool.toml --with 12000 USDC --market-price 3000 --dev-account", "arbitrage");
    assert!(
        (after(&message, "would take ") / (share(3000.0) * (ether * 300.0 + 12_000.0)) - 1.0).abs() < 1e-4
    );
    // Without a file the order is the Vault's, which is the same here. One token moves the price itself.
    let address = desk.json("status pool.toml")["pool"].as_str().unwrap().to_owned();
    desk.ok(&format!("join {address} --only 100 USDC --market-price 2400 --dev-account"));
    desk.refuses(&format!("join {address} --only 50000 USDC --market-price 2400 --dev-account"), "arbitrage");
}

#[test]
fn a_rated_pool_shows_both_prices_and_warns_of_market_prices_as_its_range() {
    let desk = desk();
    let design =
        "design --tokens wstETH WETH --rate wstETH 1.2 --stretch 500 --budget 100 --force -o new.toml";
    assert!(
        desk.warning(&format!("{design} --range 1.19 1.21 --peak 1.2 --price 1.2")).contains("start at 1.44")
    );
    assert_eq!(desk.warning(&format!("{design} --range 0.99 1.01 --peak 1 --price 1")), "");
    let line = "deploy wsteth-market-prices.toml --dev-account --dry-run";
    assert!(desk.warning(line).contains("start at 1.44 WETH per wstETH"));
    let message = desk.refuses(&format!("{line} --market-price 1.2"), "(1.2 after rates)");
    assert!((8.0..10.0).contains(&after(&message, "which is ")), "{message}");

    for pool in desk.on_each_venue(RATED) {
        assert!(
            desk.ok(&format!("deploy {pool} --dev-account --dry-run"))
                .contains("1.2 WETH per wstETH (1 after rates)")
        );
        assert!(
            !desk
                .warning(&format!("deploy {pool} --dev-account --yes --market-price 1.2"))
                .contains("look like")
        );
        let commands = [
            "status",
            "inspect",
            "quote --sell 1 wstETH",
            "arb --price 1.2",
            "plot -o p.svg",
            "position --dev-account",
        ];
        for command in commands
            .into_iter()
            .chain(["join --with 1 WETH --dev-account", "swap --sell 1 WETH --dev-account"])
        {
            let (name, rest) = command.split_once(' ').unwrap_or((command, ""));
            assert!(desk.ok(&format!("{name} {pool} {rest}")).contains("after rates"), "{command}");
        }
        desk.refuses(&format!("join {pool} --with 1 WETH --market-price 1 --dev-account"), "arbitrage");
    }
}

#[test]
fn a_deposit_is_compared_with_the_deepest_real_market() {
    let desk = desk();
    let line = "deploy weth-at-par.toml --dev-account --dry-run";
    assert!(desk.warning(line).contains("nothing to compare"));
    // Much liquidity in one tick, at the file's price, is a few cents.
    market(&desk, [WETH, USDC], (100, 1), 1e-12, 1e15, 0);
    assert!(desk.warning(line).contains("too thin"));
    // Ether counts as WETH, and only the logs tell this fee.
    market(&desk, [Address::ZERO, USDC], (777, 7), 3000e-12, 1e16, 5000);
    assert!(after(&desk.refuses(line, "the market's is 3000"), "which is ") > 99.0);
    desk.refuses("deploy weth-at-par.toml --dev-account --yes", "--any-price");
    desk.refuses(
        &format!("deploy weth-at-par.toml --from {} --unsigned batch.json", ACCOUNTS[0]),
        "arbitrage",
    );
    assert!(!desk.path("batch.json").exists());
    desk.ok(&format!("{line} --any-price"));
    desk.ok(&format!("{line} --market-price 1"));

    // A deeper pool wins, and a usual one is found without logs.
    market(&desk, [WETH, USDC], (3000, 60), 2000e-12, 1e18, 5000);
    let proxy = Proxy::new(&desk.url, "");
    proxy.intercept(|call| (call["method"] == "eth_getLogs").then(|| error(-32601, "no such method")));
    for rpc in [&desk.url, &proxy.url] {
        desk.refuses(&format!("deploy {ETHER} --dev-account --dry-run --rpc {rpc}"), "the market's is 2000");
    }
}

#[test]
fn each_pair_of_three_tokens_is_compared_and_a_pool_out_of_range_is_named() {
    let desk = desk();
    let pools = desk.on_each_venue(CLP3);
    pools.iter().for_each(|pool| drop(desk.ok(&format!("deploy {pool} --dev-account --yes"))));
    market(&desk, [USDC, USDT], (100, 1), 1.0, 1e15, 500);
    assert!(
        desk.warning(&format!("join {} --with 100 USDC --dev-account", pools[0]))
            .contains("the price of DAI")
    );
    market(&desk, [USDC, DAI], (100, 1), 1.05e12, 1e21, 500);
    for pool in &pools {
        desk.refuses(&format!("join {pool} --with 100 USDC --dev-account"), "arbitrage");
    }
    desk.ok(&format!("deploy {CLP2} --dev-account --yes"));
    let most = clp::output::units(
        uint(&desk.json(&format!("inspect {CLP2}"))["directions"][0]["largest_amount_in"]),
        6,
    );
    desk.ok(&format!("swap {CLP2} --sell {most} USDC --dev-account"));
    assert!(
        desk.warning(&format!("join {CLP2} --with 100 USDC --any-price --dev-account"))
            .contains("out of range")
    );
}

#[test]
fn a_cap_is_shown_with_its_worth() {
    let desk = desk();
    let [v2, _, hook] = desk.on_each_venue("cap-uniswap.toml");
    for (pool, worth) in [(v2, 1e3), (hook, 2.5e6)] {
        let mut outputs = vec![desk.ok(&format!("deploy {pool} --dev-account --dry-run"))];
        desk.ok(&format!("deploy {pool} --dev-account --yes"));
        outputs.extend(["status", "verify"].map(|command| desk.ok(&format!("{command} {pool}"))));
        outputs.push(desk.ok(&format!("set-cap {pool} --total 1000.0001 --dev-account --dry-run")));
        for output in outputs {
            assert!((after(&output, "in all (worth ") / worth - 1.0).abs() < 0.02, "{output}");
        }
        desk.refuses(&format!("join {pool} --shares 1000 --dev-account"), "worth");
    }
}

#[test]
fn what_is_no_rate_provider_is_named() {
    let desk = desk();
    let (given, other) = (EXAMPLE_RATE_PROVIDER.to_string(), Address::repeat_byte(0x22));
    desk.edit(RATED, "other.toml", &given, &other.to_string());
    let design = format!(
        "design --tokens wstETH WETH --rate-provider wstETH {other} --curve 2clp --range 0.9 1.1 --price 1 --budget 1 -o new.toml"
    );
    desk.refuses(&design, "no contract");
    for (mock, kind) in [("PriceFeed", "Chainlink"), ("YieldVault", "ERC-4626"), ("OddToken", "a token")] {
        desk.mock(mock, other);
        for line in ["deploy other.toml --dev-account --dry-run", &design] {
            assert!(desk.refuses(line, "has no getRate()").contains(kind), "{mock}");
        }
    }
}

#[test]
fn the_first_pool_on_active_programs_is_tried_whole() {
    let desk = desk();
    assert!(desk.warning(&format!("deploy {ECLP} --dev-account --dry-run")).contains("were not tried"));
    // Another Vault needs a factory of its own, but the programs are active.
    desk.ok(&format!("deploy {CLP2} --dev-account --yes"));
    desk.ok("deploy-balancer --dev-account --yes");
    let plan = desk.json(&format!("deploy {ECLP} --dev-account --dry-run"));
    assert_eq!(plan["steps"][0], "deploy the factory");
    assert!(!desk.warning(&format!("deploy {ECLP} --dev-account --dry-run")).contains("not tried"));
    // The last step alone fails: this code refuses transferFrom, and hands all else to the token's.
    let code = desk.client().code(USDT).unwrap();
    desk.rpc("anvil_setCode", json!([Address::repeat_byte(0x33), code]));
    let guard = format!(
        "0x5f3560e01c6323b872dd14603457 365f5f37 5f5f365f73{} 5af4 3d5f5f3e 3d5ff3 5b5f5ffd",
        "33".repeat(20)
    );
    desk.rpc("anvil_setCode", json!([USDT, guard.replace(' ', "")]));
    for sender in ["--dev-account --yes".to_owned(), format!("--from {} --unsigned batch.json", ACCOUNTS[0])]
    {
        desk.refuses(&format!("deploy {ECLP} {sender}"), "cannot deposit");
    }
}

#[test]
fn a_file_that_was_edited_after_its_deployment_is_named() {
    let desk = Desk::with_pools(&[ECLP]);
    assert_eq!(desk.json(&format!("status {ECLP}"))["file_differs_in"], json!([]));
    desk.edit(ECLP, ECLP, "0.998", "0.99");
    assert_eq!(desk.json(&format!("status {ECLP}"))["file_differs_in"], json!(["curve"]));
    for line in [format!("status {ECLP}"), format!("join {ECLP} --with 5 USDC --dev-account")] {
        assert!(desk.warning(&line).contains("edited after its pool was deployed"));
    }
    let message =
        desk.refuses(&format!("deploy {ECLP} --dev-account --yes"), "edited after its pool was deployed");
    assert!(message.contains("range") && message.contains("clp exit") && message.contains("--record"));
}
