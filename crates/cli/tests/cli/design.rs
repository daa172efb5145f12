use crate::harness::*;

fn float(value: &Value) -> f64 {
    num(value).to_f64()
}

#[test]
fn a_designed_pool_has_its_price_and_budget_and_deploys() {
    let desk = Desk::with_node("--balancer");
    let designs = [
        ("--tokens USDC USDT --range 0.998 1.002 --peak 1 --stretch 2000 --price 1.0001", 1.0001),
        ("--curve ccmm --tokens WETH USDC --range 2000 4000 --price 3000", 3000.0),
        ("--curve 2clp --tokens WETH USDC --range 1500 6000 --price 3000", 3000.0),
        ("--curve 3clp --tokens USDC DAI USDT --range 0.995 --price 1.001 0.999", 1.001),
    ];
    for (index, (options, price)) in designs.into_iter().enumerate() {
        let design = desk.json(&format!("design {options} --budget 500000 --output {index}.toml"));
        assert!((float(&design["value"]) / 500_000e6 - 1.0).abs() < 1e-10);
        desk.ok(&format!("deploy {index}.toml --dev-account --yes"));
        let live = desk.json(&format!("inspect {index}.toml --rpc {}", desk.url));
        assert!((float(&live["prices"][0]["price"]) / price / 1e18 - 1.0).abs() < 1e-10);
        assert_eq!(live["invariant"], design["invariant"]);
    }
    // A 2-CLP from p/2 to 2p is 1/(1 − 1/√2) times as deep as a constant product.
    assert!(
        (desk.json("inspect 2.toml")["capital_efficiency"].as_f64().unwrap() - (2.0 + 2_f64.sqrt())).abs()
            < 1e-6
    );

    let design = "design --curve 2clp --tokens USDC USDT --range 0.99 1.01 --budget 1000";
    desk.refuses(&format!("{design} --price 1 --output 0.toml"), "--force");
    let outside = desk.run(&format!("{design} --price 2 --output new.toml"), b"");
    assert!(String::from_utf8(outside.stderr).unwrap().contains("cannot quote that price"));
    assert!(desk.read("new.toml").contains("deposit = \"0\""));
}

#[test]
fn the_arbitrage_is_a_real_swap_and_there_is_none_inside_the_fee() {
    let desk = Desk::new();
    assert_eq!(desk.json(&format!("arb {ECLP} --price 1.00005"))["profit"], "0");
    let arb = desk.json(&format!("arb {ECLP} --bid 1.0005 --ask 1.0006"));
    let profit = |paid: f64| {
        1.0005 * float(&desk.json(&format!("quote {ECLP} --sell {:.6} USDT", paid / 1e6))["amount"]) - paid
    };
    let paid = float(&arb["amount_in"]);
    assert!((profit(paid) - float(&arb["profit"])).abs() < 2.0);
    assert!(profit(paid * 0.99) < profit(paid) && profit(paid * 1.01) < profit(paid));
    desk.refuses(&format!("arb {ECLP} --bid 1.1 --ask 1"), "bid");
}

#[test]
fn the_market_follows_its_cost_function() {
    let desk = Desk::new();
    // C(3, 5) = 13² + 15² + 7.5, and C(5, 5) = 2·15² + 12.5.
    let text = desk.ok("market --a -10 --b 0.5 --inventory 3 5 --buy 2");
    assert!(["401.5", "28.5", "31.5", " 61"].iter().all(|number| text.contains(number)), "{text}");
    desk.refuses("market --a -10 --b 3 --inventory 3 5", "convex");
}

#[test]
fn pictures_have_labelled_axes_and_names_stay_text() {
    let desk = Desk::new();
    for pool in [ECLP, CLP2, CLP3] {
        desk.edit(pool, "odd.toml", "USDC", "<b>&");
        desk.ok("plot odd.toml --output pool.svg");
        let (svg, last) = (desk.read("pool.svg"), if pool == CLP3 { "DAI" } else { "USDT" });
        assert!(
            svg.contains(&format!("price of &lt;b&gt;&amp; in {last}"))
                && svg.contains(&format!("{last} in the pool"))
                && !svg.contains("<b>")
        );
    }
    desk.ok(&format!("plot {ECLP} {CLP2} --kind liquidity --output pools.png"));
    assert!(std::fs::read(desk.path("pools.png")).unwrap().starts_with(b"\x89PNG"));
    desk.refuses(&format!("plot {ECLP} --output pool.gif"), ".svg or .png");
}

#[test]
fn every_tool_has_json_and_an_example() {
    for command in
        "design inspect plot quote arb market trade cfmm deploy status swap join exit keepalive cache gas"
            .split(' ')
    {
        let help = Desk::new().ok(&format!("{command} --help"));
        assert!(help.contains("--json") && help.contains(&format!("  clp {command} ")), "{help}");
    }
}
