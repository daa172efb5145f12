//! Telling which release's program an account holds, whoever deployed it.

use std::io::Read as _;

use alloy::primitives::{Address, B256, Bytes, address, b256, keccak256};

use crate::{
    Client, Result,
    node::query,
    programs::{COMMIT, COMPILER, FACTORY, KERNEL, MATH, Program, V2_POOL, V3_POOL},
};

/// The chain's limits on a program.
const MAX_MODULE_BYTES: u64 = 256 << 10;
const MAX_FRAGMENTS: usize = 16;

/// The start of the section that cargo-stylus appends. Its 32 bytes are never run, and depend on the builder's folder.
const STAMP: &[u8] = b"\x00\x2d\x0cproject_hash";

/// A program of this release or an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    /// Which program it is.
    pub program: &'static Program,
    /// The commit of its source.
    pub commit: &'static str,
    /// Its compiler.
    pub compiler: &'static str,
    /// The Keccak hash of its module, with zeros for the stamp of cargo-stylus.
    pub module_hash: B256,
    /// Where that release's `clp` puts it.
    pub address: Address,
    /// What a later release has mended.
    pub flaw: Option<&'static str>,
}

const fn earlier(
    commit: &'static str,
    program: &'static Program,
    module_hash: B256,
    address: Address,
) -> Known {
    Known { program, commit, compiler: "rustc 1.95.0", module_hash, address, flaw: None }
}

/// The programs of earlier releases, the newest first. A change of any program adds the released one here.
#[rustfmt::skip]
static EARLIER: [Known; 8] = [
    Known {
        flaw: Some("the protocol's fee also charges a rate that only swings, and so can eat into the deposits"),
        ..earlier("d9dccf4", &V2_POOL, b256!("637fd1ebcbdff4df731e351c7dd508b7338307d047cb018a211ae1470548d46e"), address!("73caa5ec3c4a4de96c18d01f283b15cd2daf2017"))
    },
    earlier("d9dccf4", &V3_POOL, b256!("ee5d20917fb803d75b42c88490c2d9f240d3aafba45fa03fdce47dc104053529"), address!("303091902d9f51be007944417804cde9e8b94fb0")),
    earlier("d9dccf4", &KERNEL, b256!("f116e6d37659b7319bd4c7be664b681b78e4461c9db98cf2d41cf356f1ce5628"), address!("49ac3a77414997ed478658d46e35a8166053836f")),
    earlier("d9dccf4", &FACTORY, b256!("8fb2c566a8f18d8382dd1c3b2bf32ce5e04694d6c06541a6aad6343263f5dcc1"), address!("2f7d0fad1da8ab811c081f97c8e5aa19b46df606")),
    earlier("d9dccf4", &MATH, b256!("e02ddb4ec3ad8c5ea139a364a61f5c91b76d37fa69cab4982d3fbfb21e2d2539"), address!("15b3a1916ffe288e5ecee54c1d380a3f023a2206")),
    Known {
        flaw: Some("if a rate provider takes much gas, an exit can starve it and skip the protocol's fee, and that fee also charges a rate that only swings"),
        ..earlier("b502b4f", &V2_POOL, b256!("ced4430e2b29f556403156dc232067a3449360ba069a53c213b8570faa4c1403"), address!("100fac1c2f7d1ec9320b5e4d546094af0a521251"))
    },
    earlier("b502b4f", &V3_POOL, b256!("ba9f70b6ca917b5040c7f8e9c7fdebb6195d8485d96cd97274878da10df72687"), address!("bc9438a4318240438653ef1032004098097ab4f8")),
    earlier("b502b4f", &FACTORY, b256!("9f588a04f5c1867682b64b8f1c7ad27b73277b1866d1c9b11d4b3b79be36898d"), address!("76012ea0eb6bce57f5704aba2ed83810af3a661b")),
];

impl Known {
    /// This release's program.
    pub fn current(program: &'static Program) -> Self {
        let (module_hash, address) = (keccak256(program.wasm), program.address());
        Self { program, commit: COMMIT, compiler: COMPILER, module_hash, address, flaw: None }
    }

    /// Every known program: this release's, and then the earlier ones.
    pub fn all() -> impl Iterator<Item = Self> {
        [&V2_POOL, &V3_POOL, &KERNEL, &FACTORY, &MATH].into_iter().map(Self::current).chain(EARLIER)
    }

    /// Whether it is this release's.
    pub fn is_current(&self) -> bool {
        self.address == self.program.address()
    }

    /// Its release, for a person.
    pub fn release(&self) -> String {
        if self.is_current() {
            "this release".to_owned()
        } else {
            format!("the release of commit {}", self.commit)
        }
    }

    /// The program that an account with this code runs, if it is a known one. It reads the fragments.
    pub fn of_code(client: &Client, code: &[u8]) -> Result<Option<Self>> {
        let module = match code {
            [0xef, 0xf0, 0, 0, stream @ ..] => inflate(stream),
            [0xef, 0xf0, 2, 0, a, b, c, d, list @ ..]
                if list.len() % 20 == 0 && list.len() <= 20 * MAX_FRAGMENTS =>
            {
                let reads: Vec<_> =
                    list.chunks(20).map(|part| query::code(Address::from_slice(part))).collect();
                let fragments = client.read(reads)?.into_iter().collect::<Result<Vec<Bytes>>>()?;
                let slices: Option<Vec<_>> =
                    fragments.iter().map(|code| code.strip_prefix(&[0xef, 0xf0, 1])).collect();
                let length = u32::from_be_bytes([*a, *b, *c, *d]) as usize;
                slices.and_then(|slices| inflate(&slices.concat())).filter(|module| module.len() == length)
            }
            _ => None,
        };
        let hash = module.map(unstamped).map(keccak256);
        Ok(Self::all().find(|known| Some(known.module_hash) == hash))
    }
}

fn inflate(stream: &[u8]) -> Option<Vec<u8>> {
    let mut module = Vec::new();
    brotli::Decompressor::new(stream, 4096).take(MAX_MODULE_BYTES + 1).read_to_end(&mut module).ok()?;
    Some(module)
}

fn unstamped(mut module: Vec<u8>) -> Vec<u8> {
    if let Some((_, stamp)) =
        module.split_last_chunk_mut::<32>().filter(|(before, _)| before.ends_with(STAMP))
    {
        stamp.fill(0);
    }
    module
}
