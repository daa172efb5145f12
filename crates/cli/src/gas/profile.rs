//! Where a step's gas goes inside the pool's program.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use clp_client::{programs::KERNEL, venue::VenueKind};
use clp_math::CurveKind;
use serde_json::{Value, json};

use super::{replay, scenario};

const INK_PER_GAS: f64 = 10_000.0;

/// The gas of a step's pool frames, cached, by cause and most costly first: the entry, each host call
/// with the gas that it bought, and each function's own operators.
pub fn profile(vault: VenueKind, guarded: bool, kind: CurveKind, step: &str) -> Result<Vec<(String, f64)>> {
    let names: Vec<_> = scenario::steps(vault).iter().map(|step| step.0).collect();
    let measured = replay(vault, guarded, kind, true, true)?.into_iter().find(|measured| measured.0 == step);
    let (_, measurement) = measured.with_context(|| {
        format!("V{} has no step {step:?}; its steps are create, init, {}", vault as u8, names.join(", "))
    })?;

    let mut causes: BTreeMap<String, f64> = BTreeMap::new();
    let (mut pending, mut runs): (Vec<&Value>, _) = (measurement.frames.iter().collect(), Vec::new());
    while let Some(frame) = pending.pop() {
        match frame.get("stylus") {
            Some(run) => runs
                .push((if frame["to"] == json!(KERNEL.address()) { &KERNEL } else { vault.program() }, run)),
            None => pending.extend(frame["calls"].as_array().into_iter().flatten()),
        }
    }
    for (program, run) in runs {
        *causes.entry("entry".to_owned()).or_default() += run["entryGas"].as_f64().unwrap_or_default();
        let entries = |key: &str| run[key].as_object().into_iter().flatten();
        let host_calls = entries("inkByHostCall").map(|(name, ink)| (format!("host call {name}"), ink));
        let functions = entries("inkByFunction")
            .map(|(index, ink)| (program.function_name(index).unwrap_or(index).to_owned(), ink));
        for (cause, ink) in host_calls.chain(functions) {
            *causes.entry(cause).or_default() += ink.as_f64().unwrap_or_default() / INK_PER_GAS;
        }
    }
    if guarded || vault == VenueKind::UNISWAP {
        let rest = measurement.pool_gas() as f64 - causes.values().sum::<f64>();
        let solidity = if vault == VenueKind::UNISWAP { "hook" } else { "front" };
        causes.insert(format!("the {solidity}: its code, storage and calls"), rest);
    }
    let mut causes: Vec<_> = causes.into_iter().collect();
    causes.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(causes)
}
