//! Putting trades exactly on their pools' curves, and cutting off what serves nothing.

use crate::{Pool, Problem, Solution, Trade, dot};

/// Each round of pruning reaches one pool further toward where the route starts, or once more round a cycle.
const MAX_ROUNDS: usize = 400;

impl Trade {
    pub(crate) fn none(assets: usize) -> Self {
        Self { tender: vec![0.0; assets], receive: vec![0.0; assets] }
    }
}

/// The trade with this net, less what the solver's tolerance let it take beyond the curve.
pub fn acceptable(pool: &Pool, net: &[f64]) -> Trade {
    let tender: Vec<f64> = net.iter().map(|&net| if net < 0.0 { -net } else { 0.0 }).collect();
    let most = |reserve: f64| {
        if pool.function.needs_positive_reserves() { reserve * (1.0 - 1e-15) } else { reserve }
    };
    let mut receive: Vec<f64> = net
        .iter()
        .zip(&pool.reserves)
        .map(|(&net, &reserve)| if net > 0.0 { net.min(most(reserve)) } else { 0.0 })
        .collect();
    let target = pool.value();
    for _ in 0..8 {
        let after = reserves_after(pool, &tender, &receive);
        let deficit = target - pool.function.value(&after);
        if deficit <= 2e-16 * target.abs() {
            break;
        }
        let cut = (deficit / dot(&pool.function.gradient(&after), &receive)).min(1.0);
        receive.iter_mut().for_each(|amount| *amount *= 1.0 - cut);
    }
    Trade { tender, receive }
}

/// The trade with as small a part of its tender as pays for what it receives.
pub fn tightened(pool: &Pool, trade: &Trade) -> Trade {
    let part = |share: f64| -> Vec<f64> { trade.tender.iter().map(|amount| share * amount).collect() };
    let (target, mut low, mut high) = (pool.value(), 0.0, 1.0);
    if trade.receive.iter().all(|&amount| amount == 0.0) {
        high = 0.0;
    }
    // Most trades are tight already, so the first probe is just below the whole.
    let mut probe = high * (1.0 - 1e-9);
    while high - low > 1e-13 * high && high > 1e-30 {
        let is_enough = pool.function.value(&reserves_after(pool, &part(probe), &trade.receive)) >= target;
        if !is_enough && high == 1.0 && low == 0.0 {
            break;
        }
        *(if is_enough { &mut high } else { &mut low }) = probe;
        probe = f64::midpoint(low, high);
    }
    Trade { tender: part(high), receive: trade.receive.clone() }
}

/// `R + γΔ − Λ`: the reserves as the trading function sees them after a trade.
pub fn reserves_after(pool: &Pool, tender: &[f64], receive: &[f64]) -> Vec<f64> {
    (0..tender.len()).map(|i| pool.reserves[i] - receive[i] + pool.kept * tender[i]).collect()
}

/// The solution without what it receives of worthless assets and does not pass on, and without the tender
/// that paid for that or for nothing.
pub fn pruned(problem: &Problem, mut solution: Solution) -> Solution {
    let stakes = problem.objective.stakes(solution.net.len());
    let is_worthless: Vec<bool> =
        (0..solution.net.len()).map(|asset| stakes.iter().all(|stake| stake[asset] == 0.0)).collect();
    for round in 0..MAX_ROUNDS {
        let mut received = vec![0.0; solution.net.len()];
        for ((_, assets), trade) in problem.pools.iter().zip(&solution.trades) {
            assets.iter().zip(&trade.receive).for_each(|(&asset, amount)| received[asset] += amount);
        }
        let spare = |asset: usize| {
            if is_worthless[asset] { solution.net[asset] / received[asset] } else { 0.0 }.max(0.0)
        };
        if !is_worthless.contains(&true) || round > 0 && !(0..received.len()).any(|asset| spare(asset) > 1e-9)
        {
            break;
        }
        let prune = |((pool, assets), trade): (&(Pool, Vec<usize>), &Trade)| {
            let receive =
                assets.iter().zip(&trade.receive).map(|(&asset, amount)| amount * (1.0 - spare(asset)));
            let is_free = assets
                .iter()
                .zip(&trade.tender)
                .all(|(&asset, &amount)| is_worthless[asset] || amount == 0.0);
            let trade = Trade { tender: trade.tender.clone(), receive: receive.collect() };
            if is_free { tightened(pool, &trade) } else { trade }
        };
        solution = problem.solution(problem.pools.iter().zip(&solution.trades).map(prune).collect());
    }
    solution
}
