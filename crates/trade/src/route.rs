//! From a solution in floats to swaps of raw integer amounts, checked by the pools' own mathematics.

use std::collections::VecDeque;

use clp_math::{I256, Swap, SwapKind, U256};

use crate::{Problem, Result, Solution, error::ensure, largest};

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
/// An asset that the solution uses up is used up to the last raw unit, wherever a pool can take it. Of an
/// asset that the objective only passes on, nothing is left over.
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
    let hops = in_order(split(problem, solution, decimals));
    let gross = |asset: usize| -> f64 {
        hops.iter().filter(|hop| hop.asset_in == asset).map(|hop| f64::from(hop.swap.amount)).sum()
    };
    let spare =
        |asset: usize| (solution.net[asset] + problem.budget(asset)) * 10_f64.powi(decimals[asset].into());
    let role = |asset: usize| match budgets[asset].map(|budget| I256::try_from(budget).unwrap_or(I256::MAX)) {
        _ if problem.objective.only_passes(asset) => Role::Passed,
        Some(budget) if spare(asset) <= 1e-5 * gross(asset) + 1.0 => Role::UsedUp(budget),
        budget => Role::Kept(budget.unwrap_or(I256::MAX)),
    };
    let empties = |hop: &Hop| {
        let reserve = problem.pools[hop.pool].0.reserves[hop.swap.token_out];
        solution.trades[hop.pool].receive[hop.swap.token_out] >= reserve * (1.0 - 1e-6)
    };
    let roles: Vec<Role> = (0..count).map(role).collect();
    let utility = |route: &Route| {
        let whole = |(net, &decimals): (&I256, &u8)| {
            f64::from(net.unsigned_abs()).copysign(if net.is_negative() { -1.0 } else { 1.0 })
                / 10_f64.powi(decimals.into())
        };
        problem
            .objective
            .utility(&problem.held(), &route.net.iter().zip(decimals).map(whole).collect::<Vec<_>>())
    };

    // Settling can go round in circles, mostly where one hop moves the price of another in its pool. So it
    // starts from several choices of the hops to leave alone.
    let has_twin =
        |hop: &Hop, others: &[Hop]| others.iter().any(|other| other.pool == hop.pool && other != hop);
    let choices: [&dyn Fn(usize) -> bool; 5] = [
        &|index| empties(&hops[index]),
        &|index| empties(&hops[index]) || has_twin(&hops[index], &hops),
        &|index| has_twin(&hops[index], &hops[index..]),
        &|index| has_twin(&hops[index], &hops),
        &|_| false,
    ];
    let nothing = Route { hops: Vec::new(), net: vec![I256::ZERO; count] };
    let (gain, mut best) = (solution.utility - utility(&nothing), nothing);
    for choice in choices {
        let route = shrink_and_settle(&hops, pools, &roles, (0..hops.len()).map(choice).collect())?;
        // Rounding can eat all of a gain that is dust.
        best = route.filter(|route| utility(route) > utility(&best)).unwrap_or(best);
        if solution.utility - utility(&best) <= 1e-6 * gain && gain.is_finite() {
            break;
        }
    }
    Ok(best)
}

/// If a pool that the route empties cannot take the last of an asset, every swap is made smaller: by one
/// part in 2^40 at first, and by half in the end.
fn shrink_and_settle(
    hops: &[Hop],
    pools: &[impl Exact],
    roles: &[Role],
    mut tight: Vec<bool>,
) -> Result<Option<Route>> {
    for shrink in [256].into_iter().chain((1..=40).rev()) {
        let mut hops = hops.to_vec();
        hops.iter_mut().for_each(|hop| hop.swap.amount -= hop.swap.amount >> shrink);
        if let Some(net) = settle(&mut hops, pools, roles, &mut tight)? {
            hops.retain(|hop| !hop.swap.amount.is_zero());
            return Ok(Some(Route { hops, net }));
        }
    }
    Ok(None)
}

/// What a route does with an asset. The amounts are budgets.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The trader may end with any amount.
    Kept(I256),
    /// All of it is spent, if the pools take it.
    UsedUp(I256),
    /// It must end at zero.
    Passed,
}

/// Moves the hops' amounts until each asset ends as its role asks, and returns the net amounts. `tight`
/// remembers which hops have emptied their pool.
fn settle(
    hops: &mut [Hop],
    pools: &[impl Exact],
    roles: &[Role],
    tight: &mut [bool],
) -> Result<Option<Vec<I256>>> {
    for _ in 0..MAX_ROUNDS {
        let (net, full) = simulate(hops, pools, roles.len())?;
        tight.iter_mut().zip(&full).for_each(|(tight, full)| *tight |= full);
        let (outlets, mut settled) = (outlets(hops, roles, tight), true);
        for (asset, &role) in roles.iter().enumerate() {
            let surplus = match role {
                Role::Kept(budget) => net[asset].saturating_add(budget).min(I256::ZERO),
                Role::UsedUp(budget) => net[asset].saturating_add(budget),
                Role::Passed => net[asset],
            };
            let outflows = (0..hops.len()).filter(|&hop| hops[hop].asset_in == asset);
            let largest_outflow =
                || outflows.max_by_key(|&hop| hops[hop].swap.amount).filter(|_| surplus.is_negative());
            match outlets[asset].or_else(largest_outflow) {
                _ if surplus.is_zero() => continue,
                Some(outlet) if full[outlet] && surplus.is_positive() => return Ok(None),
                Some(outlet) => {
                    let amount = I256::from_raw(hops[outlet].swap.amount).saturating_add(surplus);
                    hops[outlet].swap.amount = amount.max(I256::ZERO).into_raw();
                }
                // It leads nowhere, so it is not bought.
                None if role == Role::Passed => {
                    hops.iter_mut()
                        .filter(|hop| hop.asset_out == asset)
                        .for_each(|hop| hop.swap.amount = U256::ZERO);
                }
                None => continue,
            }
            settled = false;
        }
        if settled {
            return Ok(Some(net));
        }
    }
    Ok(None)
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

/// For each asset that is not kept, the hop that carries its surplus or deficit toward one that is. A tight
/// hop serves only an asset that is passed on and has no other way.
fn outlets(hops: &[Hop], roles: &[Role], tight: &[bool]) -> Vec<Option<usize>> {
    let mut open: Vec<usize> = (0..hops.len()).filter(|&hop| !hops[hop].swap.amount.is_zero()).collect();
    open.sort_by_key(|&hop| std::cmp::Reverse(hops[hop].swap.amount));
    let mut outlets = vec![None; roles.len()];
    for (takes_tight, ends_in_used_up) in [(false, false), (true, false), (true, true)] {
        let is_reached = |asset: usize, outlets: &[Option<usize>]| match roles[asset] {
            Role::Kept(_) => true,
            Role::UsedUp(_) => ends_in_used_up || outlets[asset].is_some(),
            Role::Passed => outlets[asset].is_some(),
        };
        let mut queue: VecDeque<usize> =
            (0..roles.len()).filter(|&asset| is_reached(asset, &outlets)).collect();
        while let Some(reached) = queue.pop_front() {
            for &hop in open.iter().filter(|&&hop| hops[hop].asset_out == reached) {
                let asset = hops[hop].asset_in;
                let is_free = !tight[hop] || takes_tight && roles[asset] == Role::Passed;
                if is_free && !is_reached(asset, &outlets) {
                    outlets[asset] = Some(hop);
                    queue.push_back(asset);
                }
            }
        }
    }
    outlets
}
