//! The pool file that a fit starts from, and writes anew.

use anyhow::{Context, Result};
use clp_math::{CurveKind, Error};
use clp_pool::{
    ErrorKind,
    input::pool_file::PoolFile,
    show::{decimal, units},
    state::{PoolState, curve_id},
};

use super::{Candidate, significant};
use crate::{Pool, report::pool_of};

/// The keys that a fit writes anew.
const FITTED_KEYS: [&str; 13] = [
    "curve",
    "fee",
    "min_price",
    "max_price",
    "peak_price",
    "stretch",
    "c",
    "s",
    "sqrt_alpha",
    "sqrt_beta",
    "root3_alpha",
    "deposit",
    "rate",
];

/// A pool file.
pub struct Template {
    text: String,
    /// Its pool.
    pub state: PoolState,
}

impl Template {
    /// Reads a file's text. Its deposits give the budget.
    pub fn parse(text: &str) -> Result<Self> {
        let state = PoolFile::parse(text)?.state()?;
        state.require_funded().context("the file's deposits give the budget")?;
        Ok(Self { text: text.to_owned(), state })
    }

    /// A candidate's pool, with the file's own balances. An ellipse that is too degenerate gets less stretch.
    pub(super) fn pool(&self, candidate: &Candidate) -> Result<(Candidate, Pool)> {
        match PoolFile::parse(&self.text_for(candidate, &pool_of(&self.state))).and_then(|file| file.state())
        {
            Err(error)
                if matches!(error.kind(), ErrorKind::Math(Error::Degenerate)) && candidate.stretch > 1.0 =>
            {
                self.pool(&Candidate {
                    stretch: significant((candidate.stretch / 2.0).max(1.0), 5),
                    ..*candidate
                })
            }
            state => {
                Ok((*candidate, pool_of(&state.context("cannot write the fitted pool from this file")?)))
            }
        }
    }

    /// The text with a candidate's parameters, and with the balances and rates of `funded`.
    pub(super) fn text_for(&self, candidate: &Candidate, funded: &Pool) -> String {
        let Candidate { kind, range: [low, high], peak, stretch, fee } = *candidate;
        let values = [
            ("fee", fee),
            ("min_price", low),
            ("max_price", high),
            ("peak_price", peak),
            ("stretch", stretch),
        ];
        let count = match kind {
            CurveKind::Eclp => 5,
            CurveKind::Clp2 => 3,
            CurveKind::Clp3 => 2,
        };
        let mut fitted = format!("curve = \"{}\"\n", curve_id(kind));
        fitted.extend(values[..count].iter().map(|(key, value)| format!("{key} = \"{value}\"\n")));
        let mut tokens = funded.order.iter().map(|&index| {
            let token = &funded.tokens[index];
            let rate = if token.has_rate() {
                format!("rate = \"{}\"\n", decimal(token.rate()))
            } else {
                String::new()
            };
            format!("deposit = \"{}\"\n{rate}", units(funded.balances[index], token.decimals()))
        });
        let (mut text, mut fitted) = (String::new(), Some(fitted + "\n"));
        for line in self.text.lines() {
            let key = line
                .split(['=', '#'])
                .next()
                .unwrap_or_default()
                .replace([' ', '\t', '"', '\''], "")
                .to_lowercase();
            // The old comments may describe the old parameters.
            if FITTED_KEYS.contains(&key.as_str())
                || line.trim_start().starts_with('#')
                || line.trim().is_empty() && text.ends_with("\n\n")
            {
                continue;
            }
            text.extend(fitted.take_if(|_| key.starts_with('[')));
            text += &format!("{line}\n");
            text.extend((key == "[[tokens]]").then(|| tokens.next()).flatten());
        }
        text
    }
}
