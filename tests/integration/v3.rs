use clp_oracle::{Num, sample};

use crate::harness::*;

impl Pool<'_> {
    fn add_unbalanced(&self, amounts: &[U256]) -> U256 {
        uint(&self.entry.execute("addLiquidityUnbalanced", json!([self.address, amounts, 0, false, "0x"])))
    }

    fn remove_single(&self, shares: U256, index: usize) -> U256 {
        uint(&self.entry.execute(
            "removeLiquiditySingleTokenExactIn",
            json!([self.address, shares, self.spec.tokens[index], 1, false, "0x"]),
        ))
    }

    fn only(&self, index: usize, amount: U256) -> Vec<U256> {
        (0..self.spec.tokens.len()).map(|i| if i == index { amount } else { U256::ZERO }).collect()
    }
}

fn every_router_operation_works_and_none_lowers_the_invariant_per_share() {
    let world = World::new(VenueKind::V3);
    for (kind, rated) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let (pool, _) = world.stable_pool(VenueKind::V3, kind, rated);
        // The first supply is the paper's invariant, on which Balancer's LP oracle relies.
        assert_near(pool.uint("totalSupply"), &pool.exact_invariant(), if rated { "5000" } else { "1" });
        let (shares, tokens, plenty) = (pool.uint("totalSupply") / n(100), &pool.spec.tokens, n(u128::MAX));
        let single = |name: &str, args: Value| uint(&pool.entry.execute(name, args));
        let operations: [&dyn Fn() -> U256; 8] = [
            &|| pool.swap(true, 0, 1, n(5_000_000_000)).unwrap(),
            &|| pool.swap(false, 1, 0, n(9_000_000_000)).unwrap(),
            &|| pool.join(shares).unwrap()[0],
            &|| pool.exit(shares).unwrap()[1],
            &|| pool.add_unbalanced(&pool.only(1, e18(20_000))),
            &|| pool.remove_single(shares, 0),
            &|| {
                single(
                    "addLiquiditySingleTokenExactOut",
                    json!([pool.address, tokens[0], plenty, shares, false, "0x"]),
                )
            },
            &|| {
                single(
                    "removeLiquiditySingleTokenExactOut",
                    json!([pool.address, plenty, tokens[1], e18(20_000), false, "0x"]),
                )
            },
        ];
        let per_share = || pool.exact_invariant() / Num::from(pool.uint("totalSupply"));
        for operation in operations {
            let before = per_share();
            assert!(!operation().is_zero());
            // Nor is anyone overcharged: 0.01% of at most 1% of the pool.
            assert!(before <= per_share() && per_share() < before * Num::parse("1.0000011"));
        }
        assert_near(pool.uint("getRate"), &(per_share() * Num::from(ONE)), "1.01");
    }
}

fn recovery_mode_lets_everyone_out_of_a_paused_pool_with_a_broken_provider() {
    let world = World::new(VenueKind::V3);
    for kind in KINDS {
        let ((pool, providers), vault) = (world.stable_pool(VenueKind::V3, kind, true), world.v3_vault());
        providers[0].send("set", json!([ONE, 1]));
        assert_eq!(pool.exit(pool.uint("totalSupply") >> 1).unwrap_err(), "provider is down");
        vault.send("pausePool", json!([pool.address]));
        vault.by(&world.bob).send("enableRecoveryMode", json!([pool.address]));

        let (shares, supply, balances) =
            (pool.shares_of(world.alice.address), pool.uint("totalSupply"), pool.balances());
        let paid =
            pool.entry.execute("removeLiquidityRecovery", json!([pool.address, shares, pool.only(0, n(0))]));
        assert_eq!(
            uints(&paid),
            balances.iter().map(|balance| balance * shares / supply).collect::<Vec<_>>()
        );
    }
}

