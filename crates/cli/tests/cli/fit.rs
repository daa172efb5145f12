//! `clp fit`.

use clp_backtest::{Aim, Assumptions, History, Search};
use clp_math::CurveKind;

use crate::{
    backtest::{lines, walk},
    harness::*,
};

const USDC_HISTORY: &str = "prices/chainlink/usdc_usd_depeg_230312.csv";
const WETH_HISTORY: &str = "prices/uniswap-v3/price_weth_usdc_0813_0817.csv";

/// A desk with the reported files, and a real history as `prices.csv`.
fn with_history(name: &str) -> Option<Desk> {
    let desk = Desk::new();
    desk.add("reports/fit");
    desk.write("prices.csv", clp_oracle::shared_file(name)?);
    Some(desk)
}

fn figure(json: &Value, path: &str) -> f64 {
    json.pointer(path).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {path} in {json}"))
}

/// Checks that `fitted.toml` starts at this price with some of each token, and returns the fit's notes.
fn holds(desk: &Desk, fit: &Value, price: f64) -> String {
    let pool = desk.json("inspect fitted.toml");
    let own = f64::from(uint(&pool["prices"][0]["price"])) / 1e18;
    assert!([own, 1.0 / own].iter().any(|own| (own / price - 1.0).abs() < 1e-5), "{own} for {price}");
    assert!(pool["balances"].as_array().unwrap().iter().all(|balance| !uint(balance).is_zero()));
    fit["notes"].to_string()
}

#[test]
fn an_oracles_rows_are_weighed_by_time() {
    let Some(desk) = with_history(USDC_HISTORY) else { return };
    let line = "fit usdc-usdt.toml --prices prices.csv --scale 1e-8 -o fitted.toml --force";
    let fit = desk.json(line);
    assert!(figure(&fit, "/fitted_part/depth") >= 20e6 && figure(&fit, "/all_rows/depth") >= 20e6, "{fit}");
    assert!((figure(&fit, "/fitted_part_input/depth") / 5.46e6 - 1.0).abs() < 0.01);
    assert!(
        fit["pair"] == "pegged" && fit["beat_input"] == true && fit["windows"].as_array().unwrap().len() == 3
    );
    assert!(holds(&desk, &fit, 0.9543403).contains("far from the usual"));
    for (options, note) in [
        ("", "decided the stretch"),
        ("--aim return", "model decided the range"),
        ("--fit-fee", "model decided the fee"),
    ] {
        assert!(desk.ok(&format!("{line} {options}")).contains(note), "{options}");
    }
}

#[test]
fn a_pair_that_drifts_gets_a_pool_at_its_last_price_and_a_fair_comparison() {
    let Some(desk) = with_history(WETH_HISTORY) else { return };
    let line = "fit weth-usdc.toml --prices prices.csv --column WETH -o fitted.toml --force";
    let fit = desk.json(line);
    holds(&desk, &fit, 1683.66);
    let [below, above] =
        [1683.66 / figure(&fit, "/min_price"), figure(&fit, "/max_price") / 1683.66].map(f64::ln);
    assert!(fit["pair"] == "drifting" && (0.5..2.0).contains(&(below / above)), "{fit}");
    assert!(!desk.ok(line).contains("a year"));
    // The fitted file's deposits are for the last price, and must not count as a gain from the first.
    let pools =
        desk.json("backtest weth-usdc.toml fitted.toml --prices prices.csv --column WETH")["pools"].clone();
    assert!((figure(&pools, "/0/start_value") / figure(&pools, "/1/start_value") - 1.0).abs() < 1e-9);
    let alone = desk.json("backtest fitted.toml --prices prices.csv --column WETH --start market");
    assert!((figure(&alone, "/against_holding") - figure(&pools, "/1/against_holding")).abs() < 1e-9);
}

#[test]
fn a_fit_that_the_input_beats_says_that_first() {
    // The peg is very tight, and then moves to where only the input has depth.
    let (desk, rows) = (Desk::new(), walk(600));
    let moved =
        |time: u64, price: f64| 1.0 + (price - 1.0) / 50.0 + if time >= rows[415].0 { 0.0005 } else { 0.0 };
    desk.write("prices.csv", lines(&rows, |time, price| format!("{time},{}", moved(time, price))));
    let line = format!("fit {ECLP} --prices prices.csv --pair pegged -o fitted.toml --force");
    assert!(desk.ok(&line).starts_with("The fit did NOT beat the input"));
    assert_eq!(desk.json(&line)["beat_input"], false);
}

