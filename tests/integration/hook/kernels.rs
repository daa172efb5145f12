//! Which kernel prices, whatever happens to Stylus.

use alloy_sol_types::SolCall;
use clp_abi::{IHookV2, IKernel, external::IArbWasmCache};
use clp_client::{fronts::evm_kernel_address, network::ARB_WASM_CACHE, upkeep::Kernels};

use super::*;

impl Rig {
    /// Swaps for exactly the quote, and returns the kernels that were called.
    fn asked(&self, pool: &LivePool) -> Vec<Address> {
        let (pool, order) = (self.read(pool), sell(0, 1, e18(7)));
        let receipt = self.send(&swap(&pool, &order));
        let paid = receipt.balance_change(pool.books.tokens[1], admin()).into_raw();
        assert_eq!(paid, pool.state().unwrap().quote(&order).unwrap());
        let frames = clp::gas::Measurement::of(self.client(), &receipt, pool.address).unwrap().frames;
        let called = frames[0]["calls"]
            .as_array()
            .unwrap()
            .iter()
            .map(|call| call["to"].as_str().unwrap().parse().unwrap());
        called.filter(|&to| to != self.uniswap.manager).collect()
    }

    fn refresh(&self, pool: &LivePool) {
        self.send(&Tx::call(pool.address, &IHookV2::refreshCall {}));
    }
}

#[test]
fn a_hook_trades_on_when_stylus_is_evicted_traps_expires_or_is_stopped() {
    let codehash = alloy_primitives::keccak256(KERNEL.root());
    for (how, kind) in KINDS.into_iter().cycle().take(4).enumerate() {
        let rig = Rig::embedded();
        let (pool, stylus, evm) = (rig.simple(kind), KERNEL.address(), evm_kernel_address(kind));
        assert_eq!(rig.asked(&pool), [stylus]);
        let server = rig.sandbox.server.as_ref().unwrap();
        match how {
            0 => drop(rig.send(&Tx::call(ARB_WASM_CACHE, &IArbWasmCache::evictCodehashCall { codehash }))),
            1 => server.change(|chain| chain.quirks.traps = true),
            2 => {
                rig.client().request::<Value>("evm_increaseTime", json!([366 * DAY])).unwrap();
                rig.send(&Tx { to: Some(admin()), ..Tx::default() });
            }
            _ => rig.stop_kernel(),
        }
        assert_eq!(rig.asked(&pool), if how == 0 { vec![stylus] } else { vec![stylus, evm] });
        assert!(Kernels::of(rig.client(), pool.address).unwrap().unwrap().is_stale());
        rig.refresh(&pool);
        assert_eq!(rig.asked(&pool), [evm]);
        rig.send(&join(&pool, ONE));
        rig.send(&exit(&pool, ONE, admin()));
    }
}

#[test]
fn no_gas_limit_makes_a_refresh_turn_stylus_off() {
    let rig = Rig::embedded();
    let (pool, chain) = (rig.simple(CurveKind::Eclp), rig.sandbox.server.as_ref().unwrap().chain());
    let mut passed = 0;
    for gas in (21_100..60_000).step_by(50) {
        let (mut chain, to) = (chain.clone(), Some(pool.address));
        let call = |data: Vec<u8>, gas| clp_devnode::Call {
            from: admin(),
            to,
            data: data.into(),
            gas,
            ..Default::default()
        };
        let outcome = chain.apply(&call(IHookV2::refreshCall {}.abi_encode(), Some(gas))).unwrap();
        passed += usize::from(outcome.status == clp_devnode::Status::Success);
        let answer = chain.simulate(&call(IHookV2::getKernelsCall {}.abi_encode(), None)).unwrap().output;
        assert!(IHookV2::getKernelsCall::abi_decode_returns(&answer).unwrap().asksStylus, "with {gas} gas");
    }
    assert!(passed > 0);
}

#[test]
fn a_hook_needs_its_evm_kernel_and_no_arbos() {
    let rig = Rig::new();
    let mut new = rig.design(CurveKind::Clp2, &[rig.token(18), rig.token(18)]);
    // Without ArbOS, the precompiles' addresses answer every call with nothing.
    new.toolkit = clp_client::deploy::Toolkit::new(VenueKind::UNISWAP, rig.uniswap.manager, true);
    rig.client().send_all(&new.toolkit.steps(rig.client()).unwrap(), |_| {}).unwrap();
    let pool = rig.launch(&new);
    let has_stylus = clp_client::stylus::Liveness::is_possible(rig.client()).unwrap();
    assert_eq!(Kernels::of(rig.client(), pool.address).unwrap().unwrap().asks_stylus, has_stylus);
    rig.send(&swap(&pool, &sell(0, 1, ONE)));
    if let Some(server) = &rig.sandbox.server {
        server.change(|chain| chain.remove_account(evm_kernel_address(CurveKind::Eclp)));
        rig.refuses(&rig.design(CurveKind::Eclp, &pool.books.tokens).step().tx, "NoEvmKernel");
    }
}

#[test]
fn a_swaps_question_is_what_the_plain_encoder_writes() {
    let rig = Rig::embedded();
    let (echo, provider) = (rig.client().code(rig.mock("EchoKernel")).unwrap(), rig.mock("RateProvider"));
    rig.send(&Tx::call(provider, &setCall { rate: e18(2), mode: 0 }));
    for kind in KINDS {
        let mut new = rig.design(kind, &[rig.token(18), rig.token(17), rig.token(16)]);
        new.config.rateProviders[1] = provider;
        let pool = rig.launch(&new);
        let root = rig.client().code(KERNEL.address()).unwrap();
        let set_kernel = |code: &Bytes| {
            rig.sandbox
                .server
                .as_ref()
                .unwrap()
                .change(|chain| chain.set_code(KERNEL.address(), code.clone()))
        };
        set_kernel(&echo);
        let count = kind.token_count();
        for (i, j) in (0..count * count).map(|both| (both / count, both % count)).filter(|(i, j)| i != j) {
            for exact_out in [false, true] {
                let token = |index: usize| match pool.assets.get(index) {
                    Some(asset) => {
                        (pool.books.balances[index], asset.decimals, if index == 1 { e18(2) } else { n(0) })
                            .into()
                    }
                    None => (n(0), 0, n(0)).into(),
                };
                let plain = IKernel::quoteV2Call::from((
                    params(kind).build().unwrap().to_words(),
                    (exact_out, U256::from(i), U256::from(j), n(777)).into(),
                    pool.books.swap_fee,
                    [0, 1, 2].map(token),
                ));
                let order = Swap {
                    kind: if exact_out { SwapKind::ExactOut } else { SwapKind::ExactIn },
                    ..sell(i, j, n(777))
                };
                let key = UniswapV4::key(pool.address, pool.books.tokens[i], pool.books.tokens[j]);
                assert_eq!(
                    rig.quoter_says(key, &order),
                    U256::from_be_slice(&alloy_primitives::keccak256(plain.abi_encode())[24..])
                );
            }
        }
        set_kernel(&root);
    }
}
