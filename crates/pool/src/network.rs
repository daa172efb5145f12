//! Chains and addresses that `clp` knows by name.

use alloy_primitives::{Address, U256, address};

pub use crate::chains::{DEV_CHAIN, split_chain};
use crate::{Result, chains::CHAINS, error::Context, input::number::parse_integer, show::decimal};

/// The precompile that knows the ArbOS version.
pub const ARB_SYS: Address = address!("0000000000000000000000000000000000000064");
/// The precompile that activates Stylus programs and keeps them alive.
pub const ARB_WASM: Address = address!("0000000000000000000000000000000000000071");
/// The precompile that knows which programs are cached.
pub const ARB_WASM_CACHE: Address = address!("0000000000000000000000000000000000000072");
/// The contract that takes a salt and init code, and runs `CREATE2`.
pub const CREATE2_DEPLOYER: Address = address!("4e59b44847b379578588920cA78FbF26c0B4956C");
/// Balancer's V2 Vault.
pub const V2_VAULT: Address = address!("BA12222222228d8Ba445958a75a0704d566BF2C8");
/// BalancerQueries, on Arbitrum One.
pub const V2_QUERIES: Address = address!("E39B5e3B6D74016b2F6A9673D7d7493B6DF549d5");
/// Balancer's V3 Vault.
pub const V3_VAULT: Address = address!("bA1333333333a1BA1108E8412f11850A5C319bA9");
/// Balancer's V3 Router, on Arbitrum One.
pub const V3_ROUTER: Address = address!("EAedc32a51c510d35ebC11088fD5fF2b47aACF2E");
/// Balancer's V3 BatchRouter, on Arbitrum One.
pub const V3_BATCH_ROUTER: Address = address!("aD89051bEd8d96f045E8912aE1672c6C0bF8a85E");
/// Uniswap v4's PoolManager, on Arbitrum One.
pub const POOL_MANAGER: Address = address!("360e68faccca8ca495c1b759fd9eee466db9fb32");
/// Uniswap's Universal Router, on Arbitrum One.
pub const UNIVERSAL_ROUTER: Address = address!("a51afafe0263b40edaef0df8781ea9aa03e381a3");
/// Uniswap v4's first Quoter on Arbitrum One. [`UNISWAP_SITES`] has the newest.
pub const V4_QUOTER: Address = address!("3972c00f7ed4885e145823eb7c655375d275a1c5");
/// Permit2.
pub const PERMIT2: Address = address!("000000000022D473030F116dDEE9F6B43aC78BA3");

/// Where Uniswap v4 is on one chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UniswapSite {
    /// The chain.
    pub chain_id: u64,
    /// The PoolManager.
    pub manager: Address,
    /// The Universal Router 2.0.
    pub router: Address,
    /// The Quoter.
    pub quoter: Address,
    /// Wrapped ether.
    pub weth: Address,
}

/// Uniswap's addresses, with Arbitrum One's first.
pub const UNISWAP_SITES: [UniswapSite; 5] = [
    UniswapSite {
        chain_id: 42_161,
        manager: address!("360e68faccca8ca495c1b759fd9eee466db9fb32"),
        router: address!("a51afafe0263b40edaef0df8781ea9aa03e381a3"),
        quoter: address!("8928074ca1b241d8ec02815881c1af11e8bc5219"),
        weth: address!("82af49447d8a07e3bd95bd0d56f35241523fbab1"),
    },
    UniswapSite {
        chain_id: 421_614,
        manager: address!("fb3e0c6f74eb1a21cc1da29aec80d2dfe6c9a317"),
        router: address!("efd1d4bd4cf1e86da286bb4cb1b8bced9c10ba47"),
        quoter: address!("421a00f1d80d41a8904ba6079a92a848696f331e"),
        weth: address!("980b62da83eff3d4576c647993b0c1d7faf17c73"),
    },
    UniswapSite {
        chain_id: 1,
        manager: address!("000000000004444c5dc75cb358380d2e3de08a90"),
        router: address!("66a9893cc07d91d95644aedd05d03f95e1dba8af"),
        quoter: address!("99bd42b2b22e531f283b7f8a86dff631eb16a9d1"),
        weth: address!("c02aaa39b223fe8d0a0e5c4f27ead9083c756cc2"),
    },
    UniswapSite {
        chain_id: 8_453,
        manager: address!("498581ff718922c3f8e6a244956af099b2652b2b"),
        router: address!("6ff5693b99212da76ad316178a184ab56d299b43"),
        quoter: address!("e1a6c5803e3c44368b171bd680c7d32dfc92ca47"),
        weth: address!("4200000000000000000000000000000000000006"),
    },
    UniswapSite {
        chain_id: 130,
        manager: address!("1f98400000000000000000000000000000000004"),
        router: address!("ef740bf23acae26f6492b10de645d6b98dc8eaf3"),
        quoter: address!("f885781cb68a0be66aa2ac7eda5fe72bde7da907"),
        weth: address!("4200000000000000000000000000000000000006"),
    },
];

