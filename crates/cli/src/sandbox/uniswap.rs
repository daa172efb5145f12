//! Uniswap's real contracts on a development chain.

use alloy::{
    primitives::{
        Address, B256, I256, U256,
        aliases::{I24, U24, U160},
    },
    sol,
    sol_types::SolValue,
};
use anyhow::{Context, Result};
use clp_abi::external::IPoolManager;
use clp_client::{Tx, network};
use clp_math::{Swap, SwapKind};

use crate::{artifacts, sandbox::Sandbox};

sol! {
    #[allow(missing_docs)]
    interface ITestRouters {
        struct Key { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }
        struct SwapParams { bool zeroForOne; int256 amountSpecified; uint160 sqrtPriceLimitX96; }
        struct Liquidity { int24 tickLower; int24 tickUpper; int256 liquidityDelta; bytes32 salt; }

        function initialize(Key key, uint160 sqrtPriceX96) external;
        function swap(Key key, SwapParams params) external payable;
        function modifyLiquidity(Key key, Liquidity params, bytes hookData) external payable;
    }
}

/// Where Uniswap's contracts are.
#[derive(Clone, Copy, Debug)]
pub struct Uniswap {
    /// The PoolManager.
    pub manager: Address,
    /// The Universal Router.
    pub router: Address,
    /// The Quoter.
    pub quoter: Address,
    /// `SwapRouterNoChecks`, Uniswap's barest router.
    pub bare_router: Address,
    /// `PoolModifyLiquidityTest`, which adds ordinary liquidity.
    pub liquidity_router: Address,
}

/// A key, as the routers for tests take it.
pub fn test_key(key: IPoolManager::PoolKey) -> ITestRouters::Key {
    (key.currency0, key.currency1, key.fee, key.tickSpacing, key.hooks).into()
}

impl Uniswap {
    /// Deploys them, on the embedded node at their addresses of Arbitrum One, and Permit2 if it is missing.
    pub fn deploy(sandbox: &Sandbox) -> Result<Self> {
        if !sandbox.client.has_code(network::PERMIT2)? {
            sandbox
                .place(artifacts::permit2()?.bytecode, network::PERMIT2)
                .context("the chain has no Permit2")?;
        }
        let manager = sandbox.deploy(
            &artifacts::uniswap_core("PoolManager")?,
            &sandbox.client.account.abi_encode(),
            Some(network::POOL_MANAGER),
        )?;
        // Permit2, WETH, four words for Uniswap v2 and v3, the PoolManager, and three contracts that swaps do not use.
        let mut settings = [Address::ZERO; 10];
        (settings[0], settings[1], settings[6]) = (network::PERMIT2, network::EXAMPLE_TOKENS[3].2, manager);
        let router = artifacts::uniswap_contract(
            "universal-router/artifacts/contracts/UniversalRouter.sol/UniversalRouter.json",
        )?;
        let quoter = artifacts::uniswap_contract("v4-periphery/foundry-out/V4Quoter.sol/V4Quoter.json")?;
        let test_router =
            |name: &str| sandbox.deploy(&artifacts::uniswap_core(name)?, &manager.abi_encode(), None);
        Ok(Self {
            manager,
            router: sandbox.deploy(&router, &settings.abi_encode(), Some(network::UNIVERSAL_ROUTER))?,
            quoter: sandbox.deploy(&quoter, &manager.abi_encode(), Some(network::V4_QUOTER))?,
            bare_router: test_router("SwapRouterNoChecks")?,
            liquidity_router: test_router("PoolModifyLiquidityTest")?,
        })
    }

    /// A swap through the bare router, without a limit.
    pub fn bare_swap(&self, key: IPoolManager::PoolKey, swap: &Swap) -> Tx {
        let (zero_for_one, amount) = (swap.token_in < swap.token_out, I256::from_raw(swap.amount));
        let amount = if swap.kind == SwapKind::ExactIn { amount.wrapping_neg() } else { amount };
        let limit = U160::ONE << if zero_for_one { 33 } else { 159 };
        Tx::call(
            self.bare_router,
            &ITestRouters::swapCall { key: test_key(key), params: (zero_for_one, amount, limit).into() },
        )
    }

    /// Adds liquidity over the whole range of a pool whose tick spacing divides 60.
    pub fn add_liquidity(&self, key: IPoolManager::PoolKey) -> Tx {
        let (edge, liquidity) = (I24::unchecked_from(887_220), I256::from_raw(U256::ONE << 100));
        let params = (-edge, edge, liquidity, B256::ZERO).into();
        Tx::call(
            self.liquidity_router,
            &ITestRouters::modifyLiquidityCall { key: test_key(key), params, hookData: Default::default() },
        )
    }

    /// Creates an ordinary pool with a fee of 0.01%, so deep that no swap here crosses a tick.
    pub fn ordinary_pool(
        &self,
        sandbox: &Sandbox,
        one: Address,
        other: Address,
    ) -> Result<IPoolManager::PoolKey> {
        let key: IPoolManager::PoolKey =
            (one.min(other), one.max(other), U24::from(100), I24::unchecked_from(60), Address::ZERO).into();
        // Well inside a word of the tick bitmap.
        let price = (U160::ONE << 96) + (U160::ONE << 88);
        sandbox.client.send(&Tx::call(
            self.manager,
            &ITestRouters::initializeCall { key: test_key(key.clone()), sqrtPriceX96: price },
        ))?;
        sandbox.client.send(&self.add_liquidity(key.clone()))?;
        Ok(key)
    }
}
