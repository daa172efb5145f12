//! One conic program: the problem seen from a trade that is on every pool's curve, in units that suit it.

use crate::{
    Error, Pool, Problem, Result, Solution, Trade, TradingFunction,
    cones::{Affine, Deadline, Program},
    formulate::constrain,
    largest,
    trim::{acceptable, reserves_after, tightened},
};

/// A tender beyond what the curve asks, in units, that is more than the solver's noise.
const WASTE: f64 = 1e-7;

/// What a tie may cost, in units. The second is tried only if the solver stalls.
const TIES: [f64; 2] = [2e-11, 1e-9];

/// What passing an asset through a pool counts for, against parting with it.
const TURNOVER_WEIGHT: f64 = 1e-5;

/// Where a program is centred, and on what scale.
pub struct Frame<'a> {
    pub problem: &'a Problem,
    /// Each of its trades is on its pool's curve.
    pub centre: Solution,
    /// Each pool, after its trade.
    pools: Vec<Pool>,
    /// For each pool and token, how much a trade is expected to change.
    pub units: Vec<Vec<f64>>,
    /// By how many units a tender may grow, where the trader's budget is finite.
    pub reach: f64,
}

/// A program's variables, as changes from the centre.
struct Changes {
    program: Program,
    /// For each pool and token, received less tendered.
    pools: Vec<Vec<Affine>>,
    /// The same for each asset.
    net: Vec<Affine>,
    asset_units: Vec<f64>,
}

impl<'a> Frame<'a> {
    /// The frame at `trades`, in which each unit is an equal share of its pool's value there.
    pub fn at(problem: &'a Problem, trades: &[Trade], reach: f64) -> Self {
        let trades: Vec<Trade> =
            problem.pools.iter().zip(trades).map(|((pool, _), trade)| tightened(pool, trade)).collect();
        let moved = |((pool, _), trade): (&(Pool, _), &Trade)| Pool {
            reserves: reserves_after(pool, &trade.tender, &trade.receive),
            ..pool.clone()
        };
        let pools: Vec<Pool> = problem.pools.iter().zip(&trades).map(moved).collect();
        let units = |pool: &Pool| {
            let share = pool.reserve_value() / pool.reserves.len() as f64;
            pool.prices().iter().map(|price| share / price).collect()
        };
        Self {
            problem,
            centre: problem.solution(trades),
            units: pools.iter().map(units).collect(),
            pools,
            reach,
        }
    }

    /// The largest change from the centre that `measure` finds in any pool, in units.
    fn largest_share(&self, solution: &Solution, measure: impl Fn(usize, &Trade) -> Vec<f64>) -> f64 {
        let shares =
            solution.trades.iter().zip(&self.units).enumerate().flat_map(|(index, (trade, units))| {
                measure(index, trade).into_iter().zip(units).map(|(amount, unit)| (amount / unit).max(0.0))
            });
        largest(shares)
    }

    /// By how many units the tender has grown that grew most.
    pub fn stride(&self, solution: &Solution) -> f64 {
        self.largest_share(solution, |index, trade| {
            let from = &self.centre.trades[index];
            (0..trade.tender.len())
                .map(|i| trade.tender[i] - trade.receive[i] - from.tender[i] + from.receive[i])
                .collect()
        })
    }

    /// Whether some pool is given more than its curve asks.
    pub fn is_wasteful(&self, solution: &Solution) -> bool {
        let waste = |index: usize, trade: &Trade| {
            let tight = tightened(&self.problem.pools[index].0, trade);
            trade.tender.iter().zip(tight.tender).map(|(given, asked)| given - asked).collect()
        };
        self.largest_share(solution, waste) > WASTE
    }

