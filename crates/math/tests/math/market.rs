use clp_math::{
    Error, I256, ONE, U256,
    market::{Circle, Market},
};
use clp_oracle::{Num, sample};
use fastrand::Rng;

use crate::{assert_just_below, nums};

fn int(value: i128) -> I256 {
    I256::try_from(value).unwrap()
}

fn real(value: I256) -> Num {
    Num::parse(&value.to_string())
}

/// A random convex market with no negative price, an inventory, and its cost function in wei.
fn sample_market(rng: &mut Rng) -> (Market, Vec<U256>, impl Fn(&[U256]) -> Num + use<>) {
    let count = if rng.bool() { 2 } else { rng.usize(3..=16) };
    let limit = 2 * 10_i128.pow(18);
    let (a, b) = (int(-rng.i128(1 << 90..1 << 91)), int(rng.i128(-limit / (count as i128 - 1)..=limit)));
    let cost = move |inventory: &[U256]| {
        let (q, one) = (nums(inventory), Num::from(ONE));
        let squares: Num = q.iter().map(|held| (held - real(a)) * (held - real(a))).sum();
        let pairs: Num =
            (0..q.len()).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| &q[i] * &q[j]).sum();
        (squares + pairs * real(b) / &one) / one
    };
    (Market::new(a, b, count).unwrap(), (0..count).map(|_| sample::amount(rng, 85)).collect(), cost)
}

#[test]
fn costs_and_prices_are_the_formulas_rounded_up() {
    let mut rng = Rng::with_seed(40);
    for _ in 0..200 {
        let (market, inventory, cost) = sample_market(&mut rng);
        let (wei, prices) = (Num::from(1), market.prices(&inventory).unwrap());
        assert_just_below(&cost(&inventory), &real(market.cost(&inventory).unwrap()), &wei, &market);

        let slope = |asset: usize| {
            let mut after = inventory.clone();
            after[asset] += ONE;
            cost(&after) - cost(&inventory) - Num::from(ONE)
        };
        let total: Num = (0..inventory.len()).map(slope).sum();
        for (asset, share) in market.normalized_prices(&inventory).unwrap().into_iter().enumerate() {
            assert_just_below(&slope(asset), &real(prices[asset]), &wei, &market);
            assert_just_below(&share.into(), &(slope(asset) / &total * Num::from(ONE)), &wei, &market);
        }
    }
}

#[test]
fn the_market_is_path_independent_up_to_rounding_and_a_round_trip_never_gains() {
    let mut rng = Rng::with_seed(41);
    for _ in 0..100 {
        let (market, start, cost) = sample_market(&mut rng);
        let (mut inventory, mut paid) = (start.clone(), I256::ZERO);
        for _ in 0..10 {
            let (asset, target) = (rng.usize(..start.len()), sample::amount(&mut rng, 85));
            paid += market
                .block_cost(&inventory, asset, I256::from_raw(target) - I256::from_raw(inventory[asset]))
                .unwrap();
            inventory[asset] = target;
        }
        assert_just_below(&(cost(&inventory) - cost(&start)), &real(paid), &Num::from(10), &market);
        assert!((I256::ZERO..=int(11)).contains(&(paid + market.trade_cost(&inventory, &start).unwrap())));
    }
}

#[test]
fn a_spend_buys_the_most_that_it_can_pay_for() {
    let mut rng = Rng::with_seed(42);
    for _ in 0..300 {
        let (market, inventory, cost) = sample_market(&mut rng);
        let (asset, spend) = (rng.usize(..inventory.len()), sample::amount(&mut rng, 120));
        let price_of = |quantity: U256| {
            let mut after = inventory.clone();
            after[asset] += quantity;
            cost(&after) - cost(&inventory)
        };
        let quantity = market.quantity_for_spend(&inventory, asset, spend).unwrap();
        assert!(
            price_of(quantity).at_most(&spend.into()) && price_of(quantity + U256::ONE) > Num::from(spend)
        );
    }
    // 3² + 2·3 = 15, exactly.
    let market = Market::circle(-I256::from_raw(ONE), 2).unwrap();
    assert_eq!(market.quantity_for_spend(&[U256::ZERO; 2], 0, ONE * U256::from(15)), Ok(ONE * U256::from(3)));
}

