//! Setting the pool up and registering it with the Vault.

use alloc::{vec, vec::Vec};

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::external::{IERC20, IVaultV2};
use clp_contract::{
    Result,
    abi::{self, Args, Value},
    config::{self, Config},
    constant, host, selector,
    slot::{self, Cell, Slot},
};
use clp_math::{MAX_TOKENS, Token};

use crate::{
    cap,
    errors::{self, Bal, require},
    pause,
    registration::Registration,
    swap_fee,
};

/// The Vault hands a general pool all its balances, which spares the 3-CLP a call for the third.
const GENERAL: u8 = 0;
const TWO_TOKEN: u8 = 2;

/// `initialize(vault, config, controls)`. Anyone may call it once, so the factory calls it in the
/// transaction that deploys the pool.
#[inline(never)]
pub fn initialize(args: Args) -> Result {
    let Config { header, tokens, rate_providers, swap_fee } = config::initialize(args.nested(1)?)?;
    let (vault, controls) = (args.account(0)?, args.skip(2)?);
    require(tokens.is_sorted_by(|a, b| a < b), Bal::UnsortedTokens)?;

    let mut decimals = [18; MAX_TOKENS];
    for ((index, decimals), (&token, &provider)) in
        (0..MAX_TOKENS).zip(&mut decimals).zip(tokens.iter().zip(&rate_providers))
    {
        *decimals = host::view_word(token, selector!(IERC20::decimalsCall), &[])?.saturating_to();
        Token::new(*decimals, None)?;
        if !provider.is_zero() {
            Cell::of(Slot::RateProviders, index).set(provider.word());
        }
    }
    let header = header.with_decimals(decimals);
    // A provider that does not answer now is a mistake that could never be mended.
    crate::tokens::load(header)?;
    swap_fee::store(header, swap_fee)?;
    slot::set(Slot::Owner, controls.account(0)?.word());
    pause::initialize(
        controls.account(1)?,
        controls.uint(2, 32)?.wrapping_to(),
        controls.uint(3, 32)?.wrapping_to(),
    );

    let specialization = U256::from(if tokens.len() == 2 { TWO_TOKEN } else { GENERAL });
    let pool_id =
        Args(&host::call(vault, selector!(IVaultV2::registerPoolCall), &abi::word(specialization))?)
            .word(0)?;
    let (tokens, managers) = (args.nested(1)?.list(4)?, vec![U256::ZERO; tokens.len()]);
    let arguments = abi::encode(&[Value::Words(&[pool_id]), Value::List(&tokens), Value::List(&managers)]);
    host::call(vault, selector!(IVaultV2::registerTokensCall), &arguments)?;

    let id_suffix = pool_id.wrapping_to::<u128>() & (Registration::CAPPED - 1);
    let registration = Registration { vault, id_suffix, capped: false };
    require(registration.pool_id() == pool_id, Bal::InvalidPoolId)?;
    if host::view_word(vault, selector!(IVaultV2::getProtocolFeesCollectorCall), &[])?
        != registration.fee_collector().word()
    {
        return Err(errors::text(constant!(b"not a Balancer V2 Vault")));
    }
    cap::initialize(registration, controls.account(4)?, controls.skip(5)?)?;
    Ok(Vec::new())
}
