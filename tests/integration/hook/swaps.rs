//! Swaps, against the oracle, the native quote and Uniswap's Quoter.

use alloy_primitives::{
    I256,
    aliases::{I24, U24},
};
use alloy_sol_types::SolEvent;
use clp::artifacts::Packages;
use clp_abi::external::IUniversalRouter;
use clp_oracle::{Num, Oracle};

use super::*;

sol! {
    struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }
    struct Single { Key key; bool zeroForOne; uint128 amount; bytes hookData; }
    struct Hop { address currency; uint24 fee; int24 tickSpacing; address hooks; bytes hookData; }
    struct Path { address currency; Hop[] path; uint128 amount; }

    function quoteExactInputSingle(Single params) returns (uint256 amount, uint256 gas);
    function quoteExactOutputSingle(Single params) returns (uint256 amount, uint256 gas);
    function quoteExactInput(Path params) returns (uint256 amount, uint256 gas);
    function quoteExactOutput(Path params) returns (uint256 amount, uint256 gas);

    event HookSwap(bytes32 indexed poolId, address indexed sender, int128 amount0, int128 amount1, uint128 fee0, uint128 fee1);
}

impl Rig {
    pub(super) fn quoter_says(&self, key: clp_abi::external::IPoolManager::PoolKey, swap: &Swap) -> U256 {
        let key = (key.currency0, key.currency1, key.fee, key.tickSpacing, key.hooks).into();
        let params = Single {
            key,
            zeroForOne: swap.token_in < swap.token_out,
            amount: swap.amount.to(),
            hookData: Bytes::new(),
        };
        match swap.kind {
            SwapKind::ExactIn => {
                self.client().view(self.uniswap.quoter, quoteExactInputSingleCall { params }).unwrap().amount
            }
            SwapKind::ExactOut => {
                self.client().view(self.uniswap.quoter, quoteExactOutputSingleCall { params }).unwrap().amount
            }
        }
    }

    /// What a transaction pays the admin of each token, by its balances and apart from gas.
    pub(super) fn gains(&self, tokens: [Address; 2], tx: &Tx) -> ([I256; 2], Receipt) {
        let held = || tokens.map(|token| I256::from_raw(self.held(token, admin())));
        let (before, receipt, after) = (held(), self.send(tx), held());
        let mined: Value =
            self.client().request("eth_getTransactionReceipt", json!([receipt.transaction_hash])).unwrap();
        let gas = I256::from_raw(U256::from(receipt.gas_used) * uint(&mined["effectiveGasPrice"]));
        (
            [0, 1].map(|side| {
                after[side] - before[side] + if tokens[side].is_zero() { gas } else { I256::ZERO }
            }),
            receipt,
        )
    }

    fn execute(&self, input: Bytes) -> Tx {
        Tx::call(
            self.uniswap.router,
            &IUniversalRouter::executeCall {
                commands: [0x10].into(),
                inputs: vec![input],
                deadline: U256::MAX,
            },
        )
    }
}

fn exact_invariant(pool: &LivePool) -> Num {
    let scaled = |(&raw, token): (&U256, &clp_math::Token)| {
        Num::from(raw * token.multiplier()) * Num::fixed(token.rate())
    };
    let state = pool.state().unwrap();
    Oracle::new(&pool.params.values())
        .invariant(&state.balances.iter().zip(&state.tokens).map(scaled).collect::<Vec<_>>())
}

#[test]
fn the_router_pays_what_the_quote_and_the_quoter_say() {
    let rig = Rig::new();
    let (tokens, provider) =
        ([Address::ZERO, rig.token(6), rig.token(0), rig.token(18)], rig.mock("RateProvider"));
    rig.send(&Tx::call(provider, &setCall { rate: n(1_037_000_000_000_000_001), mode: 0 }));
    for (kind, first) in KINDS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let mut new = rig.design(kind, &tokens[first..]);
        new.config.rateProviders[first] = provider;
        let (mut pool, count) = (rig.launch(&new), kind.token_count());
        let pairs = (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|(a, b)| a != b);
        for ((token_in, token_out), kind) in
            pairs.flat_map(|pair| [(pair, SwapKind::ExactIn), (pair, SwapKind::ExactOut)])
        {
            let mut order = Swap { kind, token_in, token_out, amount: U256::ZERO };
            order.amount = pool.assets[order.given_and_calculated().0].parse("7321").unwrap() + n(3);
            let pair = [token_in, token_out].map(|index| pool.books.tokens[index]);
            let (quoted, key) = (
                pool.state().unwrap().quote(&order).unwrap(),
                UniswapV4::key(pool.address, pair[0], pair[1]),
            );
            assert_eq!(rig.quoter_says(key.clone(), &order), quoted);

            // A limit that is a wei too good is refused. Ether that is left over comes back.
            let limited =
                |limit: U256| pool.venue.swap(admin(), &pool.books.tokens, &order, limit, U256::MAX);
            let (tight, loose) = if kind == SwapKind::ExactIn {
                (quoted + n(1), quoted)
            } else {
                (quoted - n(1), quoted + n(5))
            };
            rig.refuses(&limited(tight), "V4Too");
            let (gains, receipt) = rig.gains(pair, &limited(loose));
            let [paid, received] =
                if kind == SwapKind::ExactIn { [order.amount, quoted] } else { [quoted, order.amount] }
                    .map(I256::from_raw);
            assert_eq!(gains, [-paid, received]);
            assert_eq!(pair.map(|token| receipt.balance_change(token, admin())), gains);

            let event =
                receipt.logs.iter().find_map(|log| HookSwap::decode_log_data(&log.data).ok()).unwrap();
            let (mut amounts, mut fees) = ([event.amount0, event.amount1], [event.fee0, event.fee1]);
            if token_in > token_out {
                amounts.reverse();
                fees.reverse();
            }
            assert_eq!(
                (event.poolId, event.sender),
                (alloy_primitives::keccak256(key.abi_encode()), rig.uniswap.router)
            );
            assert_eq!(amounts.map(I256::unchecked_from), [paid, -received]);
            assert_eq!(fees, [amounts[0].unsigned_abs() / 10_000, 0]);

            let after = rig.read(&pool);
            assert!(exact_invariant(&pool).at_most(&exact_invariant(&after)));
            pool = after;
        }
    }
}

