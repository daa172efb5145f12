//! A pool that is read once and quoted often.

use clp_math::{Rounding, Swap, SwapKind, U256, v2};
use clp_pool::state::PoolState;
use wasm_bindgen::prelude::*;

use crate::{parse, thrown};

/// A pool at one moment.
#[wasm_bindgen]
pub struct Pool(PoolState);

#[wasm_bindgen]
impl Pool {
    /// The pool of a batch line.
    #[wasm_bindgen(constructor)]
    pub fn new(line: &str) -> Result<Self, JsError> {
        parse(line).and_then(|query| query.state()).map(Self).map_err(thrown)
    }

    /// The other side of a swap.
    pub fn quote(
        &self,
        exact_out: bool,
        token_in: usize,
        token_out: usize,
        amount: &str,
    ) -> Result<String, JsError> {
        let amount =
            U256::from_str_radix(amount, 10).map_err(|_| JsError::new("the amount does not fit 256 bits"))?;
        let kind = if exact_out { SwapKind::ExactOut } else { SwapKind::ExactIn };
        let swap = Swap { kind, token_in, token_out, amount };
        Ok(self.0.quote_at(&self.0.balances, &swap).map_err(thrown)?.to_string())
    }

    /// The most that can be sold, and what that buys.
    #[wasm_bindgen(js_name = largestSwap)]
    pub fn largest_swap(&self, token_in: usize, token_out: usize) -> Result<Vec<String>, JsError> {
        // The search takes any refusal for the end of the range, so a swap of nothing must pass first.
        self.quote(false, token_in, token_out, "0")?;
        let (paid, received) = self.0.largest_swap(token_in, token_out).map_err(thrown)?;
        Ok(vec![paid.to_string(), received.to_string()])
    }

    /// The marginal price of one whole token in another, without the fee.
    pub fn price(&self, base: usize, quote: usize) -> Result<String, JsError> {
        Ok(self.0.price(base, quote).map_err(thrown)?.to_string())
    }

    /// The invariant, rounded down.
    pub fn invariant(&self) -> Result<String, JsError> {
        let PoolState { curve, tokens, balances, .. } = &self.0;
        Ok(v2::invariant(curve, tokens, balances, Rounding::Down).map_err(thrown)?.to_string())
    }
}
