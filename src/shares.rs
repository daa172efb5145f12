//! The pool share: an ERC-20 with permits, which the Vault may always move.

use alloc::vec::Vec;

use alloy_primitives::U256;
use clp_abi::IPool::{Approval, Transfer};
use clp_contract::{
    Account, Result,
    abi::{self, Args},
    host,
    permit::{self, Permit},
    slot::{self, Slot},
    topic,
};

use crate::errors::{Bal, require};

#[inline(never)]
pub fn balance_of(account: Account) -> U256 {
    slot::entry(Slot::Balances, account).get()
}

/// The supply once `shares` more are minted.
#[inline(never)]
pub fn supply_with(shares: U256) -> Result<U256> {
    Ok(slot::get(Slot::Supply).checked_add(shares).ok_or(Bal::AddOverflow)?)
}

#[inline(never)]
pub fn mint(to: Account, amount: U256) -> Result<()> {
    slot::set(Slot::Supply, supply_with(amount)?);
    credit(to, amount);
    emit_transfer(Account::ZERO, to, amount);
    Ok(())
}

pub fn burn(from: Account, amount: U256) -> Result<()> {
    debit(from, amount, Bal::BurnExceedsBalance)?;
    // The supply is at least the balance just debited.
    slot::set(Slot::Supply, slot::get(Slot::Supply).wrapping_sub(amount));
    emit_transfer(from, Account::ZERO, amount);
    Ok(())
}

/// It answers `true`, as the functions below do.
#[inline(never)]
pub fn transfer(from: Account, to: Account, amount: U256) -> Result {
    require(!from.is_zero(), Bal::TransferFromZero)?;
    require(!to.is_zero(), Bal::TransferToZero)?;
    debit(from, amount, Bal::ExceedsBalance)?;
    credit(to, amount);
    emit_transfer(from, to, amount);
    Ok(abi::word(U256::ONE))
}

/// A holder needs no allowance for their own shares, and an unlimited allowance is not used up.
pub fn transfer_from(from: Account, to: Account, amount: U256) -> Result {
    let spender = host::sender();
    let allowed = allowance(from, spender);
    if spender != from && allowed != U256::MAX {
        approve(from, spender, allowed.checked_sub(amount).ok_or(Bal::ExceedsAllowance)?);
    }
    transfer(from, to, amount)
}

#[inline(never)]
pub fn approve(owner: Account, spender: Account, amount: U256) -> Vec<u8> {
    slot::entry(Slot::Allowances, owner).entry(spender).set(amount);
    host::emit(3, &[topic!(Approval), owner.word(), spender.word(), amount]);
    abi::word(U256::ONE)
}

pub fn increase_allowance(spender: Account, amount: U256) -> Result {
    let owner = host::sender();
    Ok(approve(owner, spender, allowance(owner, spender).checked_add(amount).ok_or(Bal::AddOverflow)?))
}

pub fn decrease_allowance(spender: Account, amount: U256) -> Vec<u8> {
    let owner = host::sender();
    approve(owner, spender, allowance(owner, spender).saturating_sub(amount))
}

#[inline(never)]
pub fn allowance(owner: Account, spender: Account) -> U256 {
    if spender == slot::vault() {
        U256::MAX
    } else {
        slot::entry(Slot::Allowances, owner).entry(spender).get()
    }
}

/// `permit(owner, spender, value, deadline, v, r, s)`.
pub fn permit(args: Args) -> Result {
    match permit::check(args)? {
        Permit::Valid(owner, spender, amount) => approve(owner, spender, amount),
        Permit::Expired(_) => return Err(Bal::ExpiredPermit.into()),
        Permit::WrongSigner(_) => return Err(Bal::InvalidSignature.into()),
    };
    Ok(Vec::new())
}

#[inline(never)]
fn credit(account: Account, amount: U256) {
    let balance = slot::entry(Slot::Balances, account);
    // The balances add up to the supply, which is checked.
    balance.set(balance.get().wrapping_add(amount));
}

#[inline(never)]
fn debit(account: Account, amount: U256, otherwise: Bal) -> Result<()> {
    let balance = slot::entry(Slot::Balances, account);
    balance.set(balance.get().checked_sub(amount).ok_or(otherwise)?);
    Ok(())
}

#[inline(never)]
fn emit_transfer(from: Account, to: Account, amount: U256) {
    host::emit(3, &[topic!(Transfer), from.word(), to.word(), amount]);
}
