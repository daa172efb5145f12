//! What Uniswap asks of a hook before it sends orders there.

use alloy_primitives::{
    I256,
    aliases::{I24, U24},
    keccak256,
};
use alloy_sol_types::SolCall;
use clp::artifacts::Packages;
use clp_client::network::UNISWAP_SITES;

use super::*;

sol! {
    struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }

    function setProtocolFeeController(address controller);
    function setProtocolFee(Key key, uint24 fee);
    function forward(address target, bytes data);
    function getReserves(Key key) returns (uint256 amount0, uint256 amount1);
    function getEffectiveLiquidity(Key key) returns (uint256 amount0, uint256 amount1);
    function hook() returns (address);
    function supportsInterface(bytes4 id) returns (bool);
    function allDeploymentsLength() returns (uint256);
    function allDeployments(uint256 index) returns (address);
    function isFromFactory(address hook) returns (bool);
}

const JAR: Address = alloy_primitives::address!("00000000000000000000000000000000000007a7");

fn pair(pool: &LivePool, i: usize, j: usize) -> Key {
    (pool.books.tokens[i.min(j)], pool.books.tokens[i.max(j)], U24::ZERO, I24::ONE, pool.address).into()
}

#[test]
fn uniswaps_fee_is_quoted_charged_and_arrives() {
    let rig = Rig::new();
    let (controller, manager) = (rig.mock("FeeController"), rig.uniswap.manager);
    rig.send(&Tx::call(manager, &setProtocolFeeControllerCall { controller }));
    for (kind, i, j) in [(CurveKind::Eclp, 0, 1), (CurveKind::Clp3, 1, 2), (CurveKind::Clp3, 0, 2)] {
        let mut new = rig.design(kind, &[rig.token(6), rig.token(18), rig.token(8)]);
        new.config.tokens[0] = if i == 0 && j == 1 { Address::ZERO } else { new.config.tokens[0] };
        rig.sandbox.create(&new).unwrap();
        let pool = rig.sandbox.pool(new.address()).unwrap();
        let amounts: Vec<_> = pool.assets.iter().map(|asset| asset.parse("100").unwrap()).collect();
        rig.send(&pool.venue.first_join(admin(), &pool.books.tokens, &amounts));
        let data = setProtocolFeeCall { key: pair(&pool, i, j), fee: U24::from(1000 << 12 | 333) }
            .abi_encode()
            .into();
        rig.send(&Tx::call(controller, &forwardCall { target: manager, data }));
        assert!(rig.read(&pool).state().unwrap().uniswap_fee().is_zero());
        let kernels = clp_client::upkeep::Kernels::of(rig.client(), pool.address).unwrap().unwrap();
        assert!(kernels.has_fee_news);
        rig.send(&kernels.refresh_step().tx);
        for (token_in, token_out, rate) in [(i, j, 333), (j, i, 1000)] {
            for kind in [SwapKind::ExactIn, SwapKind::ExactOut] {
                let (pool, is_exact_in) = (rig.read(&pool), kind == SwapKind::ExactIn);
                let (given, other) = if is_exact_in { (token_in, token_out) } else { (token_out, token_in) };
                let order =
                    Swap { kind, token_in, token_out, amount: pool.assets[given].parse("1.234567").unwrap() };
                let state = pool.state().unwrap();
                let own =
                    clp_math::v2::quote(&state.curve, &state.tokens, &state.balances, state.swap_fee, &order)
                        .unwrap();
                let fee = (own * n(rate)).div_ceil(n(if is_exact_in { 1_000_000 } else { 1_000_000 - rate }));
                let quoted = if is_exact_in { own - fee } else { own + fee };
                let tokens = [token_in, token_out].map(|index| pool.books.tokens[index]);
                assert_eq!(state.quote(&order).unwrap(), quoted);
                assert_eq!(
                    rig.quoter_says(UniswapV4::key(pool.address, tokens[0], tokens[1]), &order),
                    quoted
                );

                let before = rig.held(pool.books.tokens[other], JAR);
                let (gains, receipt) = rig
                    .gains(tokens, &pool.venue.swap(admin(), &pool.books.tokens, &order, quoted, U256::MAX));
                let [paid, received] =
                    if is_exact_in { [order.amount, quoted] } else { [quoted, order.amount] }
                        .map(I256::from_raw);
                assert_eq!(gains, [-paid, received]);
                assert_eq!(tokens.map(|token| receipt.balance_change(token, admin())), gains);
                assert_eq!(rig.held(pool.books.tokens[other], JAR) - before, fee);
                assert_eq!(rig.read(&pool).books.balances[other].abs_diff(pool.books.balances[other]), own);
            }
        }
    }
}

