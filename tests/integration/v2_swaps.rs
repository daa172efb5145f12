use crate::harness::*;

fn bad_swaps_revert_with_a_reason_and_change_nothing() {
    let world = World::new(VenueKind::V2);
    let stranger = world.tokens(&[18])[0];
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, false);
        let state =
            || (pool.balances(), pool.wallet(), pool.get("totalSupply"), pool.get("getLastInvariant"));
        let before = state();
        for exact_in in [true, false] {
            for amount in [before.0[1] * n(3), n(u128::MAX), U256::ONE << 128, U256::ONE << 255, U256::MAX] {
                assert_eq!(pool.swap(exact_in, 0, 1, amount).unwrap_err(), "GYR#357");
            }
        }
        assert_eq!(pool.swap(false, 0, 1, before.0[1] + n(1)).unwrap_err(), "GYR#357");

        let (name, mut args) = pool.swap_call(true, 0, 1, n(1000));
        args[0][2] = json!(stranger);
        assert_eq!(pool.entry.refusal(name, args), "BAL#521");
        assert_eq!(state(), before);
    }
}

fn a_direct_call_is_a_quote_in_which_zero_gives_zero() {
    let world = World::new(VenueKind::V2);
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, true);
        let (balances, tokens, zero) = (pool.balances(), &pool.spec.tokens, Address::ZERO);
        let request =
            |kind: u8, amount: u8| json!([kind, tokens[0], tokens[1], amount, pool.id, 0, zero, zero, "0x"]);
        let general = |request: Value, balances: &[U256], i: u8, j: u8| {
            pool.try_view("onSwap", json!([request, balances, i, j]))
        };
        for swap_kind in [0, 1] {
            assert_eq!(general(request(swap_kind, 0), &balances, 0, 1), Ok(json!(n(0))));
        }
        assert_eq!(general(request(2, 1), &balances, 0, 1).unwrap_err(), "malformed data");
        assert_eq!(general(request(0, 1), &balances, 1, 1).unwrap_err(), "BAL#309");
        assert_eq!(general(request(0, 1), &balances, 0, 3).unwrap_err(), "BAL#309");
        assert_eq!(general(request(0, 1), &balances[..1], 0, 1).unwrap_err(), "BAL#103");
        assert_eq!(general(request(0, 1), &vec![U256::MAX; balances.len()], 0, 1).unwrap_err(), "GYR#363");

        let same_token = json!([0, tokens[0], tokens[0], 1, pool.id, 0, zero, zero, "0x"]);
        let refusal = pool.try_view("onSwap", json!([same_token, balances[0], balances[0]])).unwrap_err();
        assert_eq!(refusal, if kind == CurveKind::Clp3 { "BAL#103" } else { "BAL#309" });
    }
}

fn a_whole_balance_can_be_bought_and_sold_back() {
    let world = World::new(VenueKind::V2);
    for kind in KINDS {
        let (pool, _) = world.stable_pool(VenueKind::V2, kind, true);
        let all = pool.balances()[1];
        let paid = pool.swap(false, 0, 1, all).unwrap();
        assert_eq!(pool.balances()[1], U256::ZERO);
        assert_eq!(pool.swap(true, 0, 1, n(2)).unwrap_err(), "GYR#357");
        assert!(pool.swap(true, 1, 0, all).unwrap() < paid);
    }
}

fn every_number_of_decimals_works() {
    let world = World::new(VenueKind::V2);
    for low in 0..=9 {
        let (kind, decimals) = (KINDS[usize::from(low) % 3], [18 - low, low, 9]);
        let unit = decimals.map(|decimals| n(10_u128.pow(decimals.into())));
        let pool = world.funded(
            &world.spec(VenueKind::V2, params(kind), &world.tokens(&decimals)),
            &unit.map(|unit| unit * n(1_000_000)),
        );
        // 10,000 tokens, less the fee of 1 and under 0.2 of slippage.
        assert_eq!(pool.swap(true, 0, 1, unit[0] * n(10_000)).unwrap() / unit[1], n(9998));
    }
}

fn ether_and_unknown_calls_are_refused() {
    let world = World::new(VenueKind::V2);
    let (pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Clp2, false);
    let refusal = |tx: clp_client::Tx| pool.reason(&world.send(&world.alice, &tx).unwrap_err());
    // A front refuses both without a reason, where it would answer the call itself.
    let own = pool.tx("balanceOf", &json!([world.bob.address]));
    assert!(world.send(&world.alice, &clp_client::Tx { value: n(1), ..own.clone() }).is_err());
    assert!(world.send(&world.alice, &clp_client::Tx { data: own.data.slice(..20), ..own }).is_err());
    let call = pool.tx("setSwapFeePercentage", &json!(["100000000000000"]));
    assert_eq!(refusal(clp_client::Tx { value: n(1), ..call.clone() }), "not payable");
    assert_eq!(refusal(clp_client::Tx { data: call.data.slice(..20), ..call.clone() }), "malformed data");
    assert_eq!(refusal(clp_client::Tx { data: Bytes::new(), ..call }), "unknown selector");
}

on_both_forms!(
    bad_swaps_revert_with_a_reason_and_change_nothing,
    a_direct_call_is_a_quote_in_which_zero_gives_zero,
    a_whole_balance_can_be_bought_and_sold_back,
    every_number_of_decimals_works,
    ether_and_unknown_calls_are_refused,
);
