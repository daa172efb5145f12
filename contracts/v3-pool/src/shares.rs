//! The ERC-20 facade. The Vault keeps the accounts, and calls back to have the events emitted.

use alloc::{vec, vec::Vec};

use alloy_primitives::U256;
use alloy_sol_types::{SolCall, SolError};
use clp_abi::{IV3Pool::*, external::IVaultV3};
use clp_contract::{
    Account, Result, Revert,
    abi::{self, Args, Value},
    constant, host, metadata,
    permit::{self, Permit},
    selector,
    slot::{self, Slot},
};

/// `first`, and then the first `count` arguments, which are addresses.
#[inline(never)]
fn accounts(first: Account, count: usize, args: Args) -> Result<Vec<U256>> {
    let mut words = vec![first.word()];
    for index in 0..count {
        words.push(args.account(index)?.word());
    }
    Ok(words)
}

/// Asks the Vault about this pool and `count` accounts.
pub fn read(selector: u32, count: usize, args: Args) -> Result {
    host::view(slot::vault(), selector, &accounts(host::this(), count, args)?)
}

/// Has the Vault act for the caller, on `count` accounts and an amount.
#[inline(never)]
pub fn for_sender(selector: u32, count: usize, args: Args) -> Result {
    let mut words = accounts(host::sender(), count, args)?;
    words.push(args.word(count)?);
    host::call(slot::vault(), selector, &abi::words(&words))
}

/// `permit(owner, spender, value, deadline, v, r, s)`.
pub fn permit(args: Args) -> Result {
    match permit::check(args)? {
        Permit::Valid(owner, spender, amount) => {
            let approval = abi::words(&[owner.word(), spender.word(), amount]);
            host::call(slot::vault(), selector!(IVaultV3::approveCall), &approval).map(|_| Vec::new())
        }
        Permit::Expired(deadline) => Err(Revert::custom(selector!(ERC2612ExpiredSignature), &[deadline])),
        Permit::WrongSigner(accounts) => {
            Err(Revert::custom(selector!(ERC2612InvalidSigner), &accounts.map(Account::word)))
        }
    }
}

/// `incrementNonce()`, which cancels a permit.
pub fn increment_nonce() -> Vec<u8> {
    permit::use_nonce(host::sender());
    Vec::new()
}

/// `emitTransfer` and `emitApproval`.
#[inline(never)]
pub fn emit(topic: U256, args: Args) -> Result {
    if host::sender() != slot::vault() {
        return Err(Revert::custom(selector!(SenderIsNotVault), &[host::sender().word()]));
    }
    host::emit(3, &[topic, args.account(0)?.word(), args.account(1)?.word(), args.word(2)?]);
    Ok(Vec::new())
}

/// EIP-5267: the domain has a name, a version, a chain id and a contract.
pub fn eip712_domain() -> Vec<u8> {
    abi::encode(&[
        Value::Words(&[constant!(&[0b1111])]),
        Value::Bytes(&metadata::load_text(Slot::Name)),
        Value::Bytes(&abi::text_of(constant!(b"1"))),
        Value::Words(&[host::chain_id(), host::this().word(), U256::ZERO]),
        Value::List(&[]),
    ])
}
