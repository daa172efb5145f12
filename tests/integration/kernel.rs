//! The kernel, as any contract calls it.

use clp::artifacts;
use clp_client::programs::{KERNEL, MATH};
use clp_oracle::{assert_keeps_promise, swap_vectors};

use crate::harness::*;

/// `KernelToken[3]`.
fn tokens(balances: &[U256], decimals: &[u8], rates: &[U256]) -> Value {
    (0..3)
        .map(|i| balances.get(i).map_or(json!([0, 0, 0]), |balance| json!([balance, decimals[i], rates[i]])))
        .collect()
}

#[test]
fn the_kernel_quotes_what_both_vaults_then_pay() {
    for vault in [VenueKind::V2, VenueKind::V3] {
        let world = World::guarded(vault);
        let (kernel, mut rng) =
            (world.at(KERNEL.address(), &own_abi("IClpKernel")), fastrand::Rng::with_seed(11));
        for (kind, rated) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
            let (pool, _) = world.stable_pool(vault, kind, rated);
            let curve = world.at(pool.address, &own_abi("IClpGuardedPool")).get("getPackedCurve");
            let rates = if rated { pool.rates() } else { vec![U256::ZERO; 3] };
            for round in 0..8 {
                let ((i, j), exact_in) =
                    (clp_oracle::sample::pair(&mut rng, kind.token_count()), round % 2 == 0);
                let (balances, held) = (pool.balances(), tokens(&pool.balances(), &pool.decimals(), &rates));
                let amount = balances[if exact_in { i } else { j }] / n(rng.u128(9..999_999));
                let args = json!([curve, [!exact_in, i, j, amount], pool.spec.fee, held]);
                let quoted = uint(&kernel.view(&format!("quoteV{}", vault as u8), args));
                let bounds =
                    [false, true].map(|up| uint(&kernel.view("invariant", json!([curve, up, held]))));
                let exact = pool.exact_invariant();
                assert!(
                    clp_oracle::Num::from(bounds[0]) <= exact
                        && exact <= bounds[1].into()
                        && bounds[1] - bounds[0] <= n(2)
                );
                assert_eq!(pool.swap(exact_in, i, j, amount), Ok(quoted));
            }
        }
    }
}

#[test]
fn the_kernel_keeps_the_promise_on_curves_that_the_math_contract_packs() {
    let world = World::guarded(VenueKind::V2);
    let client = &world.sandbox.client;
    client.send_all(&clp_client::deploy::Site::usual(&MATH).steps(client).unwrap(), |_| {}).unwrap();
    let (kernel, math) =
        (world.at(KERNEL.address(), &own_abi("IClpKernel")), world.at(MATH.address(), &own_abi("IClpMath")));
    for line in swap_vectors() {
        let params = parse_params(line["curve"].as_str().unwrap(), &line["params"]);
        let curve = math.view("packedCurve", json!([[params.kind() as u8, params.values()]]));
        let decimals = serde_json::from_value(line["decimals"].clone()).unwrap_or(vec![18; 3]);
        let rates = line.get("rates").map_or(vec![ONE; 3], uints);
        let swap = json!([line["kind"] == "exact_out", line["token_in"], line["token_out"], line["amount"]]);
        let args = json!([
            curve,
            swap,
            line.get("swap_fee").unwrap_or(&json!(0)),
            tokens(&uints(&line["balances"]), &decimals, &rates)
        ]);
        assert_keeps_promise(&line, kernel.try_view("quoteV2", args).ok().as_ref().map(uint));
    }
}

#[test]
fn the_example_quotes_through_the_library_and_a_stopped_kernel_has_a_reason() {
    let Some(world) = World::guarded_with_clock(VenueKind::V3) else { return };
    let paths = [
        "examples/solidity/PoolQuoter.sol",
        "abi/ClpKernel.sol",
        "abi/IClpKernel.sol",
        "abi/IClpGuardedPool.sol",
        "abi/IClpV3Pool.sol",
    ];
    let texts = paths.map(read_committed);
    let files: Vec<_> = paths.into_iter().zip(texts.iter().map(String::as_str)).collect();
    let quoter = world.deploy(&artifacts::V2.compile(&files, "PoolQuoter").unwrap());
    let (pool, providers) = world.stable_pool(VenueKind::V3, CurveKind::Clp3, true);
    let quote = |amount: U256| {
        quoter.try_view("quote", json!([pool.address, [false, 0, 2, amount]])).map(|answer| uint(&answer))
    };
    let quoted = quote(n(1_234_567_891));
    assert_eq!(pool.swap(true, 0, 2, n(1_234_567_891)), quoted);
    assert_eq!(quote(n(1 << 80)).unwrap_err(), "AssetBoundsExceeded");
    providers[1].send("set", json!([0, 0]));
    assert_eq!(quote(n(5_000_000)).unwrap_err(), "RateProviderFailed");
    providers[1].send("set", json!([ONE, 0]));
    world.deactivate(KERNEL.address());
    assert_eq!(quote(n(5_000_000)).unwrap_err(), "KernelStopped");
}
