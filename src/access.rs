//! The owner and Balancer's authorizer.

use alloy_primitives::{U256, hex};
use alloy_sol_types::SolCall;
use clp_abi::external::{IAuthorizer, IVaultV2};
use clp_contract::{
    Account, Result,
    abi::{self, Args},
    constant, host, selector,
    slot::{self, Slot},
};

use crate::errors::{Bal, require};

/// Fails unless the caller may call this function as the owner.
pub fn require_owner(selector: u32) -> Result<()> {
    // Balancer's convention for an owner that leaves its rights to governance.
    let delegate = constant!(&hex!("000000000000000000000000ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1b"));
    let owner = slot::account(Slot::Owner);
    if owner.word() == delegate {
        require_authorized(selector)
    } else {
        require(host::sender() == owner, Bal::SenderNotAllowed)
    }
}

/// Fails unless the Vault's authorizer lets the caller call this function.
#[inline(never)]
pub fn require_authorized(selector: u32) -> Result<()> {
    let question = [action_id(selector), host::sender().word(), host::this().word()];
    let answer = host::view_word(authorizer()?, selector!(IAuthorizer::canPerformCall), &question)?;
    require(answer == U256::ONE, Bal::SenderNotAllowed)
}

pub fn authorizer() -> Result<Account> {
    Args(&host::view(slot::vault(), selector!(IVaultV2::getAuthorizerCall), &[])?).account(0)
}

/// One grant covers every pool of this program, as one grant covers a Solidity factory's pools.
#[inline(never)]
pub fn action_id(selector: u32) -> U256 {
    let mut preimage = abi::word(host::code_hash());
    preimage.extend_from_slice(&selector.to_be_bytes());
    host::keccak(&preimage)
}
