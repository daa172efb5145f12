//! Signing for the development accounts. Their keys follow from phrases that everybody knows, so they protect nothing.

use std::sync::LazyLock;

use alloy_dyn_abi::TypedData;
use alloy_primitives::{Address, B256, Bytes, Signature, eip191_hash_message};
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use bip32::{ChildNumber, XPrv};
use serde_json::json;

use super::{Params, RpcResult};

/// The Nitro devnode's phrase and the usual one of tests, with how many accounts each gives.
const PHRASES: [(&str, u32); 2] = [
    ("indoor dish desk flag debris potato excuse depart ticket judge file exit", 1),
    ("test test test test test test test test test test test junk", 5),
];

static SIGNERS: LazyLock<Vec<PrivateKeySigner>> = LazyLock::new(|| {
    let accounts = |(phrase, count): (&str, u32)| {
        // BIP-39's seed, and BIP-44's path for Ethereum.
        let mut seed = [0; 64];
        pbkdf2::pbkdf2::<hmac::Hmac<sha2::Sha512>>(phrase.as_bytes(), b"mnemonic", 2048, &mut seed);
        (0..count).filter_map(move |index| {
            let path =
                [44, 60, 0].map(|step| step | ChildNumber::HARDENED_FLAG).into_iter().chain([0, index]);
            let key = path.fold(XPrv::new(seed), |key, step| key?.derive_child(step.into())).ok()?;
            Some(PrivateKeySigner::from_signing_key(key.private_key().clone()))
        })
    };
    PHRASES.into_iter().flat_map(accounts).collect()
});

pub fn sign_hash(account: Address, hash: B256) -> RpcResult<Signature> {
    let signer = SIGNERS.iter().find(|signer| signer.address() == account);
    let signer = signer
        .ok_or_else(|| format!("{account} is not one of eth_accounts; sign with its own key instead"))?;
    Ok(signer.sign_hash_sync(&hash).map_err(|error| error.to_string())?)
}

fn signature(account: Address, hash: B256) -> RpcResult {
    Ok(json!(Bytes::from(sign_hash(account, hash)?.as_bytes())))
}

/// An EIP-191 signature.
pub fn sign_message(account: Address, message: &Bytes) -> RpcResult {
    signature(account, eip191_hash_message(message))
}

/// An EIP-712 signature. The data is an object, or its JSON as a string.
pub fn sign_typed_data(params: &Params) -> RpcResult {
    let data: TypedData = params.get(1)?;
    signature(params.get(0)?, data.eip712_signing_hash().map_err(|error| error.to_string())?)
}
