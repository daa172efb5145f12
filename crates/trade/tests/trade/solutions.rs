use clp_math::{Curve, analytics::Model};
use clp_oracle::{Num, Oracle, sample};
use clp_trade::{Objective, Pool, Problem, TradingFunction};
use fastrand::Rng;

use crate::{assert_near, concentrated, every_function, geometric, single};

/// Half of what the vectors allow.
fn tolerance(pool: &Pool) -> f64 {
    (1e-6 + 1e-9 * pool.reserves().iter().sum::<f64>()) / 2.0
}

/// The optimum of a linear utility against `∏(Rᵢ + oᵢ)^wᵢ`, by bisection on the dual variable.
fn dual_optimum(weights: &[f64], reserves: &[f64], offset: f64, fee: f64, prices: &[f64]) -> f64 {
    let changes = |level: f64| -> Vec<f64> {
        let change = |i: usize| {
            let target = level * weights[i] / prices[i] - offset;
            target.min(reserves[i]).max((target + offset) * (1.0 - fee) - offset).max(0.0) - reserves[i]
        };
        (0..reserves.len()).map(change).collect()
    };
    let (mut low, mut high) = (0.0_f64, 1e20_f64);
    for _ in 0..200 {
        let level = low.midpoint(high);
        let growth: f64 = changes(level)
            .iter()
            .enumerate()
            .map(|(i, change)| weights[i] * (change / (reserves[i] + offset)).ln_1p())
            .sum();
        *(if growth < 0.0 { &mut low } else { &mut high }) = level;
    }
    changes(high)
        .iter()
        .zip(prices)
        .map(|(&change, price)| -price * if change > 0.0 { change / (1.0 - fee) } else { change })
        .sum()
}

#[test]
fn linear_utilities_on_geometric_means_reach_the_dual_optimum() {
    let mut rng = Rng::with_seed(4);
    for round in 0..600 {
        let (count, size, spread) = (
            rng.usize(2..9),
            sample::log_uniform(&mut rng, 0.0, 9.0),
            sample::log_uniform(&mut rng, -4.0, 0.3),
        );
        let weights: Vec<f64> =
            (0..count).map(|_| if round % 2 == 0 { 1.0 } else { 0.1 + rng.f64() }).collect();
        let reserves: Vec<f64> = (0..count).map(|_| size * (0.2 + rng.f64())).collect();
        let fee = [0.0, 1e-4, 0.003, 0.1][rng.usize(..4)];
        let pool = geometric(&weights, &reserves, fee);
        let prices: Vec<f64> =
            pool.prices().iter().map(|price| price * (spread * (rng.f64() - 0.5)).exp()).collect();
        let solution = single(pool.clone(), Objective::Linear { prices: prices.clone() }).solve().unwrap();
        assert_near(solution.utility, dual_optimum(&weights, &reserves, 0.0, fee, &prices), tolerance(&pool));
    }
}

#[test]
fn linear_utilities_on_our_curves_agree_with_the_closed_form_arbitrage() {
    let mut rng = Rng::with_seed(5);
    for id in [1, 2, 3].into_iter().cycle().take(900) {
        let (size, fee) = (sample::log_uniform(&mut rng, 0.0, 9.0), [0.0, 1e-6, 1e-4, 0.003][rng.usize(..4)]);
        let (params, pool) = concentrated(&mut rng, id, size, fee);
        let spread = sample::log_uniform(&mut rng, -5.0, -0.5);
        let mut prices: Vec<f64> =
            pool.prices().iter().map(|price| price * (spread * (rng.f64() - 0.5)).exp()).collect();
        *prices.last_mut().unwrap() = 1.0;
        let solution = single(pool.clone(), Objective::Linear { prices: prices.clone() }).solve().unwrap();

        let (model, balances): (_, Vec<_>) =
            (Model::new(&params).unwrap(), pool.reserves().iter().map(|&r| sample::fixed(r)).collect());
        let expected = if id == 3 {
            let invariant = f64::from(model.curve().invariant(&balances, clp_math::Rounding::Down).unwrap());
            dual_optimum(
                &[1.0; 3],
                pool.reserves(),
                invariant * f64::from(params.values()[0]) / 1e36,
                fee,
                &prices,
            )
        } else {
            let best = model
                .arbitrage(&balances, (0, 1), [sample::fixed(prices[0]); 2], sample::fixed(fee))
                .unwrap();
            best.map_or(0.0, |best| f64::from(best.profit) / 1e18)
        };
        assert_near(solution.utility, expected, tolerance(&pool));

        let (oracle, trade) = (Oracle::new(&params.values()), &solution.trades[0]);
        let invariant = |reserves: Vec<f64>| {
            oracle
                .invariant(&reserves.iter().map(|r| Num::parse(&format!("{r:e}"))).collect::<Vec<_>>())
                .to_f64()
        };
        let after = (0..prices.len())
            .map(|i| pool.reserves()[i] + (1.0 - fee) * trade.tender[i] - trade.receive[i])
            .collect();
        assert!(invariant(after) >= invariant(pool.reserves().to_vec()) * (1.0 - 1e-14));
    }
}

