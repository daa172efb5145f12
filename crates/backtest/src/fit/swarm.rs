//! The search itself, by particle swarms in the unit cube.

use argmin::{
    core::{CostFunction, Error, Executor},
    solver::particleswarm::ParticleSwarm,
};
use clp_math::CurveKind;
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};

use super::{Aim, Candidate, evidence::Evidence};

/// A swarm can settle early, so for an E-CLP several search, each on its own. The other curves have fewer parameters.
const SWARMS: u64 = 4;
const PARTICLES: usize = 40;
const ROUNDS: u64 = 100;

/// The most candidates that a search tries.
pub const CANDIDATES: u64 = SWARMS * (ROUNDS + 1) * PARTICLES as u64;

/// How many steps a fee is tried in, where the swarms leave it out.
const FEE_STEPS: u8 = 30;

/// The part of its depth that an E-CLP gives for room at each end of its range, and the most room, as a multiple of
/// that end's distance from the median.
const PRICE_OF_ROOM: f64 = 0.005;
const MOST_ROOM: f64 = 3.0;

#[derive(Clone, Copy)]
struct Problem<'a> {
    evidence: &'a Evidence<'a>,
    progress: &'a (dyn Fn() + Sync),
}

/// Less is better. Any candidate that qualifies is below 2, and beats any other.
fn cost(evidence: &Evidence, candidate: &Candidate) -> f64 {
    let shortfall = evidence.shortfall(candidate);
    if shortfall > 0.0 {
        return 2.0 + shortfall;
    }
    Some(-evidence.score(candidate)).filter(|cost| cost.is_finite() && shortfall == 0.0).unwrap_or(6.0)
}

impl CostFunction for Problem<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, place: &Vec<f64>) -> Result<f64, Error> {
        (self.progress)();
        Ok(cost(self.evidence, &self.evidence.candidate(place)))
    }
}

/// Far from its peak an E-CLP holds next to nothing, so a swarm leaves an end of the range anywhere. This puts it a
/// little beyond what the history needs, where that is nearly free.
fn settled_end(evidence: &Evidence, place: &[f64], end: usize) -> f64 {
    let most_cost = cost(evidence, &evidence.candidate(place)) * (1.0 - PRICE_OF_ROOM);
    let distance_if_good = |share: f64| {
        let mut moved = place.to_vec();
        moved[end] = share;
        let candidate = evidence.candidate(&moved);
        (cost(evidence, &candidate) <= most_cost).then(|| (evidence.distance(candidate.range[end]), share))
    };
    let good: Vec<(f64, f64)> = (0..=400)
        .map(|step| f64::from(step) / 400.0)
        .chain([place[end]])
        .filter_map(distance_if_good)
        .collect();
    let nearest = good.iter().map(|found| found.0).fold(f64::INFINITY, f64::min);
    let roomy = good.into_iter().filter(|found| found.0 <= MOST_ROOM * nearest);
    roomy.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(place[end], |found| found.1)
}

/// The best candidate, and its place in the cube unless it is the widest one, which no swarm has bettered.
pub fn best(evidence: &Evidence, seed: u64, progress: &(dyn Fn() + Sync)) -> (Candidate, Option<Vec<f64>>) {
    let (problem, mut rng) = (Problem { evidence, progress }, Xoshiro256PlusPlus::seed_from_u64(seed));
    let (swarms, rounds) = match evidence.search().kind {
        CurveKind::Eclp => (SWARMS, ROUNDS),
        CurveKind::Clp2 => (2, ROUNDS),
        CurveKind::Clp3 => (1, ROUNDS / 3),
    };
    let fly = |_| {
        rng.jump();
        let swarm =
            ParticleSwarm::new((vec![0.0; 5], vec![1.0; 5]), PARTICLES).with_rng_generator(rng.clone());
        Executor::new(problem, swarm)
            .configure(|state| state.max_iters(rounds))
            .run()
            .ok()?
            .state
            .best_individual
    };
    let (found, widest) =
        ((0..swarms).filter_map(fly).min_by(|a, b| f64::total_cmp(&a.cost, &b.cost)), evidence.widest());
    let Some(mut place) =
        found.filter(|found| found.cost <= cost(evidence, &widest)).map(|found| found.position)
    else {
        return (widest, None);
    };
    if evidence.search().kind == CurveKind::Eclp && evidence.search().aim == Aim::Depth {
        (0..2).for_each(|end| place[end] = settled_end(evidence, &place, end));
    }
    if evidence.ignores_fee() && evidence.search().fee.is_none() {
        let scored = |step: u8| {
            place[4] = f64::from(step) / f64::from(FEE_STEPS);
            (evidence.replayed_score(&evidence.candidate(&place)), place[4])
        };
        place[4] = (0..=FEE_STEPS).map(scored).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |best| best.1);
    }
    (evidence.candidate(&place), Some(place))
}
