//! Random networks and orders of every size.

use std::time::{Duration, Instant};

use clp_math::{AnyCurve, Params, Swap, Token, U256, v2};
use clp_oracle::sample;
use clp_trade::{
    Error, Objective, Pool, Problem, Solution, TradingFunction,
    route::{self, Exact},
};
use fastrand::Rng;

use crate::{assert_near, concentrated, geometric};

fn rounds(usual: u64) -> std::ops::Range<u64> {
    let setting = |name: &str| std::env::var(name).ok().map(|text| text.parse().unwrap());
    let first = setting("FIRST_NETWORK").unwrap_or(0);
    first..first + setting("NETWORKS").unwrap_or(usual)
}

/// One of our pools, in raw units.
struct Raw {
    curve: AnyCurve,
    tokens: Vec<Token>,
    balances: Vec<U256>,
    fee: U256,
}

impl Exact for Raw {
    fn balances(&self) -> &[U256] {
        &self.balances
    }

    fn quote(&self, balances: &[U256], swap: &Swap) -> clp_math::Result<U256> {
        v2::quote(&self.curve, &self.tokens, balances, self.fee, swap)
    }
}

struct Network {
    problem: Problem,
    raw: Vec<Raw>,
    decimals: Vec<u8>,
}

/// Up to eight pools of sizes a thousand times apart, whose prices disagree a little or a lot. With `ours`,
/// all have one of our curves.
fn network(seed: u64, ours: bool) -> Network {
    let mut rng = Rng::with_seed(seed);
    let count = rng.usize(3..7);
    let worth: Vec<f64> =
        (0..count).map(|_| if rng.bool() { 1.0 } else { sample::log_uniform(&mut rng, -2.0, 4.0) }).collect();
    let decimals: Vec<u8> = (0..count).map(|_| rng.choice([6, 8, 18]).unwrap()).collect();
    let (mut pools, mut raw, mut total) = (Vec::new(), Vec::new(), vec![0.0; count]);
    for _ in 0..rng.usize(1..9) {
        let (kind, size) = (rng.u8(1..if ours { 4 } else { 8 }), sample::log_uniform(&mut rng, 4.0, 7.0));
        let mut assets: Vec<usize> = (0..count).collect();
        rng.shuffle(&mut assets);
        assets.truncate(if kind == 3 || kind > 3 && rng.bool() { 3 } else { 2 });
        let fee = rng.choice([1e-6, 1e-4, 0.003, 0.01]).unwrap();
        let mut reserves: Vec<f64> = assets
            .iter()
            .map(|&asset| (size * (0.9 + 0.2 * rng.f64()) / worth[asset] * 1e4).ceil() / 1e4)
            .collect();
        let rates: Vec<f64> = assets.iter().map(|&asset| worth[asset]).collect();
        let function = match kind {
            1..=3 => {
                let params: Params = concentrated(&mut rng, kind, 1.0, 0.0).0;
                if rng.u8(..6) == 0 {
                    reserves[0] = 0.0;
                }
                let token =
                    |&asset: &usize| Token::new(decimals[asset], Some(sample::fixed(worth[asset]))).unwrap();
                let balance = |(&asset, reserve): (&usize, &f64)| {
                    U256::from((reserve * 1e4).round() as u128)
                        * U256::from(10_u64.pow(u32::from(decimals[asset]) - 4))
                };
                raw.push(Raw {
                    curve: params.build().unwrap(),
                    tokens: assets.iter().map(token).collect(),
                    balances: assets.iter().zip(&reserves).map(balance).collect(),
                    fee: sample::fixed(fee),
                });
                TradingFunction::concentrated(&params, &rates)
            }
            4 => TradingFunction::linear(&rates),
            5 => TradingFunction::geometric_mean(&assets.iter().map(|_| 0.2 + rng.f64()).collect::<Vec<_>>()),
            _ => TradingFunction::geometric_mean(&vec![1.0; assets.len()]),
        };
        assets.iter().zip(&reserves).for_each(|(&asset, reserve)| total[asset] += reserve);
        pools.push((Pool::new(function.unwrap(), reserves, fee).unwrap(), assets));
    }
    let (sell, buy) = (pools[0].1[0], (pools[0].1[0] + rng.usize(1..count)) % count);
    let amount = (total[sell] + 1.0) * sample::log_uniform(&mut rng, -12.0, 6.0);
    let objective =
        if rng.u8(..10) == 0 { Objective::Arbitrage { buy } } else { Objective::Swap { sell, amount, buy } };
    Network { problem: Problem { pools, holdings: Some(vec![1e30; count]), objective }, raw, decimals }
}

