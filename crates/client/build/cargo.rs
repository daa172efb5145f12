//! Running Cargo and other tools from a build script.

use std::{
    env,
    error::Error,
    path::Path,
    process::{Command, Stdio},
};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub const TARGET: &str = "wasm32-unknown-unknown";

/// Drops the settings of the outer build, which would change the code.
pub fn clean(mut command: Command, root: &Path) -> Command {
    for (name, _) in env::vars_os() {
        let outer =
            ["CARGO_PROFILE_", "CARGO_BUILD_", "CARGO_INCREMENTAL", "CARGO_ENCODED_", "RUSTFLAGS", "RUSTC_W"];
        if outer.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    command.current_dir(root).stderr(Stdio::inherit());
    command
}

pub fn stdout(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("{:?} failed; its messages are above", command.get_program()).into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}
