//! Text files, as editors and spreadsheets save them.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{
    Error, Result,
    error::{Context, ensure},
};

/// Turns UTF-16 with a byte-order mark into UTF-8, and drops a UTF-8 mark. Other bytes pass.
pub fn decoded(reader: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(reader)
}

/// The text of a file of at most `max_bytes`, with Unix line ends. The path `-` is standard input.
pub fn read(path: &Path, max_bytes: u64) -> Result<String> {
    let load = || -> Result<String> {
        let source: Box<dyn Read> =
            if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        read_from(source, max_bytes)
    };
    load().with_context(|| format!("cannot read {}", path.display()))
}

/// The text of a source of at most `max_bytes`, with Unix line ends.
pub fn read_from(source: impl Read, max_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(max_bytes + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= max_bytes, "it is larger than the limit of {} KiB", max_bytes / 1024);
    decode(&bytes)
}

/// Text from UTF-8 or UTF-16, with Unix line ends.
pub fn decode(bytes: &[u8]) -> Result<String> {
    // UTF-16 without a mark shows by the zero byte in its first character.
    let mark: &[u8] = match bytes {
        [1..0x80, 0, ..] => &[0xff, 0xfe],
        [0, 1..0x80, ..] => &[0xfe, 0xff],
        _ => &[],
    };
    let mut utf8 = Vec::new();
    decoded(mark.chain(bytes)).read_to_end(&mut utf8)?;
    let text = String::from_utf8(utf8).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
        Error::invalid(format!("line {line} is neither UTF-8 nor UTF-16; save the file as UTF-8"))
    })?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Replaces a file whole or not at all.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let temporary = path.with_added_extension(format!("{}.tmp", std::process::id()));
        std::fs::write(&temporary, contents)?;
        std::fs::rename(&temporary, path).inspect_err(|_| _ = std::fs::remove_file(&temporary))
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
