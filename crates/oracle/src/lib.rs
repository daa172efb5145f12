//! An oracle for the tests: the papers' formulas as printed, in big integers with 1,024 fractional
//! bits. It shares no code with `clp-math`, and none of its rearrangements.

mod curve;
mod num;
pub mod sample;

use std::path::PathBuf;

pub use curve::Oracle;
pub use num::Num;

/// The contents of a file in the shared reference folder (`$CLP_SHARED`, or `../shared`). If it is
/// absent this says so, past the test harness's capture, and returns `None`.
pub fn shared_file(name: &str) -> Option<String> {
    let default = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let path = std::env::var_os("CLP_SHARED").map_or_else(default, PathBuf::from).join(name);
    let text = std::fs::read_to_string(path).ok();
    if text.is_none() {
        use std::io::Write;
        let _ = writeln!(std::io::stderr(), "skipped: the shared folder has no {name}");
    }
    text
}

/// A JSON file of the shared folder, as [`shared_file`].
pub fn shared_json(name: &str) -> Option<serde_json::Value> {
    shared_file(name).map(|text| serde_json::from_str(&text).expect("shared files are valid JSON"))
}

/// The JSON values on the lines of `text`.
pub fn json_lines(text: &str) -> Vec<serde_json::Value> {
    text.lines().map(|line| serde_json::from_str(line).expect("each line is valid JSON")).collect()
}

/// The exact swap vectors.
pub fn swap_vectors() -> Vec<serde_json::Value> {
    json_lines(include_str!("../../../tests/data/swaps.jsonl"))
}

/// Panics unless `result` keeps the precision promise for a line of the swap vectors.
pub fn assert_keeps_promise(line: &serde_json::Value, result: Option<alloy_primitives::U256>) {
    let (Some(ideal), Some(result)) = (line["ideal"].as_str(), result) else {
        return assert!(line["ideal"].is_null() && result.is_none(), "got {result:?} for {line}");
    };
    let balances = line["balances"].as_array().expect("a list");
    let sum: Num = balances.iter().map(|balance| Num::parse(balance.as_str().expect("a string"))).sum();
    let relative = Num::parse(if line["group"] == "real" { "1e-30" } else { "1e-24" });
    let excess = Num::from(result) - Num::parse(ideal);
    let margin = if line["kind"] == "exact_in" { -excess } else { excess };
    // The vectors are printed with six decimals.
    assert!(margin >= Num::parse("-1e-6"), "{result} favours the trader in {line}");
    assert!(margin <= Num::from(2) + relative * sum, "{result} is {margin} off in {line}");
}
