//! The first deposit. It sets the price, so a mistake in it goes to the first arbitrageur.

use alloy::primitives::U256;
use clp_abi::{IPool, external::IERC20};
use clp_math::{ONE, Rounding, mul_div, v2};

use crate::{
    Client, Result, Step, Tx,
    error::{Context, ensure, require},
    input::pool_file::PoolFile,
    node::{Reverted, in_sequence, query},
    pool::PoolState,
    show::decimal,
    venue::{Payment, Venue},
};

/// A rate drifts between design and deposit. The loss grows with the square of the difference.
const RATE_TOLERANCE: f64 = 0.01;

/// The approvals and the deposit of `pool`'s balances.
pub fn steps(client: &Client, venue: &dyn Venue, pool: &PoolState) -> Result<Vec<Step>> {
    let (supply, bits) = venue.first_supply(pool);
    ensure!(
        pool.balances.iter().all(|amount| amount.bit_len() <= bits),
        "the first deposit is too large for the Vault's {bits} bits"
    );
    ensure!(
        supply.context("the first deposit")? > v2::MINIMUM_SHARES,
        "the first deposit is too small: it must give over 1e6 wei of shares"
    );
    let payments: Vec<_> = pool
        .assets
        .iter()
        .zip(&pool.balances)
        .map(|(asset, &amount)| Payment { asset, needed: amount, most: amount })
        .collect();
    let mut steps =
        venue.deposit_steps(client, &payments, client.deadline(client.get(query::block_time())?))?;
    let tokens: Vec<_> = pool.assets.iter().map(|asset| asset.address).collect();
    let tx = venue.first_join(client.account, &tokens, &pool.balances);
    steps.push(Step::new(format!("deposit {}", pool.show(&pool.balances)), tx, 550_000));
    Ok(steps)
}

/// Fails unless each token would reach the Vault, and all of it. The Vault would credit a token that
/// charges for transfers with more than it got.
pub fn check_transfers(client: &Client, venue: &dyn Venue, pool: &PoolState) -> Result<()> {
    let vault = venue.place().vault;
    let deposits: Vec<_> = pool
        .assets
        .iter()
        .zip(&pool.balances)
        .filter(|(asset, amount)| !amount.is_zero() && !asset.address.is_zero())
        .collect();
    let trials = deposits.iter().map(|&(asset, &amount)| {
        let held = IERC20::balanceOfCall { account: vault };
        let txs = [
            Tx::call(asset.address, &IPool::transferCall { to: vault, amount }),
            Tx::call(asset.address, &held),
        ];
        (query::view(asset.address, held), in_sequence(client.account, &txs))
    });
    for (&(asset, &amount), (before, after)) in deposits.iter().zip(client.read(trials.collect::<Vec<_>>())?)
    {
        let after = match after {
            // The node takes no state overrides.
            Err(error) if error.is_refusal() => continue,
            Err(error) if error.kind().is_fact() => {
                let reason = error.revert_data().and_then(|data| data.get(32..)).unwrap_or_default();
                return Err(Reverted(reason.to_vec().into()))
                    .context(format!("cannot transfer {} to the Vault", asset.name()));
            }
            after => query::decode::<IERC20::balanceOfCall>(asset.address, &after?)?,
        };
        let arrived = after.saturating_sub(before?);
        require!(
            arrived == amount,
            "of {}, the Vault would get {}: a token that charges for transfers or rebases cannot be pooled",
            asset.show(amount),
            asset.show(arrived)
        );
    }
    Ok(())
}

/// Compares the rates for which the file's deposits were worked out with the chain's, which `pool` has.
/// It returns a warning for each that the file leaves open.
pub fn check_rates(file: &PoolFile, pool: &PoolState) -> Result<Vec<String>> {
    let whole: Vec<f64> = pool
        .tokens
        .iter()
        .zip(&pool.balances)
        .map(|(token, &raw)| f64::from(raw) * f64::from(token.multiplier()))
        .collect();
    // The smallest deposit against the largest, on the curve: near zero at the edge of the range.
    let evenness = |rates: &dyn Fn(usize) -> U256| {
        let scaled = || whole.iter().enumerate().map(|(index, amount)| amount * f64::from(rates(index)));
        scaled().fold(f64::INFINITY, f64::min) / scaled().fold(0.0, f64::max)
    };
    let assumed = |index: usize| file.tokens[index].rate.unwrap_or(ONE);
    let lopsided = 10.0 * evenness(&|index| pool.tokens[index].rate()) < evenness(&assumed);

    let mut warnings = Vec::new();
    for (index, (entry, asset)) in file.tokens.iter().zip(&pool.assets).enumerate() {
        let (name, rate) = (asset.name(), pool.tokens[index].rate());
        if (f64::from(rate) / f64::from(assumed(index)) - 1.0).abs() <= RATE_TOLERANCE {
            continue;
        }
        let right = asset.show(mul_div(pool.balances[index], assumed(index), rate, Rounding::Down)?);
        let rate = decimal(rate);
        require!(
            entry.rate.is_none(),
            "the pool file gives {name} a rate of {}, but its provider answers {rate}. At that rate the same price needs a deposit of {right}",
            decimal(assumed(index))
        );
        let doubt = format!(
            "the pool file gives no `rate` for {name}, and its provider answers {rate}. If the deposit was worked out for a rate of 1, it should be {right}"
        );
        require!(
            !lopsided,
            "{doubt}. As it is, the pool would start at the edge of its range; to confirm that, add `rate = \"{rate}\"`"
        );
        warnings.push(doubt);
    }
    Ok(warnings)
}
