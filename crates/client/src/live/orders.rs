//! Swaps, joins and exits, planned as transactions. Planning sends nothing.

use std::str::FromStr;

use alloy::primitives::{Address, U256};
use clp_math::{ONE, Rounding, Swap, SwapKind, mul_div, shares, v2::MINIMUM_SHARES};

use crate::{
    Client, Error, Result, Step, Tx,
    error::{ensure, require},
    input::number::parse_fraction,
    live::LivePool,
    show::decimal,
    venue::{Payment, Payout, Place, VenueKind},
};

/// Beside a deposit this many times as large, a pool is dust. A hook has the same rule.
const DUST_RATIO: U256 = U256::from_limbs([1_000_000, 0, 0, 0]);

/// How much worse than quoted a result may be. It reads from text such as `0.1%` or `5bp`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slippage(U256);

impl FromStr for Slippage {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // A bare 0.5 could mean half or half a percent.
        let fraction = parse_fraction(text)?;
        ensure!(
            fraction.is_zero() || text.trim_end().ends_with(|c: char| !c.is_ascii_digit()),
            "give a unit, as in 0.5% or 50bp"
        );
        ensure!(fraction < ONE, "it must be below 100%");
        Ok(Self(fraction))
    }
}

impl Slippage {
    /// The least to accept for `quoted`, rounded down.
    pub fn least(self, quoted: U256) -> Result<U256> {
        Ok(mul_div(quoted, ONE - self.0, ONE, Rounding::Down)?)
    }

    /// The most to pay for `quoted`, rounded up.
    pub fn most(self, quoted: U256) -> Result<U256> {
        Ok(mul_div(quoted, ONE + self.0, ONE, Rounding::Up)?)
    }
}

/// A planned operation. `T` is one raw amount for a swap, and one for each token otherwise.
#[derive(Clone, Debug)]
pub struct Order<T> {
    /// What the pool would pay or take as it was read.
    pub quoted: T,
    /// The worst that the transaction accepts.
    pub limit: T,
    /// The approvals that are missing, and then the operation itself.
    pub steps: Vec<Step>,
}

impl LivePool {
    /// Plans a swap for the client's account.
    pub fn plan_swap(&self, client: &Client, swap: &Swap, slippage: Slippage) -> Result<Order<U256>> {
        self.require_open()?;
        let (quoted, deadline) = (self.state()?.quote(swap)?, client.deadline(self.books.time));
        require!(!quoted.is_zero() && !swap.amount.is_zero(), "the swap would pay nothing");
        let (limit, needed, most) = match swap.kind {
            SwapKind::ExactIn => (slippage.least(quoted)?, swap.amount, swap.amount),
            SwapKind::ExactOut => (slippage.most(quoted)?, quoted, slippage.most(quoted)?),
        };
        let payment = Payment { asset: &self.assets[swap.token_in], needed, most };
        let mut steps = self.venue.payment_steps(client, &[payment], deadline)?;
        let tx = self.venue.swap(client.account, &self.books.tokens, swap, limit, deadline);
        steps.push(Step::new("swap", tx, 300_000));
        Ok(Order { quoted, limit, steps })
    }

    /// The shares that the client's account holds.
    pub fn shares_held(&self, client: &Client) -> Result<U256> {
        self.venue.shares_of(client, client.account)
    }

    /// The shares that a proportional join gives for at most `amount` of token `index`.
    pub fn shares_for(&self, index: usize, amount: U256) -> Result<U256> {
        let (supply, balances) = self.share_basis()?;
        let name = self.assets[index].name();
        require!(
            !balances[index].is_zero(),
            "the pool holds no {name}, so a join takes none; name another token"
        );
        Ok(mul_div(amount, *supply, balances[index], Rounding::Down)?)
    }

    fn share_basis(&self) -> Result<&(U256, Vec<U256>)> {
        require!(!self.books.supply.is_zero(), "the pool is empty: it has no first deposit");
        Ok(&self.books.settled)
    }

    /// Plans a proportional join for `shares`. It checks neither where the pool came from nor its price: see
    /// [`crate::verify::origin`].
    pub fn plan_join(&self, client: &Client, shares: U256, slippage: Slippage) -> Result<Order<Vec<U256>>> {
        self.require_running()?;
        self.require_open()?;
        self.state()?;
        ensure!(!shares.is_zero(), "the join would give no shares");
        let (supply, balances) = self.share_basis()?;
        let quoted = shares::amounts_in(balances, shares, *supply)?;
        let limit = quoted.iter().map(|&amount| slippage.most(amount)).collect::<Result<Vec<_>>>()?;
        let payment =
            |index: usize| Payment { asset: &self.assets[index], needed: quoted[index], most: limit[index] };
        let payments: Vec<_> = (0..quoted.len()).map(payment).collect();
        let deadline = client.deadline(self.books.time);
        let mut steps = self.venue.deposit_steps(client, &payments, deadline)?;
        if let Some([each, total]) = self.books.settings.cap {
            let room = each.saturating_sub(self.shares_held(client)?).min(total.saturating_sub(*supply));
            require!(
                shares <= room,
                "the join gives {} shares, but the pool's cap leaves room for {}",
                decimal(shares),
                decimal(room)
            );
        }
        let tx = self.venue.join_by(client.account, &self.books.tokens, shares, &limit, deadline);
        steps.push(Step::new("join", tx, 400_000));
        Ok(Order { quoted, limit, steps })
    }

    /// Plans a proportional exit of `shares`, by whichever way is open.
    pub fn plan_exit(&self, client: &Client, shares: U256, slippage: Slippage) -> Result<Order<Vec<U256>>> {
        let (supply, balances) = self.share_basis()?;
        let quoted = shares::amounts_out(balances, shares, *supply)?;
        let limit = quoted.iter().map(|&amount| slippage.least(amount)).collect::<Result<Vec<_>>>()?;
        Ok(Order { steps: self.venue.exit_steps(client, self, shares, &limit)?, quoted, limit })
    }

    /// As [`Self::plan_exit`], to another account or in claims.
    pub fn plan_exit_to(
        &self,
        client: &Client,
        shares: U256,
        slippage: Slippage,
        payout: Payout,
    ) -> Result<Order<Vec<U256>>> {
        let Place { pool, vault, .. } = self.venue.place();
        ensure!(
            ![Address::ZERO, pool, vault].contains(&payout.recipient),
            "what is paid to {} would be lost",
            payout.recipient
        );
        if payout.as_claims {
            self.require_claims()?;
        }
        let order = self.plan_exit(client, shares, slippage)?;
        let tx = self.venue.exit_to(client, &self.books, shares, &order.limit, payout)?;
        Ok(Order { steps: vec![Step::new("exit", tx, 400_000)], ..order })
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
        let txs = self.venue.redeem(client.account, &self.books.tokens, index, amount, recipient)?;
        let (count, amount) = (txs.len(), self.assets[index].show(amount));
        let step = |(place, tx): (usize, Tx)| match place + 1 == count {
            true => Step::new(format!("redeem {amount}"), tx, 200_000),
            false => Step::new(format!("let the hook redeem {amount}"), tx, 70_000),
        };
        Ok(txs.into_iter().enumerate().map(step).collect())
    }

    /// Whether the pool is as good as empty beside a deposit for `shares`. Its price then means nothing.
    pub fn is_dust_beside(&self, shares: U256) -> bool {
        let supply = self.books.supply;
        !supply.is_zero() && (supply <= MINIMUM_SHARES || shares / DUST_RATIO >= supply)
    }
}
