//! An E-CLP quote, beside the same quote from the `balancer-maths-rust` crate, which is called as a black box.

#![allow(missing_docs, reason = "criterion's macros generate the items")]

use std::hint::black_box;

use balancer_maths_rust::{
    common::{
        pool_base::PoolBase,
        types::{SwapKind, SwapParams},
    },
    pools::gyro::{GyroECLPPool, gyro_eclp_data::GyroECLPImmutable},
};
use clp_math::{Curve, Eclp, EclpParams, I256, ONE, U256};
use criterion::{Criterion, criterion_group, criterion_main};

fn quote(criterion: &mut Criterion) {
    let [alpha, beta, c, lambda] =
        [998502246630054918_u128, 1001502253380070105, 707106781186547524, 3500000000000000000000]
            .map(U256::from);
    let params = EclpParams { alpha, beta, c, s: c, lambda };
    let (balances, amount) =
        (vec![ONE * U256::from(1_098_176), ONE * U256::from(964_034)], ONE * U256::from(1000));
    let curve = Eclp::new(&params).unwrap();
    let ours = || black_box(&curve).out_given_in(black_box(&balances), 0, 1, black_box(amount)).unwrap();

    let [alpha, beta, c, lambda] = [alpha, beta, c, lambda].map(I256::from_raw);
    let [tau_alpha_x, tau_alpha_y, tau_beta_x, tau_beta_y, u, v, w, z, d_sq] =
        params.derived().unwrap().values();
    let pool = GyroECLPPool::new(GyroECLPImmutable {
        alpha,
        beta,
        c,
        s: c,
        lambda,
        tau_alpha_x,
        tau_alpha_y,
        tau_beta_x,
        tau_beta_y,
        u,
        v,
        w,
        z,
        d_sq,
    });
    let request = SwapParams {
        swap_kind: SwapKind::GivenIn,
        token_in_index: 0,
        token_out_index: 1,
        amount_scaled_18: amount,
        balances_live_scaled_18: balances.clone(),
    };
    let theirs = || black_box(&pool).on_swap(black_box(&request)).unwrap();

    assert!(ours().abs_diff(theirs()) < U256::from(50_000), "both must quote the same swap");
    criterion.bench_function("E-CLP quote/clp-math", |bencher| bencher.iter(ours));
    criterion.bench_function("E-CLP quote/balancer-maths-rust", |bencher| bencher.iter(theirs));
    criterion.bench_function("E-CLP derivation/clp-math", |bencher| {
        bencher.iter(|| Eclp::new(black_box(&params)))
    });
}

criterion_group!(benches, quote);
criterion_main!(benches);
