//! Swaps across several pools: checked from the pools' own mathematics, whoever chose them, and then planned
//! as one transaction.

use alloy::primitives::{Address, I256, U256};
use clp_math::{Swap, SwapKind};

pub use crate::venue::trading::Leg;
use crate::{
    Client, Result, Step,
    asset::Asset,
    error::{Context, ensure},
    live::LivePool,
    orders::{Order, Slippage},
    pool::PoolState,
    venue::Payment,
};

/// What the trader allows of one asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowance {
    /// The most that may be spent, if there is a limit.
    pub spend: Option<U256>,
    /// Whether the trader may end with more of it.
    pub gain: bool,
}

/// A route that has passed [`Route::check`].
#[derive(Clone, Debug)]
pub struct Route {
    assets: Vec<Asset>,
    legs: Vec<Leg>,
    net: Vec<I256>,
}

impl Route {
    /// Quotes each leg anew, and fails unless it pays what it says and the sum stays within what is allowed.
    pub fn check(pools: &[PoolState], assets: &[Asset], legs: &[Leg], allowed: &[Allowance]) -> Result<Self> {
        let mut balances: Vec<Vec<U256>> = pools.iter().map(|pool| pool.balances.clone()).collect();
        let mut net = vec![I256::ZERO; assets.len()];
        ensure!(allowed.len() == assets.len(), "mismatched lengths: the assets and what is allowed of them");
        for leg in legs {
            let pool = pools.get(leg.pool).context("a leg names no pool")?;
            let place = |asset: usize| {
                let place =
                    assets.get(asset).and_then(|asset| pool.assets.iter().position(|own| own.is_same(asset)));
                place.with_context(|| {
                    format!("{} does not hold a token that the route trades there", pool.name)
                })
            };
            let (token_in, token_out, balances) =
                (place(leg.asset_in)?, place(leg.asset_out)?, &mut balances[leg.pool]);
            let paid = pool.quote_at(
                balances,
                &Swap { kind: SwapKind::ExactIn, token_in, token_out, amount: leg.amount_in },
            )?;
            ensure!(
                paid == leg.amount_out && !paid.is_zero(),
                "{} would not pay what the route expects",
                pool.name
            );
            // The quote has refused anything near 2^256.
            balances[token_in] += leg.amount_in;
            balances[token_out] -= paid;
            net[leg.asset_in] -= I256::from_raw(leg.amount_in);
            net[leg.asset_out] += I256::from_raw(paid);
        }
        for ((asset, net), allowed) in assets.iter().zip(&net).zip(allowed) {
            let amount = asset.show(net.unsigned_abs());
            ensure!(
                allowed.gain || !net.is_positive(),
                "the route would buy {amount}, which was not asked for"
            );
            let within = !net.is_negative() || allowed.spend.is_none_or(|most| net.unsigned_abs() <= most);
            ensure!(within, "the route would spend {amount}, which is more than was allowed");
        }
        ensure!(legs.is_empty() || net.iter().any(|net| net.is_positive()), "the route would gain nothing");
        Ok(Self { assets: assets.to_vec(), legs: legs.to_vec(), net })
    }

    /// The swaps, in their order.
    pub fn legs(&self) -> &[Leg] {
        &self.legs
    }

    /// Received less paid, for each asset.
    pub fn net(&self) -> &[I256] {
        &self.net
    }

    /// Plans the route on the pools whose states it was checked against. It never pays more of a token
    /// than planned, and receives at least the plan less the slippage. A limit is paid less received.
    pub fn plan(&self, client: &Client, pools: &[LivePool], slippage: Slippage) -> Result<Order<Vec<I256>>> {
        let first = pools.first().context("there are no pools")?;
        let limit = |net: &I256| {
            Ok(if net.is_negative() { -*net } else { -I256::from_raw(slippage.least(net.into_raw())?) })
        };
        let limit = self.net.iter().map(limit).collect::<Result<Vec<_>>>()?;
        let mut legs = Vec::new();
        for &leg in &self.legs {
            let pool = pools.get(leg.pool).context("a leg names no pool")?;
            ensure!(
                pool.venue.place().vault == first.venue.place().vault,
                "{} is on another Vault",
                pool.name
            );
            pool.require_open().context(&pool.name)?;
            legs.push((pool.venue.place(), leg));
        }
        let (tokens, deadline): (Vec<Address>, _) =
            (self.assets.iter().map(|asset| asset.address).collect(), client.deadline(first.books.time));
        let tx = first.venue.route(client.account, &tokens, &legs, &limit, deadline)?;
        if self.assets.iter().zip(&self.net).any(|(asset, net)| asset.address.is_zero() && net.is_positive())
        {
            client.require_takes_ether(first.venue.place().vault, client.account)?;
        }
        let payment = |(asset, limit): (_, &I256)| {
            let owed = (*limit).max(I256::ZERO).into_raw();
            Payment { asset, needed: owed, most: owed }
        };
        let payments: Vec<_> = self.assets.iter().zip(&limit).map(payment).collect();
        let mut steps = first.venue.payment_steps(client, &payments, deadline)?;
        steps.push(Step::new("swap", tx, 150_000 * (1 + legs.len() as u64)));
        Ok(Order { quoted: self.net.clone(), limit, steps })
    }
}
