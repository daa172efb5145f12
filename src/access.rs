//! The owner, Balancer's authorizer, and the swap fee that they set.

use alloc::vec::Vec;

use alloy_primitives::{U256, hex};
use alloy_sol_types::SolCall;
use clp_abi::{
    IV2Pool::*,
    external::{IAuthorizer, IVaultV2},
};
use clp_contract::{
    Result,
    abi::{self, Args},
    constant,
    header::Header,
    host, route, selector,
    slot::{self, Slot},
    topic,
};
use clp_math::{fee, v2};

use crate::{
    errors::{Bal, require},
    pause,
};

#[inline(never)]
pub fn route(selector: u32, args: Args) -> Result {
    Ok(abi::word(route!(selector, {
        getOwnerCall => Slot::Owner.get(),
        getAuthorizerCall => authorizer()?,
        getActionIdCall => action_id((args.word(0)?.into_limbs()[3] >> 32) as u32),
        getSwapFeePercentageCall => Header::load().swap_fee(),
        setSwapFeePercentageCall => {
            require_owner(selector)?;
            pause::require_running(Header::load())?;
            return set_swap_fee(Header::load(), args.word(0)?).map(|()| Vec::new());
        },
        else => return pause::route(selector, args),
    })))
}

/// Stores `header` with a new swap fee.
#[inline(never)]
pub fn set_swap_fee(header: Header, swap_fee: U256) -> Result<()> {
    fee::check(swap_fee, v2::MAX_SWAP_FEE)?;
    header.with_swap_fee(swap_fee).store();
    host::emit(1, &[topic!(SwapFeePercentageChanged), swap_fee]);
    Ok(())
}

fn require_owner(selector: u32) -> Result<()> {
    // Balancer's convention for an owner that leaves its rights to governance.
    let delegate = constant!(&hex!("000000000000000000000000ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1ba1b"));
    let owner = Slot::Owner.get();
    if owner == delegate {
        require_authorized(selector)
    } else {
        require(host::sender() == owner, Bal::SenderNotAllowed)
    }
}

/// Fails unless the Vault's authorizer lets the caller call this function.
#[inline(never)]
pub fn require_authorized(selector: u32) -> Result<()> {
    let question = [action_id(selector), host::sender(), host::this()];
    let answer = host::view_word(authorizer()?, selector!(IAuthorizer::canPerformCall), &question)?;
    require(answer == U256::ONE, Bal::SenderNotAllowed)
}

fn authorizer() -> Result<U256> {
    host::view_word(slot::vault(), selector!(IVaultV2::getAuthorizerCall), &[])
}

/// One grant covers every pool of this program, as one grant covers a Solidity factory's pools.
#[inline(never)]
fn action_id(selector: u32) -> U256 {
    let mut preimage = abi::word(host::code_hash());
    preimage.extend_from_slice(&selector.to_be_bytes());
    host::keccak(&preimage)
}