#[test]
fn short_and_wild_histories_get_a_pool() {
    let desk = Desk::new();
    desk.add("reports/fit");
    for (file, last) in [("fit-edge.csv", 3491.96), ("fit-wide.csv", 3289.14)] {
        for options in [
            "",
            "--aim return",
            "--min-in-range 100%",
            "--pair pegged",
            "--pair pegged --aim return --min-in-range 100%",
        ] {
            holds(
                &desk,
                &desk.json(&format!("fit fit-pool.toml --prices {file} {options} -o fitted.toml --force")),
                last,
            );
        }
    }
}

#[test]
fn a_frozen_rate_is_named_and_a_rate_column_reaches_the_written_file() {
    let desk = Desk::new();
    desk.add("reports/fit");
    desk.edit("wsteth-weth.toml", "pool.toml", "rate = \"1.2\"", "rate = \"1.18\"");
    for command in ["backtest pool.toml --start market", "fit pool.toml -o fitted.toml --force"] {
        let line = format!("{command} --prices wsteth-generated.csv");
        assert!(desk.warning(&line).contains("--rate-column rate"));
        assert_eq!(desk.warning(&format!("{line} --rate-column rate")), "");
    }
    holds(&desk, &Value::from_iter([("notes", "")]), 1.199798);
    assert!(desk.read("fitted.toml").contains("rate = \"1.2\""), "{}", desk.read("fitted.toml"));
}

#[test]
fn a_long_history_shows_a_sign_of_life() {
    let desk = Desk::new();
    desk.write("prices.csv", lines(&walk(72_000), |time, price| format!("{time},{price}")));
    let clock = std::time::Instant::now();
    assert!(
        desk.warning(&format!("fit {ECLP} --prices prices.csv -o fitted.toml"))
            .contains("fitting 72000 rows")
    );
    assert!(clock.elapsed().as_secs() < 20);
}

#[test]
fn a_fitted_file_deploys_and_a_fit_that_does_not_carry_over_says_so() {
    let (desk, rows) = (Desk::with_pools(&[]), walk(600));
    desk.write("prices.csv", lines(&rows, |time, price| format!("{time},{price}")));
    for pool in [ECLP, CLP2, CLP3] {
        let fit = desk
            .json(&format!("fit {pool} --prices prices.csv --min-in-range 90% --fit-fee -o fitted-{pool}"));
        assert!(fit["fitted_part"]["time_in_range"].as_f64().unwrap() >= 0.9);
        desk.ok(&format!("deploy fitted-{pool} --dev-account --yes"));
    }
    desk.refuses(&format!("fit {ECLP} --prices prices.csv -o fitted-{ECLP}"), "exists");
    desk.write(
        "prices.csv",
        lines(&rows, |time, price| {
            format!("{time},{}", if time > rows[450].0 { price - 0.02 } else { price })
        }),
    );
    assert!(desk.ok(&format!("fit {ECLP} --prices prices.csv -o other.toml")).contains("did NOT carry over"));
}

#[test]
fn on_real_histories_the_search_beats_two_thousand_random_candidates() {
    for (name, options, fee) in [
        (USDC_HISTORY, "usdc-usdt.toml --scale 1e-8", 1e-4),
        (WETH_HISTORY, "weth-usdc.toml --column WETH", 5e-4),
    ] {
        let Some(desk) = with_history(name) else { return };
        desk.ok(&format!("backtest {options} --prices prices.csv --csv steps.csv"));
        let column = |index: usize| {
            let steps = desk.read("steps.csv");
            steps
                .lines()
                .skip(1)
                .map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
                .collect::<Vec<f64>>()
        };
        let (times, prices) = (column(1), column(2));
        for aim in [Aim::Return, Aim::Depth] {
            let search = Search {
                kind: CurveKind::Eclp,
                history: History { times: &times, prices: &prices, ..History::default() }
                    .part(0..times.len() * 7 / 10),
                rates: [1.0; 3],
                budget: 1e6,
                fee: Some(fee),
                aim,
                least_in_range: 0.95,
                assumptions: Assumptions::default(),
            };
            let (mut rng, limits) = (fastrand::Rng::with_seed(4), search.limits());
            let random = (0..2000).map(|_| {
                search
                    .estimate(&search.candidate(limits.map(|[low, high]| low * (high / low).powf(rng.f64()))))
            });
            let best = random
                .filter(|outcome| outcome.time_in_range >= 0.95)
                .map(|outcome| search.score(&outcome))
                .reduce(f64::max)
                .unwrap();
            let found = search.estimate(&search.fit(1, || {}).unwrap());
            assert!(
                found.time_in_range >= 0.95 && search.score(&found) >= best,
                "{name}, {aim:?}: {found:?} against {best}"
            );
        }
    }
}
