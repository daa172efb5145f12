//! The trade choice problem (CFMM paper, problem 22), over any number of pools.

use std::time::Duration;

use crate::{
    Error, Objective, Pool, Result, TradingFunction,
    cones::Deadline,
    error::{check_list, check_size, ensure},
    limits,
    search::search,
};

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

    pub(crate) fn may_stay(&self) -> bool {
        (0..self.asset_count()).all(|asset| self.budget(asset) >= 0.0)
    }

    /// The best trade and, among equally good ones, the one that tenders least. Every pool accepts it, up
    /// to the rounding of floats. It gives up after [`limits::SECONDS`].
    pub fn solve(&self) -> Result<Solution> {
        self.solve_within(Duration::from_secs(limits::SECONDS))
    }

    /// As [`Self::solve`], with another time limit. The clock is read between the solver's iterations.
    pub fn solve_within(&self, limit: Duration) -> Result<Solution> {
        let no_trade = self.is_no_trade()?;
        let nothing = self.solution(self.pools.iter().map(|pool| Trade::none(pool.1.len())).collect());
        if no_trade {
            return Ok(nothing);
        }
        self.check_bounded()?;
        let undefined =
            || Error::Infeasible("the holdings are worth nothing in some sample, and no trade mends that");
        match search(self, &nothing, Deadline::after(limit)) {
            Err(Error::NotConverged(_)) if !nothing.utility.is_finite() => Err(undefined()),
            Ok(best) if self.may_stay() && nothing.utility >= best.utility && nothing.utility.is_finite() => {
                Ok(nothing)
            }
            Ok(best) if !best.utility.is_finite() => Err(undefined()),
            other => other,
        }
    }

    /// The solution with these trades.
    pub(crate) fn solution(&self, trades: Vec<Trade>) -> Solution {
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
