//! The ways in which hooks have lost money.

use alloy_primitives::aliases::{I24, U24, U160};
use alloy_sol_types::SolCall;
use clp::sandbox::uniswap::{ITestRouters, test_key};

use super::*;

sol! {
    struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }
    struct SwapParams { bool zeroForOne; int256 amountSpecified; uint160 sqrtPriceLimitX96; }
    struct Liquidity { int24 tickLower; int24 tickUpper; int256 liquidityDelta; bytes32 salt; }

    function beforeInitialize(address sender, Key key, uint160 price);
    function beforeAddLiquidity(address sender, Key key, Liquidity params, bytes data);
    function beforeDonate(address sender, Key key, uint256 amount0, uint256 amount1, bytes data);
    function beforeSwap(address sender, Key key, SwapParams params, bytes data);
    function unlockCallback(bytes data);
    function donate(Key key, uint256 amount0, uint256 amount1, bytes data);
    function swap(Key key, SwapParams params, bytes data);
    function arm(address target, bytes data);
    function set(bytes answer, uint256 transferFee, bool resetsFirst);
}

fn own_key(pool: &LivePool) -> Key {
    let key = key(pool);
    (key.currency0, key.currency1, key.fee, key.tickSpacing, key.hooks).into()
}

fn small_swap() -> SwapParams {
    (true, alloy_primitives::I256::unchecked_from(-1000), U160::ONE << 33).into()
}

#[test]
fn only_the_pool_manager_may_call_back() {
    let rig = Rig::new();
    let pool = rig.simple(CurveKind::Eclp);
    let (sender, key, data) = (admin(), own_key(&pool), Bytes::new());
    let liquidity = (I24::ZERO, I24::ONE, Default::default(), B256::ZERO).into();
    let calls = [
        beforeInitializeCall { sender, key: key.clone(), price: U160::ONE }.abi_encode(),
        beforeAddLiquidityCall { sender, key: key.clone(), params: liquidity, data: data.clone() }
            .abi_encode(),
        beforeDonateCall { sender, key: key.clone(), amount0: ONE, amount1: ONE, data: data.clone() }
            .abi_encode(),
        beforeSwapCall { sender, key, params: small_swap(), data }.abi_encode(),
        unlockCallbackCall { data: (false, sender, sender, vec![ONE, ONE]).abi_encode_params().into() }
            .abi_encode(),
    ];
    for data in calls {
        rig.refuses(&Tx { to: Some(pool.address), data: data.into(), value: U256::ZERO }, "NotPoolManager");
    }
}

#[test]
fn foreign_keys_ordinary_liquidity_and_donations_are_refused() {
    let rig = Rig::new();
    let pool = rig.simple(CurveKind::Clp2);
    let mut foreign =
        [key(&pool), key(&pool), UniswapV4::key(pool.address, pool.books.tokens[0], rig.token(18))];
    (foreign[0].fee, foreign[1].tickSpacing) = (U24::from(500), I24::unchecked_from(10));
    for key in foreign {
        let call = ITestRouters::initializeCall { key: test_key(key.clone()), sqrtPriceX96: U160::ONE << 96 };
        rig.refuses(&Tx::call(rig.uniswap.manager, &call), "ForeignPoolKey");
        rig.refuses(&rig.uniswap.bare_swap(key, &sell(0, 1, ONE)), "PoolNotInitialized");
    }
    rig.refuses(&rig.uniswap.add_liquidity(key(&pool)), "OrdinaryLiquidity");
    let donor = rig.sandbox.deploy(
        &artifacts::uniswap_core("PoolDonateTest").unwrap(),
        &rig.uniswap.manager.abi_encode(),
        None,
    );
    rig.refuses(
        &Tx::call(
            donor.unwrap(),
            &donateCall { key: own_key(&pool), amount0: ONE, amount1: ONE, data: Bytes::new() },
        ),
        "OrdinaryLiquidity",
    );
}

