//! The ERC-20 facade. The Vault keeps the accounts, and calls back to have the events emitted.

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::{SolCall, SolError};
use clp_abi::{IPool::*, IV3Pool::*, external::IVaultV3};
use clp_contract::{
    Result, Revert,
    abi::{self, Args, Value},
    constant, host, metadata,
    permit::{self, Permit},
    route, selector,
    slot::{self, Slot},
    topic,
};

use crate::views;

#[inline(never)]
pub fn route(selector: u32, args: Args) -> Result {
    let (sender, pool) = (host::sender(), host::this());
    let read = |selector: u32, args: &[U256]| host::view(slot::vault(), selector, args);
    route!(selector, {
        emitTransferCall => emit(topic!(Transfer), args),
        emitApprovalCall => emit(topic!(Approval), args),
        totalSupplyCall => read(selector!(IVaultV3::totalSupplyCall), &[pool]),
        balanceOfCall => read(selector!(IVaultV3::balanceOfCall), &[pool, args.account(0)?]),
        allowanceCall => read(selector!(IVaultV3::allowanceCall), &[pool, args.account(0)?, args.account(1)?]),
        transferCall => write(selector!(IVaultV3::transferCall), &[sender, args.account(0)?, args.word(1)?]),
        approveCall => write(selector!(IVaultV3::approveCall), &[sender, args.account(0)?, args.word(1)?]),
        transferFromCall => {
            write(selector!(IVaultV3::transferFromCall), &[sender, args.account(0)?, args.account(1)?, args.word(2)?])
        },
        permitCall => match permit::check(args)? {
            Permit::Valid(approval) => write(selector!(IVaultV3::approveCall), &approval).map(|_| Vec::new()),
            Permit::Expired(deadline) => Err(Revert::custom(selector!(ERC2612ExpiredSignature), &[deadline])),
            Permit::WrongSigner(accounts) => Err(Revert::custom(selector!(ERC2612InvalidSigner), &accounts)),
        },
        incrementNonceCall => {
            permit::use_nonce(sender);
            Ok(Vec::new())
        },
        PERMIT_TYPEHASHCall => Ok(abi::word(permit::type_hash())),
        eip712DomainCall => Ok(eip712_domain()),
        supportsInterfaceCall => Ok(abi::word(U256::from(args.word(0)? == constant!(&supportsInterfaceCall::SELECTOR)))),
        else => views::route(selector, args),
    })
}

#[inline(never)]
fn write(selector: u32, args: &[U256]) -> Result {
    host::call(slot::vault(), selector, &abi::words(args))
}

#[inline(never)]
fn emit(topic: U256, args: Args) -> Result {
    if host::sender() != slot::vault() {
        return Err(Revert::custom(selector!(SenderIsNotVault), &[host::sender()]));
    }
    host::emit(3, &[topic, args.account(0)?, args.account(1)?, args.word(2)?]);
    Ok(Vec::new())
}

/// EIP-5267: the domain has a name, a version, a chain id and a contract.
fn eip712_domain() -> Vec<u8> {
    abi::encode(&[
        Value::Words(&[constant!(&[0b1111])]),
        Value::Bytes(&metadata::load_text(Slot::Name)),
        Value::Bytes(&abi::text_of(constant!(b"1"))),
        Value::Words(&[host::chain_id(), host::this(), U256::ZERO]),
        Value::List(&[]),
    ])
}
