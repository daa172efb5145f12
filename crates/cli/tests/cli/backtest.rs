//! `clp backtest`.

use clp_backtest::{Assumptions, History, Pool};
use clp_client::locate::Location;

use crate::harness::*;

/// A walk around a price of one, a row each hour.
pub fn walk(rows: usize) -> Vec<(u64, f64)> {
    let (mut rng, mut price) = (fastrand::Rng::with_seed(3), 1.0);
    (0..rows as u64)
        .map(|row| {
            price += 0.1 * (1.0 - price) + 0.001 * (rng.f64() - 0.5);
            (1_700_006_400 + 3600 * row, (price * 1e7_f64).round() / 1e7)
        })
        .collect()
}

pub fn lines(rows: &[(u64, f64)], line: impl Fn(u64, f64) -> String) -> String {
    rows.iter().map(|&(time, price)| line(time, price) + "\n").collect()
}

#[test]
fn the_reference_backtests_are_met() {
    let (desk, Some(vectors)) = (Desk::new(), clp_oracle::shared_file("vectors/backtests.jsonl")) else {
        return;
    };
    for line in clp_oracle::json_lines(&vectors) {
        desk.write("pool.toml", line["pool"].as_str().unwrap());
        desk.write(
            "prices.csv",
            clp_oracle::shared_file(&format!("prices/{}", line["prices"].as_str().unwrap())).unwrap(),
        );
        let options: Vec<_> =
            line["options"].as_array().unwrap().iter().map(|option| option.as_str().unwrap()).collect();
        let answer = desk.json(&format!("backtest pool.toml --prices prices.csv {}", options.join(" ")));
        assert_eq!(answer["rows"], line["rows"]);
        for key in ["value", "hold_value", "fees", "arbitrage_profit"] {
            let error = (answer[key].as_f64().unwrap() - line[key].as_f64().unwrap()).abs();
            assert!(
                error < 1e-7 * line["value"].as_f64().unwrap(),
                "{key} is {}, not {}",
                answer[key],
                line[key]
            );
        }
    }
}

#[test]
fn a_backtests_swaps_end_at_the_same_balances_on_the_real_vault() {
    let (desk, rows) = (Desk::with_pools(&[ECLP, CLP3]), walk(60));
    desk.write("prices.csv", lines(&rows, |time, price| format!("{time},{price}")));
    let (times, prices): (Vec<f64>, Vec<f64>) =
        rows.iter().map(|&(time, price)| (time as f64, price)).unzip();
    for file in [ECLP, CLP3] {
        let client = desk.client();
        let live = Location::find(desk.path(file).to_str().unwrap(), client.chain_id)
            .unwrap()
            .load(&client, None)
            .unwrap();
        let clp_client::pool::PoolState { params, tokens, balances, swap_fee, order, .. } =
            live.state().unwrap();
        let (pool, mut swaps) =
            (Pool { params, tokens, balances, swap_fee, order, quote: clp_math::v2::quote }, Vec::new());
        let history = History { times: &times, prices: &prices, ..History::default() };
        clp_backtest::backtest(&pool, &history, Assumptions::default(), |step| {
            swaps.extend_from_slice(step.trades)
        })
        .unwrap();
        assert!(swaps.len() > 20);
        for trade in swaps {
            let (token, spender) = (live.books.tokens[trade.swap.token_in], live.venue.place().vault);
            client
                .send(&clp_client::Tx::call(
                    token,
                    &clp_abi::IPool::approveCall { spender, amount: trade.paid },
                ))
                .unwrap();
            client
                .send(&live.venue.swap(
                    client.account,
                    &live.books.tokens,
                    &trade.swap,
                    trade.paid,
                    U256::MAX,
                ))
                .unwrap();
        }
        assert_eq!(
            desk.json(&format!("backtest {file} --prices prices.csv"))["balances"],
            desk.json(&format!("status {file}"))["balances"]
        );
    }
}

#[test]
fn volume_adds_the_pools_share_and_a_rate_follows_the_price() {
    let (desk, rows) = (Desk::new(), walk(50));
    desk.write(
        "prices.csv",
        "time,price,volume,rate\n".to_owned()
            + &lines(&rows, |time, price| format!("{time},{price},1000,{price}")),
    );
    let run = |options: &str, key: &str| {
        desk.json(&format!("backtest {CLP2} --prices prices.csv {options}"))[key].as_f64().unwrap()
    };
    // Against a market as deep as itself while in range, the pool gets half of the volume.
    let fees = run(
        &format!("--volume-column volume --market-depth {}", run("", "depth") / run("", "time_in_range")),
        "ordinary_fees",
    );
    let fee = clp::output::float(uint(&desk.json(&format!("inspect {CLP2}"))["swap_fee"]));
    assert!((fees / (fee * 1000.0 * 25.0 * run("", "time_in_range")) - 1.0).abs() < 0.01, "{fees}");
    assert!(run("--rate-column rate", "arbitrage_profit") < run("", "arbitrage_profit") / 10.0);
}

#[test]
fn pools_are_compared_from_the_same_start() {
    let desk = Desk::new();
    desk.add("reports/prices");
    desk.edit("pool.toml", "other.toml", "deposit = \"300\"", "deposit = \"30\"");
    desk.write("prices.csv", "time,close\n2025-01-01,900\n2025-01-02,1100\n");
    let pools = |options: &str| {
        desk.json(&format!("backtest pool.toml other.toml --prices prices.csv {options}"))["pools"].clone()
    };
    let figure = |pool: &Value, key: &str| pool[key].as_f64().unwrap();
    // A 2-CLP of 800 to 1,250 holds L (1/√p − 1/√1250) and L (√p − √800).
    let held = |price: f64| (1.0 / 30.0 - 1.0 / 1250_f64.sqrt()) * price + 30.0 - 800_f64.sqrt();
    for pool in [pools(""), pools("--start market")].iter().flat_map(|pools| pools.as_array().unwrap()) {
        assert!((figure(pool, "start_value") / 570_000.0 - 1.0).abs() < 1e-9);
        assert!((figure(pool, "hold_value") / 570_000.0 - held(1100.0) / held(900.0)).abs() < 1e-9);
    }
    assert_eq!(figure(&pools("--start deposits")[1], "start_value"), 327_000.0);
    assert!(desk.warning("backtest pool.toml --prices prices.csv").contains("for another price"));
    assert_eq!(desk.warning("backtest pool.toml --prices prices.csv --start market"), "");
    assert!(!desk.ok("backtest pool.toml --prices prices.csv").contains("a year"));
    desk.write("prices.csv", "time,close\n2025-01-01,1000\n2025-03-02,1100\n");
    assert_eq!(desk.warning("backtest pool.toml --prices prices.csv"), "");
    assert!(desk.ok("backtest pool.toml --prices prices.csv").contains("a year"));
}
