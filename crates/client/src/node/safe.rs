//! Steps as a batch for a Safe's Transaction Builder.

use std::{path::Path, time::UNIX_EPOCH};

use serde_json::{Value, json};

use crate::{Client, Result, Step, error::Context, input::text::write_atomically};

/// Writes the steps that the client's account is to send, in order.
pub fn write_batch(client: &Client, steps: &[Step], path: &Path) -> Result<()> {
    let transaction = |Step { label, tx, .. }: &Step| {
        let to = tx.to.with_context(|| format!("a Safe cannot {label}: that creates a contract"))?;
        Ok(json!({ "to": to.to_string(), "value": tx.value.to_string(), "data": tx.data }))
    };
    let labels: Vec<&str> = steps.iter().map(|step| step.label.as_str()).collect();
    let batch = json!({
        "version": "1.0",
        "chainId": client.chain_id.to_string(),
        "createdAt": UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64,
        "meta": { "name": "stylus-clp", "description": labels.join("; "), "createdFromSafeAddress": client.account.to_string() },
        "transactions": steps.iter().map(transaction).collect::<Result<Vec<Value>>>()?,
    });
    write_atomically(path, format!("{batch:#}\n").as_bytes())
}
