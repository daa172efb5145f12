//! Joins and exits with one token, on seeded pools of every curve and venue.

use alloy_primitives::aliases::U24;
use alloy_sol_types::{SolCall, sol};
use clp::{artifacts, sandbox::Sandbox};
use clp_abi::external::IERC20;
use clp_client::{Client, Tx, live::LivePool, orders::Slippage, pool::PoolState, venue::UniswapV4};
use clp_devnode::{ACCOUNTS, Config};
use clp_math::{Swap, SwapKind};

use crate::harness::*;

sol! {
    struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }
    function set(uint256 rate, uint8 mode);
    function setProtocolFeeController(address controller);
    function setProtocolFee(Key key, uint24 fee);
    function refresh();
}

/// The shares for selling these amounts of token `index` for the others, and joining with all that fits.
fn shares_of_split(
    pool: &PoolState,
    supply: U256,
    index: usize,
    amount: U256,
    sold: &[(usize, U256)],
) -> Option<U256> {
    let (mut balances, mut held) = (pool.balances.clone(), vec![U256::ZERO; pool.balances.len()]);
    held[index] = amount;
    for &(other, amount) in sold {
        let swap = Swap { kind: SwapKind::ExactIn, token_in: index, token_out: other, amount };
        held[other] = pool.quote_at(&balances, &swap).ok()?;
        held[index] = held[index].checked_sub(amount)?;
        let leaves = clp_math::v2::quote(&pool.curve, &pool.tokens, &balances, pool.swap_fee, &swap).ok()?;
        balances[other] -= leaves;
        balances[index] += amount;
    }
    held.iter().zip(&balances).map(|(&held, &balance)| held * supply / balance).min()
}

/// The best of a grid of splits, which narrows round its best point.
fn plain_search(pool: &PoolState, supply: U256, index: usize, amount: U256) -> U256 {
    let others: Vec<usize> = (0..pool.balances.len()).filter(|&other| other != index).collect();
    let (mut best, mut step) = ((U256::ZERO, vec![0.5; others.len()]), 0.125);
    for _ in 0..60 {
        let centre = best.1.clone();
        for point in 0..9_usize.pow(others.len() as u32) {
            let offsets = [point % 9, point / 9].map(|place| (place as f64 - 4.0) * step);
            let parts: Vec<f64> =
                centre.iter().zip(offsets).map(|(part, offset)| (part + offset).max(0.0)).collect();
            let sold: Vec<_> = others
                .iter()
                .zip(&parts)
                .map(|(&other, part)| (other, U256::from(part * f64::from(amount))))
                .collect();
            if let Some(shares) =
                shares_of_split(pool, supply, index, amount, &sold).filter(|&shares| shares > best.0)
            {
                best = (shares, parts);
            }
        }
        step *= 0.6;
    }
    best.0
}

fn seeded_pool(sandbox: &Sandbox, venue: VenueKind, kind: CurveKind, rng: &mut fastrand::Rng) -> LivePool {
    let (client, count) = (&sandbox.client, kind.token_count());
    let mut tokens: Vec<_> =
        (0..count).map(|_| sandbox.token("TKN", [2, 6, 8, 18, 18][rng.usize(..5)], None).unwrap()).collect();
    tokens.sort();
    tokens.iter().for_each(|&token| sandbox.fund(token).unwrap());
    let fee = n([100_000_000_000_000, 3_000_000_000_000_000][rng.usize(..2)]);
    let mut new = sandbox.new_pool(venue, &params(kind), &tokens, fee);
    let source = [("Mocks.sol", include_str!("../solidity/Mocks.sol"))];
    for provider in new.config.rateProviders.iter_mut() {
        if rng.bool() {
            *provider =
                sandbox.deploy(&artifacts::V2.compile(&source, "RateProvider").unwrap(), &[], None).unwrap();
            client
                .send(&Tx::call(
                    *provider,
                    &setCall { rate: n(rng.u128(5e17 as u128..3e18 as u128)), mode: 0 },
                ))
                .unwrap();
        }
    }
    new.controls.unbalanced_liquidity = rng.bool();
    if venue == VenueKind::UNISWAP && rng.bool() {
        (new.controls.protocol_fee, new.controls.protocol_fee_recipient) =
            (ONE / n(5), Some(Address::repeat_byte(7)));
    }
    sandbox.create(&new).unwrap();
    let pool = sandbox.pool(new.address()).unwrap();
    let state = pool.state().unwrap();
    let amounts: Vec<_> =
        (0..count).map(|index| state.unscale(index, e18(rng.u128(200_000..1_000_000))).unwrap()).collect();
    client.send(&pool.venue.first_join(client.account, &tokens, &amounts)).unwrap();
    if venue == VenueKind::UNISWAP && rng.bool() {
        let key = UniswapV4::key(pool.address, tokens[0], tokens[1]);
        let key = (key.currency0, key.currency1, key.fee, key.tickSpacing, key.hooks).into();
        let data = setProtocolFeeCall { key, fee: U24::from(1000 << 12 | 333) }.abi_encode().into();
        let controller =
            Client::connect(&sandbox.server.as_ref().unwrap().url()).unwrap().with_account(ACCOUNTS[1]);
        controller.send(&Tx { to: Some(pool.venue.place().vault), data, value: U256::ZERO }).unwrap();
        client.send(&Tx::call(pool.address, &refreshCall {})).unwrap();
    }
    sandbox.pool(pool.address).unwrap()
}