#[test]
fn the_lens_sees_each_reserve_once_and_the_factory_lists_its_hooks() {
    let rig = Rig::new();
    let client = rig.client();
    for (place, kind) in KINDS.into_iter().enumerate() {
        let pool = rig.simple(kind);
        pool.books.tokens.iter().for_each(|&token| rig.gift(pool.address, token, n(1)));
        let (pool, mut sums) = (rig.read(&pool), vec![U256::ZERO; kind.token_count()]);
        for (i, j) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|pair| pair.1 < kind.token_count()) {
            let held: (U256, U256) =
                client.view(pool.address, getReservesCall { key: pair(&pool, i, j) }).unwrap().into();
            assert_eq!(
                held,
                client
                    .view(pool.address, getEffectiveLiquidityCall { key: pair(&pool, i, j) })
                    .unwrap()
                    .into()
            );
            (sums[i], sums[j]) = (sums[i] + held.0, sums[j] + held.1);
        }
        assert_eq!(sums, pool.books.balances);
        let foreign = Key { fee: U24::ONE, ..pair(&pool, 0, 1) };
        rig.refuses(&Tx::call(pool.address, &getReservesCall { key: foreign }), "ForeignPoolKey");
        rig.send(&Tx::call(pool.address, &clp_abi::IV2Pool::pauseCall {}));
        assert_eq!(
            (n(0), n(0)),
            client.view(pool.address, getEffectiveLiquidityCall { key: pair(&pool, 0, 1) }).unwrap().into()
        );

        let urc3 = [getReservesCall::SELECTOR, getEffectiveLiquidityCall::SELECTOR, hookCall::SELECTOR]
            .map(u32::from_be_bytes);
        for (id, expected) in [(urc3[0] ^ urc3[1] ^ urc3[2], true), (0x01ff_c9a7, true), (u32::MAX, false)] {
            assert_eq!(client.view(pool.address, supportsInterfaceCall { id: id.into() }).unwrap(), expected);
        }
        let factory = rig.sandbox.toolkit(VenueKind::UNISWAP).factory();
        assert_eq!(client.view(factory, allDeploymentsLengthCall {}).unwrap(), U256::from(place + 1));
        assert_eq!(
            client.view(factory, allDeploymentsCall { index: U256::from(place) }).unwrap(),
            pool.address
        );
        assert!(client.view(factory, isFromFactoryCall { hook: pool.address }).unwrap());
        assert!(
            !client
                .view(factory, isFromFactoryCall { hook: Address::from_word(keccak256(pool.address)) })
                .unwrap()
        );
    }
}

#[test]
fn the_addresses_are_those_of_uniswaps_sdk() {
    let sdk = Packages::new(
        "uniswap-sdk",
        include_str!("../../npm/package.json"),
        include_str!("../../npm/package-lock.json"),
    );
    let chains = json!(UNISWAP_SITES.map(|site| site.chain_id)).to_string();
    let theirs: Vec<[Option<Address>; 4]> =
        serde_json::from_slice(&sdk.node(include_str!("../../npm/addresses.js"), &chains).unwrap()).unwrap();
    for (site, theirs) in UNISWAP_SITES.into_iter().zip(theirs) {
        // The SDK has no Router on Arbitrum Sepolia. Ours is from Uniswap's docs.
        let router = (site.chain_id != 421_614).then_some(site.router);
        assert_eq!([Some(site.manager), router, Some(site.quoter), Some(site.weth)], theirs);
    }
}
