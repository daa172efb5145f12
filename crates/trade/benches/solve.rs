//! How long a routing problem takes, from its parameters to its trades, and the peak memory.

#![allow(missing_docs, reason = "criterion's macros generate the items")]

use clp_math::{EclpParams, Params};
use clp_oracle::sample::{fixed, pair};
use clp_trade::{Objective, Pool, Problem, TradingFunction};
use criterion::{Criterion, criterion_group};

/// Sells 100,000 of one stablecoin for another across `count` pools of the three curves, with a tenth as
/// many assets.
fn solve(count: usize) -> f64 {
    let (mut rng, assets) = (fastrand::Rng::with_seed(1), (count / 10).max(2));
    let half = fixed(0.5_f64.sqrt());
    let pool = |index: usize| {
        let width = 0.001 + 0.01 * rng.f64();
        let (params, (a, b)) = match index % 3 {
            0 => (
                Params::Eclp(EclpParams {
                    alpha: fixed(1.0 - width),
                    beta: fixed(1.0 + width),
                    c: half,
                    s: half,
                    lambda: fixed(5.0 / width),
                }),
                pair(&mut rng, assets),
            ),
            1 => (
                Params::Clp2 { sqrt_alpha: fixed(1.0 - width), sqrt_beta: fixed(1.0 + width) },
                pair(&mut rng, assets),
            ),
            _ => (Params::Clp3 { root3_alpha: fixed(1.0 - width) }, pair(&mut rng, assets)),
        };
        let third = (rng.usize(..assets)..).map(|c| c % assets).take(3).find(|c| ![a, b].contains(c));
        let tokens: Vec<usize> = [a, b].into_iter().chain(third).take(params.kind().token_count()).collect();
        let reserves = tokens.iter().map(|_| 1e6 * (0.5 + rng.f64())).collect();
        (
            Pool::new(
                TradingFunction::concentrated(&params, &vec![1.0; tokens.len()]).unwrap(),
                reserves,
                1e-4,
            )
            .unwrap(),
            tokens,
        )
    };
    let problem = Problem {
        pools: (0..count).map(pool).collect(),
        holdings: None,
        objective: Objective::Swap { sell: 0, amount: 1e5, buy: 1 },
    };
    problem.solve().unwrap().utility
}

fn routing(criterion: &mut Criterion) {
    for count in [1, 100, 1000] {
        assert!(solve(count) > 99_000.0);
        criterion
            .bench_function(&format!("route across {count} pools"), |bencher| bencher.iter(|| solve(count)));
    }
}

criterion_group! { name = benches; config = Criterion::default().sample_size(20); targets = routing }

fn main() {
    benches();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!(
        "peak memory: {}",
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).map_or("not measured", str::trim)
    );
}
