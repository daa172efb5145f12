//! Finding the scale of the best trade. An order can be dust or a million times the reserves, and one
//! program in floats resolves neither. So the search walks out in bounded steps, each centred on the one
//! before, and then looks closer if the trade is small against its pools.

use crate::{Error, Problem, Result, Solution, cones::Deadline, largest, step::Frame, trim::pruned};

/// How many times its reserve a pool is offered in one step, and the step's units as a share of the pool.
/// A nearly flat pool can stall the solver at one scale and not at another, so it goes on to the next.
const STEPS: [(f64, f64); 6] = [(8.0, 1.0), (2.0, 1.0), (0.3, 0.03), (2.0, 0.3), (0.02, 1e-3), (8.0, 3.0)];

/// Enough steps for a trade of 1e40 times the reserves.
const MAX_STEPS: usize = 80;

/// How often the solver may stall in a row.
const MAX_STALLS: usize = 12;

/// A trade this small against a pool is solved again, scaled to its own size.
const ZOOM_BELOW: f64 = 1e-3;

/// How much closer one look may be than the one before, and how many looks there are.
const LEAST_ZOOM: f64 = 1e-6;
const MAX_ZOOMS: usize = 3;

/// The best trade, starting from `nothing`.
pub fn search(problem: &Problem, nothing: &Solution, deadline: Deadline) -> Result<Solution> {
    walk(problem, nothing, deadline).map(|best| pruned(problem, best))
}

fn walk(problem: &Problem, nothing: &Solution, deadline: Deadline) -> Result<Solution> {
    let (mut best, mut from, mut stalls) = (None::<Solution>, nothing.clone(), 0);
    for _ in 0..MAX_STEPS {
        let (reach, scale) = STEPS[stalls % STEPS.len()];
        let mut frame = Frame::at(problem, &from.trades, reach / scale);
        frame.units.iter_mut().flatten().for_each(|unit| *unit *= scale);
        let mut outcome = frame.best(deadline);
        // A debt may take more than one step's reach to cover.
        if matches!(outcome, Err(Error::Infeasible(_))) && !problem.may_stay() {
            frame.reach = f64::INFINITY;
            outcome = frame.best(deadline);
        }
        let (found, stall) = match outcome {
            Err(stall @ Error::NotConverged(_)) => (from.clone(), Some(stall)),
            outcome => outcome?,
        };
        if let Some(stall) = stall {
            let has_moved = frame.stride(&found) > 0.9 * frame.reach;
            (from, stalls) = (pruned(problem, found), if has_moved { stalls } else { stalls + 1 });
            if stalls > MAX_STALLS {
                return Err(stall);
            }
            continue;
        }
        if frame.stride(&found) < 0.9 * frame.reach {
            return Ok(zoom(frame, found, deadline));
        }
        if let Some(best) = best.take_if(|best| found.utility - best.utility <= 1e-12 * found.utility.abs()) {
            return Ok(best);
        }
        // A trader who gains by giving an asset away is not held to the curve, which steps must follow.
        let tight = Frame::at(problem, &found.trades, f64::INFINITY);
        if tight.centre.utility < found.utility - 1e-6 * found.utility.abs() {
            return tight.best(deadline).and_then(|(found, stall)| stall.map_or(Ok(found), Err));
        }
        (from, best, stalls) = (pruned(problem, found.clone()), Some(found), 0);
    }
    Err(Error::NotConverged("the trade kept growing".to_owned()))
}

/// Solves again with each pool's units at the size of the whole trade, for as long as that is far less.
/// A result stands if the closer look does not converge.
fn zoom(mut frame: Frame, mut best: Solution, deadline: Deadline) -> Solution {
    let (problem, prices) = (frame.problem, frame.common_prices());
    for _ in 0..MAX_ZOOMS {
        let worth = |amounts: &[f64], assets: &[usize]| {
            largest(amounts.iter().zip(assets).map(|(amount, &asset)| amount * prices[asset]))
        };
        let trades = problem.pools.iter().zip(&best.trades);
        let size = largest(
            trades
                .map(|((_, assets), trade)| worth(&trade.tender, assets).max(worth(&trade.receive, assets))),
        );
        let zooms: Vec<f64> = problem
            .pools
            .iter()
            .zip(&frame.units)
            .map(|((_, assets), units)| (size / worth(units, assets)).clamp(LEAST_ZOOM, 1.0))
            .collect();
        if zooms.iter().all(|&zoom| zoom > ZOOM_BELOW) {
            break;
        }
        for (units, zoom) in frame.units.iter_mut().zip(zooms) {
            units.iter_mut().for_each(|unit| *unit *= zoom);
        }
        match frame.best(deadline) {
            Ok((closer, None)) if frame.stride(&closer) < 0.9 * frame.reach => best = closer,
            _ => break,
        }
    }
    best
}
