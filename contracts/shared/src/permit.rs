//! EIP-2612 permits, in the domain of the pool's name and version "1".

use alloy_primitives::U256;
use stylus_sdk::keccak_const::Keccak256;

use crate::{
    Account, Result,
    abi::{self, Args},
    constant, host, metadata,
    slot::{self, Slot},
};

const fn hash(text: &str) -> [u8; 32] {
    Keccak256::new().update(text.as_bytes()).finalize()
}

/// The type hash of a permit.
pub fn type_hash() -> U256 {
    constant!(&hash("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)"))
}

/// The EIP-712 domain separator. It follows the chain's id, so a permit does not replay on a fork.
#[inline(never)]
pub fn domain_separator() -> U256 {
    host::keccak(&abi::words(&[
        constant!(&hash(
            "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
        )),
        host::keccak(&metadata::load_text(Slot::Name)),
        constant!(&hash("1")),
        host::chain_id(),
        host::this().word(),
    ]))
}

/// An owner's nonce.
pub fn nonce(owner: Account) -> U256 {
    slot::entry(Slot::Nonces, owner).get()
}

/// Returns an owner's nonce and raises it.
pub fn use_nonce(owner: Account) -> U256 {
    let cell = slot::entry(Slot::Nonces, owner);
    let nonce = cell.get();
    // It rises by one a call, so it cannot wrap.
    cell.set(nonce.wrapping_add(U256::ONE));
    nonce
}

/// What a call of `permit` turns out to be.
pub enum Permit {
    /// The owner's approval: owner, spender and value.
    Valid(Account, Account, U256),
    /// Past this deadline.
    Expired(U256),
    /// Not signed by the owner: the signer (zero if there is none) and the owner.
    WrongSigner([Account; 2]),
}

/// Checks the arguments of `permit`, and uses the owner's nonce.
pub fn check(args: Args) -> Result<Permit> {
    let (owner, spender, value, deadline) =
        (args.account(0)?, args.account(1)?, args.word(2)?, args.word(3)?);
    if deadline < U256::from(host::now()) {
        return Ok(Permit::Expired(deadline));
    }
    let message = host::keccak(&abi::words(&[
        type_hash(),
        owner.word(),
        spender.word(),
        value,
        use_nonce(owner),
        deadline,
    ]));
    let mut envelope = abi::text_of(constant!(b"\x19\x01"));
    envelope.extend_from_slice(&abi::words(&[domain_separator(), message]));

    let signature = abi::words(&[host::keccak(&envelope), args.uint(4, 8)?, args.word(5)?, args.word(6)?]);
    // The `ecrecover` precompile answers nothing for an invalid signature.
    let answer = host::view_raw(Account::low_bits_of(U256::ONE), &signature, u64::MAX, 32)?;
    let signer = Args(&answer).account(0).unwrap_or(Account::ZERO);
    Ok(if signer == owner && !signer.is_zero() {
        Permit::Valid(owner, spender, value)
    } else {
        Permit::WrongSigner([signer, owner])
    })
}