fn invariants_and_balances_bracket_the_oracle() {
    let (world, mut rng) = (World::new(VenueKind::V3), fastrand::Rng::with_seed(2));
    let tokens = world.tokens(&[18; 3]);
    for kind in KINDS.into_iter().cycle().take(24) {
        let params = Params::from_values(kind, &sample::params(&mut rng, kind as u8, 4.0)).unwrap();
        let pool = world.try_create(&world.spec(VenueKind::V3, params, &tokens)).unwrap();
        for ratio in [0.6, 0.999, 1.0, 1.001, 5.0].map(sample::fixed) {
            let (balances, index) =
                (sample::balances(&mut rng, kind.token_count(), 100), rng.usize(..kind.token_count()));
            let exact: Vec<Num> = balances.iter().map(|&balance| balance.into()).collect();
            let invariant = pool.oracle().invariant(&exact);
            let [up, down] = [0, 1]
                .map(|rounding| Num::from(uint(&pool.view("computeInvariant", json!([balances, rounding])))));
            assert!(down.at_most(&invariant) && invariant.at_most(&up));
            assert!(up - down <= Num::from(2) + &invariant * Num::parse("1e-35"));

            let answer = pool.try_view("computeBalance", json!([balances, index, ratio]));
            match pool.oracle().balance(&(invariant * Num::fixed(ratio)), &exact, index) {
                Some(ideal) => {
                    assert!(ideal.at_most(&uint(answer.as_ref().unwrap()).into()));
                    assert_near(uint(&answer.unwrap()), &ideal, "2");
                }
                None => assert_eq!(answer.unwrap_err(), "AssetBoundsExceeded"),
            }
        }
    }
}

/// Each route pays token `i` in and takes token `j` out, with no shares left over.
///
/// The Vault sizes the fee of an unbalanced add by the invariant before that fee, so for any pool with an
/// exact invariant the route saves up to the fee's own fee: 1e-12 of the amount. Tokens of few decimals
/// round that away in most trades. It comes out of the fee, never out of the curve.
fn at_the_minimum_fee_liquidity_routes_save_at_most_the_fee_squared_and_round_trips_lose() {
    let (world, fee, mut most) = (World::new(VenueKind::V3), n(10_u128.pow(12)), 0.0_f64);
    let plain_tokens = world.tokens(&[18; 3]);
    for kind in KINDS {
        let plain =
            world.funded(&world.spec(VenueKind::V3, params(kind), &plain_tokens), &[e18(1_000_000); 3]);
        for mut pool in [
            plain,
            world.stable_pool(VenueKind::V3, kind, false).0,
            world.stable_pool(VenueKind::V3, kind, true).0,
        ] {
            pool.spec.fee = fee;
            world.v3_vault().send("setStaticSwapFeePercentage", json!([pool.address, fee]));
            let mut compare = |mut swap: Value, paid: U256, received: U256| {
                swap["amount"] = json!(paid.to_string());
                let with_fee = clp_quote(&swap).unwrap();
                swap["swap_fee"] = json!("0");
                assert!(
                    received <= clp_quote(&swap).unwrap()
                        && received <= with_fee + (with_fee * fee * fee).div_ceil(ONE * ONE)
                );
                most = most.max(f64::from(received.saturating_sub(with_fee)) / f64::from(with_fee));
            };
            for (i, j, divisor) in
                [1_000_000, 1000, 4].into_iter().flat_map(|divisor| [(0, 1, divisor), (1, 0, divisor)])
            {
                let amount = pool.balances()[i] / n(divisor);
                let (line, add) =
                    (|| pool.batch_line(true, i, j, amount), || pool.add_unbalanced(&pool.only(i, amount)));
                let (swap, received) = (line(), pool.remove_single(add(), j));
                compare(swap, amount, received);
                assert!(pool.swap(true, j, i, received).unwrap() < amount);
                assert!(pool.remove_single(add(), i) < amount);
                if kind != CurveKind::Clp3 {
                    let (swap, returned) = (line(), pool.exit(add()).unwrap());
                    compare(swap, amount - returned[i], returned[j]);
                }
            }
        }
    }
    println!("the best route beat the swap by {most:e} of its amount");
}

