//! Reading a deployed pool.

use alloy::primitives::{Address, B256, U256};
use anyhow::{Context, Result, ensure};
use clp_abi::{
    IPool, IV2Pool, IV3Pool,
    external::{IERC20, IFeesCollector, IRateProvider, IVaultV2, IVaultV3},
};
use clp_math::{CurveKind, Params, Token, shares};

use super::{Client, Reverted, network::chain_title, orders::Venue, program::Liveness};
use crate::pool::{Asset, PoolState, Vault};

/// A deployed pool. All but `state` works while a rate provider is broken.
#[derive(Clone, Debug)]
pub struct LivePool {
    /// The pool.
    pub address: Address,
    /// Its name. This is untrusted text.
    pub name: String,
    /// Where it is traded.
    pub venue: Venue,
    /// Its curve.
    pub params: Params,
    /// Its tokens.
    pub assets: Vec<Asset>,
    /// Each token's rate provider, or zero.
    pub rate_providers: Vec<Address>,
    /// Its balances, in raw units.
    pub balances: Vec<U256>,
    /// Its swap fee.
    pub swap_fee: U256,
    /// Its supply of shares.
    pub supply: U256,
    /// Whether it is paused.
    pub paused: bool,
}

/// A token's symbol and decimals.
pub fn read_asset(client: &Client, address: Address) -> Result<Asset> {
    ensure!(client.has_code(address)?, "there is no token at {address} on {}", chain_title(client.chain_id));
    let decimals = client
        .view(address, IERC20::decimalsCall {})
        .with_context(|| format!("cannot read the decimals of {address}"))?;
    Token::new(decimals, None).with_context(|| format!("the token {address}"))?;
    // Some old tokens have no symbol, or one that is not a string.
    let symbol =
        client.view(address, IERC20::symbolCall {}).ok().filter(|symbol| (1..=64).contains(&symbol.len()));
    Ok(Asset { address, symbol: symbol.unwrap_or_else(|| address.to_string()), decimals })
}

/// The tokens' decimals and current rates.
pub fn read_tokens(client: &Client, assets: &[Asset], providers: &[Address]) -> Result<Vec<Token>> {
    let token = |(asset, &provider): (&Asset, &Address)| {
        let rate =
            (!provider.is_zero()).then(|| client.view(provider, IRateProvider::getRateCall {})).transpose();
        rate.and_then(|rate| Ok(Token::new(asset.decimals, rate)?))
            .with_context(|| format!("the rate provider of {}", asset.symbol))
    };
    assets.iter().zip(providers).map(token).collect()
}

/// Fails unless `address` holds a Stylus program.
pub fn require_program(client: &Client, address: Address) -> Result<()> {
    let code = client.code(address)?;
    ensure!(!code.is_empty(), "there is no contract at {address} on {}", chain_title(client.chain_id));
    ensure!(
        code.starts_with(&[0xef, 0xf0]),
        "{address} is not a stylus-clp pool: its code is not a Stylus program"
    );
    Ok(())
}

impl LivePool {
    /// Reads the pool at `address`. `router` is used only if it is a V3 pool.
    pub fn load(client: &Client, address: Address, router: Address) -> Result<Self> {
        require_program(client, address)?;
        let liveness = Liveness::of(client, address)?;
        ensure!(
            liveness.is_active(),
            "the pool's program is {liveness}; `clp keepalive {address}` makes it run again"
        );
        let curve = client
            .view(address, IPool::getCurveCall {})
            .with_context(|| format!("{address} is not a stylus-clp pool"))?;
        let params = Params::from_values(CurveKind::from_id(curve.curve)?, &curve.params)?;
        let vault = client.view(address, IPool::getVaultCall {})?;

        let (venue, tokens, rate_providers, balances, swap_fee, paused) =
            match client.view(address, IV2Pool::getPoolIdCall {}) {
                Ok(pool_id) => {
                    let held = client.view(vault, IVaultV2::getPoolTokensCall { poolId: pool_id })?;
                    let providers = client.view(address, IV2Pool::getRateProvidersCall {})?;
                    let swap_fee = client.view(address, IV2Pool::getSwapFeePercentageCall {})?;
                    let paused = client.view(address, IV2Pool::getPausedStateCall {})?.paused;
                    (Venue::V2 { vault, pool_id }, held.tokens, providers, held.balances, swap_fee, paused)
                }
                Err(error) if error.is::<Reverted>() => {
                    let held = client.view(address, IV3Pool::getTokenInfoCall {})?;
                    let providers = held.tokenInfo.iter().map(|info| info.rateProvider).collect();
                    let swap_fee = client.view(address, IV3Pool::getStaticSwapFeePercentageCall {})?;
                    let paused = client.view(vault, IVaultV3::isPoolPausedCall { pool: address })?;
                    (
                        Venue::V3 { vault, router, pool: address },
                        held.tokens,
                        providers,
                        held.balancesRaw,
                        swap_fee,
                        paused,
                    )
                }
                Err(error) => return Err(error),
            };
        let count = params.kind().token_count();
        ensure!(
            [tokens.len(), rate_providers.len(), balances.len()] == [count; 3],
            "{address} is not a stylus-clp pool"
        );
        let assets = tokens.iter().map(|&token| read_asset(client, token)).collect::<Result<_>>()?;
        let (name, supply) =
            (client.view(address, IPool::nameCall {})?, client.view(address, IPool::totalSupplyCall {})?);
        Ok(Self { address, name, venue, params, assets, rate_providers, balances, swap_fee, supply, paused })
    }

