//! What a receipt says of an account's tokens.

use alloy::{
    primitives::{Address, I256, Log},
    sol_types::SolEvent,
};
use clp_abi::{IHookV2::UniswapFeeSent, IPool::Transfer, external::IPoolManager};

use crate::Receipt;

impl Receipt {
    /// What this transaction alone did to an account's balance of a token, by the token's own events. Ether, the
    /// zero address, has none: for it, this is what hooks' claims on it fell by, less Uniswap's fee and without the gas.
    pub fn balance_change(&self, token: Address, account: Address) -> I256 {
        let moved = |log: &Log| {
            if !token.is_zero() {
                let transfer = Transfer::decode_log_data(&log.data).ok().filter(|_| log.address == token)?;
                return Some((transfer.from == account, transfer.to == account, transfer.value));
            }
            if let Ok(fee) = UniswapFeeSent::decode_log_data(&log.data) {
                return Some((fee.token.is_zero(), false, fee.amount));
            }
            let claim =
                IPoolManager::Transfer::decode_log_data(&log.data).ok().filter(|claim| claim.id.is_zero())?;
            Some((claim.from.is_zero(), claim.to.is_zero(), claim.amount))
        };
        self.logs.iter().filter_map(moved).fold(I256::ZERO, |sum, (is_paid, is_received, amount)| {
            let amount = I256::try_from(amount).unwrap_or(I256::MAX);
            match (is_paid, is_received) {
                (true, false) => sum.saturating_sub(amount),
                (false, true) => sum.saturating_add(amount),
                _ => sum,
            }
        })
    }
}
