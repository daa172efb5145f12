//! Solving a problem again and again while one of its numbers moves.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_client::pool::PoolState;
use serde_json::json;

use super::asset_name;
use crate::{
    chart::{self, Panel, Series},
    input::problem::Source,
    output::{rounded, say, table},
};

#[derive(Args)]
pub struct Sweep {
    /// Move the number at this JSON pointer from one value to another
    #[arg(long = "sweep", num_args = 3, value_names = ["POINTER", "FROM", "TO"], action = clap::ArgAction::Set, allow_negative_numbers = true)]
    parameter: Vec<String>,
    /// How many values to try, up to 1000
    #[arg(long, default_value_t = 61, value_parser = clap::value_parser!(u16).range(2..=1000), requires = "parameter")]
    steps: u16,
    /// Space the values by equal factors
    #[arg(long, requires = "parameter")]
    log: bool,
    /// Draw the net trades to this .svg or .png
    #[arg(long, value_name = "FILE", requires = "parameter")]
    plot: Option<PathBuf>,
    /// What to call the number on the axis [default: the pointer]
    #[arg(long, requires = "plot")]
    label: Option<String>,
}

impl Sweep {
    pub fn is_asked(&self) -> bool {
        !self.parameter.is_empty()
    }

    pub fn run(&self, source: &Source, states: &[PoolState], json: bool) -> Result<()> {
        let [pointer, from, to] = self.parameter.as_array().context("--sweep takes POINTER FROM TO")?;
        let [from, to] = [from, to].map(|text| {
            text.parse::<f64>()
                .ok()
                .filter(|end| end.is_finite())
                .with_context(|| format!("{text:?} is not a number"))
        });
        let (from, to, mut source) = (from?, to?, source.resolved(states)?);
        ensure!(!self.log || from.min(to) > 0.0, "with --log both ends must be above zero");

        let (assets, mut results) = (source.build(states)?.1, Vec::new());
        for step in (0..self.steps).map(|step| f64::from(step) / f64::from(self.steps - 1)) {
            let at = if self.log { from * (to / from).powf(step) } else { from + (to - from) * step };
            let slot = source.value.pointer_mut(pointer).filter(|slot| slot.is_number() || slot.is_string());
            *slot.with_context(|| {
                format!("the problem has no number at {pointer}; try one like /objective/prices/0")
            })? = json!(at);
            let solution = source.build(states).and_then(|(problem, _)| Ok(problem.solve()?));
            results.push((at, solution.with_context(|| format!("at {pointer} = {at}"))?));
        }

        let names: Vec<String> =
            (0..results[0].1.net.len()).map(|index| asset_name(&assets, index)).collect();
        if let Some(path) = &self.plot {
            let line = |(index, name): (usize, &String)| Series {
                label: name.clone(),
                points: results.iter().map(|(at, s)| (*at, s.net[index])).collect(),
                marker: None,
            };
            let axes = [self.label.clone().unwrap_or(pointer.clone()), "received less tendered".to_owned()];
            chart::save(
                path,
                &[Panel {
                    title: "The best trade".to_owned(),
                    axes,
                    log_x: self.log,
                    series: names.iter().enumerate().map(line).collect(),
                }],
            )?;
        }
        if json {
            return say(json!(
                results
                    .iter()
                    .map(|(at, s)| json!({ "value": at, "utility": s.utility, "net": s.net }))
                    .collect::<Vec<_>>()
            ));
        }
        let header: Vec<&str> =
            ["value", "utility"].into_iter().chain(names.iter().map(String::as_str)).collect();
        let row = |(at, solution): &(f64, clp_trade::Solution)| {
            // Digits far below the largest amount are the solver's noise.
            let noise = 1e-9 * solution.net.iter().fold(0.0, |largest, net| net.abs().max(largest));
            let net = solution.net.iter().map(|&net| if net.abs() < noise { 0.0 } else { net });
            [*at, solution.utility].into_iter().chain(net).map(|number| rounded(number, 6)).collect()
        };
        say(table(&header, &results.iter().map(row).collect::<Vec<_>>()))
    }
}
