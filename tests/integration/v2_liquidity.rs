use clp_oracle::Num;

use crate::harness::*;

fn the_first_join_locks_a_million_wei_and_happens_once() {
    let world = World::new(VenueKind::V2);
    let tokens = world.tokens(&[18; 3]);
    for kind in KINDS {
        let (pool, count) = (
            world.try_create(&world.spec(VenueKind::V2, params(kind), &tokens)).unwrap(),
            kind.token_count(),
        );
        assert_eq!(pool.join(e18(1)).unwrap_err(), "BAL#206");
        assert_eq!(pool.exit(n(0)).unwrap_err(), "BAL#206");
        assert_eq!(pool.first_join(&vec![n(0); count]).unwrap_err(), "BAL#204");
        assert_eq!(pool.first_join(&vec![n(100); count]).unwrap_err(), "BAL#204");
        assert_eq!(pool.first_join(&vec![e18(1); count + 1]).unwrap_err(), "BAL#103");
        assert_eq!(pool.first_join(&vec![U256::MAX; count]).unwrap_err(), "GYR#363");

        let amounts = &[e18(700), e18(300), e18(0)][..count];
        assert_eq!(pool.first_join(amounts).unwrap(), amounts);
        let exact = pool.exact_balances();
        let value = if count == 2 {
            &exact[0] * pool.oracle().price(&exact, 0, 1) + &exact[1]
        } else {
            pool.exact_invariant() * Num::from(3)
        };
        // The price has 18 decimals, so 700 tokens are valued to 350 wei.
        assert_near(pool.uint("totalSupply"), &value, "352");
        assert_eq!(pool.shares_of(Address::ZERO), n(1_000_000));
        assert_eq!(pool.shares_of(world.alice.address), pool.uint("totalSupply") - n(1_000_000));
        assert_eq!(pool.first_join(amounts).unwrap_err(), "BAL#310");
    }
}

fn joins_round_up_and_exits_round_down() {
    let world = World::new(VenueKind::V2);
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, true);
        for shares in [n(1), pool.uint("totalSupply") / n(7)] {
            let (balances, supply) = (pool.balances(), pool.uint("totalSupply"));
            assert_eq!(
                pool.join(shares).unwrap(),
                balances.iter().map(|b| (b * shares).div_ceil(supply)).collect::<Vec<_>>()
            );
            let balances = pool.balances();
            assert_eq!(
                pool.exit(shares).unwrap(),
                balances.iter().map(|b| b * shares / (supply + shares)).collect::<Vec<_>>()
            );
            assert_eq!(pool.uint("totalSupply"), supply);
        }
    }
}

fn bad_joins_and_exits_revert_with_a_reason_and_change_nothing() {
    let world = World::new(VenueKind::V2);
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, false);
        let state =
            || (pool.balances(), pool.wallet(), pool.get("totalSupply"), pool.get("getLastInvariant"));
        let (before, alice) = (state(), world.alice.address);

        let direct = |data: Bytes| json!([pool.id, alice, alice, before.0, 0, 0, data]);
        assert_eq!(pool.refusal("onJoinPool", direct(user_data(3, json!(1)))), "BAL#205");
        assert_eq!(pool.refusal("onExitPool", direct(user_data(1, json!(1)))), "BAL#205");

        let join = |data: Bytes| pool.entry.refusal("joinPool", pool.request(U256::MAX, &data));
        let exit = |data: Bytes| pool.entry.refusal("exitPool", pool.request(U256::ZERO, &data));
        for other in [0, 2, 4, 255, u64::MAX] {
            assert_eq!(
                [join(user_data(other, json!(1))), exit(user_data(other, json!(1)))],
                ["BAL#310", "BAL#336"]
            );
        }
        for length in [0, 31, 32, 63] {
            assert_eq!(join(user_data(3, json!(1)).slice(..length)), "malformed data");
            assert_eq!(exit(user_data(1, json!(1)).slice(..length)), "malformed data");
        }
        for shares in [U256::ONE << 200, U256::MAX] {
            assert_eq!(
                [pool.join(shares).unwrap_err(), pool.exit(shares).unwrap_err()],
                ["GYR#363", "BAL#417"]
            );
        }
        assert_eq!(pool.exit(pool.shares_of(alice) + n(1)).unwrap_err(), "BAL#417");
        assert_eq!(state(), before);
    }
}

fn the_vault_must_name_the_pools_own_id() {
    let world = World::new(VenueKind::V2);
    let (pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Clp2, false);
    let tx = pool.tx(
        "onJoinPool",
        &json!([B256::ZERO, pool.address, pool.address, [1, 1], 0, 0, user_data(3, json!(1))]),
    );
    let call = json!([{ "from": pool.entry.address, "to": tx.to, "data": tx.data }, "latest"]);
    assert!(
        world.sandbox.client.request::<Bytes>("eth_call", call).unwrap_err().to_string().contains("BAL#500")
    );
}

