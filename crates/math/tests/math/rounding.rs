//! Each analytic result is the paper's formula, rounded in the direction that its documentation names.

use clp_math::{
    Error, I256, ONE, Params, Swap, SwapKind, U256,
    analytics::{Model, symmetric, three::asymmetric_offsets},
    market::{Circle, Market},
};
use clp_oracle::{Num, Oracle};

use crate::nums;

fn fixed(text: &str) -> U256 {
    (Num::parse(text) * Num::from(ONE) + Num::parse("0.5")).floor()
}

/// The integers below and above a number that is not near either.
#[track_caller]
fn neighbours(exact: Num) -> [U256; 2] {
    let fraction = &exact - Num::from(exact.floor());
    assert!(Num::parse("1e-6") < fraction && fraction < Num::parse("0.999999"), "{exact} shows no direction");
    [exact.floor(), exact.floor() + U256::ONE]
}

#[track_caller]
fn down(exact: Num) -> U256 {
    neighbours(exact)[0]
}

#[track_caller]
fn up(exact: Num) -> U256 {
    neighbours(exact)[1]
}

const CLP2: [&str; 2] = ["0.71", "1.37"];

fn clp2() -> (Params, Model, Oracle) {
    let [sqrt_alpha, sqrt_beta] = CLP2.map(fixed);
    let params = Params::Clp2 { sqrt_alpha, sqrt_beta };
    (params, Model::new(&params).unwrap(), Oracle::new(&params.values()))
}

#[test]
fn balances_and_values_at_a_price() {
    let ((params, model, _), [low, high], one) = (clp2(), CLP2.map(Num::parse), Num::from(1));
    let (prices, price, size) = ([fixed("1.1"), ONE], Num::parse("1.1"), fixed("123.456789012345678901"));
    let unit = [&one / price.sqrt() - &one / &high, price.sqrt() - &low];
    let (value, real) = (&unit[0] * price + &unit[1], Num::from(size));

    assert_eq!(model.balances_at(&prices, size).unwrap(), unit.clone().map(|unit| up(unit * &real)));
    assert_eq!(
        model.balances_for_value(&prices, size).unwrap(),
        unit.map(|unit| down(unit * &real / &value))
    );
    assert_eq!(model.invariant_for_value(&prices, size), Ok(down(&real / &value)));
    assert_eq!(model.portfolio_value(&prices, size), Ok(down(&real * value)));
    assert_eq!(
        model.offsets(size).unwrap(),
        [&real / &high, &real * &low].map(|offset| I256::from_raw(down(offset)))
    );
    assert_eq!(params.inverted().unwrap().values(), [high, low].map(|root| down(Num::from(ONE) / root)));

    let symmetric_value = Num::from(2) * Num::parse("1.1").sqrt() - Num::parse("0.71") * Num::parse("2.1");
    assert_eq!(symmetric::portfolio_value(fixed("0.71"), &prices, size), Ok(down(symmetric_value * real)));
}

#[test]
fn depth_slippage_and_arbitrage() {
    let ((_, model, oracle), [low, high], wad) = (clp2(), CLP2.map(Num::parse), Num::from(ONE));
    let (balances, fee, kept) = ([fixed("31.7"), fixed("45.9")], fixed("0.003"), Num::parse("0.997"));
    let (exact, two) = (nums(&balances), Num::from(2));
    let invariant = oracle.invariant(&exact);
    let (x, y) = (&exact[0] + &invariant / &high, &exact[1] + &invariant * low);
    let price = &y / &x;

    let marginal = model.marginal(&balances, 1, 0, fee).unwrap();
    assert_eq!(marginal.price, up(&price / &kept * &wad));
    assert_eq!(marginal.price_per_amount_in, up(&two / &x * &wad * &wad));
    assert_eq!(marginal.price_per_amount_out, up(two * &price / x / &kept * &wad * &wad));
    assert_eq!(marginal.normalized_liquidity, down(y / &kept));

    let swap = Swap { kind: SwapKind::ExactIn, token_in: 1, token_out: 0, amount: ONE };
    let received = Num::from(down(oracle.swap(&exact, true, 1, 0, &(&kept * &wad)).unwrap()));
    assert_eq!(
        model.slippage(&balances, fee, &swap),
        Ok(up((&wad / received * &kept / price - Num::from(1)) * &wad))
    );

    let (bid, arbitrage) =
        (Num::parse("1.333"), model.arbitrage(&balances, (0, 1), [fixed("1.333"); 2], fee).unwrap().unwrap());
    assert_eq!(arbitrage.amount_out, down(&exact[0] - &invariant / (&bid * kept).sqrt() + invariant / high));
    assert_eq!(
        arbitrage.profit,
        down(Num::from(arbitrage.amount_out) * bid - Num::from(arbitrage.amount_in))
    );
}

