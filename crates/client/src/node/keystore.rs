//! Encrypted keys, in the Web3 Secret Storage format.

use std::{io::Write, path::Path};

use alloy::signers::local::PrivateKeySigner;
use serde_json::{Value, json};

use crate::{
    Error, Result,
    error::{Context, ensure},
    input::text,
};

/// Scrypt may use this much memory: four times geth's strongest setting.
const MAX_SCRYPT_BYTES: u64 = 1 << 30;

/// A keystore that is not yet decrypted.
pub struct Keystore(Value);

/// Wallets differ in letter case, as in ethers' `Crypto`, and some put `0x` before hex digits.
fn normalised(value: &Value) -> Value {
    match value {
        Value::Object(fields) => {
            fields.iter().map(|(key, value)| (key.to_lowercase(), normalised(value))).collect()
        }
        Value::String(text) => json!(text.trim_start_matches("0x").to_lowercase()),
        other => other.clone(),
    }
}

impl Keystore {
    /// Reads a keystore of version 3. No error repeats the file's contents, which may be a plain key.
    pub fn load(path: &Path) -> Result<Self> {
        // The name is not echoed, in case a key was given in its place.
        ensure!(path.is_file(), "the file given to --keystore does not exist");
        let file = serde_json::from_str(&text::read(path, 64 << 10)?).unwrap_or_default();
        let crypto = normalised(&file)["crypto"].take();
        let (name, settings) = (path.display(), &crypto["kdfparams"]);
        ensure!(crypto.is_object(), "{name} is not a keystore: it is no JSON object with a `crypto` field");
        ensure!(crypto["cipher"] == "aes-128-ctr", "{name} has another cipher than aes-128-ctr");
        let number = |key: &str| settings[key].as_u64().unwrap_or(0);
        let whole =
            number("dklen") >= 32 && crypto["cipherparams"]["iv"].as_str().is_some_and(|iv| iv.len() == 32);
        ensure!(whole, "{name} is damaged: its `dklen` or `iv` is too short");
        ensure!(
            number("n").saturating_mul(number("r")).saturating_mul(number("p")) <= MAX_SCRYPT_BYTES / 128,
            "{name} asks for more work than the limit of 1 GiB of scrypt"
        );
        Ok(Self(json!({ "crypto": crypto, "id": "00000000-0000-0000-0000-000000000000", "version": 3 })))
    }

    /// The key.
    pub fn decrypt(&self, password: &str) -> Result<PrivateKeySigner> {
        // The library reads only files. The copy is as encrypted as the original, and only its owner can read it.
        let mut copy = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
        copy.write_all(self.0.to_string().as_bytes())?;
        PrivateKeySigner::decrypt_keystore(copy.path(), password).map_err(|error| {
            let is_password = error.to_string().to_lowercase().contains("mac mismatch");
            Error::invalid(if is_password { "the password is wrong" } else { "the keystore is damaged" })
        })
    }
}