fn the_protocol_gets_its_share_of_the_growth_and_queries_foresee_it() {
    let world = World::new(VenueKind::V2);
    let artifact = clp::artifacts::v2_deployment("20220721-balancer-queries", "BalancerQueries").unwrap();
    let (queries, collector) = (
        world.at(world.sandbox.addresses.queries, &artifact.abi),
        world.sandbox.set_protocol_fee(ONE * n(3) / n(10)).unwrap(),
    );
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, true);
        for joining in [true, false, true] {
            let last = pool.exact_invariant();
            assert_near(pool.uint("getLastInvariant"), &(&last + Num::parse("0.5")), "0.501");
            pool.churn();
            let (now, supply, held) =
                (pool.exact_invariant(), pool.uint("totalSupply"), pool.shares_of(collector));
            let due = (&now - last) * Num::parse("0.3");
            let exact = Num::from(supply) * &due / (&now - &due);

            let (shares, actual_supply) = (supply / n(10), pool.uint("getActualSupply"));
            let (foreseen, moved) = match joining {
                true => (
                    queries.view("queryJoin", pool.request(U256::MAX, &user_data(3, json!(shares)))),
                    pool.join(shares),
                ),
                false => (
                    queries.view("queryExit", pool.request(U256::ZERO, &user_data(1, json!(shares)))),
                    pool.exit(shares),
                ),
            };
            assert_eq!(foreseen, json!([shares, moved.unwrap()]));
            let minted = pool.shares_of(collector) - held;
            assert_eq!(actual_supply, supply + minted);
            // Rounding loses the protocol at most two wei of the invariant.
            let shortfall = exact - Num::from(minted);
            assert!(shortfall >= Num::from(0) && shortfall <= Num::from(1) + Num::from(supply * n(2)) / now);
        }
        let (name, args) = pool.swap_call(true, 0, 1, n(5_000_000));
        assert_eq!(queries.view("querySwap", json!([args[0], args[1]])), pool.entry.view(name, args));
    }
}

fn a_rate_that_only_swings_pays_the_protocol_once() {
    let world = World::new(VenueKind::V2);
    let collector = world.sandbox.set_protocol_fee(ONE >> 1).unwrap();
    let (pool, providers) = world.stable_pool(VenueKind::V2, CurveKind::Clp2, true);
    let mut collected = Vec::new();
    for round in 0..4 {
        // A provider that fails at the low point must not lower the mark either.
        for (rate, mode) in [(RATES[0] * 101 / 100, 0), (RATES[0], round % 2), (RATES[0], 0)] {
            providers[0].send("set", json!([n(rate), mode]));
            pool.exit(n(1)).unwrap();
        }
        collected.push(pool.shares_of(collector));
    }
    assert!(collected[0] > ONE && collected[3] == collected[0], "{collected:?}");
}

fn an_exit_works_while_paused_and_with_any_broken_provider() {
    let world = World::new(VenueKind::V2);
    let collector = world.sandbox.set_protocol_fee(ONE >> 1).unwrap();
    for kind in KINDS {
        let (pool, providers) = world.stable_pool(VenueKind::V2, kind, true);
        let set = |rate: U256, mode: u8| providers[1].send("set", json!([rate, mode]));
        let exits_in_proportion = || {
            let (balances, supply) = (pool.balances(), pool.uint("totalSupply"));
            let (shares, last) = (supply / n(10), pool.uint("getLastInvariant"));
            assert_eq!(
                pool.exit(shares).unwrap(),
                balances.iter().map(|b| b * shares / supply).collect::<Vec<_>>()
            );
            let kept = (last * (supply - shares)).div_ceil(supply);
            assert_eq!((pool.uint("getLastInvariant"), pool.shares_of(collector)), (kept, U256::ZERO));
        };
        pool.churn();
        pool.send("pause", json!([]));
        exits_in_proportion();
        pool.send("unpause", json!([]));

        // It reverts, burns its gas, floods its caller, says nothing, or gives an absurd rate.
        for (rate, mode) in [(ONE, 1), (ONE, 2), (ONE, 3), (ONE, 4), (U256::ZERO, 0), (U256::MAX, 0)] {
            set(rate, mode);
            assert!(pool.swap(true, 0, 1, n(1000)).is_err() && pool.join(ONE).is_err());
            exits_in_proportion();
        }
        set(ONE, 1);
        assert_eq!(pool.swap(true, 0, 1, n(1000)).unwrap_err(), "provider is down");

        // The shares that stayed owe their own part.
        set(n(RATES[1]), 0);
        pool.join(ONE).unwrap();
        assert!(pool.shares_of(collector) > U256::ZERO);
    }
}

fn everyone_can_leave_a_pool_with_a_zero_balance() {
    let world = World::new(VenueKind::V2);
    world.sandbox.set_protocol_fee(ONE >> 1).unwrap();
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, false);
        pool.swap(false, 1, 0, pool.balances()[0]).unwrap();
        assert_eq!(pool.join(e18(5)).unwrap()[0], U256::ZERO);
        let paid = pool.exit(pool.shares_of(world.alice.address)).unwrap();
        assert!(paid[0].is_zero() && paid[1] > e18(1_999_000));
    }
}

on_both_forms!(
    a_rate_that_only_swings_pays_the_protocol_once,
    the_first_join_locks_a_million_wei_and_happens_once,
    joins_round_up_and_exits_round_down,
    bad_joins_and_exits_revert_with_a_reason_and_change_nothing,
    the_vault_must_name_the_pools_own_id,
    the_protocol_gets_its_share_of_the_growth_and_queries_foresee_it,
    an_exit_works_while_paused_and_with_any_broken_provider,
    everyone_can_leave_a_pool_with_a_zero_balance,
);
