use clp_oracle::{Num, shared_json};

use crate::harness::*;

fn getters_match_the_oracle_with_rates_and_six_decimals() {
    let world = World::new(VenueKind::V2);
    let collector = world.sandbox.set_protocol_fee(ONE >> 2).unwrap();
    for kind in KINDS {
        let ((pool, _), count) = (world.stable_pool(VenueKind::V2, kind, true), kind.token_count());
        pool.churn();
        let (exact, invariant, one) = (pool.exact_balances(), pool.exact_invariant(), Num::from(ONE));
        assert_eq!(pool.uint("getInvariant"), invariant.floor());
        assert_near(pool.uint("getPrice"), &(pool.oracle().price(&exact, 0, 1) * &one), "0.501");
        let per_share = |supply: &str| &invariant * &one / Num::from(pool.uint(supply));
        assert_near(pool.uint("getRate"), &(per_share("totalSupply") * Num::from(count as i64)), "1.001");
        assert_near(pool.uint("getInvariantDivActualSupply"), &per_share("getActualSupply"), "1.001");

        let factors: Vec<U256> =
            (0..count).map(|i| n(RATES[i] * 10_u128.pow(18 - u32::from(DECIMALS[i])))).collect();
        assert_eq!(uints(&pool.get("getScalingFactors")), factors);
        assert_eq!(pool.get("getTokenRates"), json!([n(RATES[0]), n(RATES[1])]));
        assert_eq!(pool.get("getRateProviders"), json!(pool.spec.providers));
        assert_eq!(
            json!([pool.get("rateProvider0"), pool.get("rateProvider1")]),
            json!(pool.spec.providers[..2])
        );
        assert_eq!(uints(&pool.get("getNormalizedWeights")), vec![ONE / U256::from(count); count]);
        assert_eq!(pool.get("getFeesMetadata"), json!([ONE >> 2, n(0), Address::ZERO, collector]));

        let values = pool.spec.params.values();
        assert_eq!(pool.get("getCurve"), json!([n(kind as u128), values]));
        let getters = ["getECLPParams", "getSqrtParameters", "getRoot3Alpha"]
            .map(|name| pool.try_view(name, json!([])));
        assert_eq!(
            getters
                .iter()
                .filter(|answer| answer.as_ref().is_err_and(|reason| reason == "wrong curve"))
                .count(),
            2
        );
        match kind {
            CurveKind::Eclp => assert_eq!(pool.get("getECLPParams")[0], json!(values)),
            CurveKind::Clp2 => {
                assert_eq!(pool.get("getSqrtParameters"), json!(values));
                let offsets = uints(&pool.get("getVirtualParameters"));
                assert_near(offsets[0], &(&invariant / Num::fixed(values[1])), "2");
                assert_near(offsets[1], &(&invariant * Num::fixed(values[0])), "2");
                let current = pool
                    .view("calculateCurrentValues", json!([pool.balances()[1], pool.balances()[0], false]));
                assert_eq!(current, json!([invariant.floor(), offsets[1], offsets[0]]));
            }
            CurveKind::Clp3 => {
                assert_eq!(pool.uint("getRoot3Alpha"), values[0]);
                for (base, price) in uints(&pool.get("getPrices")).into_iter().enumerate() {
                    assert_near(price, &(pool.oracle().price(&exact, base, 2) * &one), "0.501");
                }
            }
        }
    }
}

/// No derived value is an input, so none can be wrong. Those that the pool reports are the published ones.
fn derived_parameters_come_from_the_contract() {
    let Some(sets) = shared_json("peers/params.json") else { return };
    let world = World::new(VenueKind::V2);
    let tokens = world.tokens(&[18; 2]);
    for set in sets["eclp"].as_array().unwrap() {
        let pool = world
            .try_create(&world.spec(VenueKind::V2, parse_params("eclp", &set["params"]), &tokens))
            .unwrap();
        let value = |name: &str| {
            json!(set["derived"][name].as_str().unwrap().parse::<clp_math::I256>().unwrap().into_raw())
        };
        let [ax, ay, bx, by, u, v, w, z, d] =
            ["tauAlphaX", "tauAlphaY", "tauBetaX", "tauBetaY", "u", "v", "w", "z", "dSq"].map(value);
        assert_eq!(pool.get("getECLPParams")[1], json!([[ax, ay], [bx, by], u, v, w, z, d]));
    }
}

fn views_of_supply_and_balances_refuse_inside_a_vault_operation() {
    let world = World::new(VenueKind::V2);
    let token = world.mock("CallbackToken");
    world.fund(&world.alice, token.address);
    let mut tokens = [token.address, world.tokens(&[18])[0]];
    tokens.sort();
    let pool = world.funded(&world.spec(VenueKind::V2, params(CurveKind::Eclp), &tokens), &[e18(1000); 2]);
    for (view, guarded) in [
        ("getRate", true),
        ("getActualSupply", true),
        ("getInvariantDivActualSupply", true),
        ("getPrice", false),
    ] {
        token.send("ask", json!([pool.address, pool.tx(view, &json!([])).data]));
        for operation in [Pool::join, Pool::exit] {
            operation(&pool, e18(1)).unwrap();
            assert_eq!(token.get("succeeded"), !guarded);
            if guarded {
                assert_eq!(
                    reason_string(&serde_json::from_value::<Bytes>(token.get("answer")).unwrap()),
                    "BAL#400"
                );
            }
        }
        // Outside the Vault the same callback is answered.
        token.send("transfer", json!([world.bob.address, 1]));
        assert_eq!(token.get("succeeded"), true);
    }
}

on_both_forms!(
    getters_match_the_oracle_with_rates_and_six_decimals,
    derived_parameters_come_from_the_contract,
    views_of_supply_and_balances_refuse_inside_a_vault_operation,
);
