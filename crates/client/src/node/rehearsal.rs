//! Trying a whole plan before any of it is sent.

use alloy::primitives::{Address, Bytes, U256, hex};
use serde_json::{Value, json};

use super::{
    Client, Reverted, Step, Tx,
    query::{self, Read},
};
use crate::{Error, Result, error::require, network::gas_money};

/// EVM code that makes each call in its call data: a word each for the callee, the value and the length,
/// and then the data. It returns the last answer, or reverts with the failed call's offset and its reason.
const SEQUENCE: &[u8] = &hex!(
    "5f" // offset = 0
    "5b 80 36 11 600f 57" // 01: if offset < calldatasize, go to 0f
    "3d 5f 5f 3e 3d 5f f3" // return the last answer
    "5b 80 6040 01 35" // 0f: length = calldataload(offset + 64)
    "80 82 6060 01 5f 37" // calldatacopy(0, offset + 96, length)
    "5f 5f 82 5f 85 6020 01 35 86 35 5a f1 603a 57" // if the call succeeds, go to 3a
    "50 5f 52 3d 5f 6020 3e 3d 6020 01 5f fd" // revert with the offset and the reason
    "5b 01 6060 01 6001 56" // 3a: offset += length + 96, go to 01
);

/// What the last of `txs` would return, if `account` sent them in order. The node runs [`SEQUENCE`] in
/// the account's place, for this call alone.
pub(crate) fn in_sequence<'a>(account: Address, txs: impl IntoIterator<Item = &'a Tx>) -> Read<Bytes> {
    let encode = |tx: &Tx| {
        let words = [
            tx.to.unwrap_or_default().into_word().0,
            tx.value.to_be_bytes(),
            U256::from(tx.data.len()).to_be_bytes(),
        ];
        [words.as_flattened(), &tx.data].concat()
    };
    let tx = Tx { to: Some(account), data: txs.into_iter().flat_map(encode).collect(), value: U256::ZERO };
    let overrides = json!({ account.to_string(): { "code": Bytes::from_static(SEQUENCE), "balance": U256::from(u128::MAX) } });
    query::call(account, &tx, overrides)
}

/// About the most that a plan costs at today's price of gas. The parent chain's data fee is extra.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    /// The gas of all its steps.
    pub gas: u64,
    /// That gas, and the value that the steps send, in wei.
    pub wei: U256,
}

impl Client {
    /// Fails if `recipient` has code that refuses ether. A rehearsal cannot show that, since it replaces that code.
    pub fn require_takes_ether(&self, payer: Address, recipient: Address) -> Result<()> {
        let payment = Tx { to: Some(recipient), data: Bytes::new(), value: U256::ONE };
        let funded = json!({ payer.to_string(): { "balance": U256::from(u128::MAX) } });
        let (code, trial) = self.read((query::code(recipient), query::call(payer, &payment, funded)))?;
        let trial = match trial {
            _ if code?.is_empty() => return Ok(()),
            // The node takes no state overrides.
            Err(error) if error.is_refusal() => self.get(query::call(payer, &payment, Value::Null)),
            trial => trial,
        };
        require!(
            !trial.is_err_and(|error| error.kind().is_fact()),
            "{recipient} would be paid ether, but it has code that takes none"
        );
        Ok(())
    }

    /// Runs the steps in order on the node, without sending them, and checks that the account can pay.
    ///
    /// A node that takes no state overrides can try only the first step. The trial ends before a step that
    /// some nodes do not simulate, such as an activation.
    pub fn rehearse(&self, steps: &[Step]) -> Result<Cost> {
        self.rehearse_with_income(steps, U256::ZERO)
    }

    /// The same, for steps of which the later ones pass on up to `income` in ether that the earlier ones bring.
    pub(crate) fn rehearse_with_income(&self, steps: &[Step], income: U256) -> Result<Cost> {
        let runnable =
            &steps[..steps.iter().take_while(|step| !(self.unsimulated.matches)(&step.tx)).count()];
        let sequence =
            (runnable.len() > 1).then(|| in_sequence(self.account, runnable.iter().map(|step| &step.tx)));
        let funded = json!({ self.account.to_string(): { "balance": U256::from(u128::MAX) } });
        let first = runnable.first().map(|step| {
            query::call(self.account, &step.tx, if step.tx.value.is_zero() { Value::Null } else { funded })
        });
        let (held, price, first, sequence) =
            self.read((query::balance(self.account), query::gas_price(), first, sequence))?;

        let would_fail = |step: &Step, error: Error| error.context(format!("cannot {}", step.label));
        if let Some(Err(error)) =
            first.filter(|first| first.as_ref().is_err_and(|error| error.kind().is_fact()))
        {
            return Err(would_fail(&runnable[0], error));
        }
        match sequence {
            Some(Err(error)) if error.is_refusal() => {}
            Some(Err(error)) => {
                if let Some((step, reason)) = failed_step(runnable, &error) {
                    return Err(would_fail(step, reason.into()));
                }
            }
            _ => {}
        }

        let (held, price, gas) = (
            held?,
            price?.saturating_add(self.tip.unwrap_or_default()),
            steps.iter().map(|step| step.gas).sum::<u64>(),
        );
        let value = steps
            .iter()
            .fold(U256::ZERO, |sum, step| sum.saturating_add(step.tx.value))
            .saturating_sub(income);
        let wei = price.saturating_mul(U256::from(gas)).saturating_add(value);
        // A transaction reserves up to 2.4 times what its gas costs.
        let reserve = steps.iter().map(|step| step.gas).max().unwrap_or(0) * 7 / 5;
        let needed = if self.is_multisig {
            value
        } else {
            wei.saturating_add(price.saturating_mul(U256::from(reserve)))
        };
        require!(
            held >= needed,
            "too little balance: {} holds {}, and needs about {}",
            self.account,
            gas_money(self.chain_id, held),
            gas_money(self.chain_id, needed)
        );
        Ok(Cost { gas, wei })
    }
}

fn failed_step<'a>(steps: &'a [Step], error: &Error) -> Option<(&'a Step, Reverted)> {
    let (offset, reason) = error.revert_data()?.split_first_chunk::<32>()?;
    let mut left: usize = U256::from_be_bytes(*offset).saturating_to();
    for step in steps {
        if left == 0 {
            return Some((step, Reverted(reason.to_vec().into())));
        }
        left = left.checked_sub(96 + step.tx.data.len())?;
    }
    None
}
