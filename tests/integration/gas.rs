//! The gas figures: their limits, the committed snapshot, and the tables in the docs.

use clp::{
    gas::{Row, measure},
    output::grouped,
};
use clp_client::programs::{COMPILER, FACTORY, MATH, V2_POOL, V3_POOL};

use crate::harness::*;

/// The compiler of the snapshot. Where rustup cannot fetch its wasm32 target, Debian's compiler stands in.
const PINNED_COMPILER: &str = "rustc 1.95.0 (59807616e 2026-04-14)";

#[test]
fn programs_fit_two_pages_and_96_kb() {
    for program in [V2_POOL, V3_POOL, FACTORY, MATH] {
        assert!(clp_devnode::inspect_module(program.wasm).unwrap().footprint <= 2, "{}", program.title);
        assert!(program.compressed.len() <= 96_000, "{}", program.title);
    }
}

#[test]
fn programs_name_no_folder_of_their_builder() {
    for program in [V2_POOL, V3_POOL, FACTORY, MATH] {
        let text = String::from_utf8_lossy(program.wasm);
        for folder in ["/registry/src/", "/rustlib/src/"] {
            assert!(!text.contains(folder), "{} names {folder}", program.title);
        }
    }
}

fn check_limits(row: &Row) {
    let by_curve = |limits: [u64; 3]| limits[clp_client::pool::parse_curve(&row.curve).unwrap() as usize - 1];
    let swap = row.step.starts_with("swap") || row.step.starts_with("churn");
    let limits = match (row.vault, row.step.as_str()) {
        (2, _) if swap => vec![
            (row.pool_cached, by_curve([10_000, 6_600, 7_600])),
            (row.tx_cached, by_curve([98_000, 95_000, 108_000])),
            (row.pool_uncached, 36_000),
        ],
        (3, _) if swap => {
            vec![(row.pool_cached, by_curve([9_400, 5_500, 7_000])), (row.pool_uncached, 36_000)]
        }
        (2, "join" | "exit" | "joinFee50" | "exitFee50") => vec![(row.pool_cached, 36_000)],
        (3, "addUnbalanced") => vec![(row.pool_cached, 28_000)],
        (_, "create") => vec![(row.tx_uncached, 700_000)],
        _ => Vec::new(),
    };
    assert!(limits.iter().all(|(gas, limit)| gas <= limit), "{row:?} is over a limit");
}

fn markdown(rows: &[Row]) -> String {
    let mut text =
        "| Vault | Curve | Step | Pool | Uncached | Solidity | Transaction | Uncached | Solidity |\n"
            .to_owned();
    text += "|---|---|---|--:|--:|--:|--:|--:|--:|\n";
    for row in rows {
        let side = |ours: [u64; 2], theirs: Option<u64>| {
            let cell = |gas: u64| {
                if theirs.is_some_and(|theirs| gas > theirs) {
                    format!("**{}**", grouped(gas))
                } else {
                    grouped(gas)
                }
            };
            format!("{} | {} | {}", cell(ours[0]), cell(ours[1]), theirs.map_or("none".to_owned(), grouped))
        };
        let pool = side([row.pool_cached, row.pool_uncached], row.solidity_pool);
        let transaction = side([row.tx_cached, row.tx_uncached], row.solidity_tx);
        text += &format!("| V{} | {} | {} | {pool} | {transaction} |\n", row.vault, row.curve, row.step);
    }
    text
}

#[test]
fn gas_is_within_its_limits_and_as_committed() {
    let rows = [Vault::V2, Vault::V3].map(|vault| measure(vault).unwrap()).concat();
    if COMPILER == PINNED_COMPILER {
        let lines: Vec<String> = rows.iter().map(|row| json!(row).to_string()).collect();
        assert_committed("tests/gas-snapshot.json", &format!("[\n{}\n]\n", lines.join(",\n")));
        let page = read_committed("docs/gas.md");
        assert_committed(
            "docs/gas.md",
            &(page[..page.find("| Vault | Curve | Step").unwrap()].to_owned() + &markdown(&rows)),
        );
    } else {
        eprintln!("{COMPILER} is not the snapshot's compiler, so the figures need only be within 10%");
        let committed: Vec<Row> = serde_json::from_str(&read_committed("tests/gas-snapshot.json")).unwrap();
        assert_eq!(rows.len(), committed.len());
        for (row, committed) in rows.iter().zip(committed) {
            assert!(row.pool_cached.abs_diff(committed.pool_cached) * 10 <= committed.pool_cached, "{row:?}");
        }
    }
    rows.iter().for_each(check_limits);
}
