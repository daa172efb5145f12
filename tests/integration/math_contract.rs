//! The math contract, directly and through the Solidity examples.

use clp::artifacts;
use clp_client::programs::MATH;
use clp_math::{
    Curve, I256, Rounding, Swap, SwapKind, Token,
    analytics::{Model, largest_swap},
    market::{Circle, Market},
    v2,
};
use clp_oracle::{Num, sample};

use crate::harness::*;

fn math(world: &World) -> Contract<'_> {
    world
        .sandbox
        .client
        .send_all(&clp_client::deploy::Site::usual(&MATH).steps(&world.sandbox.client).unwrap(), |_| {})
        .unwrap();
    world.at(MATH.address(), &own_abi("IClpMath"))
}

pub fn compile_example(name: &str) -> artifacts::Artifact {
    let paths = [
        format!("examples/solidity/{name}.sol"),
        "abi/IClpMath.sol".to_owned(),
        "abi/IClpV2Pool.sol".to_owned(),
        "abi/IClpV3Pool.sol".to_owned(),
    ];
    let texts = paths.each_ref().map(|path| read_committed(path));
    artifacts::V2.compile(&[0, 1, 2, 3].map(|i| (paths[i].as_str(), texts[i].as_str())), name).unwrap()
}

fn example<'w>(world: &'w World, name: &str, arguments: &[U256]) -> Contract<'w> {
    let artifact = compile_example(name);
    let arguments: Vec<u8> = arguments.iter().flat_map(U256::to_be_bytes::<32>).collect();
    world.at(world.sandbox.deploy(&artifact, &arguments, None).unwrap(), &artifact.abi)
}

#[test]
fn curve_functions_equal_the_native_results() {
    let (world, mut rng) = (World::new(VenueKind::V2), fastrand::Rng::with_seed(3));
    let math = math(&world);
    for kind in KINDS.into_iter().cycle().take(12) {
        let params = Params::from_values(kind, &sample::params(&mut rng, kind as u8, 2.0)).unwrap();
        let (model, curve, count) =
            (Model::new(&params).unwrap(), json!([kind as u8, params.values()]), kind.token_count());
        let balances: Vec<U256> = (0..count).map(|_| e18(rng.u128(1000..9000))).collect();
        let prices: Vec<U256> = (0..count).map(|_| sample::fixed(0.9 + rng.f64() / 5.0)).collect();
        let ((i, j), fee, plain) = (sample::pair(&mut rng, count), ONE / n(1000), [Token::PLAIN; 3]);
        let quote = |kind| {
            v2::quote(
                model.curve(),
                &plain,
                &balances,
                fee,
                &Swap { kind, token_in: i, token_out: j, amount: ONE >> 10 },
            )
            .unwrap()
        };
        let at = model.marginal(&balances, i, j, fee).unwrap();
        let best = model.arbitrage(&balances, (i, j), [e18(2), e18(3)], fee).unwrap();
        let best = best
            .map(|b| [U256::from(b.token_in), U256::from(b.token_out), b.amount_in, b.amount_out, b.profit]);
        let cases = [
            ("outGivenIn", json!([curve, balances, i, j, ONE >> 10, fee]), json!(quote(SwapKind::ExactIn))),
            ("inGivenOut", json!([curve, balances, i, j, ONE >> 10, fee]), json!(quote(SwapKind::ExactOut))),
            (
                "largestSwap",
                json!([curve, balances, i, j, fee]),
                json!(largest_swap(model.curve(), &plain, &balances, fee, i, j).unwrap()),
            ),
            (
                "invariant",
                json!([curve, balances, true]),
                json!(model.curve().invariant(&balances, Rounding::Up).unwrap()),
            ),
            (
                "invariant",
                json!([curve, balances, false]),
                json!(model.curve().invariant(&balances, Rounding::Down).unwrap()),
            ),
            (
                "spotPrice",
                json!([curve, balances, i, j]),
                json!(model.curve().spot_price(&balances, i, j).unwrap()),
            ),
            (
                "marginal",
                json!([curve, balances, i, j, fee]),
                json!([at.price, at.price_per_amount_in, at.price_per_amount_out, at.normalized_liquidity]),
            ),
            (
                "balancesAt",
                json!([curve, prices, e18(50)]),
                json!(model.balances_at(&prices, e18(50)).unwrap()),
            ),
            (
                "balancesForValue",
                json!([curve, prices, e18(50)]),
                json!(model.balances_for_value(&prices, e18(50)).unwrap()),
            ),
            (
                "portfolioValue",
                json!([curve, prices, e18(50)]),
                json!(model.portfolio_value(&prices, e18(50)).unwrap()),
            ),
            (
                "arbitrage",
                json!([curve, balances, i, j, e18(2), e18(3), fee]),
                json!(best.unwrap_or_default()),
            ),
        ];
        for (name, args, expected) in cases {
            assert_eq!(math.view(name, args), expected, "{name}");
        }
        if let Params::Eclp(eclp) = params {
            let [ax, ay, bx, by, u, v, w, z, d] = eclp.derived().unwrap().values().map(I256::into_raw);
            assert_eq!(
                math.view("derivedParams", json!([params.values()])),
                json!([[ax, ay], [bx, by], u, v, w, z, d])
            );
        }
    }
}

