//! Joins, exits, gifts and the protocol's fee.

use alloy_sol_types::SolCall;
use clp_abi::IV2Pool;
use clp_devnode::{Call, Status};
use clp_oracle::{Num, Oracle};

use super::*;

fn exact_invariant(pool: &LivePool, balances: &[U256]) -> Num {
    Oracle::new(&pool.params.values()).invariant(&balances.iter().copied().map(Num::from).collect::<Vec<_>>())
}

#[test]
fn the_factory_creates_and_funds_in_one_transaction() {
    let rig = Rig::new();
    let new = rig.design(CurveKind::Clp3, &[Address::ZERO, rig.token(18), rig.token(6)]);
    let (hook, mut call) = (new.address(), IHook::createCall::abi_decode(&new.step().tx.data).unwrap());
    call.deposit = vec![e18(3), n(3_000_000), n(4_000_000)];
    for &token in &new.config.tokens[1..] {
        rig.send(&Tx::call(token, &IPool::approveCall { spender: hook, amount: U256::MAX }));
    }
    rig.refuses(&Tx::call(new.factory(), &call), "WrongEther");
    rig.send(&Tx { value: e18(4), ..Tx::call(new.factory(), &call) });
    let pool = rig.sandbox.pool(hook).unwrap();
    assert_eq!(pool.books.balances, call.deposit);
    assert_eq!(rig.held(hook, admin()) + n(1_000_000), pool.books.supply);
    assert_eq!([hook, new.factory()].map(|account| rig.held(Address::ZERO, account)), [U256::ZERO; 2]);
    rig.refuses(&pool.venue.first_join(admin(), &pool.books.tokens, &call.deposit), "AlreadyFunded");
    rig.refuses(
        &pool.venue.first_join(Address::repeat_byte(1), &pool.books.tokens, &call.deposit),
        "NotAllowed",
    );
}

#[test]
fn limits_and_deadlines_hold() {
    let rig = Rig::new();
    let pool = rig.simple(CurveKind::Eclp);
    let (shares, recipient, tokens) = (pool.books.supply / n(7), admin(), &pool.books.tokens);
    let floors: Vec<_> =
        pool.books.balances.iter().map(|balance| balance * shares / pool.books.supply).collect();
    let ceilings: Vec<_> = floors.iter().map(|floor| floor + n(1)).collect();
    rig.refuses(&pool.venue.join(recipient, tokens, shares, &floors), "LimitExceeded");
    rig.refuses(&pool.venue.exit(recipient, tokens, shares, &ceilings), "LimitExceeded");
    rig.refuses(&pool.venue.join_by(recipient, tokens, shares, &ceilings, n(1)), "Expired");
    rig.refuses(
        &Tx::call(
            pool.address,
            &IHook::exitCall { shares, least: floors.clone(), recipient, deadline: n(1) },
        ),
        "Expired",
    );
    rig.refuses(&Tx { value: n(1), ..join(&pool, shares) }, "WrongEther");
    rig.send(&pool.venue.join(recipient, tokens, shares, &ceilings));
    rig.send(&pool.venue.exit(recipient, tokens, shares, &floors));
    // Many tiny exits pay no more than one of their sum.
    let before = rig.read(&pool).books;
    (0..40).for_each(|_| _ = rig.send(&exit(&pool, n(3), recipient)));
    assert!(
        before.balances[0] - rig.read(&pool).books.balances[0] <= before.balances[0] * n(120) / before.supply
    );
}