/// Multicall3.
pub const MULTICALL3: Address = address!("cA11bde05977b3631167028862bE2a173976CA11");

/// The tokens of the example files: Arbitrum One's, for which `clp node --balancer` puts stand-ins.
pub const EXAMPLE_TOKENS: [(&str, u8, Address); 5] = [
    ("USDC", 6, address!("af88d065e77c8cC2239327C5EDb3A432268e5831")),
    ("USDT", 6, address!("Fd086bC7CD5C481DCC9C85ebE478A1C0b69FCbb9")),
    ("DAI", 18, address!("DA10009cBd5D07dd0CeCc66161FC93D7c9000da1")),
    ("WETH", 18, address!("82aF49447D8a07e3bd95BD0d56f35241523fBab1")),
    ("WBTC", 8, address!("2f2a2543B76A4166549F7aaB2e75Bef0aefC5B0f")),
];

/// The rated token of the examples: Arbitrum One's wstETH.
pub const EXAMPLE_RATED_TOKEN: (&str, u8, Address) =
    ("wstETH", 18, address!("5979D7b546E38E414F7E9822514be443A4800529"));

/// Where `clp node` has a rate provider for that token. No real chain has one there.
pub const EXAMPLE_RATE_PROVIDER: Address = address!("00000000000000000000000000000000000aBCdE");

/// Every token that `clp` knows by its symbol.
pub fn known_tokens() -> impl Iterator<Item = (&'static str, u8, Address)> {
    EXAMPLE_TOKENS.into_iter().chain([EXAMPLE_RATED_TOKEN])
}

/// A chain id, or the name of a chain.
pub fn parse_chain(text: &str) -> Result<u64> {
    let name = text.replace([' ', '_'], "-");
    let known = CHAINS.iter().find(|chain| chain.0.eq_ignore_ascii_case(&name)).map(|chain| chain.1);
    let names = || CHAINS.map(|chain| chain.0).join(", ");
    known
        .or_else(|| parse_integer(text).ok())
        .with_context(|| format!("{text:?} is neither a chain id nor one of {}", names()))
}

/// A chain's id, with its name if it is known.
pub fn chain_title(id: u64) -> String {
    CHAINS
        .iter()
        .find(|chain| chain.1 == id)
        .map_or(format!("chain {id}"), |chain| format!("{} (chain {id})", chain.0))
}

/// An amount of what pays for gas on a chain. An Orbit chain may have a token of its own for that.
pub fn gas_money(chain_id: u64, wei: U256) -> String {
    let is_ether = CHAINS.iter().any(|chain| chain.1 == chain_id);
    format!("{} {}", decimal(wei), if is_ether { "ETH" } else { "of the chain's gas token" })
}

/// Whether an address with the prefix of chain `named` is meant for the node's chain.
pub fn is_meant_for(named: u64, node: u64) -> bool {
    named == node || (named, node) == (42_161, DEV_CHAIN)
}

/// What a pool file asks of a node.
pub trait Node {
    /// Its chain's id.
    fn chain_id(&self) -> u64;

    /// Whether it is `clp node`, with the id of another chain.
    fn is_stand_in(&self) -> Result<bool>;
}
