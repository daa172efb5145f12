//! `clp backtest` and `clp fit`.

use clp_backtest::{Aim, Assumptions, History, Pool, Search};
use clp_client::locate::Location;
use clp_math::CurveKind;

use crate::harness::*;

/// A walk around a price of one, a row each hour.
fn walk(rows: usize) -> Vec<(u64, f64)> {
    let (mut rng, mut price) = (fastrand::Rng::with_seed(3), 1.0);
    (0..rows as u64)
        .map(|row| {
            price += 0.1 * (1.0 - price) + 0.001 * (rng.f64() - 0.5);
            (1_700_006_400 + 3600 * row, (price * 1e7_f64).round() / 1e7)
        })
        .collect()
}

fn lines(rows: &[(u64, f64)], line: impl Fn(u64, f64) -> String) -> String {
    rows.iter().map(|&(time, price)| line(time, price) + "\n").collect()
}

fn written(time: u64, form: &str) -> String {
    let (day, hour) = (15 + (time - 1_700_006_400) / 86_400, time % 86_400 / 3600);
    form.replace("DD", &day.to_string()).replace("HH", &format!("{hour:02}"))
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
fn every_form_of_a_price_file_gives_the_same_result() {
    let (desk, rows) = (Desk::new(), walk(200));
    let newest_first: Vec<_> = rows.iter().rev().copied().collect();
    let forms = [
        lines(&rows, |time, price| format!("{time},{price}")),
        "snapped_at,price,market_cap,total_volume\n".to_owned()
            + &lines(&rows, |time, price| {
                format!("{},{price},2500000000,1700000000.5", written(time, "2023-11-DD HH:00:00 UTC"))
            }),
        "Date,Open,High,Low,Close,Adj Close,Volume\r\n".to_owned()
            + &lines(&newest_first, |time, price| {
                format!(
                    "{},1,2,0.5,{price},1,9\r\n{},,,,,,\r",
                    written(time, "2023-11-DD HH:00:00+00:00"),
                    written(time, "2023-11-DD HH:30:00+00:00")
                )
            }),
        lines(&rows, |time, price| {
            format!(
                "{},1,2,0.5,{price},7,{},8,9,1,2,0",
                time * if time % 86_400 == 0 { 1000 } else { 1_000_000 },
                time * 1000 + 59_999
            )
        }),
        "\u{feff}Kurse; täglich\n\nZeit;Kurs\n".to_owned()
            + &lines(&rows, |time, price| {
                format!(
                    "{};{}\n;",
                    written(time, "DD.11.2023 HH:00"),
                    format!("{price:.7}").replace('.', ",")
                )
            }),
        "# a comment\nwhen\tUSDC\n".to_owned()
            + &lines(&rows, |time, price| format!("{}\t{price}", written(time, "11/DD/2023 HH:00"))),
    ];
    let results = forms.map(|form| {
        desk.write("prices.csv", form);
        desk.json(&format!("backtest {ECLP} {CLP2} --prices prices.csv"))["pools"].clone()
    });
    assert!(
        results[0][1]["fees"].as_f64().unwrap() > 0.0 && results.iter().all(|result| *result == results[0]),
        "{results:?}"
    );
}

#[test]
fn a_bad_price_file_is_refused_with_its_cause_and_line() {
    let desk = Desk::new();
    let cases = [
        (
            "t,p\r\n2024-01-01,1\r\n2024-01-02,1\r\n2024-01-02,1\r\n2024-01-03,1\r\n",
            "line 4 repeats the time of line 3",
        ),
        ("2024-01-01,1\n2024-01-02,0\n", "line 2: the price is 0"),
        ("2024-01-01,1\n2024-01-02,-1\n", "line 2: the price is -1"),
        ("2024-01-01,1\n2024-01-02,1x\n", "line 2, column 2"),
        ("2024-01-01,1\n2024-02-30,1\n", "line 2: \"2024-02-30\" is not a time"),
        ("t,p\n01/02/2024,1\n01/03/2024,1\n", "line 2: the dates are ambiguous"),
        ("t,p\n2024-01-01,1\n", "line 2 is the only row"),
        ("t,a,b\n2024-01-01,1,1\n2024-01-02,1,1\n", "a, b. Name one with --column"),
        ("2024-01-01,100000000\n2024-01-02,100000000\n", "Check --scale"),
        ("", "no line has both"),
    ];
    desk.write("prices.csv", "t,p\n2024-01-01,1\n2024-01-03,1\n\n2024-01-02,1\n2024-01-04,1\n");
    assert!(
        desk.warning(&format!("backtest {ECLP} --prices prices.csv"))
            .contains("line 5 is out of order with line 3")
    );
    for (text, cause) in cases {
        desk.write("prices.csv", text);
        desk.refuses(&format!("backtest {ECLP} --prices prices.csv"), cause);
    }
    desk.write("prices.csv", "2024-01-01,0.0003\n2024-01-02,0.0003\n2024-01-03,0.0009\n2024-01-04,\n2024-03-01,0.0003\n2024-03-02,0.0003\n");
    let command = "backtest eclp-eth-usdc-uniswap.toml --prices prices.csv";
    desk.refuses(command, "try --invert");
    let warnings = desk.warning(&format!("{command} --invert --csv steps.csv --plot steps.svg"));
    assert!(
        ["outliers; the first is at line 3", "left out; the first is line 4", "ends at line 5"]
            .iter()
            .all(|warning| warnings.contains(warning)),
        "{warnings}"
    );
    assert!(
        desk.read("steps.csv").lines().count() == 6
            && desk.read("steps.svg").contains("Value against holding")
    );
    std::fs::File::create(desk.path("prices.csv")).unwrap().set_len((1 << 30) + 1).unwrap();
    desk.refuses(command, "limit of 1 GiB");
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
fn on_real_histories_the_fit_beats_two_thousand_random_candidates() {
    let (desk, Some(vectors)) = (Desk::new(), clp_oracle::shared_file("vectors/backtests.jsonl")) else {
        return;
    };
    for (line, scale) in
        [(0, 1e-8), (4, 1.0)].map(|(index, scale)| (clp_oracle::json_lines(&vectors).remove(index), scale))
    {
        let text = clp_oracle::shared_file(&format!("prices/{}", line["prices"].as_str().unwrap())).unwrap();
        desk.write("pool.toml", line["pool"].as_str().unwrap());
        desk.write("prices.csv", &text);
        let options =
            format!("--prices prices.csv --column {} --scale {scale}", line["options"][1].as_str().unwrap());
        desk.ok(&format!("backtest pool.toml {options} --csv steps.csv"));
        let column = |index: usize| {
            desk.read("steps.csv")
                .lines()
                .skip(1)
                .map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
                .collect::<Vec<f64>>()
        };
        let (times, prices) = (column(1), column(2));
        for (aim, name, key) in [(Aim::Return, "return", "against_holding"), (Aim::Depth, "depth", "depth")] {
            let fit = desk.json(&format!("fit pool.toml {options} --aim {name} -o fitted.toml --force"));
            let history = History { times: &times, prices: &prices, ..History::default() }
                .part(0..fit["fitted_rows"].as_u64().unwrap() as usize);
            let (budget, fee) = (fit["fitted_part"]["start_value"].as_f64().unwrap(), fit["fee"].as_f64());
            let search = Search {
                kind: CurveKind::Eclp,
                history,
                rates: [1.0; 3],
                budget,
                fee,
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
            assert!(fit["fitted_part"][key].as_f64().unwrap() >= best, "{name}: {fit} against {best}");
        }
    }
}
