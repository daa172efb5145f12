//! The compiled contracts, called by Balancer's real vaults and driven by ethers over JSON-RPC.
//!
//! Each test starts its own embedded node. With `RPC_URL` set they take turns on that node instead, paid
//! for by `PRIVATE_KEY` or by the node's first account.

/// Runs each of these functions as two tests: on plain pools, and on guarded ones.
macro_rules! on_both_forms {
    ($form:ident, $guarded:literal, [$($test:ident)+]) => {
        mod $form {
            $(#[test]
            fn $test() {
                crate::harness::GUARDED.set($guarded);
                super::$test();
            })+
        }
    };
    ($($test:ident),+ $(,)?) => {
        on_both_forms!(plain, false, [$($test)+]);
        on_both_forms!(guarded, true, [$($test)+]);
    };
}

mod evm_kernel;
mod factory;
mod fronts;
mod gas;
mod harness;
mod hook;
mod interfaces;
mod kernel;
mod math_contract;
mod one_token;
mod quotes;
mod released_items;
mod shares;
mod stopped;
mod v2_controls;
mod v2_liquidity;
mod v2_swaps;
mod v2_views;
mod v3;
