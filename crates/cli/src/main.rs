//! The `clp` command.

use std::process::ExitCode;

use clp_client::{Error, ErrorKind};

/// The status after a transaction that may still be mined. Clap has 2, for bad arguments.
const UNKNOWN_OUTCOME: u8 = 3;

fn main() -> ExitCode {
    match clp::commands::run() {
        Ok(()) => ExitCode::SUCCESS,
        // The reader of standard output, such as `head`, has seen enough.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|e| e.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            clp::output::note(format!("error: {error:#}"));
            let is_unknown = |error: &Error| matches!(error.kind(), ErrorKind::Unknown { .. });
            if Error::among(error.as_ref()).is_some_and(is_unknown) {
                UNKNOWN_OUTCOME.into()
            } else {
                ExitCode::FAILURE
            }
        }
    }
}
