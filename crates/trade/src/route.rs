//! From a solution in floats to swaps of raw integer amounts, checked by the pools' own mathematics.

use std::collections::VecDeque;

use clp_math::{I256, Swap, SwapKind, U256};

use crate::{Error, Problem, Result, Solution, error::ensure, largest};

/// A swap worth less than this share of its route is the solver's noise, and not worth its gas.
const NOISE: f64 = 1e-7;

/// Each round settles the assets one hop nearer to where the route ends.
const MAX_ROUNDS: usize = 64;

/// A pool as it will execute.
pub trait Exact {
    /// Its raw balances.
    fn balances(&self) -> &[U256];
    /// The other side of a swap at these balances, in raw units.
    fn quote(&self, balances: &[U256], swap: &Swap) -> clp_math::Result<U256>;
}

/// An exact-in swap of a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hop {
    /// The pool's index in the problem.
    pub pool: usize,
    /// The swap, with the pool's own token indices.
    pub swap: Swap,
    /// The problem's asset that is paid in.
    pub asset_in: usize,
    /// The problem's asset that is paid out.
    pub asset_out: usize,
    /// What the swap pays out, after the hops before it.
    pub amount_out: U256,
}

/// Swaps to execute in order, in one transaction that settles only the net amounts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// The swaps.
    pub hops: Vec<Hop>,
    /// Received less paid, for each asset, in raw units.
    pub net: Vec<I256>,
}

/// Rounds a solution to a route that spends no more of any asset than its `budgets` entry, if it has one.
/// An asset that the solution uses up is used up to the last raw unit, wherever a pool can take it.
pub fn plan(
    problem: &Problem,
    solution: &Solution,
    pools: &[impl Exact],
    decimals: &[u8],
    budgets: &[Option<U256>],
) -> Result<Route> {
    let count = problem.asset_count();
    ensure(pools.len() == problem.pools.len() && [decimals.len(), budgets.len()] == [count; 2], || {
        "mismatched lengths".to_owned()
    })?;
    let mut hops = in_order(split(problem, solution, decimals));
    let gross = |asset: usize| -> f64 {
        hops.iter().filter(|hop| hop.asset_in == asset).map(|hop| f64::from(hop.swap.amount)).sum()
    };
    let spare =
        |asset: usize| (solution.net[asset] + problem.budget(asset)) * 10_f64.powi(decimals[asset].into());
    let used_up: Vec<bool> = (0..count)
        .map(|asset| budgets[asset].is_some() && spare(asset) <= 1e-5 * gross(asset) + 1.0)
        .collect();

    for _ in 0..MAX_ROUNDS {
        let (net, full) = simulate(&mut hops, pools, count)?;
        let surplus = |asset: usize| {
            budgets[asset].map_or(I256::ZERO, |budget| net[asset].saturating_add(I256::from_raw(budget)))
        };
        let (outlets, mut settled) = (outlets(&hops, &used_up, &full), true);
        for asset in (0..count)
            .filter(|&asset| surplus(asset).is_negative() || used_up[asset] && surplus(asset).is_positive())
        {
            let largest_outflow = || {
                (0..hops.len())
                    .filter(|&hop| hops[hop].asset_in == asset)
                    .max_by_key(|&hop| hops[hop].swap.amount)
            };
            let Some(outlet) =
                outlets[asset].or_else(|| largest_outflow().filter(|_| surplus(asset).is_negative()))
            else {
                continue;
            };
            let amount = I256::from_raw(hops[outlet].swap.amount).saturating_add(surplus(asset));
            (hops[outlet].swap.amount, settled) = (amount.max(I256::ZERO).into_raw(), false);
        }
        if settled {
            hops.retain(|hop| !hop.swap.amount.is_zero());
            return Ok(Route { hops, net });
        }
    }
    Err(Error::Invalid("the trade does not survive rounding to whole raw units".to_owned()))
}

