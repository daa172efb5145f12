//! The share price example, on hooks.

use clp_client::{deploy::Site, programs::MATH};
use clp_oracle::{Num, sample};

use super::*;
use crate::math_contract::compile_example;

sol! {
    function sharePrice(address pool, uint256[] prices) external view returns (uint256);
}

#[test]
fn a_hooks_share_is_worth_its_reserves_at_its_own_price_and_no_swap_lowers_that() {
    let rig = Rig::embedded();
    rig.client().send_all(&Site::usual(&MATH).steps(rig.client()).unwrap(), |_| {}).unwrap();
    let example =
        rig.sandbox.deploy(&compile_example("SharePrice"), &MATH.address().abi_encode(), None).unwrap();
    for kind in KINDS {
        let mut new = rig.design(kind, &[Address::ZERO, rig.token(6), rig.token(8)]);
        new.config.rateProviders[1] = rig.mock("RateProvider");
        rig.send(&Tx::call(new.config.rateProviders[1], &setCall { rate: sample::fixed(1.25), mode: 0 }));
        let pool = rig.launch(&new);
        let state = pool.state().unwrap();
        let prices: Vec<U256> = (0..kind.token_count())
            .map(|token| if token == 0 { ONE } else { state.price(token, 0).unwrap() })
            .collect();
        let reported = || {
            rig.client().view(example, sharePriceCall { pool: pool.address, prices: prices.clone() }).unwrap()
        };

        let held: Num = prices.iter().map(|&price| Num::from(price) * Num::from(e18(100_000))).sum();
        let (before, exact) = (reported(), held / Num::from(pool.books.supply));
        assert!((Num::from(before) - &exact).abs() <= &exact * Num::parse("1e-14"), "{before} for {exact}");
        rig.send(&swap(&pool, &sell(0, 1, e18(90_000))));
        assert!(reported() > before);
    }
}
