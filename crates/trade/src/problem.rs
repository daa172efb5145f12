//! The trade choice problem (CFMM paper, problem 22), over any number of pools.

use crate::{
    Error, Objective, Pool, Result, TradingFunction,
    cones::{Affine, Program},
    dot,
    error::{check_list, check_size, ensure},
    formulate::constrain,
    largest, limits,
};

/// A trade this small against its pools is solved again, scaled to its own size.
const ZOOM_BELOW: f64 = 1e-3;
const LEAST_ZOOM: f64 = 1e-7;

/// Pools, a trader and what the trader wants.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Each pool, with its tokens' indices among the problem's assets.
    pub pools: Vec<(Pool, Vec<usize>)>,
    /// What the trader has. If it is given, no holding may end below zero.
    pub holdings: Option<Vec<f64>>,
    /// The utility to maximise.
    pub objective: Objective,
}

/// The trade with one pool, in that pool's token order. No token is both tendered and received.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Trade {
    /// `Δ`, fee included.
    pub tender: Vec<f64>,
    /// `Λ`.
    pub receive: Vec<f64>,
}

/// The best trade.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Solution {
    /// The utility of these very trades.
    pub utility: f64,
    /// A trade for each pool.
    pub trades: Vec<Trade>,
    /// Received less tendered, for each asset.
    pub net: Vec<f64>,
}

impl Problem {
    /// How many assets there are.
    pub fn asset_count(&self) -> usize {
        let traded =
            || self.pools.iter().flat_map(|pool| &pool.1).max().map_or(0, |last| last.saturating_add(1));
        self.objective.asset_count().or(self.holdings.as_ref().map(Vec::len)).unwrap_or_else(traded)
    }

    /// The holdings, or zeros.
    pub fn held(&self) -> Vec<f64> {
        self.holdings.clone().unwrap_or_else(|| vec![0.0; self.asset_count()])
    }

    /// The most of an asset that the trader may spend. It is negative for a debt that must be covered.
    pub fn budget(&self, asset: usize) -> f64 {
        self.objective
            .budget(asset)
            .min(self.holdings.as_ref().map_or(f64::INFINITY, |holdings| holdings[asset]))
    }

    /// Checks sizes, lengths and numbers, as [`Self::solve`] does first.
    pub fn check(&self) -> Result<()> {
        let count = self.asset_count();
        check_size("pools", self.pools.len(), limits::POOLS)?;
        check_size("assets", count, limits::ASSETS)?;
        check_size("reserves", self.pools.iter().map(|pool| pool.1.len()).sum(), limits::RESERVES)?;
        ensure(!self.pools.is_empty(), || "there are no pools".to_owned())?;
        self.objective.check(count)?;
        check_list("holdings", &self.held(), count)?;
        for (index, (pool, assets)) in self.pools.iter().enumerate() {
            let (listed, held) = (assets.len(), pool.reserves.len());
            ensure(listed == held, || {
                format!("mismatched lengths: pool {index} has {listed} `assets` and {held} `reserves`")
            })?;
            for (place, &asset) in assets.iter().enumerate() {
                ensure(asset < count, || {
                    format!(
                        "mismatched lengths: pool {index} names asset {asset}, but the objective has {count}"
                    )
                })?;
                ensure(!assets[..place].contains(&asset), || {
                    format!("pool {index} names asset {asset} twice")
                })?;
            }
        }
        Ok(())
    }

    /// A pool that never runs dry takes any amount of what is worthless, and every pool of what is a burden.
    fn check_bounded(&self) -> Result<()> {
        let (Objective::Linear { prices }, None) = (&self.objective, &self.holdings) else { return Ok(()) };
        for (pool, assets) in &self.pools {
            let endless = matches!(
                pool.function,
                TradingFunction::Mix { alpha: 1.0, .. } | TradingFunction::Stableswap { .. }
            ) && assets.iter().any(|&asset| prices[asset] > 0.0);
            if let Some(asset) =
                assets.iter().find(|&&asset| prices[asset] < 0.0 || endless && prices[asset] == 0.0)
            {
                return Err(Error::Unbounded(format!(
                    "asset {asset} has no positive price, so there is no end to tendering it; give `holdings`"
                )));
            }
        }
        Ok(())
    }

    /// Whether each pool passes the no-trade test (23), so that not trading is optimal.
    pub fn is_no_trade(&self) -> Result<bool> {
        self.check()?;
        let Some(gradient) = self.objective.marginal_utilities(&self.held()) else { return Ok(false) };
        let passes = |(pool, assets): &(Pool, Vec<usize>)| {
            pool.is_no_trade(&assets.iter().map(|&asset| gradient[asset]).collect::<Vec<_>>())
        };
        self.pools.iter().try_fold(self.may_stay(), |all, pool| Ok(all && passes(pool)?))
    }

    fn may_stay(&self) -> bool {
        (0..self.asset_count()).all(|asset| self.budget(asset) >= 0.0)
    }

