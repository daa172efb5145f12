//! Letting a venue take tokens: what one transaction needs, and no more.

use alloy::primitives::{Address, Bytes, U256, aliases::U48};
use clp_abi::external::{IERC20, IPermit2};
use serde_json::Value;

use super::Payment;
use crate::{Answered, Client, Result, Step, Tx, error::require, node::query};

/// How long a Permit2 allowance outlives the swap that it is for.
const GRACE_SECONDS: u64 = 600;

/// The approvals that are missing for `spender` to take the payments, directly or through `permit2`. Ether needs
/// none, and the rehearsal checks that the account has it.
pub fn steps(
    client: &Client,
    payments: &[Payment],
    spender: Address,
    permit2: Option<(Address, U256)>,
) -> Result<Vec<Step>> {
    let (owner, taker) = (client.account, permit2.map_or(spender, |(permit2, _)| permit2));
    let payments: Vec<&Payment> = payments
        .iter()
        .filter(|payment| !payment.most.is_zero() && !payment.asset.address.is_zero())
        .collect();
    let approval =
        |token: Address, amount: U256| Tx::call(token, &IERC20::approveCall { spender: taker, amount });
    let questions = payments.iter().map(|payment| {
        let token = payment.asset.address;
        (
            query::view(token, IERC20::balanceOfCall { account: owner }),
            query::view(token, IERC20::allowanceCall { owner, spender: taker }),
            query::call(owner, &approval(token, payment.most), Value::Null),
            permit2
                .map(|(permit2, _)| query::view(permit2, IPermit2::allowanceCall { owner, token, spender })),
        )
    });
    let mut steps = Vec::new();
    for (&&Payment { asset, needed, most }, (held, allowed, trial, permitted)) in
        payments.iter().zip(client.read(questions.collect::<Vec<_>>())?)
    {
        let (held, allowed) = (held?, allowed?);
        require!(
            held >= needed,
            "too little balance: {owner} holds {}, and needs {}",
            asset.show(held),
            asset.show(needed)
        );
        let approve = |amount: U256| {
            Step::new(
                format!("approve {} for {taker}", asset.show(amount)),
                approval(asset.address, amount),
                70_000,
            )
        };
        if allowed < most {
            // Some tokens change an allowance only from zero.
            if !allowed.is_zero() && !trial.answered()?.is_some_and(is_consent) {
                steps.push(approve(U256::ZERO));
            }
            steps.push(approve(most));
        }
        let (Some(permitted), Some((permit2, deadline))) = (permitted.transpose()?, permit2) else {
            continue;
        };
        if U256::from(permitted.amount) < most || U256::from(permitted.expiry) < deadline {
            let expiry = U48::saturating_from(deadline + U256::from(GRACE_SECONDS));
            let call =
                IPermit2::approveCall { token: asset.address, spender, amount: most.saturating_to(), expiry };
            steps.push(Step::new(
                format!("let the Router take {}", asset.show(most)),
                Tx::call(permit2, &call),
                60_000,
            ));
        }
    }
    Ok(steps)
}

/// A token says yes with `true`, or with nothing.
fn is_consent(answer: Bytes) -> bool {
    answer.is_empty() || answer.iter().any(|&byte| byte != 0)
}
