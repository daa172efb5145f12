//! The optimiser against closed forms, the paper's figures and an independent dual solution.

mod networks;
mod pools;
mod refusals;
mod solutions;

use clp_math::{CurveKind, Params};
use clp_oracle::sample;
use clp_trade::{Objective, Pool, Problem, TradingFunction};
use fastrand::Rng;

#[track_caller]
fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "{got} is not within {tolerance:e} of {expected}");
}

fn geometric(weights: &[f64], reserves: &[f64], fee: f64) -> Pool {
    Pool::new(TradingFunction::geometric_mean(weights).unwrap(), reserves.to_vec(), fee).unwrap()
}

fn single(pool: Pool, objective: Objective) -> Problem {
    let assets = (0..pool.reserves().len()).collect();
    Problem { pools: vec![(pool, assets)], holdings: None, objective }
}

/// A random curve of ours with prices near one, and reserves of about `size`.
fn concentrated(rng: &mut Rng, id: u8, size: f64, fee: f64) -> (Params, Pool) {
    let kind = CurveKind::from_id(id).unwrap();
    let mut params = Params::from_values(kind, &sample::params(rng, id, 1.0)).unwrap();
    if let Params::Eclp(eclp) = &mut params {
        eclp.lambda = eclp.lambda.min(sample::fixed(1e5));
    }
    let reserves: Vec<f64> = (0..kind.token_count()).map(|_| (size * (0.1 + rng.f64())).ceil()).collect();
    (
        params,
        Pool::new(TradingFunction::concentrated(&params, &vec![1.0; reserves.len()]).unwrap(), reserves, fee)
            .unwrap(),
    )
}

/// A pool of each trading function.
fn every_function(rng: &mut Rng) -> Vec<Pool> {
    let reserves: Vec<f64> = (0..3).map(|_| 3.0 + 5.0 * rng.f64()).collect();
    let functions = [
        TradingFunction::linear(&[1.0, 2.0, 0.5]),
        TradingFunction::geometric_mean(&[1.0, 1.0, 1.0]),
        TradingFunction::geometric_mean(&[0.2, 0.5, 0.3]),
        TradingFunction::mix(&[1.0, 0.0, 3.0], 0.6),
        TradingFunction::stableswap(200.0),
    ];
    let plain = functions.map(|function| Pool::new(function.unwrap(), reserves.clone(), 0.003).unwrap());
    plain.into_iter().chain((1..=3).map(|id| concentrated(rng, id, 10.0, 0.003).1)).collect()
}