#[test]
fn what_is_not_convex_or_outside_the_domain_is_refused() {
    let one = 10_i128.pow(18);
    for (count, least) in [(2, -2 * one), (3, -one), (4, -2 * one / 3)] {
        let accepts = |b: i128| Market::new(I256::ZERO, int(b), count).err();
        assert_eq!(
            [least - 1, least, 2 * one, 2 * one + 1].map(accepts),
            [Some(Error::NotConvex), None, None, Some(Error::NotConvex)]
        );
    }
    assert_eq!([1, 17].map(|count| Market::new(I256::ZERO, I256::ZERO, count)), [Err(Error::TokenCount); 2]);
    assert_eq!(Market::binary(I256::MIN, I256::ZERO), Err(Error::TooLarge));

    let (market, inventory) = (Market::binary(int(one), I256::ZERO).unwrap(), [ONE - U256::ONE, ONE << 1]);
    assert_eq!(market.prices(&inventory), Ok(vec![int(-2), int(2 * one)]));
    assert_eq!(market.normalized_prices(&inventory), Err(Error::Domain));
    assert_eq!(market.normalized_prices(&[ONE; 2]), Err(Error::Domain));
    assert_eq!(market.quantity_for_spend(&inventory, 0, ONE), Err(Error::Domain));
    assert_eq!(market.block_cost(&inventory, 0, int(-one)), Err(Error::OutOfRange));
    assert_eq!(market.block_cost(&inventory, 0, I256::MAX), Err(Error::TooLarge));
    // A price below zero by less than a wei.
    let coupled = Market::binary(I256::ZERO, int(-1)).unwrap();
    assert_eq!(coupled.quantity_for_spend(&[U256::ZERO, U256::ONE], 0, ONE), Err(Error::Domain));
}

#[test]
fn the_circles_two_forms_agree() {
    let mut rng = Rng::with_seed(43);
    for _ in 0..200 {
        let circle = Circle {
            centre: ONE * U256::from(1000),
            scale: if rng.bool() { ONE } else { sample::fixed(0.5 + rng.f64()) },
        };
        let [x, y, amount] = [(300.0, 400.0), (300.0, 400.0), (0.0, 100.0)]
            .map(|(low, high)| sample::fixed(low + (high - low) * rng.f64()));
        let gap = |balance: U256| Num::from(circle.centre) - Num::fixed(circle.scale) * Num::from(balance);
        let squared = gap(x) * gap(x) + gap(y) * gap(y);
        let left = (Num::from(circle.centre) - (&squared - gap(x + amount) * gap(x + amount)).sqrt())
            / Num::fixed(circle.scale);
        let (out, wei) = (circle.out_given_in(x, y, amount).unwrap(), Num::from(1));
        assert_just_below(&out.into(), &(Num::from(y) - left), &wei, &circle);
        assert_just_below(&circle.radius(x, y).unwrap().into(), &squared.sqrt(), &wei, &circle);
        assert_just_below(
            &circle.exchange_rate(x, y).unwrap().into(),
            &(gap(x) / gap(y) * Num::from(ONE)),
            &wei,
            &circle,
        );
        assert!(circle.out_given_in(y - out, x + amount, out).unwrap() <= amount);

        if circle.scale == ONE {
            // Along the circle the cost function stays, up to the wei left in the market.
            let market = Market::circle(I256::from_raw(circle.centre), 2).unwrap();
            assert!(
                (int(-2000)..=I256::ZERO)
                    .contains(&market.trade_cost(&[x, y], &[x + amount, y - out]).unwrap())
            );
        }
    }
    let circle = Circle { centre: ONE, scale: ONE };
    assert_eq!(circle.radius(ONE << 1, ONE), Err(Error::Domain));
    assert_eq!(circle.out_given_in(U256::ZERO, ONE >> 1, ONE), Err(Error::OutOfRange));
}
