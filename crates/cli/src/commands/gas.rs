//! `clp gas`.

use anyhow::Result;
use clap::Args;
use clp_client::{pool::parse_curve, venue::VenueKind};
use clp_math::CurveKind;
use serde_json::json;

use crate::{
    gas::{self, Row},
    output::{grouped, say, table},
};

/// Measure the pools' gas on the embedded chain, beside the Solidity pools'
#[derive(Args)]
#[command(after_help = "Examples:\n  clp gas --vault 2\n  clp gas --profile --curve 3clp --step join")]
pub struct Gas {
    /// Only this vault, 2 or 3. Balancer V3 takes a few minutes to build, once [default: both; with --profile, 2]
    #[arg(long)]
    vault: Option<VenueKind>,
    /// The venue, in place of --vault. With uniswap-v4, each swap is compared with one on an ordinary pool
    #[arg(long, value_parser = VenueKind::of_venue, conflicts_with = "vault")]
    venue: Option<VenueKind>,
    /// Measure guarded pools in place of plain ones
    #[arg(long)]
    guarded: bool,
    /// Break one step's gas down by function
    #[arg(long)]
    profile: bool,
    /// The curve to profile
    #[arg(long, default_value = "eclp", value_parser = parse_curve, requires = "profile")]
    curve: CurveKind,
    /// The step to profile
    #[arg(long, default_value = "swapGivenIn", requires = "profile")]
    step: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Gas {
    pub fn run(self) -> Result<()> {
        if self.profile {
            return self.print_profile();
        }
        let vaults =
            self.vault.or(self.venue).map_or(vec![VenueKind::V2, VenueKind::V3], |vault| vec![vault]);
        let rows = vaults
            .into_iter()
            .map(|vault| gas::measure(vault, self.guarded))
            .collect::<Result<Vec<_>>>()?
            .concat();
        if self.json {
            // A row to a line, so that the committed snapshot has readable diffs.
            let lines = rows.iter().map(Row::to_json).collect::<Result<Vec<_>>>()?;
            return say(format!("[\n{}\n]", lines.join(",\n")));
        }
        let (slow, other) = if self.venue == Some(VenueKind::UNISWAP) {
            ("by EVM", "ordinary")
        } else {
            ("uncached", "Solidity")
        };
        let header = ["vault", "curve", "step", "pool", slow, other, "transaction", slow, other];
        say(table(&header, &rows.iter().map(cells).collect::<Vec<_>>()))
    }

    fn print_profile(&self) -> Result<()> {
        let vault = self.vault.or(self.venue).unwrap_or(VenueKind::V2);
        let causes = gas::profile(vault, self.guarded, self.curve, &self.step)?;
        if self.json {
            return say(json!(
                causes.iter().map(|(cause, gas)| json!({ "cause": cause, "gas": gas })).collect::<Vec<_>>()
            ));
        }
        let total: f64 = causes.iter().map(|cause| cause.1).sum();
        let row = |(cause, gas): &(String, f64)| {
            vec![format!("{gas:.1}"), format!("{:.1}%", 100.0 * gas / total), cause.clone()]
        };
        say(table(
            &["gas", "share", "cause"],
            &causes.iter().chain([&("total".to_owned(), total)]).map(row).collect::<Vec<_>>(),
        ))
    }
}

fn cells(row: &Row) -> Vec<String> {
    let pool = [Some(row.pool_cached), Some(row.pool_uncached), row.solidity_pool];
    let transaction = [Some(row.tx_cached), Some(row.tx_uncached), row.solidity_tx.or(row.tx_plain)];
    let figures = pool.into_iter().chain(transaction);
    let names = [format!("V{}", row.vault), row.curve.clone(), row.step.clone()];
    names.into_iter().chain(figures.map(|gas| gas.map_or("-".to_owned(), grouped))).collect()
}
