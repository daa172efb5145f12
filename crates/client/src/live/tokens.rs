//! Reading a pool's tokens and their rates.

use alloy::{
    primitives::{Address, Bytes, U256},
    sol_types::SolValue,
};
use clp_abi::external::{IERC20, IRateProvider};
use clp_math::Token;
use serde_json::Value;

use crate::{
    Answered, Client, Error, Result, Tx,
    asset::Asset,
    error::Context,
    node::query::{self, Query, Read},
};

/// A token's rate: `None` without a provider, and the cause if its provider fails.
pub type Rate = Option<Result<U256, String>>;

/// What to read of a token: its decimals and its symbol.
fn asset_query(address: Address) -> (Read<u8>, Read<Bytes>) {
    let symbol = query::call(Address::ZERO, &Tx::call(address, &IERC20::symbolCall {}), Value::Null);
    (query::view(address, IERC20::decimalsCall {}), symbol)
}

/// The token, from the answers to [`asset_query`].
fn asset_of(address: Address, (decimals, symbol): (Result<u8>, Result<Bytes>)) -> Result<Asset> {
    if address.is_zero() {
        return Ok(Asset::new(address, "ETH", 18));
    }
    let none = || Error::blocked(format!("there is no token at {address}: it does not tell its decimals"));
    let decimals = decimals.answered()?.ok_or_else(none)?;
    Token::new(decimals, None).with_context(|| format!("the token {address}"))?;
    // Some old tokens have no symbol, or one of type `bytes32`.
    let symbol = symbol.answered()?.and_then(|answer| match answer.len() {
        32 => String::from_utf8(answer.iter().copied().take_while(|&byte| byte != 0).collect()).ok(),
        _ => String::abi_decode(&answer).ok(),
    });
    let symbol = symbol.filter(|symbol| (1..=64).contains(&symbol.len()));
    Ok(Asset::new(address, symbol.unwrap_or_else(|| address.to_string()), decimals))
}

/// Each token and its provider's rate, and the answer to `more` from the same request.
pub(crate) fn read_tokens<Q: Query>(
    client: &Client,
    tokens: &[Address],
    providers: &[Address],
    more: Q,
) -> Result<(Vec<Asset>, Vec<Rate>, Q::Output)> {
    let rate = |provider: &Address| {
        (!provider.is_zero()).then(|| query::view(*provider, IRateProvider::getRateCall {}))
    };
    let assets: Vec<_> = tokens.iter().map(|&token| asset_query(token)).collect();
    let (assets, rates, more) =
        client.read((assets, providers.iter().map(rate).collect::<Vec<_>>(), more))?;
    let settle = |rate: Result<U256>| match rate {
        Err(error) if error.kind().is_fact() => Ok(Err(error.to_string())),
        other => other.map(Ok),
    };
    let assets = tokens.iter().zip(assets).map(|(&token, answers)| asset_of(token, answers));
    let rates = rates.into_iter().map(|rate| rate.map(settle).transpose());
    Ok((assets.collect::<Result<_>>()?, rates.collect::<Result<_>>()?, more))
}

/// The tokens as the mathematics needs them. It fails if a rate is missing.
pub(crate) fn priced_tokens(assets: &[Asset], rates: &[Rate]) -> Result<Vec<Token>> {
    let token = |(asset, rate): (&Asset, &Rate)| {
        let rate = rate.clone().transpose().map_err(Error::blocked);
        rate.and_then(|rate| Ok(Token::new(asset.decimals, rate)?))
            .with_context(|| format!("the rate provider of {}", asset.name()))
    };
    assets.iter().zip(rates).map(token).collect()
}
