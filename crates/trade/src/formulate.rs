//! `φ(R + d) ≥ φ(R)` as cones, exactly.
//!
//! Virtual reserves are thousands of times the real ones, and gains are basis points, so a cone around
//! the origin would hide the trade in its last digits. Each cone here is centred on the present reserves
//! and scaled by `size`, the largest relative change that a trade is expected to make.

use crate::{
    Pool, TradingFunction,
    concentrated::LocalShape,
    cones::{Affine, Program},
    function::{barrier, geometric_mean},
    largest,
};

fn weighted_sum(weights: &[f64], changes: &[Affine]) -> Affine {
    weights.iter().zip(changes).map(|(&weight, change)| change.clone() * weight).sum()
}

fn relative(changes: &[Affine], reserves: &[f64]) -> Vec<Affine> {
    changes.iter().zip(reserves).map(|(change, reserve)| change.clone() * (1.0 / reserve)).collect()
}

/// Constrains the changes of a pool's reserves. `units` are their expected sizes.
pub fn constrain(program: &mut Program, pool: &Pool, changes: &[Affine], units: &[f64]) {
    let reserves = &pool.reserves;
    let size = |scales: &[f64]| largest(units.iter().zip(scales).map(|(unit, scale)| unit / scale)).min(1.0);
    for (change, &reserve) in changes.iter().zip(reserves) {
        program.non_negative(change.clone() + reserve);
    }
    match &pool.function {
        TradingFunction::Linear { prices } => program.non_negative(weighted_sum(prices, changes)),
        TradingFunction::Mix { weights, alpha } => {
            let size = size(reserves);
            let growth = if *alpha < 1.0 { program.variable() * size } else { Affine::default() };
            weighted_mean_at_least(program, weights, relative(changes, reserves), growth.clone(), size);
            if *alpha < 1.0 {
                let sum = changes.iter().cloned().sum::<Affine>();
                program
                    .non_negative(sum * (1.0 - alpha) + growth * (alpha * geometric_mean(weights, reserves)));
            }
        }
        TradingFunction::Stableswap { alpha } => {
            let gain = stableswap_gain(program, *alpha, reserves, changes, size(reserves));
            program.non_negative(gain);
        }
        TradingFunction::Concentrated(curve) => match curve.local_shape(reserves) {
            LocalShape::Product(scales) => {
                mean_at_least(program, relative(changes, &scales), Affine::default(), size(&scales))
            }
            LocalShape::Circle { normal, tangent } => {
                let size =
                    size(&tangent.map(|slope| 1.0 / slope)).max(size(&normal.map(|slope| 1.0 / slope)));
                // On a flat ellipse the rows are huge. As equations of their own they can be scaled down.
                let [inward, along] = [(normal, size.powi(2)), (tangent, size)].map(|(row, size)| {
                    let coordinate = program.variable() * size;
                    program.zero((weighted_sum(&row, changes) - coordinate.clone()).normalised());
                    coordinate
                });
                small_cone(program, inward.clone() * 2.0, inward * -0.5 + 1.0, along, size);
            }
        },
    }
}

/// A concave lower bound on the change of Curve's function, which the optimum makes tight.
pub fn stableswap_gain(
    program: &mut Program,
    alpha: f64,
    reserves: &[f64],
    changes: &[Affine],
    size: f64,
) -> Affine {
    // The barrier grows by `rise` of itself, where `(1 + rise)·∏(1 + dᵢ/Rᵢ) ≥ 1`.
    let (rise, mut terms) = (program.variable() * size, relative(changes, reserves));
    terms.push(rise.clone());
    mean_at_least(program, terms, Affine::default(), size);
    changes.iter().cloned().sum::<Affine>() - rise * barrier(alpha, reserves)
}

/// `p·q ≥ w²`, where `q` is near one and `w` is of the order of `size`.
fn small_cone(program: &mut Program, p: Affine, q: Affine, w: Affine, size: f64) {
    program.rotated_cone(p * size.powi(-2), q, w * (1.0 / size));
}

/// The geometric mean of the `1 + term` is at least `1 + growth`, by a tree of pairs.
fn mean_at_least(program: &mut Program, mut terms: Vec<Affine>, growth: Affine, size: f64) {
    // Terms equal to the mean fill the tree up.
    terms.resize(terms.len().next_power_of_two().max(2), growth.clone());
    while terms.len() > 1 {
        let means: Vec<Affine> = match terms.len() {
            2 => vec![growth.clone()],
            count => (0..count / 2).map(|_| program.variable() * size).collect(),
        };
        for (pair, mean) in terms.chunks(2).zip(&means) {
            // `(1 + a)(1 + b) ≥ (1 + s)²` is `(m − s)(2 + m + s) ≥ ((a − b)/2)²`, for `m = (a + b)/2`.
            let (sum, difference) = (pair[0].clone() + pair[1].clone(), pair[0].clone() - pair[1].clone());
            let near_one = sum.clone() * 0.25 + mean.clone() * 0.5 + 1.0;
            small_cone(program, sum - mean.clone() * 2.0, near_one, difference * 0.5, size);
        }
        terms = means;
    }
}

/// As [`mean_at_least`], with weights. Unequal ones take a chain of power cones.
fn weighted_mean_at_least(
    program: &mut Program,
    weights: &[f64],
    terms: Vec<Affine>,
    growth: Affine,
    size: f64,
) {
    let (weights, mut terms): (Vec<f64>, Vec<Affine>) =
        weights.iter().copied().zip(terms).filter(|term| term.0 > 0.0).unzip();
    if weights.iter().all(|&weight| weight == weights[0]) {
        return mean_at_least(program, terms, growth, size);
    }
    let (mut mean, mut covered) = (terms.remove(0), weights[0]);
    for (index, term) in (1..).zip(terms) {
        let next = if index + 1 == weights.len() { growth.clone() } else { program.variable() * size };
        program.power_cone(covered / (covered + weights[index]), mean + 1.0, term + 1.0, next.clone() + 1.0);
        (mean, covered) = (next, covered + weights[index]);
    }
}
