//! `clp inspect`.

use std::io;

use anyhow::Result;
use clap::Args;
use clp_client::{
    U256,
    pool::{PoolState, curve_id, curve_title, params_json},
};
use clp_math::{Params, Rounding, analytics::Model, v2};
use clp_pool::batch::{self, Query};
use serde_json::json;

use super::{args::NodeArgs, status::report_prices};
use crate::output::{Report, decimal, float, percent, rounded, say, strings, table, units, warn};

/// Show a pool's parameters, invariant, prices, value and depth
#[derive(Args)]
#[command(
    after_help = "Examples:\n  clp inspect examples/eclp-usdc-usdt.toml\n  clp inspect --batch < swaps.jsonl"
)]
pub struct Inspect {
    /// A pool file, a deployment record or a pool's address. With --rpc, a file means its deployed pool
    #[arg(required_unless_present = "batch")]
    pool: Option<String>,
    /// Read JSON lines from standard input, and answer each with its invariant and price
    #[arg(long, conflicts_with = "pool")]
    batch: bool,
    #[command(flatten)]
    node: NodeArgs,
    /// Print JSON, with amounts in raw units
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub fn run(self) -> Result<()> {
        let Some(name) = self.pool else {
            return batch::stream(io::stdin().lock(), io::stdout().lock(), |query: &Query| query.inspect());
        };
        let pool = self.node.state(&name)?;
        pool.doubt_of_rates().iter().for_each(warn);
        let mut report = describe(&pool)?;
        let rows = directions(&pool, &mut report)?;
        report.line("read from", self.node.source(&name)).print(self.json)?;
        let header =
            ["pay", "receive", "price with fee", "normalised liquidity", "largest swap pays", "and receives"];
        if self.json { Ok(()) } else { say(format!("\n{}", table(&header, &rows))) }
    }
}

/// The pool's parameters, balances, prices, value and capital efficiency.
pub fn describe(pool: &PoolState) -> Result<Report> {
    let (kind, scaled, mut report) = (pool.params.kind(), pool.scaled_balances()?, Report::default());
    report.line("name", &pool.name).field("name", pool.name.clone());
    let text = format!("{} for {}, fee {}", curve_title(kind), pool.vault.title(), percent(pool.swap_fee));
    report.line("curve", text);
    report
        .field("curve", curve_id(kind))
        .field("vault", pool.vault as u8)
        .field("venue", pool.vault.id())
        .field("swap_fee", pool.swap_fee.to_string());
    for (name, value) in kind.param_names().iter().zip(pool.params.values()) {
        report.line(name, decimal(value));
    }
    report.field("params", params_json(&pool.params));
    report.field("packed_curve", strings(&pool.curve.to_words()));
    if let Params::Eclp(params) = pool.params {
        let names = ["tau_alpha_x", "tau_alpha_y", "tau_beta_x", "tau_beta_y", "u", "v", "w", "z", "d_sq"];
        report.field(
            "derived",
            names.into_iter().zip(strings(&params.derived()?.values())).collect::<serde_json::Value>(),
        );
    }
    report.line("balances", pool.show(&pool.balances)).field("balances", strings(&pool.balances));
    report.field("symbols", pool.assets.iter().map(|asset| asset.symbol.clone()).collect::<Vec<_>>());
    let invariant = v2::invariant(&pool.curve, &pool.tokens, &pool.balances, Rounding::Down)?;
    report.line("invariant", decimal(invariant)).field("invariant", invariant.to_string());
    report_prices(pool, &mut report)?;

    let (model, last) = (Model::new(&pool.params)?, pool.assets.len() - 1);
    let price = |base: usize| {
        if base == last {
            Ok(clp_math::ONE)
        } else {
            clp_math::Curve::spot_price(&pool.curve, &scaled, base, last)
        }
    };
    let value = model.portfolio_value(&(0..=last).map(price).collect::<Result<Vec<_>, _>>()?, invariant)?;
    let value_raw = pool.unscale(last, value)?;
    // A person reads the value in the pool file's last token.
    let shown = pool.order[last];
    let value_shown =
        pool.unscale(shown, clp_math::mul_div(value, clp_math::ONE, price(shown)?, Rounding::Down)?)?;
    report.line("value", pool.assets[shown].show(value_shown)).field("value", value_raw.to_string());
    // A constant-product pool's normalised liquidity is its balance of the token paid in: an equal share of its value.
    let efficiency = float(model.marginal(&scaled, last, 0, U256::ZERO)?.normalized_liquidity)
        * (last + 1) as f64
        / float(value);
    report.line(
        "capital efficiency",
        format!("{}× a constant-product pool of the same value, at this price", rounded(efficiency, 4)),
    );
    report.field("capital_efficiency", efficiency);
    Ok(report)
}

/// A row for each direction of trade.
fn directions(pool: &PoolState, report: &mut Report) -> Result<Vec<Vec<String>>> {
    let (model, scaled, count) = (Model::new(&pool.params)?, pool.scaled_balances()?, pool.assets.len());
    let (mut rows, mut entries) = (Vec::new(), Vec::new());
    for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))).filter(|(i, j)| i != j) {
        let marginal = model.marginal(&scaled, i, j, pool.swap_fee + pool.uniswap_fee())?;
        let (price, liquidity) =
            (pool.curve_price(marginal.price, i, j)?, pool.unscale(i, marginal.normalized_liquidity)?);
        let (paid, received) = pool.largest_swap(i, j)?;
        let [whole_liquidity, exact_in, exact_out] = [(i, liquidity), (i, paid), (j, received)]
            .map(|(index, raw)| units(raw, pool.assets[index].decimals));
        let cells = [rounded(float(price), 10), rounded(whole_liquidity.parse()?, 9), exact_in, exact_out];
        let place = |index: usize| pool.order.iter().position(|&token| token == index);
        rows.push((
            [i, j].map(place),
            [&[i, j].map(|index| pool.assets[index].name().to_owned())[..], &cells].concat(),
        ));
        entries.push(json!({
            "token_in": i,
            "token_out": j,
            "price_with_fee": price.to_string(),
            "normalized_liquidity": liquidity.to_string(),
            "largest_amount_in": paid.to_string(),
            "largest_amount_out": received.to_string(),
        }));
    }
    report.field("directions", entries);
    rows.sort();
    Ok(rows.into_iter().map(|row| row.1).collect())
}