#[test]
fn one_token_leaves_only_dust_never_gains_and_is_as_good_as_a_search() {
    let mut sandbox = Sandbox::embedded(Config::default(), true).unwrap().with_uniswap().unwrap();
    let mut rng = fastrand::Rng::with_seed(2026);
    let manager = sandbox.vault_address(VenueKind::UNISWAP);
    sandbox
        .client
        .send(&Tx::call(manager, &setProtocolFeeControllerCall { controller: ACCOUNTS[1] }))
        .unwrap();
    for round in 0..8 {
        sandbox.guarded = round % 2 == 0;
        sandbox.set_protocol_fee(if round % 4 < 2 { U256::ZERO } else { ONE / n(2) }).unwrap();
        for venue in [VenueKind::V2, VenueKind::V3, VenueKind::UNISWAP] {
            sandbox.install(venue, false).unwrap();
            for kind in KINDS {
                let pool = seeded_pool(&sandbox, venue, kind, &mut rng);
                check(&sandbox, &pool, &mut rng, &format!("round {round}, {venue:?}, {kind:?}"));
            }
        }
    }
}

fn check(sandbox: &Sandbox, pool: &LivePool, rng: &mut fastrand::Rng, case: &str) {
    let (client, state, index) = (&sandbox.client, pool.state().unwrap(), rng.usize(..pool.assets.len()));
    let held = || -> Vec<U256> {
        pool.books
            .tokens
            .iter()
            .map(|&token| client.view(token, IERC20::balanceOfCall { account: client.account }).unwrap())
            .collect()
    };
    let amount = state.unscale(index, e18(10_u128.pow(rng.u32(2..6)) * rng.u128(1..4))).unwrap();
    let (before, shares_before) = (held(), pool.shares_held(client).unwrap());
    let order = pool.plan_join_only(client, index, amount, Slippage::default()).unwrap();
    client.rehearse(&order.steps).expect(case);
    order.execute(pool, client, |_| {}).expect(case);
    let (after, shares) = (held(), pool.shares_held(client).unwrap() - shares_before);

    // Dust is a few raw units of the coarsest token, and the last digits of a share.
    let prices = state.prices_in(index).unwrap();
    let coarsest =
        (0..prices.len()).map(|token| state.whole(token, U256::ONE) * prices[token]).fold(0.0, f64::max);
    let dust = 6.0 * coarsest + 1e-12 * state.whole(index, amount);
    let left: Vec<U256> = (0..after.len())
        .map(|token| (after[token] + pool.only(index, amount)[token]).checked_sub(before[token]).expect(case))
        .collect();
    assert!(state.worth_at(&left, &prices) <= dust, "{case}: {left:?} is left");

    // The V3 Vault's own join charges its fee by another formula, which differs in the second order.
    let fee = f64::from(pool.books.swap_fee) / 1e18;
    let slack = if order.swaps.is_empty() { fee * (fee + order.cost) } else { 0.0 } + 1e-15;
    let best = plain_search(&state, pool.books.settled.0, index, amount);
    assert!(
        shares >= order.quoted && f64::from(shares) >= f64::from(best) * (1.0 - slack),
        "{case}: {shares} for {best}"
    );
    assert!(f64::from(best) > f64::from(shares) * 0.99, "{case}: the search is no test");

    let pool = sandbox.pool(pool.address).unwrap();
    let order = pool.plan_exit_only(client, shares, index, Slippage::default()).unwrap();
    client.rehearse(&order.steps).expect(case);
    order.execute(&pool, client, |_| {}).expect(case);
    let end = held();
    assert_eq!(end[index] - after[index], order.quoted, "{case}");
    let others: Vec<U256> = (0..end.len()).map(|token| end[token].saturating_sub(before[token])).collect();
    assert!(
        end[index] < before[index] && state.worth_at(&others, &prices) <= dust,
        "{case}: {others:?} is left"
    );
    assert!(
        state.worth_at(&others, &prices) < state.whole(index, before[index] - end[index]),
        "{case}: a gain"
    );
}