#[test]
fn results_for_three_tokens() {
    let (root3_alpha, wad) = (fixed("0.9876543"), Num::from(ONE));
    let (model, oracle) = (Model::new(&Params::Clp3 { root3_alpha }).unwrap(), Oracle::new(&[root3_alpha]));
    let (root, balances) = (Num::fixed(root3_alpha), ["31.7", "45.9", "28.3"].map(fixed));
    let lowest = neighbours(&root * &root * &root * &wad);
    assert_eq!(lowest.map(|price| model.is_feasible(&[price, ONE, ONE])), [Ok(false), Ok(true)]);

    let (exact, invariant) = (nums(&balances), oracle.invariant(&nums(&balances)));
    let offset = &root * &invariant;
    let shrink = ((&exact[0] + &offset) / (Num::from(fixed("40")) + &offset)).sqrt();
    assert_eq!(
        model.best_two_asset_trade(&balances, 0, fixed("40")).unwrap()[2],
        up((&exact[2] + &offset) * shrink - offset)
    );

    let scale = |balance: &Num, invariant: &Num| (balance / invariant + &root).sqrt();
    let (marginal, size) = model.marginal_clp2(&balances, 1).unwrap();
    let sqrt_alpha = &root * scale(&exact[1], &invariant);
    assert_eq!(marginal.values(), [up(&sqrt_alpha * &wad), down(&wad / sqrt_alpha)]);
    assert_eq!(size, down(&invariant / scale(&exact[1], &invariant)));
    // Here the invariant's last bit is worth many wei.
    let large = balances.map(|balance| balance << 62);
    let invariant = oracle.invariant(&nums(&large));
    assert!(
        model.marginal_clp2(&large, 1).unwrap().1
            <= (&invariant / scale(&large[1].into(), &invariant)).floor()
    );

    let asymmetric = asymmetric_offsets(fixed("0.7"), fixed("1.3"), fixed("0.9")).unwrap();
    assert_eq!(asymmetric.beta_y, down(Num::parse("1.17e18") / Num::parse("0.7")));
}

#[test]
fn the_market_and_the_circle() {
    let market = Market::binary(-I256::from_raw(ONE), I256::ZERO).unwrap();
    let thirds = [1, 2].map(|count| down(Num::from(ONE) * Num::from(count) / Num::from(3)));
    assert_eq!(market.normalized_prices(&[U256::ZERO, ONE]).unwrap(), thirds);
    // The first price is −1e-18 of a wei.
    let barely = Market::binary(I256::ZERO, I256::MINUS_ONE).unwrap();
    assert_eq!(barely.quantity_for_spend(&[U256::ZERO, U256::ONE], 0, ONE), Err(Error::Domain));

    let (circle, [x, y], wad) =
        (Circle { centre: fixed("10"), scale: ONE }, ["3", "4"].map(fixed), Num::from(ONE));
    assert_eq!(circle.radius(x, y), Ok(down(Num::from(85).sqrt() * &wad)));
    assert_eq!(circle.exchange_rate(x, y), Ok(down(&wad * Num::from(7) / Num::from(6))));
    assert_eq!(circle.out_given_in(x, y, fixed("2")), Ok(down((Num::from(60).sqrt() - Num::from(6)) * wad)));
}