#[test]
fn a_swap_through_one_pool_is_its_forward_function_at_any_size() {
    let mut rng = Rng::with_seed(6);
    for pool in (0..10).flat_map(|_| every_function(&mut rng)) {
        for amount in [1e-5, 1e-3, 0.5] {
            let solution = single(pool.clone(), Objective::Swap { sell: 0, amount, buy: 1 }).solve().unwrap();
            // Unequal weights take power cones, which cannot be centred, and so keep an absolute error.
            let expected = pool.forward(0, 1, amount).unwrap();
            assert_near(solution.utility, expected, 1e-7 * expected + 2e-10);
        }
    }
}

#[test]
fn a_cycle_of_pools_gives_its_arbitrage() {
    // Two constant products without fees act as one, whose best profit is known.
    let pools = vec![
        (geometric(&[1.0; 2], &[100.0, 400.0], 0.0), vec![0, 1]),
        (geometric(&[1.0; 2], &[300.0, 200.0], 0.0), vec![1, 0]),
    ];
    let solution =
        Problem { pools, holdings: None, objective: Objective::Arbitrage { buy: 0 } }.solve().unwrap();
    let (input, output) = (100.0 * 300.0 / 700.0_f64, 400.0 * 200.0 / 700.0_f64);
    assert_near(solution.utility, (output.sqrt() - input.sqrt()).powi(2), 1e-7);
    assert_near(solution.net[1], 0.0, 1e-7);
}

/// For every function and utility, no small swap from the solution does better, and no holding is overdrawn.
#[test]
fn solutions_of_risk_averse_utilities_cannot_be_improved_by_a_swap() {
    let mut rng = Rng::with_seed(7);
    for pool in (0..6).flat_map(|_| every_function(&mut rng)).collect::<Vec<_>>() {
        let (count, prices) = (pool.reserves().len(), pool.prices());
        let returns: Vec<Vec<f64>> =
            (0..40).map(|_| prices.iter().map(|price| price * (0.6 + 0.8 * rng.f64())).collect()).collect();
        let covariance = (0..count)
            .map(|i| (0..count).map(|j| prices[i] * prices[j] * if i == j { 0.02 } else { 0.004 }).collect())
            .collect();
        let objectives = [
            Objective::ExpectedLog { returns: returns.clone() },
            Objective::ExpectedPower { returns: returns.clone(), exponent: 0.5 },
            Objective::ExpectedPower { returns: returns.clone(), exponent: -2.0 },
            Objective::Markowitz { mean: returns[0].clone(), covariance, risk_aversion: 0.5 },
        ];
        let holdings: Vec<f64> = prices.iter().map(|price| rng.f64() / price).collect();
        for objective in objectives {
            let problem = Problem { holdings: Some(holdings.clone()), ..single(pool.clone(), objective) };
            let solution = problem.solve().unwrap();
            assert!(solution.net.iter().zip(&holdings).all(|(net, held)| net + held > -1e-8));
            for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))).filter(|(i, j)| i != j) {
                for share in [0.01, 0.1, 0.3, 1.0] {
                    let mut net = vec![0.0; count];
                    (net[i], net[j]) =
                        (-share * holdings[i], pool.forward(i, j, share * holdings[i]).unwrap());
                    // Both trades are feasible, so any mix of them is.
                    for step in [1e-3, 1.0] {
                        let mixed: Vec<f64> =
                            (0..count).map(|k| solution.net[k] + step * (net[k] - solution.net[k])).collect();
                        assert!(
                            problem.objective.utility(&holdings, &mixed) <= solution.utility + 1e-8,
                            "{problem:?}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn rates_and_empty_reserves_are_honoured() {
    let (params, _) = concentrated(&mut Rng::with_seed(8), 2, 1.0, 0.0);
    let pool = |rates: [f64; 2], reserves: [f64; 2]| {
        Pool::new(TradingFunction::concentrated(&params, &rates).unwrap(), reserves.into(), 1e-4).unwrap()
    };
    let best = |pool: Pool, amount: f64| {
        single(pool, Objective::Swap { sell: 0, amount, buy: 1 }).solve().unwrap().utility
    };
    assert_near(
        best(pool([2.0, 4.0], [0.0, 250.0]), 5.0) * 4.0,
        best(pool([1.0, 1.0], [0.0, 1000.0]), 10.0),
        1e-6,
    );
    assert_eq!(best(pool([1.0, 1.0], [1000.0, 0.0]), 10.0), 0.0);
}
