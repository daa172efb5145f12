//! Reading a deployed pool, without calling any Stylus program.

use alloy_primitives::{Address, B256, U256};
use anyhow::{Context, Result, ensure};
use clp_abi::{
    IGuardedPool, IHook, IHookV2, IPool, IV2Pool,
    external::{IArbWasm, IERC20, IManagerBooks, IRateProvider, IVaultV2, IVaultV3},
    layout::{Slot, header},
};
use clp_math::{Params, Token};
use clp_pool::figures::strings;
use clp_pool::{
    input::number::parse_address,
    network::ARB_WASM,
    state::{curve_id, params_json, valid_params},
    storage::{Fields, Words, fee_slots, is_program, uniswap_fees},
    venue::VenueKind,
};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{node::Node, thrown};

const FIELDS: Fields = &[
    (Slot::Header, 1),
    (Slot::Tail, 2),
    (Slot::Vault, 1),
    (Slot::Params, 3),
    (Slot::RateProviders, 3),
    (Slot::Pause, 1),
];

/// What a venue holds and says of a pool.
#[derive(Default)]
struct Books {
    tokens: Vec<Address>,
    rate_providers: Vec<Address>,
    balances: Vec<U256>,
    swap_fee: U256,
    is_paused: bool,
    pool_id: Option<B256>,
    hooks: Option<Address>,
}

/// The pool at `address` in a block of this `time`, or the requests that are still to be answered.
#[wasm_bindgen(js_name = readPool)]
pub fn read_pool(address: &str, time: u64, answers: &str) -> Result<String, JsError> {
    let read = |node: &Node| read(node, parse_address(address)?, time);
    Ok(Node::run(answers, read).map_err(thrown)?.to_string())
}

fn read(node: &Node, pool: Address, time: u64) -> Result<Value> {
    let (code, words) = (node.code(pool), node.words(pool, FIELDS));
    let (code, words, no_pool) = (code?, words?, || format!("{pool} is not a stylus-clp pool"));
    ensure!(!code.is_empty(), "there is no contract at {pool} on this chain");
    let (hook, front) = match is_program(&code) {
        true => (Ok(None), Ok(None)),
        false => (
            node.try_view(pool, IHook::getContractsCall {}),
            node.try_view(pool, IGuardedPool::getProgramsCall {}),
        ),
    };
    let kernels = if is_program(&code) { None } else { node.try_view(pool, IHookV2::getKernelsCall {})? };
    // A swap needs any one of the programs, unless the pool has an EVM kernel.
    let (programs, venue, vault, params, books) = if let Some(hook) = hook? {
        let (params, books) = (hook_params(node, pool), hook_books(node, pool));
        (vec![hook.kernel], VenueKind::UNISWAP, hook.poolManager, params?.with_context(no_pool)?, books?)
    } else {
        let programs =
            front?.map(|front| vec![front.kernel, front.program]).or(is_program(&code).then(|| vec![pool]));
        let (programs, params) = programs.zip(words.params()).with_context(no_pool)?;
        let in_code =
            (!is_program(&code)).then(|| node.view(pool, IGuardedPool::getPackedCurveCall {})).transpose()?;
        let named = params.build()?.to_words();
        ensure!(
            in_code.into_iter().chain([words.packed_curve()]).all(|curve| curve == named),
            "the pool {pool} trades on another curve than the one that it names"
        );
        let vault = words.address(Slot::Vault);
        let books = match words.vault() {
            VenueKind::V2 => v2_books(node, vault, words.pool_id(pool), &words, time),
            _ => v3_books(node, vault, pool),
        };
        (programs, words.vault(), vault, params, books?)
    };
    let counts = [books.tokens.len(), books.rate_providers.len(), books.balances.len()];
    ensure!(counts == [params.kind().token_count(); 3], no_pool());

    let runs = |&program: &Address| {
        Ok(node.try_view(ARB_WASM, IArbWasm::programTimeLeftCall { program })?.is_some())
    };
    let has_evm_kernel = venue == VenueKind::UNISWAP && kernels.is_some();
    let running: Vec<Result<bool>> =
        if has_evm_kernel { vec![Ok(true)] } else { programs.iter().map(runs).collect() };
    let reads_fee = has_evm_kernel && kernels.is_some_and(|kernels| kernels.readsUniswapFee);
    let slots = if reads_fee { fee_slots(pool, &books.tokens) } else { Vec::new() };
    let fees: Vec<_> =
        slots.into_iter().map(|slot| node.view(vault, IManagerBooks::extsloadCall { slot })).collect();
    let tokens: Vec<_> = books
        .tokens
        .iter()
        .zip(&books.rate_providers)
        .map(|(&address, &provider)| token(node, address, provider))
        .collect();
    let tokens: Vec<Token> = tokens.into_iter().collect::<Result<_>>()?;
    let (fees, count) = (uniswap_fees(&fees.into_iter().collect::<Result<Vec<_>>>()?), tokens.len());
    let fees: Vec<_> = fees[..count].iter().map(|row| &row[..count]).collect();
    let mut result = json!({
        "origin": "unchecked",
        "address": pool.to_string(),
        "venue": venue.id(),
        "venue_address": vault.to_string(),
        "pool_id": books.pool_id.map(|id| id.to_string()),
        "hooks": books.hooks.map(|hooks| hooks.to_string()),
        "tokens": strings(&books.tokens),
        "paused": books.is_paused,
        "stopped": !running.into_iter().collect::<Result<Vec<_>>>()?.contains(&true),
        "curve": curve_id(params.kind()),
        "params": params_json(&params),
        "balances": strings(&books.balances),
        "decimals": tokens.iter().map(Token::decimals).collect::<Vec<_>>(),
        "rates": strings(&tokens.iter().map(Token::rate).collect::<Vec<_>>()),
        "has_rate_provider": tokens.iter().map(Token::has_rate).collect::<Vec<_>>(),
        "swap_fee": books.swap_fee.to_string(),
        "vault": if venue == VenueKind::V3 { 3 } else { 2 },
    });
    if has_evm_kernel {
        result["uniswap_fees"] = json!(fees);
    }
    Ok(result)
}

