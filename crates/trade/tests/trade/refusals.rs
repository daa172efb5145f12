use clp_trade::{Error, Objective, Pool, Problem, TradingFunction, limits};

use crate::{geometric, single};

fn problem(objective: Objective, holdings: Option<Vec<f64>>) -> Problem {
    Problem { holdings, ..single(geometric(&[1.0; 2], &[10.0; 2], 0.003), objective) }
}

#[test]
fn each_bad_problem_gets_its_cause() {
    let linear = |prices: &[f64]| Objective::Linear { prices: prices.to_vec() };
    let markowitz = |covariance: [[f64; 2]; 2], mean: f64| Objective::Markowitz {
        mean: vec![mean; 2],
        covariance: covariance.map(Vec::from).into(),
        risk_aversion: 1.0,
    };
    let log = || Objective::ExpectedLog { returns: vec![vec![1.0, 1.0]] };
    let crowded = Problem {
        pools: vec![problem(log(), None).pools.remove(0); limits::POOLS + 1],
        ..problem(log(), None)
    };
    let cases = [
        (problem(linear(&[1.0, 2.0]), Some(vec![-11.0, 100.0])), "infeasible"),
        (problem(log(), Some(vec![0.0, 0.0])), "infeasible"),
        (problem(linear(&[1.0, -1.0]), None), "unbounded"),
        (problem(linear(&[1.0, 0.0]), None), "unbounded"),
        (problem(markowitz([[0.0; 2]; 2], -1.0), None), "unbounded"),
        (problem(markowitz([[1.0, 2.0], [2.0, 1.0]], 1.0), None), "not positive semidefinite"),
        (problem(markowitz([[1.0, 0.5], [0.0, 1.0]], 1.0), None), "not symmetric"),
        (problem(linear(&[1.0]), None), "mismatched lengths"),
        (problem(linear(&[1.0, 2.0]), Some(vec![1.0])), "mismatched lengths"),
        (problem(linear(&[1.0, f64::NAN]), None), "NaN"),
        (problem(Objective::Swap { sell: 0, amount: 1.0, buy: 2 }, None), "asset 2"),
        (problem(Objective::ExpectedPower { returns: vec![vec![1.0; 2]], exponent: 1.0 }, None), "exponent"),
        (problem(linear(&[1e308, 1.0]), None), "too large or too small"),
        (crowded, "the limit is 5000"),
    ];
    for (problem, cause) in cases {
        let message = problem.solve().unwrap_err().to_string();
        assert!(message.contains(cause), "{message:?} does not say {cause:?}");
    }
}

#[test]
fn a_solve_that_does_not_converge_is_no_result() {
    // The optimum would tender 1e40 times the pool's reserve.
    let result = problem(Objective::Linear { prices: vec![1.0, 1e-80] }, None).solve();
    assert!(matches!(result, Err(Error::NotConverged(_))), "{result:?}");
}

#[test]
fn bad_pools_are_refused() {
    let pool = |reserves: &[f64], fee: f64| {
        Pool::new(TradingFunction::geometric_mean(&[1.0; 2]).unwrap(), reserves.to_vec(), fee)
            .unwrap_err()
            .to_string()
    };
    assert!(pool(&[1.0, 0.0], 0.0).contains("above zero") && pool(&[1.0; 3], 0.0).contains("mismatched"));
    assert!(
        pool(&[1.0; 2], 1.0).contains("`fee`")
            && pool(&[1.0; 2], f64::NAN).contains("`fee`")
            && pool(&[1.0; 65], 0.0).contains("limit")
    );
}