/// How much of each asset the pools hold, and how much of it the solution moves.
fn sizes(problem: &Problem, solution: &Solution) -> Vec<f64> {
    let mut sizes = vec![0.0; problem.asset_count()];
    for ((pool, assets), trade) in problem.pools.iter().zip(&solution.trades) {
        for (place, &asset) in assets.iter().enumerate() {
            sizes[asset] += pool.reserve_value() / pool.prices()[place] + trade.tender[place];
        }
    }
    sizes
}

fn check(problem: &Problem, ours: bool) -> Result<Solution, String> {
    let solution = problem.solve().map_err(|error| error.to_string())?;
    let sizes = sizes(problem, &solution);
    for (asset, (net, size)) in solution.net.iter().zip(&sizes).enumerate() {
        let stray = problem.objective.only_passes(asset) && *net > 1e-6 * size;
        if stray || net + problem.budget(asset) < -1e-7 * size {
            return Err(format!("asset {asset} changes by {net:e} of {size:e}"));
        }
    }
    let Objective::Swap { sell, amount, buy } = problem.objective else { return Ok(solution) };
    // No single pool does better.
    for (pool, assets) in &problem.pools {
        if let [Some(from), Some(to)] = [sell, buy].map(|asset| assets.iter().position(|&own| own == asset)) {
            let direct = pool.forward(from, to, amount).unwrap();
            if solution.utility < direct * (1.0 - 1e-5) - 1e-9 * sizes[buy] {
                return Err(format!("{} is less than one pool's {direct}", solution.utility));
            }
        }
    }
    // A hundredth less of what was spent buys less. On a product, what more buys can vanish in the noise.
    let spent = -solution.net[sell];
    if spent > 1e-5 * sizes[sell] {
        let objective = Objective::Swap { sell, amount: 0.99 * spent, buy };
        let less = Problem { objective, ..problem.clone() }.solve().map_err(|error| error.to_string())?;
        if less.utility > solution.utility * if ours { 1.0 - 1e-9 } else { 1.0 + 1e-7 } {
            return Err(format!("{spent} buys {}, and less buys {}", solution.utility, less.utility));
        }
    }
    Ok(solution)
}

#[test]
fn every_order_converges_and_buys_nothing_stray() {
    let failure =
        |seed| Some(format!("network {seed}: {}", check(&network(seed, false).problem, false).err()?));
    let failures: Vec<String> = rounds(600).filter_map(failure).collect();
    assert!(failures.is_empty(), "{}\n{} failures", failures.join("\n"), failures.len());
}

#[test]
fn in_raw_units_an_order_changes_no_holding_but_its_own_two() {
    let mut short = Vec::new();
    let mut failure = |seed| {
        let Network { problem, raw, decimals } = network(seed, true);
        let solution = match check(&problem, true) {
            Ok(solution) => solution,
            Err(error) => return Some(error),
        };
        let unit = |asset: usize| 10_f64.powi(decimals[asset].into());
        let budgets: Vec<_> = (0..decimals.len())
            .map(|asset| Some(U256::from((problem.budget(asset) * unit(asset)) as u128)))
            .collect();
        let route = match route::plan(&problem, &solution, &raw, &decimals, &budgets) {
            Ok(route) => route,
            Err(error) => return Some(error.to_string()),
        };
        let (Objective::Swap { buy, .. } | Objective::Arbitrage { buy }) = problem.objective else {
            unreachable!()
        };
        for (asset, net) in route.net.iter().enumerate() {
            let overdrawn = net.is_negative() && Some(net.unsigned_abs()) > budgets[asset];
            if overdrawn || problem.objective.only_passes(asset) && !net.is_zero() {
                return Some(format!("asset {asset} changes by {net}"));
            }
        }
        // A raw unit of the coarsest token is worth a cent, which is a whole token of the cheapest. And a
        // trade of three tokens is two swaps, of which the second meets the first one's fee in the pool.
        let got = f64::from(route.net[buy].into_raw()) / unit(buy);
        let paid_out = route
            .hops
            .iter()
            .filter(|hop| hop.asset_out == buy)
            .map(|hop| f64::from(hop.amount_out) / unit(buy));
        short.extend((got < solution.utility - 1e-3 * paid_out.sum::<f64>() - 10.0).then_some(seed));
        None
    };
    let failures: Vec<String> =
        rounds(500).filter_map(|seed| Some(format!("network {seed}: {}", failure(seed)?))).collect();
    assert!(failures.is_empty(), "{}\n{} failures", failures.join("\n"), failures.len());
    // Where arbitrage goes round in circles and empties every way out, the route may have to shrink.
    assert!(short.len() * 200 <= rounds(500).count(), "{short:?} pay less than the optimum");
}

