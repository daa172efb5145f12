//! Encrypted keys, in the Web3 Secret Storage format.

use std::{io::Write, path::Path};

use alloy::signers::local::PrivateKeySigner;
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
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
        let kdf = crypto["kdf"].as_str().unwrap_or_default();
        ensure!(matches!(kdf, "scrypt" | "pbkdf2"), "{name} has another `kdf` than scrypt or pbkdf2");
        ensure!(
            kdf == "scrypt" || settings["prf"] == "hmac-sha256",
            "{name} has another `prf` than hmac-sha256"
        );
        let [n, r, p] = ["n", "r", "p"].map(number);
        ensure!(
            kdf != "scrypt" || n.is_power_of_two() && p > 0 && u64::from(n.ilog2()) < r.saturating_mul(16),
            "{name} has scrypt with n = {n}, r = {r} and p = {p}, which RFC 7914 does not allow: n must be a power of two below 2^(16 r). Have its wallet save it again with r = 8"
        );
        Ok(Self(json!({ "crypto": crypto, "id": "00000000-0000-0000-0000-000000000000", "version": 3 })))
    }

    /// The key. Wallets differ in how they normalise a password, so each way is tried.
    pub fn decrypt(&self, password: &str) -> Result<PrivateKeySigner> {
        // The library reads only files. The copy is as encrypted as the original, and only its owner can read it.
        let mut copy = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
        copy.write_all(self.0.to_string().as_bytes())?;
        let forms = [
            password.into(),
            ComposingNormalizerBorrowed::new_nfkc().normalize(password),
            ComposingNormalizerBorrowed::new_nfc().normalize(password),
            DecomposingNormalizerBorrowed::new_nfkd().normalize(password),
            DecomposingNormalizerBorrowed::new_nfd().normalize(password),
        ];
        for (_, form) in forms.iter().enumerate().filter(|&(index, form)| !forms[..index].contains(form)) {
            match PrivateKeySigner::decrypt_keystore(copy.path(), form.as_bytes()) {
                Ok(key) => return Ok(key),
                Err(error) => {
                    ensure!(
                        error.to_string().to_lowercase().contains("mac mismatch"),
                        "the keystore is damaged"
                    )
                }
            }
        }
        Err(Error::invalid("the password is wrong"))
    }
}