    /// The best trade. Every pool accepts it, up to the rounding of floats.
    pub fn solve(&self) -> Result<Solution> {
        let no_trade = self.is_no_trade()?;
        let nothing = self.solution(self.pools.iter().map(|pool| vec![0.0; pool.1.len()]).collect());
        if no_trade {
            return Ok(nothing);
        }
        self.check_bounded()?;
        let undefined =
            || Error::Infeasible("the holdings are worth nothing in some sample, and no trade mends that");
        // A nearly flat pool can stall the solver at one scale and not at another.
        let retry = |error: Error, zoom: f64| {
            if matches!(error, Error::NotConverged(_)) { self.solve_at(zoom) } else { Err(error) }
        };
        let (mut best, size) = match self
            .solve_at(1.0)
            .or_else(|error| retry(error, 0.03))
            .or_else(|error| retry(error, 1e-3))
        {
            Err(Error::NotConverged(_)) if !nothing.utility.is_finite() => return Err(undefined()),
            other => other?,
        };
        if size < ZOOM_BELOW {
            // The first result stands if the closer look does not converge.
            best = self.solve_at(size.max(LEAST_ZOOM)).map_or(best, |closer| closer.0);
        }
        if self.may_stay() && nothing.utility >= best.utility {
            best = nothing;
        }
        if best.utility.is_finite() { Ok(best) } else { Err(undefined()) }
    }

    /// Solves with trades expected at `zoom` of each pool's value. Also returns the largest share that one took.
    fn solve_at(&self, zoom: f64) -> Result<(Solution, f64)> {
        let (count, mut program) = (self.asset_count(), Program::default());
        let (mut flows, mut asset_units) = (vec![Affine::default(); count], vec![0.0_f64; count]);
        let mut pools = Vec::new();
        for (pool, assets) in &self.pools {
            let prices = pool.prices();
            let share = zoom * dot(&prices, &pool.reserves) / prices.len() as f64;
            let units: Vec<f64> = prices.iter().map(|price| share / price).collect();
            let (nets, changes): (Vec<Affine>, Vec<Affine>) =
                units.iter().map(|&unit| net_and_change(&mut program, pool.kept, unit)).unzip();
            constrain(&mut program, pool, &changes, &units);
            for ((&asset, net), &unit) in assets.iter().zip(&nets).zip(&units) {
                flows[asset] = std::mem::take(&mut flows[asset]) + net.clone();
                asset_units[asset] = asset_units[asset].max(unit);
            }
            pools.push((nets, units));
        }

        let mut net = vec![Affine::default(); count];
        for (asset, flow) in flows.into_iter().enumerate() {
            if asset_units[asset] > 0.0 {
                net[asset] = program.variable() * asset_units[asset];
                program.zero((flow - net[asset].clone()).normalised());
            }
            if self.budget(asset) < 0.0 || self.budget(asset).is_finite() && asset_units[asset] > 0.0 {
                program.non_negative(net[asset].clone() + self.budget(asset));
            }
        }
        self.objective.formulate(&mut program, &self.held(), &net, &asset_units);

        let values = program.solve()?;
        let nets: Vec<Vec<f64>> =
            pools.iter().map(|(nets, _)| nets.iter().map(|net| net.at(&values)).collect()).collect();
        let shares = nets
            .iter()
            .zip(&pools)
            .flat_map(|(nets, (_, units))| nets.iter().zip(units).map(|(net, unit)| zoom * net / unit));
        let size = largest(shares);
        Ok((self.solution(nets), size))
    }

    /// The solution with these net trades, trimmed so that each pool accepts its own.
    fn solution(&self, nets: Vec<Vec<f64>>) -> Solution {
        let trades: Vec<Trade> =
            self.pools.iter().zip(nets).map(|((pool, _), net)| acceptable(pool, &net)).collect();
        let mut net = vec![0.0; self.asset_count()];
        for ((_, assets), trade) in self.pools.iter().zip(&trades) {
            assets
                .iter()
                .enumerate()
                .for_each(|(place, &asset)| net[asset] += trade.receive[place] - trade.tender[place]);
        }
        Solution { utility: self.objective.utility(&self.held(), &net), trades, net }
    }
}

/// What the trader nets of a token, and how the pool's reserve changes for the trading function.
fn net_and_change(program: &mut Program, kept: f64, unit: f64) -> (Affine, Affine) {
    // With `net = Λ − Δ`, the change `γΔ − Λ` is `−net − (1 − γ)·Δ`, for `Δ ≥ 0` and `Δ ≥ −net`.
    let net = program.variable() * unit;
    if kept == 1.0 {
        return (net.clone(), net * -1.0);
    }
    let tender = program.variable() * unit;
    program.non_negative(tender.clone());
    program.non_negative(tender.clone() + net.clone());
    (net.clone(), net * -1.0 - tender * (1.0 - kept))
}

/// The trade with this net, less what the solver's tolerance let it take beyond the curve.
fn acceptable(pool: &Pool, net: &[f64]) -> Trade {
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
        let after: Vec<f64> =
            (0..net.len()).map(|i| pool.reserves[i] + pool.kept * tender[i] - receive[i]).collect();
        let deficit = target - pool.function.value(&after);
        if deficit <= 2e-16 * target.abs() {
            break;
        }
        let cut = (deficit / dot(&pool.function.gradient(&after), &receive)).min(1.0);
        receive.iter_mut().for_each(|amount| *amount *= 1.0 - cut);
    }
    Trade { tender, receive }
}
