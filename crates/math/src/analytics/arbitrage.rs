//! The optimal arbitrage against an outside market (E-CLP paper, appendix A).

use super::Model;
use crate::{Curve, Error, Result, Rounding, U256, fee, num::Real};

/// The most profitable swap, as an exact-out swap executes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arbitrage {
    /// The token to pay.
    pub token_in: usize,
    /// The token to receive.
    pub token_out: usize,
    /// What to pay, fee included.
    pub amount_in: U256,
    /// What to receive.
    pub amount_out: U256,
    /// What is left, in the quote token, once the base token is bought or sold outside. Rounded down.
    pub profit: U256,
}

impl Model {
    /// The best swap between `base` and `quote` when an outside market buys `base` at `bid` and sells
    /// it at `ask` (proposition 15 and remark 5). There is none inside the fee band, or if rounding takes
    /// all the profit. A 3-CLP's third balance stays as it is.
    pub fn arbitrage(
        &self,
        balances: &[U256],
        (base, quote): (usize, usize),
        [bid, ask]: [U256; 2],
        swap_fee: U256,
    ) -> Result<Option<Arbitrage>> {
        if bid.is_zero() || bid > ask {
            return Err(Error::Domain);
        }
        let (price, kept) = (self.price(balances, base, quote)?, Real::fixed(fee::complement(swap_fee)?));
        let (bid, ask) = (Real::fixed(bid), Real::fixed(ask));
        let (token_in, token_out, target) = if price.below(bid * kept)? {
            (quote, base, bid * kept)
        } else if (ask / kept).below(price)? {
            (base, quote, ask / kept)
        } else {
            return Ok(None);
        };

        let left = self.slide(balances, base, quote, target)?[token_out].to_uint(Rounding::Up)?;
        let amount_out = balances[token_out].saturating_sub(left);
        let amount_in =
            fee::add_fee(self.curve.in_given_out(balances, token_in, token_out, amount_out)?, swap_fee)?;
        let (paid, received) = (Real::int(amount_in), Real::int(amount_out));
        let profit = if token_out == base { received * bid - paid } else { received - paid * ask };
        let profit = profit.max(Real::small(0)).to_uint(Rounding::Down)?;
        Ok((!profit.is_zero()).then_some(Arbitrage { token_in, token_out, amount_in, amount_out, profit }))
    }
}