#[test]
fn the_hook_is_one_hop_of_a_route_with_an_ordinary_pool() {
    let rig = Rig::new();
    for kind in KINDS {
        let (pool, far) = (rig.simple(kind), rig.token(18));
        let ([start, middle], amount) = ([0, 1].map(|index| pool.books.tokens[index]), e18(900));
        let ordinary = rig.uniswap.ordinary_pool(&rig.sandbox, middle, far).unwrap();
        let hooked = |currency: Address| Hop {
            currency,
            fee: U24::ZERO,
            tickSpacing: I24::ONE,
            hooks: pool.address,
            hookData: Bytes::new(),
        };
        let plain = |currency: Address| Hop {
            fee: ordinary.fee,
            tickSpacing: ordinary.tickSpacing,
            hooks: Address::ZERO,
            ..hooked(currency)
        };
        let onward = |kind: SwapKind, amount: U256| {
            let (token_in, token_out) = if middle < far { (0, 1) } else { (1, 0) };
            rig.quoter_says(ordinary.clone(), &Swap { kind, token_in, token_out, amount })
        };
        for kind in [SwapKind::ExactIn, SwapKind::ExactOut] {
            let native = |amount: U256| {
                rig.read(&pool).state().unwrap().quote(&Swap { kind, ..sell(0, 1, amount) }).unwrap()
            };
            let (action, params, limit, [paid, received]) = if kind == SwapKind::ExactIn {
                let params =
                    Path { currency: start, path: vec![hooked(middle), plain(far)], amount: amount.to() };
                let quoted = rig
                    .client()
                    .view(rig.uniswap.quoter, quoteExactInputCall { params: params.clone() })
                    .unwrap()
                    .amount;
                assert_eq!(quoted, onward(kind, native(amount)));
                (0x07, params, quoted, [amount, quoted])
            } else {
                let params =
                    Path { currency: far, path: vec![hooked(start), plain(middle)], amount: amount.to() };
                let quoted = rig
                    .client()
                    .view(rig.uniswap.quoter, quoteExactOutputCall { params: params.clone() })
                    .unwrap()
                    .amount;
                assert_eq!(quoted, native(onward(kind, amount)));
                (0x09, params, quoted, [quoted, amount])
            };
            // This Router also takes a limit for each hop, which may be empty.
            let route = (params.currency, params.path, Vec::<U256>::new(), params.amount, limit.to::<u128>())
                .abi_encode();
            let arguments =
                [route, (start, paid).abi_encode(), (far, received).abi_encode()].map(Bytes::from).to_vec();
            let tx = rig.execute((Bytes::from([action, 0x0c, 0x0f]), arguments).abi_encode_params().into());
            assert_eq!(rig.gains([start, far], &tx).0, [-I256::from_raw(paid), I256::from_raw(received)]);
        }
    }
}

#[test]
fn a_swap_from_uniswaps_sdk_pays_the_quote() {
    let sdk = Packages::new(
        "uniswap-sdk",
        include_str!("../../npm/package.json"),
        include_str!("../../npm/package-lock.json"),
    );
    let rig = Rig::new();
    let (pool, amount) = (rig.simple(CurveKind::Clp3), e18(1234));
    let (pair, quoted) = (
        [2, 0].map(|index| pool.books.tokens[index]),
        pool.state().unwrap().quote(&sell(2, 0, amount)).unwrap(),
    );
    let order = json!({ "hook": pool.address, "sell": pair[0], "buy": pair[1], "amount": amount.to_string(), "least": quoted.to_string() });
    let input = sdk.node(include_str!("../../npm/swap.js"), &order.to_string()).unwrap();
    let tx = rig.execute(String::from_utf8(input).unwrap().parse().unwrap());
    assert_eq!(rig.gains(pair, &tx).0, [-I256::from_raw(amount), I256::from_raw(quoted)]);
}
