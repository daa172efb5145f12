//! A backtest in which every swap is priced as on the chain.

use clp_math::{AnyCurve, Params, Result, Rounding, Swap, SwapKind, Token, U256, v2};

use crate::{
    Assumptions, History, Outcome, Shape, Step, Trade,
    replay::{Ledger, Setting},
};

/// A venue's quote.
pub type Quote = fn(&AnyCurve, &[Token], &[U256], U256, &Swap) -> Result<U256>;

/// A pool at its start. Its lists are in the Vault's order.
#[derive(Clone, Debug)]
pub struct Pool {
    /// The curve.
    pub params: Params,
    /// The tokens' decimals and rates.
    pub tokens: Vec<Token>,
    /// The first deposits, in raw units.
    pub balances: Vec<U256>,
    /// The swap fee.
    pub swap_fee: U256,
    /// The indices of the history's first, second and third token.
    pub order: Vec<usize>,
    /// The venue's rounding: [`clp_math::v2::quote`] or [`clp_math::v3::quote`].
    pub quote: Quote,
}

impl Pool {
    /// The curve, in the history's order of tokens.
    pub fn shape(&self) -> Shape {
        Shape::of(&self.params, self.order[0] > self.order[1])
    }

    /// The tokens' rates, in the history's order.
    pub fn rates(&self) -> [f64; 3] {
        [0, 1, 2].map(|token| {
            self.order.get(token).map_or(1.0, |&index| f64::from(self.tokens[index].rate()) / 1e18)
        })
    }
}

struct Exact {
    pool: Pool,
    curve: AnyCurve,
    /// The raw units of a whole token, in the history's order.
    units: [f64; 3],
    whole: [f64; 3],
    trades: Vec<Trade>,
}

impl Exact {
    fn set(&mut self, token: usize, raw: U256) {
        (self.pool.balances[self.pool.order[token]], self.whole[token]) =
            (raw, f64::from(raw) / self.units[token]);
    }

    fn raw(&self, token: usize) -> U256 {
        self.pool.balances[self.pool.order[token]]
    }
}

impl Ledger for Exact {
    fn balances(&self) -> [f64; 3] {
        self.whole
    }

    fn set_rate(&mut self, rate: f64) {
        let token = &mut self.pool.tokens[self.pool.order[0]];
        *token =
            Token::new(token.decimals(), Some(U256::from(((rate * 1e18) as u128).max(1)))).unwrap_or(*token);
    }

    fn invariant(&self, shape: &Shape, scaled: [f64; 3]) -> f64 {
        let exact =
            v2::invariant(&self.curve, &self.pool.tokens, &self.pool.balances, Rounding::Down).map(f64::from);
        // One of a few digits says less than floats do.
        exact.ok().filter(|&exact| exact > 1e15).map_or_else(|| shape.invariant(scaled), |exact| exact / 1e18)
    }

    fn swap(
        &mut self,
        (token_in, token_out): (usize, usize),
        [_, out]: [f64; 2],
        is_worth: impl Fn([f64; 2]) -> bool,
    ) -> Option<[f64; 2]> {
        let Pool { tokens, balances, swap_fee, order, quote, .. } = &self.pool;
        let most = U256::from((out * self.units[token_out]) as u128).min(self.raw(token_out));
        let priced = |amount: U256| {
            let swap = Swap {
                kind: SwapKind::ExactOut,
                token_in: order[token_in],
                token_out: order[token_out],
                amount,
            };
            quote(&self.curve, tokens, balances, *swap_fee, &swap).ok().map(|paid| Trade { swap, paid })
        };
        // The V3 Vault rounds a rate up, so the last of a rated balance cannot be bought.
        let trade = priced(most).or_else(|| priced(most.saturating_sub((most >> 50) + U256::from(2))))?;
        let amounts = [
            f64::from(trade.paid) / self.units[token_in],
            f64::from(trade.swap.amount) / self.units[token_out],
        ];
        is_worth(amounts).then(|| {
            self.set(token_in, self.raw(token_in) + trade.paid);
            self.set(token_out, self.raw(token_out) - trade.swap.amount);
            self.trades.push(trade);
            amounts
        })
    }

    fn credit(&mut self, token: usize, amount: f64) {
        self.set(token, self.raw(token) + U256::from((amount * self.units[token]) as u128));
    }

    fn take_trades(&mut self, into: &mut Vec<Trade>) {
        into.append(&mut self.trades);
    }
}

/// Replays a history. `watch` sees the pool after each row. It returns the outcome and the last raw balances.
pub fn backtest(
    pool: &Pool,
    history: &History,
    assumptions: Assumptions,
    watch: impl FnMut(Step),
) -> Result<(Outcome, Vec<U256>)> {
    let units = [0, 1, 2].map(|token| {
        pool.order.get(token).map_or(1.0, |&index| 10_f64.powi(pool.tokens[index].decimals().into()))
    });
    let mut ledger =
        Exact { pool: pool.clone(), curve: pool.params.build()?, units, whole: [0.0; 3], trades: Vec::new() };
    v2::invariant(&ledger.curve, &pool.tokens, &pool.balances, Rounding::Down)?;
    (0..pool.order.len()).for_each(|token| ledger.set(token, ledger.raw(token)));
    let setting = Setting {
        shape: pool.shape(),
        fee: f64::from(pool.swap_fee) / 1e18,
        rates: pool.rates(),
        assumptions,
    };
    Ok((setting.replay(&mut ledger, history, watch), ledger.pool.balances))
}