/// A token, with its provider's rate. The zero address is ether.
fn token(node: &Node, address: Address, provider: Address) -> Result<Token> {
    let decimals = if address.is_zero() { Ok(18) } else { node.view(address, IERC20::decimalsCall {}) };
    let rate = (!provider.is_zero()).then(|| node.view(provider, IRateProvider::getRateCall {})).transpose();
    let rate = rate.with_context(|| format!("the rate provider of {address}"))?;
    Token::new(decimals?, rate).with_context(|| format!("the token {address}"))
}

fn v2_books(node: &Node, vault: Address, pool_id: B256, words: &Words, time: u64) -> Result<Books> {
    let (held, state) = (
        node.view(vault, IVaultV2::getPoolTokensCall { poolId: pool_id }),
        node.view(vault, IVaultV2::getPausedStateCall {}),
    );
    let held = held?;
    Ok(Books {
        rate_providers: words.rate_providers(held.tokens.len()),
        tokens: held.tokens,
        balances: held.balances,
        swap_fee: U256::from(words.header(header::SWAP_FEE)),
        is_paused: words.is_paused(time) || state?.paused,
        pool_id: Some(pool_id),
        hooks: None,
    })
}

fn v3_books(node: &Node, vault: Address, pool: Address) -> Result<Books> {
    let (held, after_fees, swap_fee, pool_paused, vault_paused, hooks) = (
        node.view(vault, IVaultV3::getPoolTokenInfoCall { pool }),
        // The Vault takes its pending yield fee before a swap. This fails with a rate provider.
        node.try_view(vault, IVaultV3::getPoolDataCall { pool }),
        node.view(vault, IVaultV3::getStaticSwapFeePercentageCall { pool }),
        node.view(vault, IVaultV3::isPoolPausedCall { pool }),
        node.view(vault, IVaultV3::isVaultPausedCall {}),
        node.view(vault, IVaultV3::getHooksConfigCall { pool }),
    );
    let held = held?;
    Ok(Books {
        rate_providers: held.tokenInfo.iter().map(|info| info.rateProvider).collect(),
        tokens: held.tokens,
        balances: after_fees?.map_or(held.balancesRaw, |data| data.balancesRaw),
        swap_fee: swap_fee?,
        is_paused: pool_paused? || vault_paused?,
        pool_id: None,
        hooks: Some(hooks?.hooksContract).filter(|hooks| !hooks.is_zero()),
    })
}

/// A hook's parameters. Its creator gives the packed curve that it trades on, which need not be theirs.
fn hook_params(node: &Node, hook: Address) -> Result<Option<Params>> {
    let (named, packed) = (
        node.try_view(hook, IPool::getCurveCall {}),
        node.try_view(hook, IGuardedPool::getPackedCurveCall {}),
    );
    let Some((named, packed)) = named?.zip(packed?) else { return Ok(None) };
    let Some(params) = valid_params(named.curve, &named.params) else { return Ok(None) };
    ensure!(
        params.build()?.to_words() == packed,
        "the hook {hook} trades on another curve than the one that it names"
    );
    Ok(Some(params))
}

fn hook_books(node: &Node, hook: Address) -> Result<Books> {
    let (held, swap_fee, state) = (
        node.view(hook, IHook::getTokensCall {}),
        node.view(hook, IV2Pool::getSwapFeePercentageCall {}),
        node.view(hook, IV2Pool::getPausedStateCall {}),
    );
    let held = held?;
    Ok(Books {
        tokens: held.tokens,
        rate_providers: held.rateProviders,
        balances: held.reserves,
        swap_fee: swap_fee?,
        is_paused: state?.paused,
        ..Books::default()
    })
}
