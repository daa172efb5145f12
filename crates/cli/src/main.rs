//! The `clp` command.

use std::process::ExitCode;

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
            eprintln!("error: {}", clp::output::printable_lines(&format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}
