//! Builds the JavaScript package's WASM modules and the designer page. It writes nothing into the sources, since
//! `cargo install` builds the page too.

#[path = "../../../../crates/client/build/cargo.rs"]
mod cargo;

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use cargo::{Result, TARGET, clean, stdout};
use wasm_bindgen_cli_support::Bindgen;

/// Compiles the crate `clp-js-NAME` in `target_dir`, and writes `NAME.js`, `NAME.d.ts` and `NAME_bg.wasm` to `out`.
pub fn module(root: &Path, target_dir: &Path, name: &str, out: &Path) -> Result<()> {
    let rustc = stdout(clean(Command::new("bash"), root).arg("scripts/wasm-rustc.sh"))?;
    let home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    let mut cargo = clean(Command::new(env::var("CARGO")?), root);
    // This replaces the contracts' flags, and keeps the builder's folders out of panic messages.
    cargo.env(
        "CARGO_ENCODED_RUSTFLAGS",
        format!("--remap-path-prefix={}=cargo", home.unwrap_or_default().display()),
    );
    cargo.env("RUSTC", rustc).args([
        "build",
        "--locked",
        "--profile",
        &format!("js-{name}"),
        "--target",
        TARGET,
    ]);
    stdout(cargo.args(["-p", &format!("clp-js-{name}"), "--target-dir"]).arg(target_dir))?;

    let mut bindgen = Bindgen::new();
    bindgen.input_path(target_dir.join(TARGET).join(format!("js-{name}/clp_js_{name}.wasm"))).out_name(name);
    bindgen.web(true)?.typescript(true).omit_default_module_path(false);
    Ok(bindgen.remove_name_section(true).remove_producers_section(true).generate(out)?)
}

/// Copies the page's sources to the scratch folder `work`, and installs its npm packages there.
pub fn prepare_page(root: &Path, work: &Path) -> Result<()> {
    let lock = "page/package-lock.json";
    let is_installed = fs::read(work.join("installed")).ok() == Some(fs::read(root.join("web").join(lock))?);
    for folder in ["src", "page"] {
        fs::create_dir_all(work.join(folder))?;
        for entry in fs::read_dir(root.join("web").join(folder))? {
            let entry = entry?;
            if entry.file_type()?.is_file() {
                fs::copy(entry.path(), work.join(folder).join(entry.file_name()))?;
            }
        }
    }
    if !is_installed {
        stdout(
            Command::new("npm")
                .args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"])
                .current_dir(work.join("page")),
        )?;
        fs::copy(work.join(lock), work.join("installed"))?;
    }
    Ok(())
}

/// Builds the page's files into `out`, from a folder that [`prepare_page`] has filled.
pub fn page(root: &Path, target_dir: &Path, work: &Path, out: &Path) -> Result<()> {
    module(root, target_dir, "design", &work.join("src/generated"))?;

    let page = work.join("page");
    let mut esbuild = Command::new(page.join("node_modules/.bin/esbuild"));
    esbuild.args([
        "main.ts",
        "worker.ts",
        "style.css",
        "--bundle",
        "--minify",
        "--format=esm",
        "--log-level=warning",
    ]);
    stdout(esbuild.arg(format!("--outdir={}", out.display())).current_dir(&page))?;
    fs::copy(page.join("index.html"), out.join("index.html"))?;
    fs::copy(page.join("node_modules/uplot/LICENSE"), out.join("uplot-license.txt"))?;
    fs::copy(work.join("src/generated/design_bg.wasm"), out.join("design_bg.wasm"))?;
    Ok(())
}
