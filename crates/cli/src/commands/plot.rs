//! `clp plot`.

use std::path::PathBuf;

use alloy::primitives::U256;
use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use clp_client::{asset::find_asset, pool::PoolState};
use clp_math::{Curve, CurveKind, analytics::Model};
use serde_json::json;

use super::args::NodeArgs;
use crate::{
    chart::{self, MAX_SERIES, Panel, Series},
    output::{float, rounded, say, table},
};

const POINTS: usize = 240;

/// Draw a pool's liquidity, trading curve and value against holding
#[derive(Args)]
#[command(
    after_help = "Example:\n  clp plot examples/eclp-usdc-usdt.toml examples/2clp-usdc-usdt.toml --output pools.svg"
)]
pub struct Plot {
    /// Up to eight pool files, deployment records or addresses
    #[arg(required = true)]
    pools: Vec<String>,
    /// The picture to write: .svg or .png
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Only this chart [default: all three]
    #[arg(long)]
    kind: Option<Kind>,
    /// The token whose price is shown [default: the pool file's first; with --json, the Vault's]
    #[arg(long, value_name = "TOKEN")]
    base: Option<String>,
    /// The token that it is priced in [default: the last]. A 3-CLP's third token stays as it is
    #[arg(long, value_name = "TOKEN")]
    quote: Option<String>,
    #[command(flatten)]
    node: NodeArgs,
    /// Print the plotted points as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Liquidity against price
    Liquidity,
    /// The trading curve
    Curve,
    /// The pool's value against holding its present balances
    Value,
}

/// A pool seen along one pair of tokens, in whole tokens.
struct View {
    pool: PoolState,
    model: Model,
    scaled: Vec<U256>,
    pair: (usize, usize),
    /// The pair's lowest price, its price now, and its highest.
    prices: [f64; 3],
}

impl View {
    fn new(pool: PoolState, pair: (usize, usize)) -> Result<Self> {
        let (model, scaled) = (Model::new(&pool.params)?, pool.scaled_balances()?);
        let params = match pool.params.kind() {
            CurveKind::Clp3 => model.marginal_clp2(&scaled, 3 - pair.0 - pair.1)?.0,
            _ => pool.params,
        };
        let [low, high] = params.price_range()?.map(float);
        let (low, high) = if pair.0 > pair.1 { (1.0 / high, 1.0 / low) } else { (low, high) };
        let in_tokens = float(pool.tokens[pair.0].rate()) / float(pool.tokens[pair.1].rate());
        let prices = [low, float(model.curve().spot_price(&scaled, pair.0, pair.1)?), high]
            .map(|price| price * in_tokens);
        Ok(Self { pool, model, scaled, pair, prices })
    }

    fn whole(&self, index: usize, scaled: U256) -> f64 {
        float(scaled) / float(self.pool.tokens[index].rate())
    }

    /// The point of a chart at a price.
    fn point(&self, kind: Kind, price: f64) -> Result<(f64, f64)> {
        let (base, quote) = self.pair;
        let on_curve = self.pool.curve_price(U256::from((price * 1e18) as u128), base, quote)?;
        let balances =
            self.model.balances_at_pair_price(&self.scaled, base, quote, on_curve.max(U256::ONE))?;
        let worth =
            |balances: &[U256]| self.whole(base, balances[base]) * price + self.whole(quote, balances[quote]);
        Ok(match kind {
            // Normalised liquidity is twice the amount for each unit of relative change in price.
            Kind::Liquidity => (
                price,
                self.whole(
                    quote,
                    self.model.marginal(&balances, quote, base, U256::ZERO)?.normalized_liquidity,
                ) / 2e4,
            ),
            Kind::Curve => (self.whole(base, balances[base]), self.whole(quote, balances[quote])),
            Kind::Value => (price, 100.0 * (worth(&balances) / worth(&self.scaled) - 1.0)),
        })
    }

    /// A line across the pool's range or, for its value, across `span`.
    fn series(&self, kind: Kind, span: [f64; 2]) -> Result<Series> {
        let [low, now, high] = self.prices;
        let between = |[low, high]: [f64; 2]| {
            (0..=POINTS).map(move |step| low * (high / low).powf(step as f64 / POINTS as f64))
        };
        // Equal steps of price can miss a narrow peak, so equal steps of balance are added.
        let mut prices: Vec<f64> =
            between(if matches!(kind, Kind::Value) { span } else { [low, high] }).chain([now]).collect();
        prices.extend(self.prices_by_balance().into_iter().map(|price| price.clamp(low, high)));
        prices.sort_by(f64::total_cmp);
        let mut points =
            prices.into_iter().map(|price| self.point(kind, price)).collect::<Result<Vec<_>>>()?;
        if matches!(kind, Kind::Liquidity) {
            points = [vec![(span[0], 0.0), (low, 0.0)], points, vec![(high, 0.0), (span[1], 0.0)]].concat();
        }
        Ok(Series { label: self.pool.name.clone(), points, marker: Some(self.point(kind, now)?) })
    }