/// Each pool's trade as swaps of one token for another. A pool of three tokens has at most two.
fn split(problem: &Problem, solution: &Solution, decimals: &[u8]) -> Vec<Hop> {
    let mut flows = Vec::new();
    for (index, ((pool, assets), trade)) in problem.pools.iter().zip(&solution.trades).enumerate() {
        let prices = pool.prices();
        let received = crate::dot(&prices, &trade.receive);
        for (i, j) in (0..assets.len())
            .flat_map(|i| (0..assets.len()).map(move |j| (i, j)))
            .filter(|&(i, j)| trade.tender[i] * trade.receive[j] > 0.0)
        {
            // One input for two outputs: the first output costs what the curve says, and the second the rest.
            let outputs: Vec<usize> = (0..assets.len()).filter(|&k| trade.receive[k] > 0.0).collect();
            let first_cost =
                || pool.reverse(i, outputs[0], trade.receive[outputs[0]]).unwrap_or(0.0).min(trade.tender[i]);
            let amount = match outputs.len() {
                2 if j == outputs[0] => first_cost(),
                2 => trade.tender[i] - first_cost(),
                _ => trade.tender[i] * prices[j] * trade.receive[j] / received,
            };
            flows.push((index, i, j, amount));
        }
    }
    let hop = |&(pool, token_in, token_out, amount): &(usize, usize, usize, f64)| {
        let (asset_in, asset_out) = (problem.pools[pool].1[token_in], problem.pools[pool].1[token_out]);
        let turnover =
            largest(problem.pools.iter().zip(&solution.trades).flat_map(|((_, assets), trade)| {
                assets
                    .iter()
                    .position(|&asset| asset == asset_in)
                    .map(|place| trade.tender[place].max(trade.receive[place]))
            }));
        let raw = U256::from((amount * 10_f64.powi(decimals[asset_in].into())) as u128);
        let swap = Swap { kind: SwapKind::ExactIn, token_in, token_out, amount: raw };
        (amount > NOISE * turnover && !raw.is_zero()).then_some(Hop {
            pool,
            swap,
            asset_in,
            asset_out,
            amount_out: U256::ZERO,
        })
    };
    flows.iter().filter_map(hop).collect()
}

/// Puts each hop after those that feed it, and straight after one of them where it can.
fn in_order(mut waiting: Vec<Hop>) -> Vec<Hop> {
    let mut ordered: Vec<Hop> = Vec::new();
    while !waiting.is_empty() {
        let is_fed = |hop: &Hop| waiting.iter().all(|other| other.asset_out != hop.asset_in);
        let follows = |hop: &Hop| ordered.last().is_some_and(|last| last.asset_out == hop.asset_in);
        let next = waiting
            .iter()
            .position(|hop| follows(hop) && is_fed(hop))
            .or_else(|| waiting.iter().position(is_fed));
        // A cycle can start anywhere, since only net amounts are settled.
        ordered.push(waiting.remove(next.unwrap_or(0)));
    }
    ordered
}

/// Runs the hops, and lowers any that asks more than its pool has. Returns the net amounts, and which hops
/// empty their pool.
fn simulate(hops: &mut [Hop], pools: &[impl Exact], assets: usize) -> Result<(Vec<I256>, Vec<bool>)> {
    let mut balances: Vec<Vec<U256>> = pools.iter().map(|pool| pool.balances().to_vec()).collect();
    let (mut net, mut full) = (vec![I256::ZERO; assets], Vec::new());
    for hop in hops {
        let (pool, balances) = (&pools[hop.pool], &mut balances[hop.pool]);
        let quote = |amount: U256| pool.quote(balances, &Swap { amount, ..hop.swap });
        let is_too_much = |amount: U256| quote(amount) == Err(clp_math::Error::OutOfRange);
        if is_too_much(hop.swap.amount) {
            let bits = (0..hop.swap.amount.bit_len()).rev().map(|bit| U256::ONE << bit);
            hop.swap.amount =
                bits.fold(
                    U256::ZERO,
                    |amount, bit| if is_too_much(amount | bit) { amount } else { amount | bit },
                );
        }
        let quote = |amount: U256| pool.quote(balances, &Swap { amount, ..hop.swap });
        full.push(quote(hop.swap.amount + U256::ONE) == Err(clp_math::Error::OutOfRange));
        hop.amount_out = match quote(hop.swap.amount) {
            Err(clp_math::Error::TradeTooSmall) => U256::ZERO,
            other => other?,
        };
        if hop.amount_out.is_zero() {
            hop.swap.amount = U256::ZERO;
        }
        balances[hop.swap.token_in] += hop.swap.amount;
        balances[hop.swap.token_out] -= hop.amount_out;
        net[hop.asset_in] -= I256::from_raw(hop.swap.amount);
        net[hop.asset_out] += I256::from_raw(hop.amount_out);
    }
    Ok((net, full))
}

/// For each asset that is used up, the hop that carries its surplus or deficit toward an asset that is not.
fn outlets(hops: &[Hop], used_up: &[bool], full: &[bool]) -> Vec<Option<usize>> {
    let mut open: Vec<usize> =
        (0..hops.len()).filter(|&hop| !full[hop] && !hops[hop].swap.amount.is_zero()).collect();
    open.sort_by_key(|&hop| std::cmp::Reverse(hops[hop].swap.amount));
    let (mut outlets, mut queue): (_, VecDeque<usize>) =
        (vec![None; used_up.len()], (0..used_up.len()).filter(|&a| !used_up[a]).collect());
    while let Some(reached) = queue.pop_front() {
        for &hop in open.iter().filter(|&&hop| hops[hop].asset_out == reached) {
            let asset = hops[hop].asset_in;
            if used_up[asset] && outlets[asset].is_none() {
                outlets[asset] = Some(hop);
                queue.push_back(asset);
            }
        }
    }
    outlets
}