#[test]
fn market_functions_equal_the_native_results_and_errors_are_typed() {
    let world = World::new(VenueKind::V2);
    let (math, a, b) = (math(&world), -I256::from_raw(e18(3) + n(1)), I256::from_raw(ONE / n(7)));
    let (inventory, after): (Vec<U256>, Vec<U256>) = (1..=16).map(|k| (e18(k) / n(3), e18(k) / n(7))).unzip();
    let (native, market) = (Market::new(a, b, 16).unwrap(), json!([a.into_raw(), b.into_raw()]));
    let prices: Vec<U256> = native.prices(&inventory).unwrap().into_iter().map(I256::into_raw).collect();
    let cases = [
        ("marketCost", json!([market, inventory]), json!(native.cost(&inventory).unwrap().into_raw())),
        ("marketPrices", json!([market, inventory]), json!(prices)),
        (
            "marketNormalizedPrices",
            json!([market, inventory]),
            json!(native.normalized_prices(&inventory).unwrap()),
        ),
        (
            "marketTradeCost",
            json!([market, inventory, after]),
            json!(native.trade_cost(&inventory, &after).unwrap().into_raw()),
        ),
        (
            "marketBlockCost",
            json!([market, inventory, 15, a.into_raw()]),
            json!(native.block_cost(&inventory, 15, a).unwrap().into_raw()),
        ),
        (
            "marketQuantityForSpend",
            json!([market, inventory, 2, ONE]),
            json!(native.quantity_for_spend(&inventory, 2, ONE).unwrap()),
        ),
        (
            "circleOutGivenIn",
            json!([e18(9), ONE, e18(2), e18(5), ONE]),
            json!(Circle { centre: e18(9), scale: ONE }.out_given_in(e18(2), e18(5), ONE).unwrap()),
        ),
    ];
    for (name, args, expected) in cases {
        assert_eq!(math.view(name, args), expected, "{name}");
    }

    let curve = json!([2, params(CurveKind::Clp2).values()]);
    let refusals = [
        ("marketCost", json!([[0, e18(3)], [0, 0]]), "NotConvex"),
        ("marketCost", json!([market, vec![0; 100]]), "CallTooLarge"),
        ("outGivenIn", json!([curve, [ONE, ONE], 0, 1, U256::MAX, 0]), "AssetBoundsExceeded"),
        ("spotPrice", json!([curve, [ONE, ONE], 0, U256::MAX]), "InvalidToken"),
        ("portfolioValue", json!([curve, [ONE, 0], ONE]), "OutsideDomain"),
        ("invariant", json!([[3, [ONE]], [1, 1, 1], true]), "Root3AlphaWrong"),
        ("derivedParams", json!([[U256::MAX, ONE, ONE, 0, ONE]]), "PriceBoundsWrong"),
    ];
    for (name, args, error) in refusals {
        assert_eq!(math.try_view(name, args).unwrap_err(), error);
    }
}

