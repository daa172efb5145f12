//! The pool share: an ERC-20 with permits, which the Vault may always move.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::{IPool::*, IV2Pool::*};
use clp_contract::{
    Result,
    abi::{self, Args},
    host,
    permit::{self, Permit},
    route,
    slot::{self, Slot},
    topic,
};

use crate::{
    access,
    errors::{Bal, require},
};

#[inline(never)]
pub fn route(selector: u32, args: Args) -> Result {
    let sender = host::sender();
    route!(selector, {
        totalSupplyCall => return Ok(abi::word(Slot::Supply.get())),
        balanceOfCall => return Ok(abi::word(balance_of(args.account(0)?))),
        allowanceCall => return Ok(abi::word(allowance(args.account(0)?, args.account(1)?))),
        transferCall => transfer(sender, args.account(0)?, args.word(1)?)?,
        transferFromCall => transfer_from(sender, args.account(0)?, args.account(1)?, args.word(2)?)?,
        approveCall => approve(sender, args.account(0)?, args.word(1)?),
        increaseAllowanceCall => {
            let spender = args.account(0)?;
            approve(sender, spender, allowance(sender, spender).checked_add(args.word(1)?).ok_or(Bal::AddOverflow)?);
        },
        decreaseAllowanceCall => {
            let spender = args.account(0)?;
            approve(sender, spender, allowance(sender, spender).saturating_sub(args.word(1)?));
        },
        permitCall => return permit(args),
        else => return access::route(selector, args),
    });
    Ok(abi::word(U256::ONE))
}

pub fn balance_of(account: U256) -> U256 {
    host::load(Slot::Balances.entry(account))
}

/// The supply once `shares` more are minted.
#[inline(never)]
pub fn supply_with(shares: U256) -> Result<U256> {
    Ok(Slot::Supply.get().checked_add(shares).ok_or(Bal::AddOverflow)?)
}

#[inline(never)]
pub fn mint(to: U256, amount: U256) -> Result<()> {
    Slot::Supply.set(supply_with(amount)?);
    credit(to, amount);
    emit_transfer(U256::ZERO, to, amount);
    Ok(())
}

pub fn burn(from: U256, amount: U256) -> Result<()> {
    debit(from, amount, Bal::BurnExceedsBalance)?;
    // The supply is at least the balance just debited.
    Slot::Supply.set(Slot::Supply.get().wrapping_sub(amount));
    emit_transfer(from, U256::ZERO, amount);
    Ok(())
}

#[inline(never)]
fn transfer(from: U256, to: U256, amount: U256) -> Result<()> {
    require(!from.is_zero(), Bal::TransferFromZero)?;
    require(!to.is_zero(), Bal::TransferToZero)?;
    debit(from, amount, Bal::ExceedsBalance)?;
    credit(to, amount);
    emit_transfer(from, to, amount);
    Ok(())
}

/// A holder needs no allowance for their own shares, and an unlimited allowance is not used up.
fn transfer_from(spender: U256, from: U256, to: U256, amount: U256) -> Result<()> {
    let allowed = allowance(from, spender);
    if spender != from && allowed != U256::MAX {
        approve(from, spender, allowed.checked_sub(amount).ok_or(Bal::ExceedsAllowance)?);
    }
    transfer(from, to, amount)
}

#[inline(never)]
fn credit(account: U256, amount: U256) {
    let slot = Slot::Balances.entry(account);
    // The balances add up to the supply, which is checked.
    host::store(slot, host::load(slot).wrapping_add(amount));
}

#[inline(never)]
fn debit(account: U256, amount: U256, otherwise: Bal) -> Result<()> {
    let slot = Slot::Balances.entry(account);
    host::store(slot, host::load(slot).checked_sub(amount).ok_or(otherwise)?);
    Ok(())
}

#[inline(never)]
fn emit_transfer(from: U256, to: U256, amount: U256) {
    host::emit(3, &[topic!(Transfer), from, to, amount]);
}

#[inline(never)]
fn allowance(owner: U256, spender: U256) -> U256 {
    if spender == slot::vault() {
        U256::MAX
    } else {
        host::load(slot::entry(Slot::Allowances.entry(owner), spender))
    }
}

#[inline(never)]
fn approve(owner: U256, spender: U256, amount: U256) {
    host::store(slot::entry(Slot::Allowances.entry(owner), spender), amount);
    host::emit(3, &[topic!(Approval), owner, spender, amount]);
}

fn permit(args: Args) -> Result {
    match permit::check(args)? {
        Permit::Valid([owner, spender, amount]) => approve(owner, spender, amount),
        Permit::Expired(_) => return Err(Bal::ExpiredPermit.into()),
        Permit::WrongSigner(_) => return Err(Bal::InvalidSignature.into()),
    }
    Ok(Vec::new())
}
