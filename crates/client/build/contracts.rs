//! Compiles the contracts to WASM and prepares them as cargo-stylus does, so that `clp` always
//! carries the programs of the source it was built from.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use wasm_encoder::{CustomSection, Module, RawSection};
use wasmparser::{KnownCustom, Name, Parser, Payload};

use crate::cargo::{Result, TARGET, clean, stdout};

const PACKAGES: [&str; 5] = ["stylus_clp", "clp_v3_pool", "clp_factory", "clp_math_contract", "clp_kernel"];
const SOURCES: [&str; 9] = [
    "src",
    "contracts",
    "crates/abi/src",
    "crates/abi/Cargo.toml",
    "crates/math/src",
    "crates/math/Cargo.toml",
    "Cargo.toml",
    "Cargo.lock",
    ".cargo/config.toml",
];

pub fn build() -> Result<()> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../..").canonicalize()?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for source in SOURCES {
        println!("cargo::rerun-if-changed={}", root.join(source).display());
    }

    let rustc = stdout(clean(Command::new("bash"), &root).arg("scripts/wasm-rustc.sh"))?;
    println!(
        "cargo::rustc-env=CLP_WASM_RUSTC={}",
        stdout(clean(Command::new(&rustc), &root).arg("--version"))?
    );
    println!("cargo::rustc-env=CLP_COMMIT={}", commit(&root));
    // Beside the host's profiles, so that debug, release and Clippy builds share one WASM build.
    let target_dir = out.ancestors().nth(4).ok_or("unexpected OUT_DIR")?.join("contracts");
    let mut cargo = clean(Command::new(env::var("CARGO")?), &root);
    cargo.env("RUSTC", &rustc).args(["build", "--lib", "--locked", "--release", "--target", TARGET]);
    stdout(
        cargo.arg("--target-dir").arg(&target_dir).args(PACKAGES.iter().flat_map(|package| ["-p", package])),
    )?;

    for name in PACKAGES {
        let compiled = fs::read(target_dir.join(TARGET).join("release").join(format!("{name}.wasm")))?;
        let (module, function_names) = prepare(&compiled)?;
        let mut compressed = Vec::new();
        let settings = brotli::enc::BrotliEncoderParams { quality: 11, ..Default::default() };
        brotli::BrotliCompress(&mut module.as_slice(), &mut compressed, &settings)?;
        fs::write(out.join(format!("{name}.wasm")), module)?;
        fs::write(out.join(format!("{name}.br")), compressed)?;
        fs::write(out.join(format!("{name}.names")), function_names)?;
    }
    Ok(())
}

/// The commit from which an auditor can rebuild the programs.
fn commit(root: &Path) -> String {
    let git = |arguments: &[&str]| stdout(Command::new("git").current_dir(root).args(arguments)).ok();
    let Some(head) = root.join(".git").exists().then(|| git(&["rev-parse", "HEAD"])).flatten() else {
        return "unknown".to_owned();
    };
    if git(&[&["status", "--porcelain", "--"], &SOURCES[..]].concat())
        .is_some_and(|changes| changes.is_empty())
    {
        return head;
    }
    // Only now can a new commit change the answer without a change of the sources.
    if let Some(log) = git(&["rev-parse", "--path-format=absolute", "--git-path", "logs/HEAD"]) {
        println!("cargo::rerun-if-changed={log}");
    }
    format!("{head}, with uncommitted changes")
}

/// The module as it is deployed, and a line for each function with its index and name.
fn prepare(compiled: &[u8]) -> Result<(Vec<u8>, String)> {
    // Printing and parsing removes padded indices and the data-count section, which activation refuses.
    let wasm = wat::parse_str(wasmprinter::print_bytes(compiled)?)?;
    let (mut module, mut names) = (Module::new(), String::new());
    for payload in Parser::new(0).parse_all(&wasm) {
        match payload? {
            Payload::CustomSection(section) => {
                let KnownCustom::Name(subsections) = section.as_known() else { continue };
                for subsection in subsections {
                    let Name::Function(functions) = subsection? else { continue };
                    for function in functions {
                        let function = function?;
                        names +=
                            &format!("{} {:#}\n", function.index, rustc_demangle::demangle(function.name));
                    }
                }
            }
            other => {
                if let Some((id, range)) = other.as_section() {
                    module.section(&RawSection { id, data: &wasm[range] });
                }
            }
        }
    }
    // cargo-stylus puts a hash of the source files here. The section's size counts toward entry gas.
    module.section(&CustomSection { name: "project_hash".into(), data: [0; 32].as_slice().into() });
    Ok((module.finish(), names))
}
