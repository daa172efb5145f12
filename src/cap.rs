//! The liquidity cap: limits on a recipient's shares and on the supply, for every join but the first.
//! Once off, it stays off.

use alloc::vec::Vec;

use alloy_primitives::U256;
use clp_abi::IV2Pool::*;
use clp_contract::{
    Account, Result,
    abi::{self, Args},
    constant, host,
    slot::{self, Slot},
    topic,
};

use crate::{errors, registration::Registration, shares};

/// Stores the manager, the `CapParams` and with them the registration.
pub fn initialize(registration: Registration, manager: Account, params: Args) -> Result<()> {
    slot::set(Slot::CapManager, manager.word());
    store(registration, params).map(drop)
}

#[inline(never)]
fn store(registration: Registration, params: Args) -> Result<[U256; 3]> {
    let (capped, per_address, global) = (params.flag(0)?, params.uint(1, 120)?, params.uint(2, 128)?);
    Registration { capped, ..registration }.store();
    slot::set(Slot::Caps, abi::join([per_address.wrapping_to(), global.wrapping_to()]));
    Ok([U256::from(capped), per_address, global])
}

fn caps() -> [U256; 2] {
    abi::split(slot::get(Slot::Caps)).map(U256::from)
}

/// Fails if the shares just minted to `recipient` went past a cap.
pub fn check(recipient: Account) -> Result<()> {
    let [per_address, global] = caps();
    if shares::balance_of(recipient) > per_address {
        return Err(errors::text(constant!(b"over address liquidity cap")));
    }
    if slot::get(Slot::Supply) > global {
        return Err(errors::text(constant!(b"over global liquidity cap")));
    }
    Ok(())
}

#[inline(never)]
fn require_manager() -> Result<()> {
    if host::sender() == slot::account(Slot::CapManager) {
        Ok(())
    } else {
        Err(errors::text(constant!(b"not authorized")))
    }
}

/// `capParams()`.
pub fn params() -> Vec<u8> {
    let [per_address, global] = caps();
    abi::words(&[U256::from(Registration::load().capped), per_address, global])
}

/// `setCapManager(manager)`.
pub fn set_manager(args: Args) -> Result {
    require_manager()?;
    let manager = errors::require_nonzero(args.account(0)?)?.word();
    slot::set(Slot::CapManager, manager);
    host::emit(1, &[topic!(CapManagerUpdated), manager]);
    Ok(Vec::new())
}

/// `setCapParams(params)`.
pub fn set_params(args: Args) -> Result {
    require_manager()?;
    let registration = Registration::load();
    if !registration.capped {
        return Err(errors::text(constant!(b"pool is uncapped")));
    }
    let [capped, per_address, global] = store(registration, args)?;
    host::emit(1, &[topic!(CapParamsUpdated), capped, per_address, global]);
    Ok(Vec::new())
}