#[test]
fn an_address_without_the_permissions_gets_no_hook() {
    let rig = Rig::new();
    let new = rig.design(CurveKind::Eclp, &[rig.token(18), rig.token(18)]);
    let mut call = IHook::createCall::abi_decode(&new.step().tx.data).unwrap();
    call.salt = !call.salt;
    rig.refuses(&Tx::call(new.factory(), &call), "WrongPermissions");
    rig.send(&new.step().tx);
    rig.refuses(&new.step().tx, "AlreadyDeployed");
}

#[test]
fn amounts_past_int128_or_out_of_range_are_refused() {
    let rig = Rig::new();
    for kind in KINDS {
        let pool = rig.simple(kind);
        for kind in [SwapKind::ExactIn, SwapKind::ExactOut] {
            let cases = [
                (U256::ONE << 127, "AmountTooLarge"),
                (U256::ONE << 254, "AmountTooLarge"),
                (e18(150_000), "AssetBoundsExceeded"),
            ];
            for (amount, reason) in cases {
                rig.refuses(&rig.uniswap.bare_swap(key(&pool), &Swap { kind, ..sell(0, 1, amount) }), reason);
            }
        }
        let most = vec![U256::MAX; pool.assets.len()];
        rig.refuses(
            &pool.venue.join(admin(), &pool.books.tokens, pool.books.supply << 60, &most),
            "OnlyDust",
        );
    }
}

#[test]
fn a_token_or_recipient_cannot_reenter() {
    let rig = Rig::new();
    let [token, recipient] = [(); 2].map(|()| rig.mock("Reenterer"));
    rig.sandbox.fund(token).unwrap();
    let pool = rig.launch(&rig.design(CurveKind::Eclp, &[Address::ZERO, token]));
    let (shares, guard) = (pool.books.supply / n(10), "3ee5aeb5");
    let strikes = [
        (pool.address, exit(&pool, n(1), admin()).data),
        (pool.address, join(&pool, n(1)).data),
        (pool.address, IHook::getTokensCall {}.abi_encode().into()),
        (
            rig.uniswap.manager,
            swapCall { key: own_key(&pool), params: small_swap(), data: Bytes::new() }.abi_encode().into(),
        ),
    ];
    let arm = |mock: Address, (target, data): (Address, Bytes)| {
        rig.send(&Tx::call(mock, &armCall { target, data }))
    };
    // The guard's error, however deep the PoolManager has wrapped it.
    let is_stopped = |tx: &Tx| {
        alloy_primitives::hex::encode(rig.client().send(tx).unwrap_err().revert_data().unwrap())
            .contains(guard)
    };
    for strike in strikes {
        arm(token, strike.clone());
        assert!(is_stopped(&join(&pool, shares)) && is_stopped(&exit(&pool, shares, admin())));
        arm(token, Default::default());
        arm(recipient, strike);
        assert!(is_stopped(&exit(&pool, shares, recipient)));
    }
    // While a swap is being paid for, the PoolManager is unlocked.
    let other = rig.launch(&rig.design(CurveKind::Eclp, &[rig.token(18), rig.token(18)]));
    arm(token, (other.address, join(&other, n(1)).data));
    rig.refuses(&rig.uniswap.bare_swap(key(&pool), &sell(1, 0, ONE)), "AlreadyUnlocked");
    assert_eq!(rig.read(&pool).books.balances, pool.books.balances);
}

#[test]
fn a_token_that_charges_for_transfers_is_refused() {
    let rig = Rig::new();
    let odd = rig.mock("OddToken");
    rig.sandbox.fund(odd).unwrap();
    rig.send(&Tx::call(odd, &setCall { answer: Bytes::new(), transferFee: n(1), resetsFirst: false }));
    let new = rig.design(CurveKind::Clp2, &[odd, rig.token(18)]);
    rig.sandbox.create(&new).unwrap();
    let pool = rig.sandbox.pool(new.address()).unwrap();
    rig.refuses(&pool.venue.first_join(admin(), &pool.books.tokens, &[n(1 << 30); 2]), "TransferShort");
}
