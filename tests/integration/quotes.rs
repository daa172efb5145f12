//! Quotes, the compiled pools and the Solidity pools against each other and against the exact curve.

use std::collections::HashMap;

use clp_oracle::{Num, assert_keeps_promise, shared_json, swap_vectors};

use crate::harness::*;

/// The pool's own answer to a line of the vectors, which have no fee.
///
/// A V2 pool charges at least 1e-6, so its lines go through a fee that is undone exactly: the input
/// is raised by just what the fee takes, and the cost is lowered by what the fee added.
fn on_swap(pool: &Pool, line: &Value) -> Result<U256, String> {
    let (balances, amount, exact_in) =
        (uints(&line["balances"]), uint(&line["amount"]), line["kind"] == "exact_in");
    let [i, j] = ["token_in", "token_out"].map(|key| line[key].as_u64().unwrap() as usize);
    let (zero, kind, kept) = (Address::ZERO, u8::from(!exact_in), ONE - pool.spec.fee);
    if pool.spec.vault == VenueKind::V3 {
        return pool
            .try_view("onSwap", json!([[kind, amount, balances, i, j, zero, "0x"]]))
            .map(|answer| uint(&answer));
    }
    let gross = if exact_in { (amount * ONE).div_ceil(kept) } else { amount };
    let request =
        json!([kind, pool.spec.tokens[i], pool.spec.tokens[j], gross, pool.id, 0, zero, zero, "0x"]);
    let args = if balances.len() == 2 {
        json!([request, balances[i], balances[j]])
    } else {
        json!([request, balances, i, j])
    };
    pool.try_view("onSwap", args)
        .map(|answer| if exact_in { uint(&answer) } else { uint(&answer) * kept / ONE })
}

fn vectors_keep_the_promise(vault: VenueKind, out_of_range: &str) {
    let world = World::new(vault);
    let (tokens, mut pools) = (world.tokens(&[18; 3]), HashMap::new());
    for line in swap_vectors() {
        let spec =
            || world.spec(vault, parse_params(line["curve"].as_str().unwrap(), &line["params"]), &tokens);
        let pool =
            pools.entry(line["params"].to_string()).or_insert_with(|| world.try_create(&spec()).unwrap());
        let result = on_swap(pool, &line);
        assert_eq!(
            result.as_ref().err().map(String::as_str),
            line["ideal"].is_null().then_some(out_of_range),
            "{line}"
        );
        assert_keeps_promise(&line, result.clone().ok());
        assert_eq!(result.ok(), clp_quote(&line).ok(), "{line}");
    }
}

fn the_v2_program_keeps_the_promise() {
    vectors_keep_the_promise(VenueKind::V2, "GYR#357");
}

fn the_v3_program_keeps_the_promise() {
    vectors_keep_the_promise(VenueKind::V3, "AssetBoundsExceeded");
}

/// The peers' largest distance from the exact curve, in wei of 18 decimals.
fn peers_error(vault: VenueKind, curve: &str) -> u128 {
    match (vault, curve) {
        (_, "eclp") => 43_100,
        (VenueKind::V2, "2clp") => 68_500_000_000,
        (VenueKind::V2, _) => 25_500_000_000,
        (_, _) => 5_550_000_000,
    }
}

fn replay_peers(vault: VenueKind, curve: &str) {
    let file = shared_json(&format!("peers/swaps-v{}-{curve}.json", vault as u8));
    let (Some(file), Some(sets)) = (file, shared_json("peers/params.json")) else { return };
    let (world, mut tokens, mut compared) = (World::new(vault), HashMap::new(), 0);
    for state in file["states"].as_array().unwrap() {
        let set = sets[curve].as_array().unwrap().iter().find(|set| set["name"] == state["set"]).unwrap();
        let decimals: Vec<u8> = serde_json::from_value(state["decimals"].clone()).unwrap();
        let tokens = tokens.entry(decimals.clone()).or_insert_with(|| world.tokens(&decimals));
        let spec = Spec {
            fee: uint(&state["fee"]),
            ..world.spec(vault, parse_params(curve, &set["params"]), tokens)
        };
        let pool = world.funded(&spec, &uints(&state["balances"]));
        let supply = uint(&state["supply"]);
        assert!(
            pool.uint("totalSupply").abs_diff(supply) <= n(3) + supply / n(10_u128.pow(14)),
            "supply of {state}"
        );

        for swap in state["swaps"].as_array().unwrap() {
            let (exact_in, amount) = (swap["kind"] == "in", uint(&swap["amount"]));
            let [i, j] = ["i", "j"].map(|key| swap[key].as_u64().unwrap() as usize);
            let (name, args) = pool.swap_call(exact_in, i, j, amount);
            let result = pool.entry.try_view(name, args).map(|answer| uint(&answer));
            assert_eq!(
                result.clone().ok(),
                clp_quote(&pool.batch_line(exact_in, i, j, amount)).ok(),
                "{swap}"
            );

            let unit = n(10_u128.pow(18 - u32::from(decimals[if exact_in { j } else { i }])));
            match (result, swap.get("result").map(uint)) {
                (Ok(ours), Some(theirs)) => {
                    assert!(
                        ours.abs_diff(theirs) <= n(peers_error(vault, curve)) / unit + n(2),
                        "{ours} for {swap}"
                    );
                    compared += 1;
                }
                // Their error bound makes them refuse dust, and the last wei of a balance.
                (Ok(_), None) => assert!(swap["tag"] == "dust" || swap["tag"] == "drain", "{swap}"),
                (Err(reason), theirs) => assert_eq!(theirs, None, "{reason} for {swap}"),
            }
        }
    }
    assert!(compared > 250);
}

