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
    worth::ShareWorth,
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

    fn label(self, worth: Option<ShareWorth>) -> String {
        match self {
            Self::Pause(true) => "pause the pool".to_owned(),
            Self::Pause(false) => "unpause the pool".to_owned(),
            Self::SwapFee(fee) => format!("set the swap fee to {}", percent(fee)),
            Self::Cap(None) => "lift the cap for good".to_owned(),
            Self::Cap(Some(cap)) => format!("set the cap to {}", show_cap_worth(cap, worth.as_ref())),
            Self::Role(role, holder) => format!("make {holder} the {}", role.replace('_', " ")),
        }
    }
}

/// The limits on shares, for a person.
pub fn show_cap(cap: [U256; 2]) -> String {
    show_cap_worth(cap, None)
}

/// The same, with what they are worth. A share is a unit of the invariant on some venues and of value on others.
pub fn show_cap_worth([each, total]: [U256; 2], worth: Option<&ShareWorth>) -> String {
    let limit = |cap: U256, whose: &str| match worth {
        // A pool file's missing limit is stored as the largest one.
        _ if cap >= U256::MAX >> 136_u8 => format!("any number of shares {whose}"),
        Some(worth) => format!("{} shares {whose} (worth {})", decimal(cap), worth.show(cap)),
        None => format!("{} shares {whose}", decimal(cap)),
    };
    format!("{}, and {}", limit(each, "for each holder"), limit(total, "in all"))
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
        let (label, tx) = (change.label(self.share_worth()), self.venue.change(self, change)?);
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

    /// How a pool that holds only dust gets a price again.
    pub(super) fn way_to_start_again(&self) -> &'static str {
        if self.venue.facts().evm_kernel.is_some() {
            "To start again, its creator runs `clp deploy` with deposits for today's price, which funds the hook anew"
        } else {
            "It cannot be funded anew. To start again, give its pool file another `salt` and deposits for today's price, and run `clp deploy` with a new --record"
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
        if self.is_emptied() {
            troubles.push(format!("the pool is empty, but for dust. {}", self.way_to_start_again()));
            return troubles;
        }
        match self.state().and_then(|state| state.require_funded().and_then(|()| out_of_range(&state))) {
            Ok(found) => troubles.extend(found),
            Err(error) => troubles.push(error.to_string()),
        }
        troubles
    }
}

/// A remark on each token that makes next to none of the pool's value, at its own prices.
pub(super) fn out_of_range(pool: &PoolState) -> Result<Vec<String>> {
    let prices = pool.prices_in(0)?;
    let least = LEAST_SHARE * pool.worth_at(&pool.balances, &prices);
    let scarce =
        (0..prices.len()).filter(|&index| pool.whole(index, pool.balances[index]) * prices[index] < least);
    Ok(scarce
        .map(|index| format!("the pool is out of range: it has next to no {}", pool.assets[index].name()))
        .collect())
}
