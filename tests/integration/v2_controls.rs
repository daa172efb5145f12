use crate::harness::*;

fn only_the_owner_sets_the_fee_and_only_within_bounds() {
    let world = World::new(VenueKind::V2);
    let (mut pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Eclp, true);
    let (least, most) = (n(10_u128.pow(12)), ONE / n(10));
    assert_eq!(pool.by(&world.bob).refusal("setSwapFeePercentage", json!([most])), "BAL#401");
    assert_eq!(pool.refusal("setSwapFeePercentage", json!([least - n(1)])), "BAL#203");
    assert_eq!(pool.refusal("setSwapFeePercentage", json!([most + n(1)])), "BAL#202");
    for fee in [most, least] {
        assert_eq!(
            pool.events(&pool.send("setSwapFeePercentage", json!([fee]))),
            json!([["SwapFeePercentageChanged", fee]])
        );
        assert_eq!((pool.uint("getSwapFeePercentage"), uint(&pool.get("getMiscData")[5])), (fee, fee));
        pool.spec.fee = fee;
        let quoted = clp_quote(&pool.batch_line(true, 0, 1, n(1_000_000))).unwrap();
        assert_eq!(pool.swap(true, 0, 1, n(1_000_000)), Ok(quoted));
    }
}

fn governance_acts_through_the_authorizer() {
    let world = World::new(VenueKind::V2);
    let mut spec = world.spec(VenueKind::V2, params(CurveKind::Clp2), &world.tokens(&[18; 2]));
    spec.controls[0] = json!("0xBA1BA1ba1BA1bA1bA1Ba1BA1ba1BA1bA1ba1ba1B");
    let pool = world.try_create(&spec).unwrap();
    assert_eq!(address(&pool.get("getAuthorizer")), world.sandbox.addresses.authorizer);
    for (name, args) in [("setSwapFeePercentage", json!([ONE / n(100)])), ("setPaused", json!([true]))] {
        let tx = pool.tx(name, &args);
        assert!(world.sandbox.client.send(&tx).unwrap_err().to_string().contains("BAL#401"));
        world
            .sandbox
            .grant(serde_json::from_value(pool.view("getActionId", json!([tx.data.slice(..4)]))).unwrap())
            .unwrap();
        assert_eq!(pool.refusal(name, args), "BAL#401");
        world.sandbox.client.send(&tx).unwrap();
    }
    assert_eq!(
        (pool.uint("getSwapFeePercentage"), &pool.get("getPausedState")[0]),
        (ONE / n(100), &json!(true))
    );
}

fn a_pause_stops_swaps_joins_and_fee_changes() {
    let world = World::new(VenueKind::V2);
    let (alice, bob, none) = (world.alice.address, world.bob.address, || json!([]));
    let (pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Clp3, false);
    assert_eq!(pool.by(&world.bob).refusal("pause", none()), "not pause manager");
    assert_eq!(
        pool.events(&pool.send("pause", none())),
        json!([["PausedStateChanged", true], ["PausedLocally"]])
    );
    let refusals = [
        pool.swap(true, 0, 1, n(1000)).unwrap_err(),
        pool.join(ONE).unwrap_err(),
        pool.refusal("setSwapFeePercentage", json!([ONE / n(100)])),
    ];
    assert_eq!(refusals, ["BAL#402"; 3]);

    assert_eq!(pool.refusal("changePauseManager", json!([Address::ZERO])), "GYR#105");
    assert_eq!(
        pool.events(&pool.send("changePauseManager", json!([bob]))),
        json!([["PauseManagerChanged", alice, bob]])
    );
    assert_eq!(
        (pool.refusal("unpause", none()).as_str(), pool.get("pauseManager")),
        ("not pause manager", json!(bob))
    );
    assert_eq!(
        pool.events(&pool.by(&world.bob).send("unpause", none())),
        json!([["PausedStateChanged", false], ["UnpausedLocally"]])
    );
    pool.swap(true, 0, 1, n(1000)).unwrap();
}

fn the_pause_window_ends_and_a_pause_lapses() {
    let Some(world) = World::with_clock(VenueKind::V2) else { return };
    let (pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Clp2, false);
    let (state, now) = (
        pool.get("getPausedState"),
        world.sandbox.client.get(clp_client::node::query::block_time()).unwrap(),
    );
    assert!(
        uint(&state[1]).to::<u64>().abs_diff(now + 300 * DAY) < 60
            && uint(&state[2]) - uint(&state[1]) == U256::from(30 * DAY)
    );
    world.wait(299 * DAY);
    pool.send("pause", json!([]));
    world.wait(30 * DAY);
    assert_eq!(
        [pool.refusal("pause", json!([])), pool.swap(true, 0, 1, n(1000)).unwrap_err()],
        ["BAL#403", "BAL#402"]
    );
    world.wait(2 * DAY);
    assert_eq!(
        (pool.refusal("unpause", json!([])).as_str(), &pool.get("getPausedState")[0]),
        ("BAL#425", &json!(false))
    );
    pool.swap(true, 0, 1, n(1000)).unwrap();
}

fn the_cap_binds_every_join_but_the_first_until_it_is_lifted() {
    let world = World::new(VenueKind::V2);
    let (alice, bob) = (world.alice.address, world.bob.address);
    let mut spec = world.spec(VenueKind::V2, params(CurveKind::Clp2), &world.tokens(&[18; 2]));
    spec.controls[5] = json!([true, e18(100), e18(150)]);
    let pool = world.funded(&spec, &[e18(100); 2]);
    assert_eq!(pool.get("capParams"), json!([true, e18(100), e18(150)]));
    assert_eq!(pool.join(n(1)).unwrap_err(), "over address liquidity cap");

    let (held, supply) = (pool.shares_of(alice), pool.uint("totalSupply"));
    let cap = json!([true, held + n(10), supply + n(5)]);
    assert_eq!(pool.by(&world.bob).refusal("setCapParams", json!([cap])), "not authorized");
    assert_eq!(pool.events(&pool.send("setCapParams", json!([cap]))), json!([["CapParamsUpdated", cap]]));
    pool.join(n(5)).unwrap();
    assert_eq!(pool.join(n(1)).unwrap_err(), "over global liquidity cap");
    pool.send("setCapParams", json!([[true, held + n(10), u128::MAX.to_string()]]));
    pool.join(n(5)).unwrap();
    assert_eq!(pool.join(n(1)).unwrap_err(), "over address liquidity cap");

    assert_eq!(pool.events(&pool.send("setCapManager", json!([bob]))), json!([["CapManagerUpdated", bob]]));
    assert_eq!(
        (pool.refusal("setCapManager", json!([alice])).as_str(), pool.get("capManager")),
        ("not authorized", json!(bob))
    );
    pool.by(&world.bob).send("setCapParams", json!([[false, 0, 0]]));
    pool.join(e18(1000)).unwrap();
    assert_eq!(pool.by(&world.bob).refusal("setCapParams", json!([cap])), "pool is uncapped");
}

on_both_forms!(
    only_the_owner_sets_the_fee_and_only_within_bounds,
    governance_acts_through_the_authorizer,
    a_pause_stops_swaps_joins_and_fee_changes,
    the_pause_window_ends_and_a_pause_lapses,
    the_cap_binds_every_join_but_the_first_until_it_is_lifted,
);
