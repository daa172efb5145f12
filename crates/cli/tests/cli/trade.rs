use clp_oracle::{Oracle, json_lines};

use crate::harness::*;

fn floats(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

/// A trading function as the papers print it.
fn level(pool: &Value, reserves: &[f64]) -> f64 {
    let (sum, alpha) = (reserves.iter().sum::<f64>(), pool["alpha"].as_f64().unwrap_or_default());
    let weighted = |key: &str, term: fn(f64, f64) -> f64| {
        floats(&pool[key]).iter().zip(reserves).map(|(&w, &r)| term(w, r)).sum::<f64>()
    };
    let mean = || (weighted("weights", |w, r| w * r.ln()) / weighted("weights", |w, _| w)).exp();
    match pool["curve"].as_str().unwrap() {
        "geomean" => mean(),
        "sum" if pool["prices"].is_array() => weighted("prices", |p, r| p * r),
        "sum" => sum,
        "sum_geomean" => (1.0 - alpha) * sum + alpha * mean(),
        "stableswap" => sum - alpha / reserves.iter().product::<f64>(),
        curve => {
            let names = clp_client::pool::parse_curve(curve).unwrap().param_names();
            let params: Vec<U256> = names.iter().map(|name| uint(&pool["params"][name])).collect();
            Oracle::new(&params)
                .invariant(&reserves.iter().map(|r| Num::parse(&format!("{r:e}"))).collect::<Vec<_>>())
                .to_f64()
        }
    }
}

#[test]
fn every_vector_reaches_its_utility_with_a_feasible_trade() {
    let desk = Desk::new();
    for problem in json_lines(include_str!("../../../../tests/data/trades.jsonl")) {
        let answer: Value =
            serde_json::from_str(&desk.pipe("trade - --json", problem.to_string().as_bytes())).unwrap();
        let (pools, mut total) = (problem["pools"].as_array().unwrap(), 0.0);
        let mut holdings = problem.get("holdings").map(floats);
        for (pool, trade) in pools.iter().zip(answer["trades"].as_array().unwrap()) {
            let [before, tender, receive] =
                [&pool["reserves"], &trade["tender"], &trade["receive"]].map(floats);
            let gamma = 1.0 - pool["fee"].as_f64().unwrap();
            let after: Vec<f64> =
                (0..before.len()).map(|i| before[i] + gamma * tender[i] - receive[i]).collect();
            assert!(
                [&tender, &receive, &after].iter().all(|list| list.iter().all(|&amount| amount >= 0.0)),
                "{problem}"
            );
            assert!(
                level(pool, &after) >= level(pool, &before) - 1e-12 * level(pool, &before).abs(),
                "{problem}"
            );
            for (i, &asset) in floats(&pool["assets"]).iter().enumerate() {
                holdings.iter_mut().for_each(|holdings| holdings[asset as usize] += receive[i] - tender[i]);
            }
            total += before.iter().sum::<f64>();
        }
        assert!(holdings.iter().flatten().all(|&held| held >= -1e-12 * total), "{holdings:?} in {problem}");
        let miss = answer["utility"].as_f64().unwrap() - problem["utility"].as_f64().unwrap();
        assert!(miss.abs() <= 1e-6 + 1e-9 * total, "{} misses by {miss}", problem["name"]);
    }
}

#[test]
fn a_route_across_three_curves_pays_its_plan_to_the_wei_and_beats_each_pool() {
    let desk = Desk::with_pools(&[ECLP, CLP2, CLP3]);
    let quote = |pool: &str, raw: U256| {
        uint(&desk.json(&format!("quote {pool} --sell {raw}e-6 USDC --for USDT"))["amount"])
    };
    let (budget, pools) = (U256::from(300_000_000_000_u64), [ECLP, CLP2, CLP3]);
    let line = format!(
        "trade --pools {ECLP} {CLP2} {CLP3} --sell 300000 USDC --for USDT --execute --slippage 0 --dev-account"
    );
    let (plan, route) = (desk.json(&format!("{line} --dry-run")), desk.json(&line));
    assert_eq!(route["balance_changes"], plan["net_raw"]);
    assert_eq!(route["balance_changes"][0], format!("-{budget}"));

    let received = uint(&route["balance_changes"][1]);
    assert!((f64::from(received) / 1e6 / route["utility"].as_f64().unwrap() - 1.0).abs() < 1e-6);
    assert!(pools.iter().all(|pool| quote(pool, budget) < received));
    // The files still hold the state before the trade. Moving 1,000 USDC between any two pools pays less.
    let split: Vec<U256> =
        route["swaps"].as_array().unwrap().iter().map(|swap| uint(&swap["amount_in"])).collect();
    for (from, to) in [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)] {
        let mut other = split.clone();
        other[from] -= U256::from(1_000_000_000);
        other[to] += U256::from(1_000_000_000);
        assert!(pools.iter().zip(other).map(|(pool, raw)| quote(pool, raw)).sum::<U256>() < received);
    }
}

