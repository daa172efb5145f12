//! Setting the pool up and registering it with the Vault, and its registration afterwards.

use alloc::{vec, vec::Vec};

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::external::{IERC20, IVaultV2};
use clp_contract::{
    Result,
    abi::{self, Args, Value},
    config::{self, Config},
    constant, host, selector,
    slot::{self, Slot},
};
use clp_math::{MAX_TOKENS, Token};

use crate::{
    access, cap,
    errors::{self, Bal, require},
    pause,
};

/// The Vault hands a general pool all its balances, which spares the 3-CLP a call for the third.
const GENERAL: u8 = 0;
const TWO_TOKEN: u8 = 2;

/// The pool's place in its Vault. It is one word, so that a join reads it at once.
#[derive(Clone, Copy)]
pub struct Registration {
    pub vault: U256,
    /// The low 96 bits of the pool id, whose top 14 are always zero.
    pub id_suffix: u128,
    pub capped: bool,
}

impl Registration {
    const CAPPED: u128 = 1 << 95;

    #[inline(never)]
    pub fn load() -> Self {
        let (vault, above) = slot::unpack_account(Slot::Vault.get());
        Self { vault, id_suffix: above & !Self::CAPPED, capped: above & Self::CAPPED != 0 }
    }

    pub fn store(self) {
        Slot::Vault
            .set(slot::pack_account(self.vault, self.id_suffix | if self.capped { Self::CAPPED } else { 0 }));
    }

    /// The Vault makes its collector first of all, in its constructor, so the address follows from the
    /// Vault's and costs no storage read. `initialize` checks that it is so.
    #[inline(never)]
    pub fn fee_collector(&self) -> U256 {
        // The RLP list of the Vault's 20 bytes and nonce 1.
        let mut list = abi::word(self.vault | constant!(b"\0\0\0\0\0\0\0\0\0\0\xd6\x94"));
        list.push(1);
        slot::unpack_account(host::keccak(list.get(10..).unwrap_or_default())).0
    }

    /// The pool's address, its specialization and its number in the Vault.
    #[inline(never)]
    pub fn pool_id(&self) -> U256 {
        host::this().wrapping_shl(96) | U256::from(self.id_suffix)
    }
}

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
            host::store(Slot::RateProviders.at(index), provider);
        }
    }
    let header = header.with_decimals(decimals);
    // A provider that does not answer now is a mistake that could never be mended.
    crate::tokens::load(header)?;
    access::set_swap_fee(header, swap_fee)?;
    Slot::Owner.set(controls.account(0)?);
    pause::initialize(
        controls.account(1)?,
        controls.uint(2, 32)?.wrapping_to(),
        controls.uint(3, 32)?.wrapping_to(),
    );

    let specialization = U256::from(if tokens.len() == 2 { TWO_TOKEN } else { GENERAL });
    let pool_id =
        Args(&host::call(vault, selector!(IVaultV2::registerPoolCall), &abi::word(specialization))?)
            .word(0)?;
    let managers = vec![U256::ZERO; tokens.len()];
    let arguments = abi::encode(&[Value::Words(&[pool_id]), Value::List(&tokens), Value::List(&managers)]);
    host::call(vault, selector!(IVaultV2::registerTokensCall), &arguments)?;

    let id_suffix = pool_id.wrapping_to::<u128>() & (Registration::CAPPED - 1);
    let registration = Registration { vault, id_suffix, capped: false };
    require(registration.pool_id() == pool_id, Bal::InvalidPoolId)?;
    if host::view_word(vault, selector!(IVaultV2::getProtocolFeesCollectorCall), &[])?
        != registration.fee_collector()
    {
        return Err(errors::text(constant!(b"not a Balancer V2 Vault")));
    }
    cap::initialize(registration, controls.account(4)?, controls.skip(5)?)?;
    Ok(Vec::new())
}
