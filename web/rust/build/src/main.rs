//! Writes the package's modules to `web/src/generated`. Its argument is the folder to compile in.

use std::{env, error::Error, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..").canonicalize()?;
    let target_dir = env::args().nth(1).ok_or("usage: clp-web-build TARGET_DIR")?;
    ["quote", "design"].into_iter().try_for_each(|name| {
        clp_web_build::module(&root, target_dir.as_ref(), name, &root.join("web/src/generated"))
    })
}