#[test]
fn a_gift_takes_nothing_from_later_depositors() {
    let rig = Rig::new();
    for (kind, is_early) in KINDS.into_iter().flat_map(|kind| [(kind, true), (kind, false)]) {
        let new = rig.design(kind, &[rig.token(18), rig.token(18), rig.token(18)]);
        rig.sandbox.create(&new).unwrap();
        let (pool, token) = (rig.sandbox.pool(new.address()).unwrap(), new.config.tokens[0]);
        let held = || pool.books.tokens.iter().map(|&token| rig.held(token, admin())).collect::<Vec<_>>();
        // The least first deposit, and a huge gift that makes each share dear.
        let small =
            pool.venue.first_join(admin(), &pool.books.tokens, &vec![n(10_000_000_000); kind.token_count()]);
        if !is_early {
            rig.send(&small);
        }
        rig.gift(pool.address, token, e18(50_000));
        let (before, shares_before) = (held(), rig.held(pool.address, admin()));
        if is_early {
            _ = rig.fund(&pool)
        } else {
            _ = rig.send(&join(&pool, rig.read(&pool).books.supply * n(2) + n(1)))
        }
        let paid: Vec<_> = before.iter().zip(held()).map(|(before, now)| before - now).collect();
        let lowest = held();
        rig.send(&exit(&pool, rig.held(pool.address, admin()) - shares_before, admin()));
        let back: Vec<_> = held().iter().zip(lowest).map(|(now, lowest)| now - lowest).collect();
        if is_early {
            assert!(exact_invariant(&pool, &paid).at_most(&exact_invariant(&pool, &back)));
        } else {
            assert!(paid.iter().zip(&back).all(|(paid, back)| *paid <= back + n(1)), "{paid:?} {back:?}");
        }
    }
}

#[test]
fn an_exit_needs_no_kernel_no_rate_and_no_unpause() {
    let rig = Rig::embedded();
    let provider = rig.mock("RateProvider");
    let pools = KINDS.map(|kind| {
        let mut new = rig.design(kind, &[Address::ZERO, rig.token(18), rig.token(18)]);
        (new.config.rateProviders[1], new.controls.protocol_fee) = (provider, ONE / n(4));
        rig.launch(&new)
    });
    let check = |reason: &str| {
        for pool in pools.iter().map(|pool| rig.read(pool)) {
            rig.refuses(&swap(&pool, &sell(1, 0, ONE)), reason);
            rig.refuses(&join(&pool, n(5)), reason);
            let (shares, before) = (pool.books.supply / n(9), rig.held(Address::ZERO, ACCOUNTS[4]));
            rig.send(&exit(&pool, shares, ACCOUNTS[4]));
            assert_eq!(
                rig.held(Address::ZERO, ACCOUNTS[4]) - before,
                pool.books.balances[0] * shares / pool.books.supply
            );
        }
    };
    for mode in [1, 2, 3, 4, 0] {
        rig.send(&Tx::call(provider, &setCall { rate: ONE, mode }));
        if mode != 0 {
            check("RateProviderFailed");
        }
    }
    rig.stop_kernel();
    pools.iter().for_each(|pool| _ = rig.send(&Tx::call(pool.address, &IV2Pool::pauseCall {})));
    check("Paused");
}

#[test]
fn the_protocol_gets_its_share_of_the_growth_whatever_the_gas_limit() {
    let (rig, collector) = (Rig::embedded(), Address::repeat_byte(9));
    for kind in KINDS {
        let mut new = rig.design(kind, &[rig.token(18), rig.token(18), rig.token(18)]);
        (new.controls.protocol_fee, new.controls.protocol_fee_recipient) = (ONE / n(4), Some(collector));
        new.config.rateProviders[0] = rig.mock("HungryProvider");
        let start = rig.launch(&new);
        rig.send(&swap(&start, &sell(0, 1, e18(30_000))));
        let (pool, tx) = (rig.read(&start), exit(&start, start.books.supply / n(3), admin()));

        let (chain, mut exits) = (rig.sandbox.server.as_ref().unwrap().chain(), 0);
        for gas in (40_000..1_300_000).step_by(4999) {
            let mut chain = chain.clone();
            let call =
                Call { from: admin(), to: tx.to, data: tx.data.clone(), gas: Some(gas), ..Call::default() };
            let outcome = chain.apply(&call).unwrap();
            if outcome.status == Status::Success {
                assert!(
                    outcome.logs.iter().any(|log| log.topics().contains(&collector.into_word())),
                    "{gas} gas skips the fee"
                );
                exits += 1;
            }
        }
        assert!(exits > 0);

        rig.send(&tx);
        let (before, now) =
            (exact_invariant(&pool, &start.books.balances), exact_invariant(&pool, &pool.books.balances));
        let minted = rig.held(pool.address, collector);
        assert_eq!(pool.books.supply + minted, pool.books.settled.0);
        let (worth, due) =
            (&now * Num::from(minted) / Num::from(pool.books.settled.0), (&now - &before) / Num::from(4));
        assert!(worth.at_most(&due) && (&due - &worth).to_f64() < 4.0, "{worth} of {due}");
    }
}