    /// The pool with its current rates.
    pub fn state(&self, client: &Client) -> Result<PoolState> {
        let tokens = read_tokens(client, &self.assets, &self.rate_providers)?;
        let balances = match self.venue {
            // The V3 Vault takes its pending yield fee before anything else.
            Venue::V3 { vault, pool, .. } if !self.supply.is_zero() => {
                client.view(vault, IVaultV3::getPoolDataCall { pool })?.balancesRaw
            }
            _ => self.balances.clone(),
        };
        let (name, params, assets) = (self.name.clone(), self.params, self.assets.clone());
        Ok(PoolState {
            name,
            vault: self.venue.version(),
            params,
            curve: params.build()?,
            assets,
            tokens,
            balances,
            swap_fee: self.swap_fee,
        })
    }

    /// The tokens' addresses.
    pub fn token_addresses(&self) -> Vec<Address> {
        self.assets.iter().map(|asset| asset.address).collect()
    }

    /// The protocol's share of the swap fees.
    pub fn protocol_fee(&self, client: &Client) -> Result<U256> {
        match self.venue {
            Venue::V2 { vault, .. } => client.view(
                client.view(vault, IVaultV2::getProtocolFeesCollectorCall {})?,
                IFeesCollector::getSwapFeePercentageCall {},
            ),
            Venue::V3 { pool, .. } => {
                Ok(client.view(pool, IV3Pool::getAggregateFeePercentagesCall {})?.swapFee)
            }
        }
    }

    /// The supply and balances against which a join or exit is priced: after pending protocol fees, or as
    /// they stand if the pool is paused or cannot compute those.
    pub fn share_basis(&self, client: &Client) -> Result<(U256, Vec<U256>)> {
        ensure!(!self.supply.is_zero(), "the pool is empty: it has no first deposit");
        let settled = match self.venue.version() {
            _ if self.paused => return Ok((self.supply, self.balances.clone())),
            Vault::V2 => client
                .view(self.address, IV2Pool::getActualSupplyCall {})
                .map(|supply| (supply, self.balances.clone())),
            Vault::V3 => self.state(client).map(|state| (self.supply, state.balances)),
        };
        Ok(settled.unwrap_or_else(|_| (self.supply, self.balances.clone())))
    }

    /// What a proportional join for `shares` costs.
    pub fn amounts_in(&self, client: &Client, shares: U256) -> Result<Vec<U256>> {
        let (supply, balances) = self.share_basis(client)?;
        Ok(shares::amounts_in(&balances, shares, supply)?)
    }

    /// What a proportional exit of `shares` pays.
    pub fn amounts_out(&self, client: &Client, shares: U256) -> Result<Vec<U256>> {
        let (supply, balances) = self.share_basis(client)?;
        Ok(shares::amounts_out(&balances, shares, supply)?)
    }

    /// The V3 hooks contract, if there is one.
    pub fn hooks(&self, client: &Client) -> Result<Option<Address>> {
        let Venue::V3 { vault, pool, .. } = self.venue else { return Ok(None) };
        Ok(Some(client.view(vault, IVaultV3::getHooksConfigCall { pool })?.hooksContract)
            .filter(|hooks| !hooks.is_zero()))
    }

    /// The V2 pool id.
    pub fn pool_id(&self) -> Option<B256> {
        if let Venue::V2 { pool_id, .. } = self.venue { Some(pool_id) } else { None }
    }
}