#[test]
fn pure_arbitrage_needs_no_funds_and_v3_swaps_are_only_printed() {
    let desk = Desk::with_pools(&[ECLP, CLP2, CLP3, ECLP_V3]);
    desk.ok(&format!("swap {CLP2} --sell 400000 USDC --dev-account"));
    let line = format!("trade --pools {ECLP} {CLP2} {CLP3} --for USDC --execute --dev-account");
    let route = desk.json(&line);
    assert_eq!(route["balance_changes"], route["net_raw"]);
    assert!(route["net_raw"].as_array().unwrap().iter().all(|net| num(net) >= Num::from(0)));
    assert!(uint(&route["net_raw"][0]) > U256::from(10_000_000));

    let line = format!("trade --pools {ECLP_V3} --sell 1000 DAI --for USDC");
    let quote = desk.json(&format!("quote {ECLP_V3} --sell 1000 DAI"));
    assert_eq!(desk.json(&format!("{line} --rpc {}", desk.url))["swaps"][0]["amount_out"], quote["amount"]);
    desk.refuses(&format!("{line} --execute --dev-account"), "V3");
}

#[test]
fn bad_problems_are_named() {
    let desk = Desk::new();
    let good = json!({
        "pools": [{ "curve": "geomean", "weights": [1, 1], "reserves": [10, 20], "fee": 0.003, "assets": [0, 1] }],
        "holdings": [1, 1],
        "objective": { "kind": "markowitz", "mean": [1, 1], "covariance": [[1, 0], [0, 1]], "risk_aversion": 1 },
    });
    let many = json!(vec![good["pools"][0].clone(); 50_000]);
    let cases = [
        ("/objective/covariance", json!([[1, 2], [2, 1]]), "positive semidefinite"),
        ("/objective/mean", json!([1]), "mismatched lengths"),
        ("/pools/0/reserves", json!([10, 20, 30]), "reserves"),
        ("/pools/0/reserves/0", json!(null), "NaN"),
        ("/holdings", json!([-100, -100]), "infeasible"),
        ("/pools/0/curve", json!("curvy"), "curvy"),
        ("/pools", many, "pools"),
    ];
    for (pointer, value, cause) in cases {
        let mut problem = good.clone();
        *problem.pointer_mut(pointer).unwrap() = value;
        desk.write("bad.json", problem.to_string());
        desk.refuses("trade bad.json --json", cause);
    }
    desk.write("bad.json", good.to_string().replace("0.003", "NaN"));
    desk.refuses("trade bad.json", "NaN");
    desk.write("bad.json", good.to_string().replace("holdings", "holding"));
    desk.refuses("trade bad.json", "did you mean `holdings`");
}

#[test]
fn a_spreadsheets_csv_gives_the_same_trade() {
    let desk = Desk::new();
    let saved = desk.read("trade/returns.csv").replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    desk.write("saved.csv", format!("\u{feff}{saved}"));
    assert_eq!(
        desk.json("trade trade/expected-log.json --returns saved.csv"),
        desk.json("trade trade/expected-log.json")
    );
}

#[test]
fn a_header_of_symbols_orders_the_columns() {
    let desk = Desk::new();
    let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    desk.write("saved.csv", desk.read("trade/returns.csv").lines().map(reversed).collect::<String>());
    let line = "trade trade/expected-log.json";
    assert_eq!(desk.json(&format!("{line} --returns saved.csv")), desk.json(line));
    desk.edit("saved.csv", "saved.csv", "DAI", "EUR");
    desk.refuses(&format!("{line} --returns saved.csv"), "no column for DAI");
}

#[test]
#[cfg(unix)]
fn the_papers_figures_are_drawn() {
    let desk = Desk::new();
    let mut script = std::process::Command::new("bash");
    let output =
        script.arg(desk.path("trade/figures.sh")).env("CLP", env!("CARGO_BIN_EXE_clp")).output().unwrap();
    assert!(output.status.success());
    for (figure, label) in [(1, "Reverse exchange"), (3, "private price"), (4, "risk aversion")] {
        assert!(desk.read(&format!("trade/figure{figure}.svg")).contains(label));
    }
}
