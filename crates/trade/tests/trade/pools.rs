use clp_trade::{Pool, TradingFunction, share_weights_after};
use fastrand::Rng;

use crate::{assert_near, every_function, geometric};

#[test]
fn the_papers_examples_come_out() {
    let pool = geometric(&[0.2, 0.8], &[1.0, 100.0], 0.003);
    assert_near(pool.exchange_rate(0, 1).unwrap(), 24.925, 1e-12);
    assert_near(pool.forward(0, 1, 2.0).unwrap(), 100.0 * (1.0 - (1.0 + 0.997 * 2.0_f64).powf(-0.25)), 1e-12);
    assert_near(pool.reverse(0, 1, 30.0).unwrap(), ((100.0_f64 / 70.0).powi(4) - 1.0) / 0.997, 1e-12);
    assert_eq!(pool.reverse(0, 1, 100.0), Ok(f64::INFINITY));

    let sum = Pool::new(TradingFunction::linear(&[1.0, 1.0]).unwrap(), vec![5.0, 4.0], 0.1).unwrap();
    assert_near(sum.forward(0, 1, 9.0).unwrap(), 4.0, 1e-12);
    assert_near(sum.reverse(0, 1, 4.0).unwrap(), 4.0 / 0.9, 1e-12);
    assert_eq!(sum.reverse(0, 1, 4.001), Ok(f64::INFINITY));

    let pool = geometric(&[1.0; 6], &[1.0, 3.0, 2.0, 5.0, 7.0, 6.0], 0.1);
    let stays = |t: f64| pool.is_no_trade(&[6.0 * t, 2.0, 3.0, 1.2, 6.0 / 7.0, 1.0]).unwrap();
    assert_eq!([0.899, 0.901, 1.111, 1.112].map(stays), [false, true, true, false]);
}

#[test]
fn exchange_functions_are_inverses_with_the_exchange_rate_as_their_slope() {
    let mut rng = Rng::with_seed(1);
    for pool in (0..20).flat_map(|_| every_function(&mut rng)) {
        let (rate, out) = (pool.exchange_rate(0, 1).unwrap(), pool.reserves()[1] * 0.9);
        let cost = pool.reverse(0, 1, out).unwrap();
        assert_near(pool.forward(0, 1, cost).unwrap(), out, 1e-9);
        assert!(out <= rate * cost * (1.0 + 1e-12));
        assert_near(pool.forward(0, 1, 1e-7).unwrap() / 1e-7 / rate, 1.0, 1e-3);
        assert_near(rate * pool.exchange_rate(1, 0).unwrap(), 0.997 * 0.997, 1e-12);
        assert!(pool.forward(0, 1, 1e9).unwrap() <= pool.reserves()[1]);
    }
}

#[test]
fn baskets_trade_on_the_curve_and_at_worse_than_the_prices() {
    let mut rng = Rng::with_seed(2);
    for pool in (0..20).flat_map(|_| every_function(&mut rng)) {
        let mut basket: Vec<f64> = pool.prices().iter().map(|price| 0.01 / price.max(1.0)).collect();
        *basket.last_mut().unwrap() = 0.0;
        let worth: f64 = basket.iter().zip(pool.prices()).map(|(amount, price)| amount * price).sum();
        let (value, cost) = (pool.liquidation_value(&basket).unwrap(), pool.purchase_cost(&basket).unwrap());
        assert!(
            0.9 * worth < value
                && value <= 0.997 * worth + 1e-12
                && worth / 0.997 - 1e-12 <= cost
                && cost < 1.1 * worth
        );
    }
    // By hand: 8·8·z = 4·4·8 gives z = 2, and 2·2·z = 4·4·8 gives z = 32.
    let pool = geometric(&[1.0; 3], &[4.0, 4.0, 8.0], 0.5);
    assert_near(pool.liquidation_value(&[8.0, 8.0, 0.0]).unwrap(), 6.0, 1e-12);
    assert_near(pool.purchase_cost(&[2.0, 2.0, 0.0]).unwrap(), 48.0, 1e-12);
    // 9 + z − 36/(14z) = 7 − 36/12 is a quadratic in z.
    let curve = Pool::new(TradingFunction::stableswap(36.0).unwrap(), vec![2.0, 2.0, 3.0], 0.0).unwrap();
    let z = (-5.0 + (25.0_f64 + 4.0 * 36.0 / 14.0).sqrt()) / 2.0;
    assert_near(curve.liquidation_value(&[5.0, 0.0, 0.0]).unwrap(), 3.0 - z, 1e-12);
}

#[test]
fn liquidity_changes_keep_the_prices_and_have_their_value() {
    let mut rng = Rng::with_seed(3);
    for pool in (0..5).flat_map(|_| every_function(&mut rng)) {
        for value in [0.3, -0.3].map(|share| share * pool.reserve_value()) {
            let basket = pool.liquidity_change(value).unwrap();
            assert_near(
                basket.iter().zip(pool.prices()).map(|(amount, price)| amount * price).sum(),
                value,
                1e-7,
            );
            assert_eq!(pool.is_valid_liquidity_change(&basket, 1e-4), Ok(true));
        }
    }
    let curve = Pool::new(TradingFunction::stableswap(200.0).unwrap(), vec![7.0, 2.0, 5.0], 0.0).unwrap();
    assert_eq!(curve.is_valid_liquidity_change(&[7.0, 2.0, 5.0], 1e-2), Ok(false));
    assert_eq!(share_weights_after(&[0.25, 0.75], 0, 100.0, 150.0), Ok(vec![0.5, 0.5]));
    assert!(share_weights_after(&[0.25, 0.75], 0, 100.0, 70.0).is_err());
}
