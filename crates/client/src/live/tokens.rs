//! Reading a pool's tokens and their rates.

use alloy::{
    primitives::{Address, Bytes, U256, keccak256},
    sol_types::{SolCall, SolValue},
};
use clp_abi::external::{IERC20, IRateProvider};
use clp_math::{ONE, Token};
use serde_json::Value;

use crate::{
    Answered, Client, Error, Result, Tx,
    asset::Asset,
    error::Context,
    node::query::{self, Query, Read},
};

/// A token's rate: `None` without a provider, and the cause if its provider fails.
pub type Rate = Option<Result<U256, String>>;

/// What people give in place of a rate provider, each with a function that tells it.
const LOOKALIKES: [(&str, &str); 4] = [
    ("latestRoundData()", "a Chainlink price feed"),
    ("latestAnswer()", "a Chainlink price feed"),
    ("convertToAssets(uint256)", "an ERC-4626 vault"),
    ("totalSupply()", "a token"),
];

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
    let assets = tokens.iter().zip(assets).map(|(&token, answers)| asset_of(token, answers));
    let settled =
        |(rate, &provider): (Option<_>, _)| rate.map(|rate| settle(client, provider, rate)).transpose();
    let rates = rates.into_iter().zip(providers).map(settled);
    Ok((assets.collect::<Result<_>>()?, rates.collect::<Result<_>>()?, more))
}

/// A provider's rate.
pub fn read_rate(client: &Client, provider: Address) -> Result<U256> {
    settle(client, provider, client.view(provider, IRateProvider::getRateCall {}))?.map_err(Error::blocked)
}

/// A provider's answer, or why it gave none. One that names no reason may be no provider at all.
fn settle(client: &Client, provider: Address, answer: Result<U256>) -> Result<Result<U256, String>> {
    let error = match answer {
        Err(error) if error.kind().is_fact() => error,
        other => return other.map(Ok),
    };
    if error.revert_data().is_some_and(|data| !data.is_empty()) {
        return Ok(Err(error.to_string()));
    }
    let probe = |(signature, _): &(&str, &str)| {
        let data = [&keccak256(signature)[..4], &ONE.to_be_bytes::<32>()].concat().into();
        query::call(Address::ZERO, &Tx { to: Some(provider), data, value: U256::ZERO }, Value::Null)
    };
    let (code, answers) =
        client.read((query::code(provider), LOOKALIKES.iter().map(probe).collect::<Vec<_>>()))?;
    let code = code?;
    if code.is_empty() {
        return Ok(Err(format!("there is no contract at {provider}, so it does not answer getRate()")));
    }
    if code.windows(4).any(|bytes| bytes == IRateProvider::getRateCall::SELECTOR) {
        return Ok(Err(error.to_string()));
    }
    for ((_, kind), answer) in LOOKALIKES.iter().zip(answers) {
        if answer.answered()?.is_some_and(|answer| answer.len() >= 32) {
            return Ok(Err(format!(
                "{provider} has no getRate(), and seems to be {kind}. A rate provider must stand in between, and answer getRate() with 18 decimals"
            )));
        }
    }
    // A proxy's own code does not show its functions.
    Ok(Err(format!("{provider} has no getRate(), or that reverted without a reason")))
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
