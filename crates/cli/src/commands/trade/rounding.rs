//! From the solver's floats to a checked route in raw units.

use anyhow::{Context, Result, ensure};
use clp_client::{
    U256,
    asset::Asset,
    pool::PoolState,
    route::{Allowance, Leg, Route},
};
use clp_math::Swap;
use clp_trade::{
    Objective, Problem, Solution,
    route::{self, Exact, Hop},
};
use serde_json::json;

use crate::{
    input::problem::Source,
    output::{Report, strings, warn},
};

struct Quoted<'a>(&'a PoolState);

impl Exact for Quoted<'_> {
    fn balances(&self) -> &[U256] {
        &self.0.balances
    }

    fn quote(&self, balances: &[U256], swap: &Swap) -> clp_math::Result<U256> {
        self.0.quote_at(balances, swap)
    }
}

/// A solution in raw units, within the budgets as they were typed.
pub struct Rounded {
    pub route: Route,
    /// For a swap: the asset to sell, and how much of it is left.
    unsold: Option<(usize, U256)>,
}

impl Rounded {
    pub fn new(
        source: &Source,
        problem: &Problem,
        solution: &Solution,
        states: &[PoolState],
        assets: &[Asset],
    ) -> Result<Self> {
        let budget = |(index, asset): (usize, &Asset)| {
            let limit = problem.budget(index);
            ensure!(limit >= 0.0, "named pools cannot trade against a negative holding");
            let is_amount = matches!(problem.objective, Objective::Swap { sell, amount, .. } if sell == index && amount == limit);
            let typed = source.value["objective"]["amount"].as_str().filter(|_| is_amount);
            limit
                .is_finite()
                .then(|| typed.map_or_else(|| raw_at_most(limit, asset), |text| Ok(asset.parse(text)?)))
                .transpose()
        };
        let budgets = assets.iter().enumerate().map(budget).collect::<Result<Vec<_>>>()?;
        let decimals: Vec<u8> = assets.iter().map(|asset| asset.decimals).collect();
        let pools: Vec<Quoted> = states.iter().map(Quoted).collect();
        let hops = route::plan(problem, solution, &pools, &decimals, &budgets)
            .context("cannot round the trade")?
            .hops;

        let leg = |hop: &Hop| Leg {
            pool: hop.pool,
            asset_in: hop.asset_in,
            asset_out: hop.asset_out,
            amount_in: hop.swap.amount,
            amount_out: hop.amount_out,
        };
        let allowed =
            |(index, &spend): (usize, _)| Allowance { spend, gain: !problem.objective.only_passes(index) };
        let (legs, allowed): (Vec<_>, Vec<_>) =
            (hops.iter().map(leg).collect(), budgets.iter().enumerate().map(allowed).collect());
        let route = Route::check(states, assets, &legs, &allowed)
            .context("the plan failed its check, so nothing was sent")?;
        warn_of_shortfall(problem, solution, &route, assets);
        let unsold = match problem.objective {
            Objective::Swap { sell, .. } => {
                let spent = if route.net()[sell].is_negative() {
                    route.net()[sell].unsigned_abs()
                } else {
                    U256::ZERO
                };
                budgets[sell].map(|budget| (sell, budget - spent))
            }
            _ => None,
        };
        Ok(Self { route, unsold })
    }

    /// Adds the totals to `report`, and returns a row for each swap.
    pub fn report(&self, states: &[PoolState], assets: &[Asset], report: &mut Report) -> Vec<Vec<String>> {
        let (legs, net) = (self.route.legs(), self.route.net());
        for (asset, net) in assets.iter().zip(net).filter(|(_, net)| !net.is_zero()) {
            report.line(if net.is_negative() { "pay" } else { "receive" }, asset.show(net.unsigned_abs()));
        }
        let swap = |leg: &Leg| {
            let (token_in, token_out) = (assets[leg.asset_in].address, assets[leg.asset_out].address);
            json!({ "pool": leg.pool, "token_in": token_in, "token_out": token_out, "amount_in": leg.amount_in.to_string(), "amount_out": leg.amount_out.to_string() })
        };
        report.field("assets", assets.iter().map(|asset| asset.symbol.clone()).collect::<Vec<_>>());
        report.field("swaps", legs.iter().map(swap).collect::<Vec<_>>()).field("net_raw", strings(net));
        if let Some((sell, left)) = self.unsold {
            report.field("unsold", left.to_string());
            if !left.is_zero() {
                report.line(
                    "unsold",
                    format!("{}, since these pools would give nothing more for it", assets[sell].show(left)),
                );
            }
        }
        let row = |leg: &Leg| {
            vec![
                states[leg.pool].name.clone(),
                assets[leg.asset_in].show(leg.amount_in),
                assets[leg.asset_out].show(leg.amount_out),
            ]
        };
        legs.iter().map(row).collect()
    }
}

fn warn_of_shortfall(problem: &Problem, solution: &Solution, route: &Route, assets: &[Asset]) {
    let (Objective::Swap { buy, .. } | Objective::Arbitrage { buy }) = problem.objective else { return };
    let (best, got) =
        (solution.utility * 10_f64.powi(assets[buy].decimals.into()), route.net()[buy].unsigned_abs());
    if f64::from(got) + 10.0 < 0.999 * best {
        warn(format!(
            "in whole raw units the route pays only {:.1}% of the optimum",
            100.0 * f64::from(got) / best
        ));
    }
}

/// A JSON number in raw units, by its shortest decimal, with the digits past the token's dropped.
fn raw_at_most(amount: f64, asset: &Asset) -> Result<U256> {
    let text = amount.min(1e40).to_string();
    Ok(asset.parse(
        &text[..text
            .find('.')
            .map_or(text.len(), |point| text.len().min(point + 1 + usize::from(asset.decimals)))],
    )?)
}
