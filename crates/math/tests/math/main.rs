//! The math crate against the independent oracle. One suite runs on all three curves.

mod analytics;
mod curves;
mod limits;
mod market;
mod rounding;
mod three;
mod vaults;

use clp_math::{AnyCurve, CurveKind, Params, U256};
use clp_oracle::{Num, Oracle, sample};
use fastrand::Rng;

/// A random valid curve, with its oracle.
struct Case {
    params: Params,
    curve: AnyCurve,
    oracle: Oracle,
    count: usize,
}

/// Runs `check` on `rounds` seeded random curves of each kind, with prices within `10^±decades`.
fn for_each_curve(seed: u64, rounds: usize, decades: f64, mut check: impl FnMut(&mut Rng, &Case)) {
    let mut rng = Rng::with_seed(seed);
    let mut refused = 0;
    for id in (1..=3).cycle().take(3 * rounds) {
        let values = sample::params(&mut rng, id, decades);
        let params = Params::from_values(CurveKind::from_id(id).unwrap(), &values).unwrap();
        match params.build() {
            Ok(curve) => check(
                &mut rng,
                &Case { params, curve, oracle: Oracle::new(&values), count: params.kind().token_count() },
            ),
            Err(error) => {
                assert_eq!(error, clp_math::Error::Degenerate, "{params:?}");
                refused += 1;
            }
        }
    }
    // Only ellipses with prices many orders from their peak are degenerate.
    assert!(
        refused <= if decades > 4.0 { rounds / 10 } else { 0 },
        "{refused} of {rounds} ellipses were refused"
    );
}

fn nums(values: &[U256]) -> Vec<Num> {
    values.iter().map(|&value| Num::from(value)).collect()
}

fn uint(text: &str) -> U256 {
    text.parse().unwrap()
}

/// `0 ≤ high − low ≤ tolerance`.
#[track_caller]
fn assert_just_below(low: &Num, high: &Num, tolerance: &Num, context: &dyn std::fmt::Debug) {
    let gap = high - low;
    assert!(low.at_most(high) && gap.at_most(tolerance), "gap {gap}, tolerance {tolerance}: {context:?}");
}

/// `|a − b| ≤ relative · |b|`.
#[track_caller]
fn assert_close(a: &Num, b: &Num, relative: &str) {
    assert!((a - b).abs() <= b.abs() * Num::parse(relative), "{a} is not within {relative} of {b}");
}
