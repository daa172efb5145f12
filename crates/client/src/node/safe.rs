//! Steps as a batch for a Safe's Transaction Builder.

use std::{path::Path, time::UNIX_EPOCH};

use alloy::primitives::{B256, keccak256};
use serde_json::{Value, json};

use crate::{Client, Result, Step, error::Context, input::text::write_atomically};

/// Writes the steps that the client's account is to send, in order.
pub fn write_batch(client: &Client, steps: &[Step], path: &Path) -> Result<()> {
    let transaction = |Step { label, tx, .. }: &Step| {
        let to = tx.to.with_context(|| format!("a Safe cannot {label}: that creates a contract"))?;
        Ok(json!({ "to": to.to_string(), "value": tx.value.to_string(), "data": tx.data }))
    };
    let labels: Vec<&str> = steps.iter().map(|step| step.label.as_str()).collect();
    let mut batch = json!({
        "version": "1.0",
        "chainId": client.chain_id.to_string(),
        "createdAt": UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64,
        "meta": { "name": "stylus-clp", "description": labels.join("; "), "createdFromSafeAddress": client.account.to_string() },
        "transactions": steps.iter().map(transaction).collect::<Result<Vec<Value>>>()?,
    });
    batch["meta"]["checksum"] = json!(checksum(&batch));
    write_atomically(path, format!("{batch:#}\n").as_bytes())
}

/// The `meta.checksum` without which the Safe's app warns that a batch was changed.
pub fn checksum(batch: &Value) -> B256 {
    let mut batch = batch.clone();
    if let Some(meta) = batch.get_mut("meta").and_then(Value::as_object_mut) {
        meta.remove("checksum");
        meta.insert("name".to_owned(), Value::Null);
    }
    keccak256(canonical(&batch))
}

/// An object is its sorted keys as a JSON array, and then each value with a comma after it.
fn canonical(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(canonical).collect::<Vec<_>>().join(",")),
        Value::Object(fields) => {
            let mut keys: Vec<&String> = fields.keys().collect();
            keys.sort();
            let values: String = keys.iter().map(|&key| canonical(&fields[key]) + ",").collect();
            format!("{{{}{values}}}", json!(keys))
        }
        plain => plain.to_string(),
    }
}
