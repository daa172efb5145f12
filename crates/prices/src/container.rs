//! What a price file comes in. Each form that is known becomes a stream of CSV.

use std::io::{self, Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::{
    json,
    limits::{MAX_BYTES, MAX_HELD_BYTES},
    table::short,
    workbook,
};

/// How much of a file tells its format.
const HEAD_BYTES: u64 = 512;

/// Formats that are not read, by their first bytes.
const OTHER_FORMATS: [(&[u8], &str); 14] = [
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook (.xls)"),
    (b"PAR1", "a Parquet file"),
    (b"ARROW1", "an Arrow or Feather file"),
    (b"%PDF", "a PDF"),
    (b"BZh", "a bzip2 archive"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"SQLite format", "an SQLite database"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
];

/// A file's table, as text.
pub struct Unpacked<'a> {
    pub text: Box<dyn Read + 'a>,
    /// Whether the file said which cells are numbers, so that their marks are in no doubt.
    pub is_typed: bool,
    /// What was chosen among its contents, for a person.
    pub warnings: Vec<String>,
}

fn head(source: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn whole(source: impl Read, what: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_HELD_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_HELD_BYTES, "it is larger than the limit of 256 MiB for {what}");
    Ok(bytes)
}

/// Unpacks a stream without keeping it, since the size that an archive states need not be true.
fn unpacked_size(source: impl Read, limit: u64) -> Result<u64> {
    io::copy(&mut source.take(limit + 1), &mut io::sink()).context("the archive is damaged")
}

fn checked_size(source: impl Read) -> Result<u64> {
    let size = unpacked_size(source, MAX_BYTES)?;
    ensure!(size <= MAX_BYTES, "it unpacks to more than the limit of 1 GiB");
    Ok(size)
}

/// Finds out what a file is.
pub fn unpack<'a>(mut file: impl Read + 'a) -> Result<Unpacked<'a>> {
    let head = head(&mut file)?;
    let (is_gzip, is_zip) =
        (head.starts_with(b"\x1f\x8b"), head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06"));
    let file = Cursor::new(head).chain(file);
    if is_gzip {
        let bytes = whole(file, "an archive")?;
        let size = checked_size(MultiGzDecoder::new(&bytes[..]))?;
        plain(MultiGzDecoder::new(Cursor::new(bytes)), size)
    } else if is_zip {
        zipped(whole(file, "an archive")?)
    } else {
        plain(file, 0)
    }
}

fn zipped<'a>(bytes: Vec<u8>) -> Result<Unpacked<'a>> {
    let mut archive = ZipArchive::new(Cursor::new(&bytes[..])).context("the zip archive is damaged")?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let name = String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).into_owned();
        // A Mac adds files of its own.
        if !(name.ends_with('/') || name.starts_with("__MACOSX/") || name.ends_with(".DS_Store")) {
            files.push((index, name));
        }
    }
    let has = |name: &str| files.iter().any(|file| file.1 == name);
    ensure!(!has("content.xml"), "it is an OpenDocument file (.ods). Save it as CSV or .xlsx");
    ensure!(!has("xl/workbook.bin"), "it is a binary Excel workbook (.xlsb). Save it as CSV or .xlsx");
    ensure!(!has("Index/Document.iwa"), "it is a Numbers document. Export it as CSV or .xlsx");
    if has("xl/workbook.xml") {
        let mut left = MAX_HELD_BYTES;
        for index in 0..archive.len() {
            let size = unpacked_size(archive.by_index(index)?, left)?;
            left = left
                .checked_sub(size)
                .context("it unpacks to more than the limit of 256 MiB for a workbook. Save it as CSV")?;
        }
        let (text, warnings) = workbook::to_csv(&bytes)?;
        return Ok(Unpacked { text: Box::new(Cursor::new(text)), is_typed: true, warnings });
    }
    let [(index, _)] = files[..] else {
        let names: Vec<String> = files.iter().take(5).map(|file| short(&file.1)).collect();
        bail!("the zip archive has {} files, and must have one: {}", files.len(), names.join(", "));
    };
    let entry = archive
        .by_index(index)
        .context("the zip archive's file is encrypted, or packed by another method than deflate")?;
    let (start, length, is_stored) =
        (entry.data_start(), entry.compressed_size(), entry.compression() == zip::CompressionMethod::Stored);
    let size = checked_size(entry)?;
    // An entry borrows its archive, so its bytes are read by themselves.
    let mut packed = Cursor::new(bytes);
    packed.set_position(start.context("the zip archive is damaged")?);
    if is_stored {
        plain(packed.take(length), size)
    } else {
        plain(flate2::read::DeflateDecoder::new(packed.take(length)), size)
    }
}

/// A file that is not packed, or no longer. Its size is zero unless it is known.
fn plain<'a>(mut file: impl Read + 'a, size: u64) -> Result<Unpacked<'a>> {
    let raw = head(&mut file)?;
    let other = OTHER_FORMATS.iter().find(|format| raw.starts_with(format.0)).map(|format| format.1);
    let packed = (raw.starts_with(b"\x1f\x8b") || raw.starts_with(b"PK\x03\x04"))
        .then_some("an archive or a workbook inside an archive");
    let tar = raw.get(257..262).filter(|mark| mark == b"ustar").map(|_| "a tar archive");
    if let Some(format) = other.or(packed).or(tar) {
        bail!(
            "it is {format}. Prices are read from CSV, JSON and .xlsx, and from gzip or zip with CSV or JSON in it"
        );
    }
    // UTF-16 without a mark shows by the zero byte in its first character.
    let mark: &[u8] = match raw[..] {
        [1..0x80, 0, ..] => &[0xff, 0xfe],
        [0, 1..0x80, ..] => &[0xfe, 0xff],
        _ => &[],
    };
    let bytes = mark.chain(Cursor::new(raw)).chain(file);
    let mut text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
    let head = head(&mut text)?;
    ensure!(
        !head.contains(&0),
        "it is a binary file of an unknown format. Prices are read from CSV, JSON and .xlsx"
    );
    let start: Vec<u8> = head.iter().filter(|byte| !byte.is_ascii_whitespace()).take(2).copied().collect();
    ensure!(
        !matches!(start[..], [b'<', b'?' | b'!' | b'h' | b'H' | b't']),
        "it is HTML or XML, such as a web page. Download the prices as CSV"
    );
    let text = Cursor::new(head).chain(text);
    if matches!(start[..], [b'[', b'[' | b'{' | b']'] | [b'{', b'"' | b'}']) {
        ensure!(size <= MAX_HELD_BYTES, "it unpacks to more than the limit of 256 MiB for JSON");
        let (text, warnings) = json::to_csv(&whole(text, "JSON")?)?;
        return Ok(Unpacked { text: Box::new(Cursor::new(text)), is_typed: true, warnings });
    }
    Ok(Unpacked { text: Box::new(text), is_typed: false, warnings: Vec::new() })
}
