//! The liquidity cap: limits on a recipient's shares and on the supply, for every join but the first.
//! Once off, it stays off.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::IV2Pool::*;
use clp_contract::{
    Result,
    abi::{self, Args},
    constant, host, route,
    slot::Slot,
    topic,
};

use crate::{create::Registration, errors, shares, views};

/// Stores the manager, the `CapParams` and with them the registration.
pub fn initialize(registration: Registration, manager: U256, params: Args) -> Result<()> {
    Slot::CapManager.set(manager);
    store(registration, params).map(drop)
}

#[inline(never)]
fn store(registration: Registration, params: Args) -> Result<[U256; 3]> {
    let (capped, per_address, global) = (params.flag(0)?, params.uint(1, 120)?, params.uint(2, 128)?);
    Registration { capped, ..registration }.store();
    Slot::Caps.set(abi::join([per_address.wrapping_to(), global.wrapping_to()]));
    Ok([U256::from(capped), per_address, global])
}

fn caps() -> [U256; 2] {
    abi::split(Slot::Caps.get()).map(U256::from)
}

/// Fails if the shares just minted to `recipient` went past a cap.
pub fn check(recipient: U256) -> Result<()> {
    let [per_address, global] = caps();
    if shares::balance_of(recipient) > per_address {
        return Err(errors::text(constant!(b"over address liquidity cap")));
    }
    if Slot::Supply.get() > global {
        return Err(errors::text(constant!(b"over global liquidity cap")));
    }
    Ok(())
}

#[inline(never)]
fn require_manager() -> Result<()> {
    if host::sender() == Slot::CapManager.get() {
        Ok(())
    } else {
        Err(errors::text(constant!(b"not authorized")))
    }
}

#[inline(never)]
pub fn route(selector: u32, args: Args) -> Result {
    route!(selector, {
        capManagerCall => return Ok(abi::word(Slot::CapManager.get())),
        capParamsCall => {
            let [per_address, global] = caps();
            return Ok(abi::words(&[U256::from(Registration::load().capped), per_address, global]));
        },
        setCapManagerCall => {
            require_manager()?;
            let manager = errors::require_nonzero(args.account(0)?)?;
            Slot::CapManager.set(manager);
            host::emit(1, &[topic!(CapManagerUpdated), manager]);
        },
        setCapParamsCall => {
            require_manager()?;
            let registration = Registration::load();
            if !registration.capped {
                return Err(errors::text(constant!(b"pool is uncapped")));
            }
            let [capped, per_address, global] = store(registration, args)?;
            host::emit(1, &[topic!(CapParamsUpdated), capped, per_address, global]);
        },
        else => return views::route(selector, args),
    });
    Ok(Vec::new())
}
