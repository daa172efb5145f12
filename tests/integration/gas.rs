//! The gas figures: their limits, the committed snapshot, and the tables in the docs.

use clp::{
    gas::{Row, measure},
    output::grouped,
};
use clp_client::programs::{COMPILER, FACTORY, KERNEL, MATH, V2_POOL, V3_POOL};

use crate::harness::*;

/// The compiler of the snapshot. Where rustup cannot fetch its wasm32 target, Debian's compiler stands in.
const PINNED_COMPILER: &str = "rustc 1.95.0 (59807616e 2026-04-14)";

#[test]
fn programs_fit_two_pages_and_96_kb() {
    for program in [V2_POOL, V3_POOL, FACTORY, KERNEL, MATH] {
        assert!(clp_devnode::inspect_module(program.wasm).unwrap().footprint <= 2, "{}", program.title);
        assert!(program.compressed.len() <= 96_000, "{}", program.title);
    }
}

#[test]
fn programs_name_no_folder_of_their_builder() {
    for program in [V2_POOL, V3_POOL, FACTORY, KERNEL, MATH] {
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

fn check_guarded_limits(row: &Row) {
    let limits = match row.vault {
        _ if row.step == "create" => vec![(row.tx_uncached, 2_000_000)],
        _ if !row.step.starts_with("swap") && !row.step.starts_with("churn") => Vec::new(),
        2 => vec![(row.pool_cached, 7_000), (row.pool_uncached, 20_000)],
        _ => vec![(row.pool_cached, 4_900), (row.pool_uncached, 18_000)],
    };
    assert!(limits.iter().all(|(gas, limit)| gas <= limit), "{row:?} is over a limit");
}

/// The rows that a reader compares: each curve's swap, and the E-CLP's other steps.
fn markdown(plain: &[Row], guarded: &[Row]) -> String {
    let mut text =
        "| Vault | Curve | Step | Measure | Guarded | Uncached | Plain | Uncached | Solidity |\n".to_owned();
    text += "|---|---|---|---|--:|--:|--:|--:|--:|\n";
    let others = [
        "create",
        "join",
        "exit",
        "joinFee50",
        "exitFee50",
        "addUnbalanced",
        "removeSingleExactIn",
        "bptTransfer",
    ];
    for (plain, guarded) in plain.iter().zip(guarded) {
        let frames = (
            "pool",
            [guarded.pool_cached, guarded.pool_uncached, plain.pool_cached, plain.pool_uncached],
            plain.solidity_pool,
        );
        let receipt = (
            "transaction",
            [guarded.tx_cached, guarded.tx_uncached, plain.tx_cached, plain.tx_uncached],
            plain.solidity_tx,
        );
        let measures = match plain.step.as_str() {
            "swapGivenIn" => vec![frames, receipt],
            "addSingleExactOut" if plain.curve == "2clp" => vec![frames],
            _ if plain.curve != "eclp" => Vec::new(),
            "create" | "init" => vec![receipt],
            step => others.contains(&step).then_some(frames).into_iter().collect(),
        };
        for (measure, ours, theirs) in measures {
            let cell = |gas: u64| {
                if theirs.is_some_and(|theirs| gas > theirs) {
                    format!("**{}**", grouped(gas))
                } else {
                    grouped(gas)
                }
            };
            let (ours, theirs) = (ours.map(cell).join(" | "), theirs.map_or("none".to_owned(), grouped));
            text += &format!(
                "| V{} | {} | {} | {measure} | {ours} | {theirs} |\n",
                plain.vault, plain.curve, plain.step
            );
        }
    }
    text
}

fn check_snapshot(path: &str, rows: &[Row]) {
    if COMPILER == PINNED_COMPILER {
        let lines: Vec<String> = rows.iter().map(|row| row.to_json().unwrap()).collect();
        return assert_committed(path, &format!("[\n{}\n]\n", lines.join(",\n")));
    }
    eprintln!("{COMPILER} is not the snapshot's compiler, so the figures need only be within 10%");
    let committed: Vec<Row> = serde_json::from_str(&read_committed(path)).unwrap();
    assert_eq!(rows.len(), committed.len());
    for (row, committed) in rows.iter().zip(committed) {
        assert!(row.pool_cached.abs_diff(committed.pool_cached) * 10 <= committed.pool_cached, "{row:?}");
    }
}

#[test]
fn gas_is_within_its_limits_and_as_committed() {
    let [plain, guarded] = [false, true]
        .map(|guarded| [VenueKind::V2, VenueKind::V3].map(|vault| measure(vault, guarded).unwrap()).concat());
    check_snapshot("tests/gas-snapshot.json", &plain);
    check_snapshot("tests/gas-snapshot-guarded.json", &guarded);
    if COMPILER == PINNED_COMPILER {
        let page = read_committed("docs/gas.md");
        let prose = &page[..page.find("| Vault | Curve | Step").unwrap()];
        assert_committed("docs/gas.md", &(prose.to_owned() + &markdown(&plain, &guarded)));
    }
    plain.iter().for_each(check_limits);
    guarded.iter().for_each(check_guarded_limits);
}

#[test]
fn the_hooks_gas_is_within_its_limits_and_as_committed() {
    let rows = measure(VenueKind::UNISWAP, true).unwrap();
    check_snapshot("tests/gas-snapshot-uniswap.json", &rows);
    for row in rows.iter().filter(|row| row.step.starts_with("swap") || row.step.starts_with("churn")) {
        let [stylus, evm] = match row.curve.as_str() {
            "eclp" => [20_600, 26_500],
            "2clp" => [20_600, 26_000],
            _ => [23_700, 37_000],
        };
        let ordinary = row.tx_plain.unwrap();
        assert!(
            row.tx_cached <= ordinary + stylus && row.tx_uncached <= ordinary + evm,
            "{row:?} is over its limit"
        );
    }
}