fn the_peers_v2_swaps_equal_the_quote_and_differ_only_by_their_error() {
    ["eclp", "2clp", "3clp"].into_iter().for_each(|curve| replay_peers(VenueKind::V2, curve));
}

fn the_peers_v3_swaps_equal_the_quote_and_differ_only_by_their_error() {
    ["eclp", "2clp"].into_iter().for_each(|curve| replay_peers(VenueKind::V3, curve));
}

/// The V3 Vault rounds the fee up to a wei before the pool sees the amount, and `ideal` does not. In one
/// case a wei buys 2,500, and no pool can give that back. This is the loss, where it is above a raw unit.
fn fee_rounding(case: &Value, ideal: &Num) -> Num {
    let (amount, fee) = (uint(&case["amount"]), uint(&case["swap_fee"]));
    let loss =
        (Num::from((amount * fee).div_ceil(ONE)) - Num::fixed(amount * fee)) * ideal / Num::from(amount);
    let applies = case["vault"] == 3 && case["kind"] == "exact_in" && case["decimals"] == json!([18, 18]);
    if applies && loss > Num::from(1) { loss } else { Num::from(0) }
}

fn real_pool_states_quote_within_8_units_and_execute_as_quoted() {
    let Some(file) = shared_json("field/onchain.json") else { return };
    let world = World::new(VenueKind::V3);
    world.sandbox.install(VenueKind::V2, false).unwrap();
    for case in ["cases", "out_of_range"].iter().flat_map(|key| file[key].as_array().unwrap()) {
        let (quoted, exact_in) = (clp_quote(case), case["kind"] == "exact_in");
        match case["ideal"].as_str().map(Num::parse) {
            Some(ideal) => {
                assert_near(quoted.clone().unwrap(), &(&ideal - fee_rounding(case, &ideal)), "8");
                let excess = Num::from(quoted.clone().unwrap()) - ideal;
                assert!(
                    (if exact_in { excess } else { -excess }) <= Num::parse("1e-4"),
                    "{case} favours the trader"
                );
            }
            None => assert!(quoted.clone().unwrap_err().contains("range")),
        }

        let vault = if case["vault"] == 2 { VenueKind::V2 } else { VenueKind::V3 };
        let tokens = world.tokens(&serde_json::from_value::<Vec<u8>>(case["decimals"].clone()).unwrap());
        let mut spec =
            world.spec(vault, parse_params(case["curve"].as_str().unwrap(), &case["params"]), &tokens);
        spec.fee = uint(&case["swap_fee"]);
        for (slot, rate) in
            spec.providers.iter_mut().zip(uints(&case["rates"])).filter(|(_, rate)| *rate != ONE)
        {
            let provider = world.mock("RateProvider");
            provider.send("set", json!([rate, 0]));
            *slot = provider.address;
        }
        let [i, j] = ["token_in", "token_out"].map(|key| case[key].as_u64().unwrap() as usize);
        let executed =
            world.funded(&spec, &uints(&case["balances"])).swap(exact_in, i, j, uint(&case["amount"]));
        assert_eq!(executed.ok(), quoted.ok(), "{case}");
    }
}

fn swaps_with_rates_and_mixed_decimals_equal_the_quote_and_never_lower_the_invariant() {
    for vault in [VenueKind::V2, VenueKind::V3] {
        let (world, mut rng) = (World::new(vault), fastrand::Rng::with_seed(1));
        for (kind, rated) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
            let (pool, _) = world.stable_pool(vault, kind, rated);
            for exact_in in [true, false, true, false] {
                let (i, j) = clp_oracle::sample::pair(&mut rng, kind.token_count());
                let amount = pool.balances()[if exact_in { i } else { j }] / n(rng.u128(7..7000));
                let (quoted, before) =
                    (clp_quote(&pool.batch_line(exact_in, i, j, amount)).unwrap(), pool.exact_invariant());
                assert_eq!(pool.swap(exact_in, i, j, amount), Ok(quoted));
                assert!(pool.exact_invariant() > before);
            }
        }
    }
}

on_both_forms!(
    the_v2_program_keeps_the_promise,
    the_v3_program_keeps_the_promise,
    the_peers_v2_swaps_equal_the_quote_and_differ_only_by_their_error,
    the_peers_v3_swaps_equal_the_quote_and_differ_only_by_their_error,
    real_pool_states_quote_within_8_units_and_execute_as_quoted,
    swaps_with_rates_and_mixed_decimals_equal_the_quote_and_never_lower_the_invariant,
);
