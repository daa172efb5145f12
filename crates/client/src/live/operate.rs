//! What a pool's owner and managers may change, and when a pool needs them.

use alloy::primitives::{Address, U256};

pub use crate::venue::trading::Change;
use crate::{
    Answered, Client, Result, Step,
    error::{Context, ensure},
    live::LivePool,
    node::query,
    pool::PoolState,
    show::{decimal, percent},
};

/// With less of the pool's value than this, a token has run out.
const LEAST_SHARE: f64 = 0.005;

impl Change {
    /// The role that may make the change.
    fn role(self) -> &'static str {
        match self {
            Self::Pause(_) => "pause_manager",
            Self::SwapFee(_) => "owner",
            Self::Cap(_) => "cap_manager",
            Self::Role(role, _) => role,
        }
    }

    fn label(self) -> String {
        match self {
            Self::Pause(true) => "pause the pool".to_owned(),
            Self::Pause(false) => "unpause the pool".to_owned(),
            Self::SwapFee(fee) => format!("set the swap fee to {}", percent(fee)),
            Self::Cap(None) => "lift the cap for good".to_owned(),
            Self::Cap(Some(cap)) => format!("set the cap to {}", show_cap(cap)),
            Self::Role(role, holder) => format!("make {holder} the {}", role.replace('_', " ")),
        }
    }
}

/// The limits on shares, for a person.
pub fn show_cap([each, total]: [U256; 2]) -> String {
    // A pool file's missing limit is stored as the largest one.
    let limit =
        |cap: U256| if cap >= U256::MAX >> 136_u8 { "any number of".to_owned() } else { decimal(cap) };
    format!("{} shares for each holder, and {} shares in all", limit(each), limit(total))
}

impl LivePool {
    /// Who holds a role. Zero is nobody.
    pub fn holder(&self, role: &str) -> Address {
        self.books.settings.holder(role)
    }

    /// Plans a change by the client's account. There is no step if the pool is like that already.
    pub fn plan_change(&self, client: &Client, change: Change) -> Result<Vec<Step>> {
        let (books, vault) = (&self.books, self.venue.kind());
        let is_so = match change {
            Change::Pause(paused) => books.pool_paused == paused,
            Change::SwapFee(swap_fee) => {
                vault.check_swap_fee(swap_fee).map(|()| books.swap_fee == swap_fee)?
            }
            Change::Cap(cap) => books.settings.cap == cap,
            Change::Role(role, holder) => {
                ensure!(!holder.is_zero(), "a role cannot go to the zero address");
                self.holder(role) == holder
            }
        };
        if is_so {
            return Ok(Vec::new());
        }
        let (label, tx) = (change.label(), self.venue.change(self, change)?);
        let trial = client.get(query::call(client.account, &tx, serde_json::Value::Null));
        let (role, holder) = (change.role().replace('_', " "), self.holder(change.role()));
        match trial {
            Err(error) if error.kind().is_fact() && holder != client.account => {
                Err(error).context(format!("cannot {label}: the {role} is {holder}, not {}", client.account))
            }
            // The rehearsal reports any other refusal.
            trial => trial.answered().map(|_| vec![Step::new(label, tx, 150_000)]),
        }
    }

    /// What needs a person, apart from the programs' upkeep.
    pub fn troubles(&self) -> Vec<String> {
        let books = &self.books;
        let flags = [
            (books.vault_paused, "the Vault is paused"),
            (books.pool_paused, "the pool is paused"),
            (books.recovering, "the pool is in recovery mode"),
        ];
        let mut troubles: Vec<_> = flags.iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned()).collect();
        match self.state().and_then(|state| state.require_funded().and_then(|()| run_out(&state))) {
            Ok(names) => troubles.extend(
                names.iter().map(|name| format!("the pool is out of range: it has next to no {name}")),
            ),
            Err(error) => troubles.push(error.to_string()),
        }
        troubles
    }
}

/// The tokens that make next to none of the pool's value, at its own prices.
fn run_out(pool: &PoolState) -> Result<Vec<String>> {
    let last = pool.assets.len() - 1;
    let value = |index: usize| -> Result<f64> {
        let price = if index == last { clp_math::ONE } else { pool.price(index, last)? };
        Ok(f64::from(pool.balances[index]) * f64::from(pool.tokens[index].multiplier()) * f64::from(price))
    };
    let values = (0..=last).map(value).collect::<Result<Vec<_>>>()?;
    let least = LEAST_SHARE * values.iter().sum::<f64>();
    let scarce = pool.assets.iter().zip(values).filter(|(_, value)| *value < least);
    Ok(scarce.map(|(asset, _)| asset.name().to_owned()).collect())
}