#[test]
fn an_order_of_ten_thousand_times_the_reserves_is_split_as_the_closed_form_says() {
    let pool =
        |reserves: [f64; 2], assets: [usize; 2]| (geometric(&[1.0; 2], &reserves, 0.003), assets.to_vec());
    let pools = vec![pool([1e3, 1e4], [0, 1]), pool([1e3, 100.0], [1, 2]), pool([1e3, 2e4], [0, 2])];
    let out = |[x, y]: [f64; 2], amount: f64| y * 0.997 * amount / (x + 0.997 * amount);
    for amount in [1e7, 1e10] {
        let total =
            |direct: f64| out([1e4, 1e3], direct) + out([2e4, 1e3], out([1e3, 100.0], amount - direct));
        let best = (0..100_000).map(|step| total(amount * f64::from(step) / 1e5)).fold(0.0, f64::max);
        let objective = Objective::Swap { sell: 1, amount, buy: 0 };
        assert_near(
            Problem { pools: pools.clone(), holdings: None, objective }.solve().unwrap().utility,
            best,
            1e-6,
        );
    }
}

#[test]
fn every_objective_keeps_what_buys_nothing_more() {
    // Asset 0 is worthless, and 5 of it empty the first pool of asset 1. Asset 2 is worthless too.
    let sum = Pool::new(TradingFunction::linear(&[1.0, 1.0]).unwrap(), vec![5.0, 4.0], 0.2).unwrap();
    let pools = vec![(sum, vec![0, 1]), (geometric(&[1.0; 2], &[50.0; 2], 0.003), vec![0, 2])];
    let returns = vec![vec![0.0, 1.1, 0.0], vec![0.0, 0.8, 0.0]];
    let covariance = vec![vec![0.0; 3], vec![0.0, 0.01, 0.0], vec![0.0; 3]];
    let objectives = [
        Objective::Linear { prices: returns[0].clone() },
        Objective::Markowitz { mean: returns[0].clone(), covariance, risk_aversion: 1.0 },
        Objective::ExpectedLog { returns: returns.clone() },
        Objective::ExpectedPower { returns, exponent: -1.0 },
        Objective::Swap { sell: 0, amount: 100.0, buy: 1 },
    ];
    for objective in objectives {
        let solution = Problem { pools: pools.clone(), holdings: Some(vec![100.0, 1.0, 0.0]), objective }
            .solve()
            .unwrap();
        solution
            .net
            .iter()
            .zip([-5.0, 4.0, 0.0])
            .for_each(|(&net, expected)| assert_near(net, expected, 1e-5));
    }
}

#[test]
fn a_large_tangle_is_refused_at_the_time_limit() {
    let mut rng = Rng::with_seed(21);
    let mut pool = |_| {
        let reserves: Vec<f64> = (0..4).map(|_| 100.0 + 900.0 * rng.f64()).collect();
        (geometric(&[1.0; 4], &reserves, 0.003), rng.choose_multiple(0..2000, 4))
    };
    let objective = Objective::Linear { prices: vec![1.0; 2000] };
    let (problem, clock) =
        (Problem { pools: (0..5000).map(&mut pool).collect(), holdings: None, objective }, Instant::now());
    assert_eq!(problem.solve_within(Duration::from_secs(1)), Err(Error::TimeLimit(1.0)));
    assert!(clock.elapsed().as_secs() < 40);
}