fn getters_report_the_vaults_state() {
    let world = World::new(VenueKind::V3);
    for (kind, title) in KINDS.into_iter().zip(["ECLP", "2CLP", "3CLP"]) {
        let ((pool, _), count, vault) =
            (world.stable_pool(VenueKind::V3, kind, true), kind.token_count(), world.v3_vault());
        let (live, rates): (Vec<U256>, _) = (
            pool.exact_balances().iter().map(|exact| (exact + Num::parse("1e-30")).floor()).collect(),
            pool.rates(),
        );
        let dynamic = |paused: bool| {
            json!([
                live,
                rates,
                pool.spec.fee,
                pool.get("totalSupply"),
                pool.get("getRate"),
                true,
                paused,
                false
            ])
        };
        assert_eq!(pool.get(&format!("getGyro{title}PoolDynamicData")), dynamic(false));
        vault.send("pausePool", json!([pool.address]));
        assert_eq!(pool.get(&format!("getGyro{title}PoolDynamicData")), dynamic(true));

        let fixed = pool.get(&format!("getGyro{title}PoolImmutableData"));
        let (factors, values) =
            (DECIMALS.map(|decimals| n(10_u128.pow(18 - u32::from(decimals)))), pool.spec.params.values());
        assert_eq!(json!([fixed[0], fixed[1]]), json!([pool.spec.tokens, factors[..count]]));
        assert_eq!(json!(fixed.as_array().unwrap()[2..2 + values.len()]), json!(values));
        let other = if kind == CurveKind::Eclp { "2CLP" } else { "ECLP" };
        assert_eq!(
            pool.try_view(&format!("getGyro{other}PoolDynamicData"), json!([])).unwrap_err(),
            "UnknownCurve"
        );

        assert_eq!(
            json!([pool.get("getTokens"), pool.get("getCurrentLiveBalances")]),
            json!([pool.spec.tokens, live])
        );
        assert_eq!(
            (pool.uint("getStaticSwapFeePercentage"), pool.get("getAggregateFeePercentages")),
            (pool.spec.fee, json!([n(0), n(0)]))
        );
        let bounds = [
            "MinimumSwapFeePercentage",
            "MaximumSwapFeePercentage",
            "MinimumInvariantRatio",
            "MaximumInvariantRatio",
        ];
        let ratios =
            if kind == CurveKind::Eclp { [ONE * n(6) / n(10), e18(5)] } else { [U256::ZERO, U256::MAX] };
        assert_eq!(
            bounds.map(|name| pool.uint(&format!("get{name}"))),
            [n(10_u128.pow(12)), ONE, ratios[0], ratios[1]]
        );
        assert_eq!(
            ["0x01ffc9a7", "0xffffffff"].map(|id| pool.view("supportsInterface", json!([id]))),
            [true, false]
        );
        for name in ["emitTransfer", "emitApproval"] {
            assert_eq!(pool.refusal(name, json!([pool.address, pool.address, 1])), "SenderIsNotVault");
        }
    }
}

fn hooks_roles_and_options_reach_the_vault() {
    let world = World::new(VenueKind::V3);
    let (hooks, alice, bob) = (world.mock("CountingHooks"), world.alice.address, world.bob.address);
    let plain = world.spec(VenueKind::V3, params(CurveKind::Clp3), &world.tokens(&[18; 3]));
    let spec = Spec {
        controls: json!([bob, alice, bob, u32::MAX, hooks.address, true, true, false]),
        ..plain.clone()
    };
    let (pool, plain) = (world.funded(&spec, &[e18(100); 3]), world.funded(&plain, &[e18(100); 3]));
    assert_eq!(world.v3_vault().view("getPoolRoleAccounts", json!([pool.address])), json!([bob, alice, bob]));
    pool.swap(true, 2, 0, ONE).unwrap();
    assert_eq!(hooks.uint("swaps"), n(1));

    let works = |pool: &Pool| {
        let donation = pool.entry.try_send("donate", json!([pool.address, [ONE, ONE, ONE], false, "0x"]));
        let unbalanced = pool
            .entry
            .try_send("addLiquidityUnbalanced", json!([pool.address, pool.only(0, ONE), 0, false, "0x"]));
        (donation.is_ok(), unbalanced.is_ok())
    };
    assert_eq!([works(&pool), works(&plain)], [(true, false), (false, true)]);
    world.v3_vault().by(&world.bob).send("pausePool", json!([pool.address]));
    assert_eq!(pool.swap(true, 2, 0, ONE).unwrap_err(), "PoolPaused");
}

on_both_forms!(
    every_router_operation_works_and_none_lowers_the_invariant_per_share,
    recovery_mode_lets_everyone_out_of_a_paused_pool_with_a_broken_provider,
    invariants_and_balances_bracket_the_oracle,
    at_the_minimum_fee_liquidity_routes_save_at_most_the_fee_squared_and_round_trips_lose,
    getters_report_the_vaults_state,
    hooks_roles_and_options_reach_the_vault,
);
