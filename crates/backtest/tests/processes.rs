//! Prices from known processes, whose results are known in closed form.

use clp_backtest::{
    Aim, Assumptions, History, Pool, Search, backtest,
    study::{Motion, Study, Template},
};
use clp_math::{CurveKind, ONE, Params, Token, U256, v2};
use fastrand::Rng;

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

fn minutes(count: usize) -> Vec<f64> {
    (0..count).map(|row| 60.0 * row as f64).collect()
}

#[test]
fn a_full_range_pool_without_a_fee_loses_an_eighth_of_the_variance() {
    let (mut rng, times, sigma, mut log) = (Rng::with_seed(1), minutes(525_600), 0.8, 0.0);
    let prices: Vec<f64> = times
        .iter()
        .map(|_| {
            log += sigma * normal(&mut rng) / 525_600_f64.sqrt();
            f64::exp(log)
        })
        .collect();
    let million = U256::from(1_000_000);
    let pool = Pool {
        params: Params::Clp2 { sqrt_alpha: ONE / million, sqrt_beta: ONE * million },
        tokens: vec![Token::PLAIN; 2],
        balances: vec![ONE * million; 2],
        swap_fee: U256::ZERO,
        order: vec![0, 1],
        quote: v2::quote,
    };
    let (mut lost, mut before) = (0.0, 0.0);
    let history = History { times: &times, prices: &prices, ..History::default() };
    backtest(&pool, &history, Assumptions::default(), |step| {
        lost += (step.outcome.arbitrage_profit - before) / step.outcome.value;
        before = step.outcome.arbitrage_profit;
    })
    .unwrap();
    // The sampling error of a variance from n rows is √(2/n) of it, here 0.2%.
    assert!((lost / (sigma * sigma / 8.0) - 1.0).abs() < 0.006, "{lost}");
}

#[test]
fn a_fit_for_depth_finds_the_peak_of_the_distribution() {
    let (mut rng, times) = (Rng::with_seed(2), minutes(3000));
    for (peak, spread) in [(1.0004, 3e-4), (1850.0, 1e-2)] {
        // A tail on one side moves the mean and the middle of the range away from the peak.
        let draw =
            |_| peak * (1.0 + spread * if rng.u8(..5) == 0 { 8.0 * rng.f64() } else { normal(&mut rng) });
        let prices: Vec<f64> = times.iter().map(draw).collect();
        let history = History { times: &times, prices: &prices, ..History::default() };
        let search = Search {
            kind: CurveKind::Eclp,
            history,
            rates: [1.0; 3],
            budget: 1e6,
            fee: Some(1e-6),
            aim: Aim::Depth,
            least_in_range: 0.95,
            assumptions: Assumptions { swap_cost: f64::INFINITY, market_depth: None },
        };
        let found = search.fit(1, || {}).unwrap();
        assert!(
            (found.peak / peak - 1.0).abs() < 0.3 * spread && search.estimate(&found).time_in_range >= 0.95,
            "{found:?}"
        );
        assert_eq!(search.fit(1, || {}), Some(found));
    }
}

/// A pool file of an E-CLP round `price`.
fn template(price: f64, width: f64, stretch: f64) -> Template {
    let token = |name: &str, deposit: f64| {
        format!("[[tokens]]\nsymbol = '{name}'\ndecimals = 18\ndeposit = '{deposit:.6}'\n")
    };
    let (low, high, tokens) = (price / width, price * width, token("A", 5e5 / price) + &token("B", 5e5));
    let shape =
        format!("min_price = {low:.6}\nmax_price = {high:.6}\npeak_price = {price}\nstretch = {stretch}");
    Template::parse(&format!("name = 'T'\nsymbol = 'T'\ncurve = 'eclp'\nfee = '0.01%'\n{shape}\n{tokens}"))
        .unwrap()
}

#[test]
fn seeded_fits_hold_their_last_price_and_beat_a_2clp_on_unseen_rows() {
    let times: Vec<f64> = minutes(600).iter().map(|time| 60.0 * time).collect();
    let pairs = [
        (Motion::Pegged, 1.0, 0.9, 1e-4, template(1.0, 1.002, 2000.0)),
        (Motion::Drifting, 2500.0, 1.0, 6e-3, template(2500.0, 1.5, 9000.0)),
    ];
    for (motion, start, memory, step, template) in pairs {
        let (mut ratios, mut recognised) = (Vec::new(), 0);
        for seed in 0..200 {
            let (mut rng, mut log) = (Rng::with_seed(seed), 0.0);
            let mut next = |_| {
                log = memory * log + step * normal(&mut rng);
                start * f64::exp(log)
            };
            let prices: Vec<f64> = times.iter().map(&mut next).collect();
            let study = Study {
                history: History { times: &times, prices: &prices, ..History::default() },
                assumptions: Assumptions::default(),
                aim: Aim::Depth,
                least_in_range: 0.95,
                fit_on: 0.7,
                fits_fee: false,
                motion: None,
                seed,
            };
            let found = study.run(&template, || {}).unwrap();
            let (pool, last) = (Template::parse(&found.text).unwrap().state, prices[prices.len() - 1]);
            assert!(found.written.range[0] < last && last < found.written.range[1], "seed {seed}");
            assert!(
                (pool.prices_in(1).unwrap()[0] / last - 1.0).abs() < 1e-9
                    && !pool.balances.contains(&U256::ZERO),
                "seed {seed}"
            );
            ratios.push(found.later_part.fit.depth / found.later_part.plain.unwrap().depth);
            recognised += usize::from(found.motion == motion);
        }
        ratios.sort_by(f64::total_cmp);
        println!(
            "{motion:?}: recognised in {recognised} of 200, with {:.2} times the depth in the median",
            ratios[100]
        );
        assert!(ratios[100] > 1.0 && recognised >= 190);
    }
}