    /// The best trade within reach, and among equals the one that tenders least. With an error beside it,
    /// it is only near that.
    pub fn best(&self, deadline: Deadline) -> Result<(Solution, Option<Error>)> {
        let mut changes = self.changes();
        let held: Vec<f64> =
            self.problem.held().iter().zip(&self.centre.net).map(|(held, net)| held + net).collect();
        self.problem.objective.formulate(&mut changes.program, &held, &changes.net, &changes.asset_units);
        let (values, stall) = changes.program.approach(deadline)?;
        let best = self.solution(&changes, &values);

        // An interior-point method ends in the middle of the best trades. On curved pools there are several
        // only if some asset is to spare, and then the middle one gives a pool more than it asks.
        let is_flat = |pool: &Pool| match &pool.function {
            TradingFunction::Mix { weights, .. } => {
                weights.iter().filter(|&&weight| weight == 0.0).count() > 1
            }
            function => matches!(function, TradingFunction::Linear { .. }),
        };
        if stall.is_some() || !self.pools.iter().any(is_flat) && !self.is_wasteful(&best) {
            return Ok((best, stall));
        }
        // Where a little more costs very much, that program is ill-conditioned. Then pruning must do.
        for tie in TIES {
            match self.cheapest(&best, tie, deadline) {
                Err(error @ Error::TimeLimit(_)) => return Err(error),
                Err(_) => {}
                Ok(cheapest) => {
                    let saved = |index: usize, trade: &Trade| {
                        trade
                            .tender
                            .iter()
                            .zip(&cheapest.trades[index].tender)
                            .map(|(was, is)| was - is)
                            .collect()
                    };
                    return Ok((
                        if self.largest_share(&best, saved) > WASTE { cheapest } else { best },
                        None,
                    ));
                }
            }
        }
        Ok((best, None))
    }

    /// The trade that tenders least, and is worse than `best` by at most `tie` units.
    fn cheapest(&self, best: &Solution, tie: f64, deadline: Deadline) -> Result<Solution> {
        let (mut changes, count) = (self.changes(), self.problem.asset_count());
        let Changes { program, pools, net, asset_units } = &mut changes;
        for stake in self.problem.objective.stakes(count) {
            let gain = |asset: usize| {
                (net[asset].clone() + (self.centre.net[asset] - best.net[asset])) * stake[asset]
            };
            let slack = tie * largest(stake.iter().zip(&*asset_units).map(|(weight, unit)| weight * unit));
            program.non_negative((0..count).map(gain).sum::<Affine>() + slack);
        }

        // What is tendered, as a change from the centre: at least zero, and at least what is not received.
        // Its upper limit only keeps the solver from wandering where it costs next to nothing.
        let most = 4.0 * self.stride(best).max(self.reach.min(10.0)) * self.pools.len() as f64;
        let mut tendered = |from: f64, change: &Affine, unit: f64| {
            let (more, before) = (program.variable() * unit, (-from).max(0.0));
            program.non_negative(more.clone() + before);
            program.non_negative(more.clone() * -1.0 + most * unit);
            program.non_negative(more.clone() + change.clone() + (before + from));
            more
        };
        let (prices, mut cost) = (self.common_prices(), Affine::default());
        for asset in (0..count).filter(|&asset| asset_units[asset] > 0.0 && self.problem.budget(asset) > 0.0)
        {
            cost = cost + tendered(self.centre.net[asset], &net[asset], asset_units[asset]) * prices[asset];
        }
        for (index, (_, assets)) in self.problem.pools.iter().enumerate() {
            let from = &self.centre.trades[index];
            for (i, &asset) in assets.iter().enumerate() {
                let more = tendered(from.receive[i] - from.tender[i], &pools[index][i], self.units[index][i]);
                cost = cost + more * (TURNOVER_WEIGHT * prices[asset]);
            }
        }
        program.maximise(cost * -1.0);
        let values = program.solve(deadline)?;
        Ok(self.solution(&changes, &values))
    }

