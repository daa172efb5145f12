//! Frozen tokens, rates that swing or spike, and pools that are emptied.

use clp_abi::{IHookV2, IV2Pool, external::IManagerBooks};
use clp_client::{orders::Slippage, storage::word_of, venue::Payout};

use super::*;

sol! {
    function freeze(bool frozen);
}

const COLLECTOR: Address = Address::repeat_byte(9);

impl Rig {
    /// A hook with a rated first token, whose protocol takes half.
    fn rated(&self) -> (LivePool, impl Fn(U256)) {
        let (provider, mut new) =
            (self.mock("RateProvider"), self.design(CurveKind::Clp2, &[self.token(18), self.token(18)]));
        new.config.rateProviders[0] = provider;
        (new.controls.protocol_fee, new.controls.protocol_fee_recipient) = (ONE >> 1, Some(COLLECTOR));
        (self.launch(&new), move |rate| drop(self.send(&Tx::call(provider, &setCall { rate, mode: 0 }))))
    }

    fn shares(&self, pool: &LivePool) -> U256 {
        self.held(pool.address, admin())
    }
}

#[test]
fn a_frozen_token_locks_nobody_in() {
    let rig = Rig::new();
    let (token, client, admin) = (rig.mock("FreezingToken"), rig.client(), admin());
    rig.sandbox.fund(token).unwrap();
    let pool = rig.launch(&rig.design(CurveKind::Eclp, &[token, rig.token(6)]));
    let (frozen, shares) = (usize::from(pool.books.tokens[1] == token), rig.shares(&pool));
    rig.send(&Tx::call(token, &freezeCall { frozen: true }));
    assert!(client.send(&exit(&pool, shares, admin)).is_err());
    let order = pool
        .plan_exit_to(client, shares, Slippage::default(), Payout { recipient: admin, as_claims: true })
        .unwrap();
    let too_much =
        IHookV2::exitToClaimsCall::from((shares, vec![order.quoted[0] + n(1), n(0)], admin, U256::MAX));
    rig.refuses(&Tx::call(pool.address, &too_much), "LimitExceeded");
    client.send_all(&order.steps, |_| {}).unwrap();
    assert_eq!(pool.venue.claims(client, &pool.books.tokens).unwrap(), order.quoted);

    let redeem = |index: usize| {
        client.send_all(&pool.plan_redeem(client, index, order.quoted[index], COLLECTOR).unwrap(), |_| {})
    };
    assert!(redeem(1 - frozen).is_ok() && redeem(frozen).is_err());
    rig.send(&Tx::call(token, &freezeCall { frozen: false }));
    redeem(frozen).unwrap();
    assert_eq!([0, 1].map(|index| rig.held(pool.books.tokens[index], COLLECTOR)), order.quoted[..]);
    // With no claims of its own left, the sender gets none of the hook's.
    rig.send(&Tx::call(
        rig.uniswap.manager,
        &IManagerBooks::approveCall { spender: pool.address, id: word_of(token), amount: U256::MAX },
    ));
    let mut amounts = vec![U256::ZERO; 2];
    amounts[frozen] = n(1);
    assert!(
        client
            .send(&Tx::call(pool.address, &IHookV2::redeemClaimsCall { amounts, recipient: admin }))
            .is_err()
    );
}

#[test]
fn a_rate_that_only_swings_pays_the_protocol_once() {
    let rig = Rig::new();
    let (pool, set_rate) = rig.rated();
    let mut collected = Vec::new();
    for _ in 0..4 {
        for rate in [ONE * n(101) / n(100), ONE] {
            set_rate(rate);
            rig.send(&exit(&pool, n(1), admin()));
            rig.send(&join(&pool, ONE));
        }
        collected.push(rig.held(pool.address, COLLECTOR));
    }
    // A join's rounding is a gift of some wei.
    assert!(collected[0] > ONE && collected[3] - collected[0] < n(100_000), "{collected:?}");
}

#[test]
fn a_trapping_program_or_spiking_rate_stops_no_exit() {
    let rig = Rig::embedded();
    let (pool, set_rate) = rig.rated();
    for _ in 0..200 {
        for rate in [n(u128::MAX), ONE] {
            set_rate(rate);
            rig.send(&exit(&pool, n(1), admin()));
        }
    }
    assert!(rig.read(&pool).books.supply <= pool.books.supply * n(2));
    rig.sandbox.server.as_ref().unwrap().change(|chain| chain.quirks.traps = true);
    rig.send(&exit(&pool, rig.shares(&pool), admin()));
}

#[test]
fn a_rate_that_no_kernel_takes_is_a_failed_provider() {
    let rig = Rig::new();
    let (pool, set_rate) = rig.rated();
    set_rate(U256::ONE << 128);
    rig.refuses(&join(&pool, ONE), "RateProviderFailed");
    rig.refuses(&swap(&pool, &sell(0, 1, ONE)), "RateProviderFailed");
    rig.send(&exit(&pool, ONE, admin()));
}

#[test]
fn an_emptied_hook_refuses_joins_and_is_funded_anew() {
    let rig = Rig::new();
    for left in [0, 1, 10_u128.pow(12)] {
        let pool = rig.simple(CurveKind::Eclp);
        let fund = |amounts: [U256; 2]| pool.venue.first_join(admin(), &pool.books.tokens, &amounts);
        rig.refuses(&fund([e18(10_u128.pow(10)); 2]), "AlreadyFunded");
        rig.send(&exit(&pool, rig.shares(&pool) - n(left), admin()));
        rig.refuses(&join(&pool, if left == 0 { n(1) } else { e18(10) }), "OnlyDust");

        let (before, deposit) = (rig.read(&pool), [e18(30_000), e18(70_000)]);
        rig.send(&Tx::call(pool.address, &IV2Pool::pauseCall {}));
        rig.refuses(&fund(deposit), "Paused");
        rig.send(&Tx::call(pool.address, &IV2Pool::unpauseCall {}));
        rig.send(&fund(deposit));
        let (after, oracle) = (rig.read(&pool), clp_oracle::Oracle::new(&params(CurveKind::Eclp).values()));
        let per_share = |pool: &LivePool| {
            let balances: Vec<_> =
                pool.books.balances.iter().map(|&raw| clp_oracle::Num::from(raw)).collect();
            oracle.invariant(&balances) / clp_oracle::Num::from(pool.books.supply)
        };
        assert!(left == 0 || per_share(&before) <= per_share(&after));
        let receipt = rig.send(&exit(&pool, rig.shares(&pool) - n(left), admin()));
        for (token, paid) in pool.books.tokens.iter().zip(deposit) {
            assert!(receipt.balance_change(*token, admin()).into_raw().abs_diff(paid) < paid / n(1_000_000));
        }
    }
}
