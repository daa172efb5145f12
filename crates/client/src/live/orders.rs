//! Swaps, joins and exits, planned as transactions. Planning sends nothing.

use std::str::FromStr;

use alloy::primitives::{Address, U256};
use clp_math::{ONE, Rounding, Swap, SwapKind, mul_div, shares, v2::MINIMUM_SHARES};

use crate::{
    Client, Error, Result, Step,
    error::{ensure, require},
    input::number::parse_fraction,
    live::LivePool,
    show::decimal,
    venue::Payment,
    worth::ShareWorth,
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

    /// Half as much, for each of two steps.
    pub(super) fn half(self) -> Self {
        Self(self.0 >> 1)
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
        // What an exact output leaves of the ether comes back.
        let returned = (most > needed).then_some(swap.token_in);
        self.require_receives(client, client.account, returned.into_iter().chain([swap.token_out]))?;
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
        Ok(self.state()?.shares_for(index, amount, balances[index], *supply)?)
    }

    pub(super) fn share_basis(&self) -> Result<&(U256, Vec<U256>)> {
        require!(!self.books.supply.is_zero(), "the pool is empty: it has no first deposit");
        Ok(&self.books.settled)
    }

    /// Plans a proportional join for `shares`. It checks neither where the pool came from nor its price: see
    /// [`crate::verify::origin`] and [`crate::price_check`].
    pub fn plan_join(&self, client: &Client, shares: U256, slippage: Slippage) -> Result<Order<Vec<U256>>> {
        self.require_running()?;
        self.require_open()?;
        let state = self.state()?;
        ensure!(!shares.is_zero(), "the join would give no shares");
        let (supply, balances) = self.share_basis()?;
        let quoted = state.proportion(balances, shares, *supply, Rounding::Up)?;
        let limit = quoted.iter().map(|&amount| slippage.most(amount)).collect::<Result<Vec<_>>>()?;
        let payment =
            |index: usize| Payment { asset: &self.assets[index], needed: quoted[index], most: limit[index] };
        let payments: Vec<_> = (0..quoted.len()).map(payment).collect();
        let deadline = client.deadline(self.books.time);
        let mut steps = self.venue.deposit_steps(client, &payments, deadline)?;
        self.require_room(client, shares)?;
        self.require_receives(
            client,
            client.account,
            (0..limit.len()).filter(|&index| limit[index] > quoted[index]),
        )?;
        let tx = self.venue.join_by(client.account, &self.books.tokens, shares, &limit, deadline);
        steps.push(Step::new("join", tx, 400_000));
        Ok(Order { quoted, limit, steps })
    }

    /// Fails if the pool's cap leaves the client's account no room for `shares`.
    pub(super) fn require_room(&self, client: &Client, shares: U256) -> Result<()> {
        let Some([each, total]) = self.books.settings.cap else { return Ok(()) };
        let room =
            each.saturating_sub(self.shares_held(client)?).min(total.saturating_sub(self.books.settled.0));
        let worth =
            self.share_worth().map(|worth| format!(", worth {}", worth.show(room))).unwrap_or_default();
        require!(
            shares <= room,
            "the join gives {} shares, but the pool's cap leaves room for {}{worth}",
            decimal(shares),
            decimal(room)
        );
        Ok(())
    }

    /// What an exit of `shares` pays now, in raw units.
    pub fn amounts_of(&self, shares: U256) -> Result<Vec<U256>> {
        let (supply, balances) = (self.books.settled.0.max(U256::ONE), &self.books.settled.1);
        // V3's exit in recovery mode uses no rates.
        Ok(match self.state().ok().filter(|_| !self.books.recovering && !self.is_paused()) {
            Some(state) => state.proportion(balances, shares, supply, Rounding::Down)?,
            None => shares::amounts_out(balances, shares, supply)?,
        })
    }

    /// Plans a proportional exit of `shares`, by whichever way is open.
    pub fn plan_exit(&self, client: &Client, shares: U256, slippage: Slippage) -> Result<Order<Vec<U256>>> {
        let order = self.plan_bare_exit(client, shares, slippage)?;
        self.require_receives(client, client.account, paid_tokens(&order.quoted)).map(|()| order)
    }

    /// The same, whoever is paid.
    pub(super) fn plan_bare_exit(
        &self,
        client: &Client,
        shares: U256,
        slippage: Slippage,
    ) -> Result<Order<Vec<U256>>> {
        self.share_basis()?;
        let quoted = self.amounts_of(shares)?;
        let limit = quoted.iter().map(|&amount| slippage.least(amount)).collect::<Result<Vec<_>>>()?;
        Ok(Order { steps: self.venue.exit_steps(client, self, shares, &limit)?, quoted, limit })
    }

    /// Fails if one of the tokens with these indices is ether, and `recipient` takes none.
    pub(super) fn require_receives(
        &self,
        client: &Client,
        recipient: Address,
        mut tokens: impl Iterator<Item = usize>,
    ) -> Result<()> {
        if tokens.any(|index| self.books.tokens[index].is_zero()) {
            client.require_takes_ether(self.venue.place().vault, recipient)?;
        }
        Ok(())
    }

    /// What one share is worth, unless the pool has no price.
    pub fn share_worth(&self) -> Option<ShareWorth> {
        self.state().and_then(|state| state.share_worth(self.books.settled.0)).ok()
    }

    /// Whether every holder has left, so that only the locked shares' dust remains.
    pub fn is_emptied(&self) -> bool {
        self.is_dust_beside(U256::ZERO)
    }

    /// Whether the pool is as good as empty beside a deposit for `shares`. Its price then means nothing.
    pub fn is_dust_beside(&self, shares: U256) -> bool {
        let supply = self.books.supply;
        !supply.is_zero() && (supply <= MINIMUM_SHARES || shares / DUST_RATIO >= supply)
    }
}

/// The indices of the amounts that are not zero.
pub(super) fn paid_tokens(amounts: &[U256]) -> impl Iterator<Item = usize> {
    (0..amounts.len()).filter(|&index| !amounts[index].is_zero())
}
