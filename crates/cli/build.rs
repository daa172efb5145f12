//! Builds the designer page, which `clp ui` carries.

use std::{env, error::Error, fs, path::PathBuf};

const FILES: [&str; 6] =
    ["index.html", "style.css", "main.js", "worker.js", "design_bg.wasm", "uplot-license.txt"];
const CRATES: [&str; 5] =
    ["crates/backtest", "crates/math", "crates/pool", "crates/prices", "web/rust/design"];

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("../..").canonicalize()?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut sources = vec![root.join("Cargo.toml"), root.join("Cargo.lock")];
    sources.extend(CRATES.map(|name| root.join(name).join("src")));
    // The files alone: the folders also hold what npm and the package's own build write.
    for folder in ["web/src", "web/page"] {
        let paths = fs::read_dir(root.join(folder))?.map(|entry| entry.map(|entry| entry.path()));
        sources.extend(paths.collect::<Result<Vec<_>, _>>()?.into_iter().filter(|path| path.is_file()));
    }
    for source in sources {
        println!("cargo::rerun-if-changed={}", source.display());
    }

    if let Err(error) = clp_web_build::prepare_page(&root, &out.join("work")) {
        println!(
            "cargo::warning=this clp has no designer page, because npm cannot install its packages: {error}"
        );
        // No such file exists, so the next build tries again.
        println!("cargo::rerun-if-changed={}", out.join("again").display());
        return Ok(FILES.iter().try_for_each(|name| fs::write(out.join(name), ""))?);
    }
    // Beside the host's profiles, so that debug, release and Clippy builds share one WASM build.
    let target_dir = out.ancestors().nth(4).ok_or("unexpected OUT_DIR")?.join("web");
    clp_web_build::page(&root, &target_dir, &out.join("work"), &out)
}