#[test]
fn the_share_price_example_is_exact_and_no_swap_lowers_it() {
    for vault in [VenueKind::V2, VenueKind::V3] {
        check_share_price(&World::new(vault), vault);
        check_share_price(&World::guarded(vault), vault);
    }
}

fn check_share_price(world: &World, vault: VenueKind) {
    let mut rng = fastrand::Rng::with_seed(4);
    let oracle = example(world, "SharePrice", &[math(world).address.into_word().into()]);
    let [per_share, supply] = if vault == VenueKind::V2 {
        ["getInvariantDivActualSupply", "getActualSupply"]
    } else {
        ["getRate", "totalSupply"]
    };
    world.sandbox.set_protocol_fee(ONE >> 1).unwrap();
    for (kind, rated) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let (pool, _) = world.stable_pool(vault, kind, rated);
        let on_curve = &[1.0002, 1.0, 0.9999].map(sample::fixed)[..kind.token_count()];
        let prices: Vec<U256> =
            on_curve.iter().zip(pool.rates()).map(|(price, rate)| (price * rate).div_ceil(ONE)).collect();
        let mut last = U256::ZERO;
        for _ in 0..6 {
            let reported = uint(&oracle.view("sharePrice", json!([pool.address, prices])));
            let native =
                Model::new(&pool.spec.params).unwrap().portfolio_value(on_curve, pool.uint(per_share));
            assert_eq!(Ok(reported), native);
            let held: Num = pool
                .exact_balances()
                .iter()
                .zip(on_curve)
                .map(|(balance, &price)| balance * Num::from(price))
                .sum();
            assert!(reported >= last && Num::from(reported) <= held / Num::from(pool.uint(supply)));
            last = reported;

            // Up to everything the pool has of a token, but V3 rounds the amount and its rate up.
            let (i, j) = sample::pair(&mut rng, kind.token_count());
            let (i, j) = if pool.balances()[j] < n(10_000_000) { (j, i) } else { (i, j) };
            let amount = pool.balances()[j] >> rng.usize(..3);
            let margin = if vault == VenueKind::V3 { amount / ONE + n(2) } else { U256::ZERO };
            pool.swap(false, i, j, amount - margin).unwrap();
        }
    }
}

#[test]
fn the_binary_market_example_is_exact_and_stays_solvent() {
    let world = World::new(VenueKind::V2);
    let (cash, a, b) = (
        world.at(world.tokens(&[18])[0], &artifacts::test_token().unwrap().abi),
        -I256::from_raw(e18(5)),
        I256::from_raw(ONE / n(3)),
    );
    let market = example(
        &world,
        "BinaryMarket",
        &[
            math(&world).address.into_word().into(),
            cash.address.into_word().into(),
            a.into_raw(),
            b.into_raw(),
        ],
    );
    cash.send("approve", json!([market.address, U256::MAX]));
    let (native, mut inventory) = (Market::binary(a, b).unwrap(), [U256::ZERO; 2]);
    for (outcome, spend) in [(0, e18(100)), (1, e18(37) + n(1)), (0, n(999))] {
        let quantity = native.quantity_for_spend(&inventory, outcome, spend).unwrap();
        assert_eq!(market.refusal("buy", json!([outcome, spend, quantity + n(1)])), "Slippage");
        assert_eq!(uint(&market.execute("buy", json!([outcome, spend, quantity]))), quantity);
        inventory[outcome] += quantity;
        assert_eq!(uints(&market.get("odds")), native.normalized_prices(&inventory).unwrap());
    }
    for outcome in [0, 1] {
        let proceeds = -native.block_cost(&inventory, outcome, -I256::from_raw(inventory[outcome])).unwrap();
        assert_eq!(
            uint(&market.execute("sell", json!([outcome, inventory[outcome], 0]))),
            proceeds.into_raw()
        );
        inventory[outcome] = U256::ZERO;
    }
    // Everything was paid back but the rounding.
    assert!(uint(&cash.view("balanceOf", json!([market.address]))) < n(100));
}
