//! Paying another account, and paying in claims.

use alloy::primitives::{Address, U256};
use clp_abi::IPool;

use super::{
    LivePool,
    orders::{Order, Slippage, paid_tokens},
};
use crate::{
    Client, Result, Step, Tx,
    error::{ensure, require},
    venue::{Payout, Place, VenueKind},
};

impl LivePool {
    /// Fails if `recipient` would lose the tokens with these indices, or cannot take them.
    fn require_recipient(
        &self,
        client: &Client,
        recipient: Address,
        tokens: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let Place { pool, vault, router, .. } = self.venue.place();
        let is_lost = [Address::ZERO, pool, vault]
            .iter()
            .chain(&router)
            .chain(&self.books.tokens)
            .any(|&sink| sink == recipient);
        ensure!(!is_lost, "what is paid to {recipient} would be lost");
        self.require_receives(client, recipient, tokens)
    }

    /// As [`Self::plan_exit`], to another account or in claims. V3 can do neither: see [`Self::plan_transfers`].
    pub fn plan_exit_to(
        &self,
        client: &Client,
        shares: U256,
        slippage: Slippage,
        payout: Payout,
    ) -> Result<Order<Vec<U256>>> {
        if payout.as_claims {
            self.require_claims()?;
        }
        let order = self.plan_bare_exit(client, shares, slippage)?;
        self.require_recipient(
            client,
            payout.recipient,
            paid_tokens(&order.quoted).filter(|_| !payout.as_claims),
        )?;
        let tx = self.venue.exit_to(client, &self.books, shares, &order.limit, payout)?;
        Ok(Order { steps: vec![Step::new("exit", tx, 400_000)], ..order })
    }

    /// Plans passing on these amounts of the pool's tokens.
    pub fn plan_transfers(&self, client: &Client, amounts: &[U256], to: Address) -> Result<Vec<Step>> {
        self.require_recipient(client, to, paid_tokens(amounts))?;
        let step = |index: usize| {
            let (asset, amount) = (&self.assets[index], amounts[index]);
            let tx = match asset.address {
                Address::ZERO => Tx { to: Some(to), value: amount, ..Tx::default() },
                token => Tx::call(token, &IPool::transferCall { to, amount }),
            };
            Step::new(format!("send {} to {to}", asset.show(amount)), tx, 80_000)
        };
        Ok(paid_tokens(amounts).map(step).collect())
    }

    fn require_claims(&self) -> Result<()> {
        require!(
            self.venue.kind() != VenueKind::UNISWAP || self.venue.facts().evm_kernel.is_some(),
            "a hook of an earlier release can neither pay in claims nor redeem them"
        );
        Ok(())
    }

    /// Plans turning the account's claims or internal balance in token `index` into the recipient's tokens.
    pub fn plan_redeem(
        &self,
        client: &Client,
        index: usize,
        amount: U256,
        recipient: Address,
    ) -> Result<Vec<Step>> {
        self.require_claims()?;
        self.require_recipient(client, recipient, [index].into_iter())?;
        let txs = self.venue.redeem(client.account, &self.books.tokens, index, amount, recipient)?;
        let (count, amount) = (txs.len(), self.assets[index].show(amount));
        let step = |(place, tx): (usize, Tx)| match place + 1 == count {
            true => Step::new(format!("redeem {amount}"), tx, 200_000),
            false => Step::new(format!("let the hook redeem {amount}"), tx, 70_000),
        };
        Ok(txs.into_iter().enumerate().map(step).collect())
    }
}