    fn prices_by_balance(&self) -> Vec<f64> {
        let ((base, quote), curve) = (self.pair, self.model.curve());
        let price_at = |step: usize| -> clp_math::Result<f64> {
            let mut balances = self.scaled.clone();
            balances[quote] = U256::ZERO;
            balances[base] = curve.balance_after(&self.scaled, &balances, base)? * U256::from(step)
                / U256::from(POINTS / 2);
            balances[quote] = curve.balance_after(&self.scaled, &balances, quote)?;
            Ok(float(curve.spot_price(&balances, base, quote)?))
        };
        let in_tokens = float(self.pool.tokens[base].rate()) / float(self.pool.tokens[quote].rate());
        (1..POINTS / 2).filter_map(|step| price_at(step).ok()).map(|price| price * in_tokens).collect()
    }
}

impl Plot {
    pub fn run(self) -> Result<()> {
        ensure!(self.pools.len() <= MAX_SERIES, "a picture can show at most {MAX_SERIES} pools");
        let pools = self.pools.iter().map(|pool| self.node.state(pool)).collect::<Result<Vec<_>>>()?;
        // Programs rely on the Vault's order.
        let pair = |pool: &PoolState, base, quote| {
            if self.json { pool.pair(base, quote) } else { pool.pair_in(&pool.order, base, quote) }
        };
        let first = pair(&pools[0], self.base.as_deref(), self.quote.as_deref())?;
        let [base, quote] = [first.0, first.1].map(|index| pools[0].assets[index].name().to_owned());
        // A pool of other tokens is shown along its own default pair.
        let view = |pool: PoolState| {
            let (name, same) = (
                pool.name.clone(),
                find_asset(&pool.assets, &base).ok().zip(find_asset(&pool.assets, &quote).ok()),
            );
            let pair = same.map_or_else(|| pair(&pool, None, None), Ok)?;
            View::new(pool, pair).context(name)
        };
        let views = pools.into_iter().map(view).collect::<Result<Vec<_>>>()?;

        let name = |side: fn(&View) -> usize, symbol: &str, general: &str| {
            let same = views.iter().all(|view| view.pool.assets[side(view)].name() == symbol);
            if same { symbol.to_owned() } else { general.to_owned() }
        };
        let names =
            [name(|view| view.pair.0, &base, "base token"), name(|view| view.pair.1, &quote, "quote token")];
        let kinds = self.kind.map_or(vec![Kind::Liquidity, Kind::Curve, Kind::Value], |kind| vec![kind]);
        let panels = kinds.into_iter().map(|kind| panel(kind, &views, &names)).collect::<Result<Vec<_>>>()?;
        chart::save(&self.output, &panels)?;

        if self.json {
            let series = |series: &Series| json!({ "pool": series.label, "points": series.points, "now": series.marker });
            let chart = |panel: &Panel| json!({ "title": panel.title, "axes": panel.axes, "series": panel.series.iter().map(series).collect::<Vec<_>>() });
            return say(
                json!({ "output": self.output, "charts": panels.iter().map(chart).collect::<Vec<_>>() }),
            );
        }
        let mut rows = Vec::new();
        for View { pool, prices, pair: (base, quote), .. } in &views {
            let row = |name: String, rate: f64| {
                [vec![name], prices.map(|price| rounded(price / rate, 8)).to_vec()].concat()
            };
            rows.push(row(pool.name.clone(), 1.0));
            let rate = float(pool.tokens[*base].rate()) / float(pool.tokens[*quote].rate());
            rows.extend(pool.is_rated(*base, *quote).then(|| row("  after rates".to_owned(), rate)));
        }
        say(table(&["pool", "lowest price", "now", "highest"], &rows))?;
        say(format!("Wrote {}", self.output.display()))
    }
}

fn panel(kind: Kind, views: &[View], [base, quote]: &[String; 2]) -> Result<Panel> {
    let (low, high) = views.iter().fold((f64::INFINITY, 0.0_f64), |(low, high), view| {
        (low.min(view.prices[0]), high.max(view.prices[2]))
    });
    let margin = (high / low).powf(0.08);
    let price = format!("price of {base} in {quote}");
    let (title, axes) = match kind {
        Kind::Liquidity => ("Liquidity", [price, format!("{quote} to move the price by 0.01%")]),
        Kind::Curve => ("Trading curve", [format!("{base} in the pool"), format!("{quote} in the pool")]),
        Kind::Value => ("Value against holding, before fees", [price, "pool less holding, %".to_owned()]),
    };
    let series =
        views.iter().map(|view| view.series(kind, [low / margin, high * margin])).collect::<Result<_>>()?;
    Ok(Panel {
        title: title.to_owned(),
        axes,
        log_x: high / low > 20.0 && !matches!(kind, Kind::Curve),
        series,
    })
}