    /// A price for each asset, by the first chain of pools that leads to it.
    pub fn common_prices(&self) -> Vec<f64> {
        let (pools, count) = (&self.problem.pools, self.problem.asset_count());
        let mut holders = vec![Vec::new(); count];
        for (index, (_, assets)) in pools.iter().enumerate() {
            assets.iter().enumerate().for_each(|(place, &asset)| holders[asset].push((index, place)));
        }
        let mut prices = vec![0.0; count];
        for root in 0..count {
            let Some(&(index, place)) = holders[root].first().filter(|_| prices[root] == 0.0) else {
                continue;
            };
            // Pools that share no asset have no price in common, so each group is measured by a pool of its own.
            prices[root] = 1.0 / self.units[index][place];
            let mut queue = std::collections::VecDeque::from([root]);
            while let Some(known) = queue.pop_front() {
                for &(index, place) in &holders[known] {
                    for (&asset, unit) in pools[index].1.iter().zip(&self.units[index]) {
                        if prices[asset] == 0.0 {
                            prices[asset] =
                                (prices[known] * self.units[index][place] / unit).clamp(1e-150, 1e150);
                            queue.push_back(asset);
                        }
                    }
                }
            }
        }
        prices
    }

    /// The trades that every pool and the trader's budgets allow.
    fn changes(&self) -> Changes {
        let (problem, count, mut program) = (self.problem, self.problem.asset_count(), Program::default());
        let (mut flows, mut asset_units, mut pools) =
            (vec![Affine::default(); count], vec![0.0_f64; count], Vec::new());
        for (index, (pool, units)) in self.pools.iter().zip(&self.units).enumerate() {
            let from = &self.centre.trades[index];
            let (nets, moves): (Vec<Affine>, Vec<Affine>) = (0..units.len())
                .map(|i| net_and_move(&mut program, pool.kept, units[i], from.tender[i], from.receive[i]))
                .unzip();
            constrain(&mut program, pool, &moves, units);
            for ((&asset, net), &unit) in problem.pools[index].1.iter().zip(&nets).zip(units) {
                flows[asset] = std::mem::take(&mut flows[asset]) + net.clone();
                asset_units[asset] = asset_units[asset].max(unit);
                if (self.reach + problem.budget(asset)).is_finite() {
                    program.non_negative(net.clone() + self.reach * unit);
                }
            }
            pools.push(nets);
        }

        let mut net = vec![Affine::default(); count];
        for (asset, flow) in flows.into_iter().enumerate() {
            if asset_units[asset] > 0.0 {
                net[asset] = program.variable() * asset_units[asset];
                program.zero((flow - net[asset].clone()).normalised());
            }
            let budget = problem.budget(asset);
            if budget < 0.0 || budget.is_finite() && asset_units[asset] > 0.0 {
                program.non_negative(net[asset].clone() + (self.centre.net[asset] + budget));
            }
        }
        Changes { program, pools, net, asset_units }
    }

    /// The solution at these values, trimmed so that each pool accepts its trade.
    fn solution(&self, changes: &Changes, values: &[f64]) -> Solution {
        let trade = |((pool, _), (nets, from)): (&(Pool, _), (&Vec<Affine>, &Trade))| {
            let net = |i: usize| from.receive[i] - from.tender[i] + nets[i].at(values);
            acceptable(pool, &(0..nets.len()).map(net).collect::<Vec<_>>())
        };
        self.problem.solution(
            self.problem.pools.iter().zip(changes.pools.iter().zip(&self.centre.trades)).map(trade).collect(),
        )
    }
}

/// How much more the trader nets of a token than at the centre, and how the pool's reserve moves for the
/// trading function.
fn net_and_move(
    program: &mut Program,
    kept: f64,
    unit: f64,
    tendered: f64,
    received: f64,
) -> (Affine, Affine) {
    // With `net = Λ − Δ`, the move `γΔ − Λ` is `−net − (1 − γ)·Δ`, for `Δ ≥ 0` and `Δ ≥ −net`.
    let net = program.variable() * unit;
    if kept == 1.0 {
        return (net.clone(), net * -1.0);
    }
    let tender = program.variable() * unit;
    program.non_negative(tender.clone() + tendered);
    program.non_negative(tender.clone() + net.clone() + received);
    (net.clone(), net * -1.0 - tender * (1.0 - kept))
}
