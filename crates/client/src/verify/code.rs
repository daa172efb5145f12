//! The code that a pool runs, and the constants that were derived when it was made.

use std::collections::BTreeMap;

use alloy::primitives::{Address, U256, keccak256};
use clp_abi::layout::{Slot, header};

use super::{Findings, LACKS, hook, provenance};
use crate::{
    Client, Result,
    error::require,
    fronts::{self, Release},
    input::pool_file::PoolFile,
    live::LivePool,
    locate::Location,
    network::chain_title,
    node::{create2::create2_address, query},
    pool::CURVES,
    programs::{FACTORY, KERNEL, Program},
    releases::Known,
    storage::{Fields, Words, is_program, low_address, slots, word_of},
    venue::VenueKind,
};

const VAULTS: [VenueKind; 2] = [VenueKind::V2, VenueKind::V3];
const ANY_RELEASE: &str = "this release or an earlier one";

/// How far programs are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// A program at a release's own address is not read, since `CREATE2` lets no other code be there.
    Addresses,
    /// Every byte is read.
    Bytes,
}

/// A pool whose own code is known.
pub struct Code {
    /// An account with its program's code.
    pub program: Address,
    /// The release of its front or hook.
    pub release: Option<&'static Release>,
    /// Its kernel, or a plain pool's factory.
    pub helper: Option<Address>,
    /// Its front's immutables. A plain pool has none.
    immutables: BTreeMap<&'static str, U256>,
}

/// Notes whether the account holds a known program, and `wanted` if that is given.
fn program(
    (client, depth): (&Client, Depth),
    subject: &str,
    address: Address,
    wanted: Option<&Program>,
    findings: &mut Findings,
) -> Result<Option<Known>> {
    let placed = Known::all().find(|known| known.address == address && Some(known.program) == wanted);
    if let Some(known) = placed.filter(|_| depth == Depth::Addresses) {
        known.flaw.into_iter().for_each(|flaw| findings.note(LACKS, true, flaw));
        return Ok(placed);
    }
    let code = client.code(address)?;
    let known =
        Known::of_code(client, &code)?.filter(|known| wanted.is_none_or(|wanted| known.program == wanted));
    let (title, hash) = (
        known.map(|known| known.program).or(wanted).map_or("program", |program| program.title),
        keccak256(code),
    );
    let detail = match known {
        Some(known) => format!("{address} is the {title} of {}, with code hash {hash}", known.release()),
        None => format!("{address} is not the {title} of {ANY_RELEASE}"),
    };
    findings.note(subject, known.is_some(), detail);
    known.and_then(|known| known.flaw).into_iter().for_each(|flaw| findings.note(LACKS, true, flaw));
    Ok(known)
}

/// Checks every account whose code the pool runs, and what made it. It returns `None` if there is no pool to read
/// further.
pub fn check(
    client: &Client,
    location: &Location,
    depth: Depth,
    findings: &mut Findings,
) -> Result<Option<Code>> {
    let (address, record) = (location.address, location.record.as_ref());
    let (code, vault) =
        client.read((query::code(address), query::storage(address, U256::from(Slot::Vault as u8))))?;
    let (code, vault) = (code?, low_address(vault?));
    require!(!code.is_empty(), "there is no contract at {address} on {}", chain_title(client.chain_id));
    if is_program(&code) {
        let Some(known) = program((client, depth), "program", address, None, findings)? else {
            return Ok(None);
        };
        let venue = VAULTS.into_iter().find(|venue| venue.program() == known.program);
        let Some(venue) = venue.filter(|_| record.is_some() || !vault.is_zero()) else { return Ok(None) };
        let factory = provenance::plain(client, location, venue, vault, findings)?;
        if let Some(factory) = record.map(|record| record.factory).or(factory) {
            program((client, depth), "factory", factory, Some(&FACTORY), findings)?;
        }
        return Ok(Some(Code {
            program: address,
            release: None,
            helper: factory,
            immutables: BTreeMap::new(),
        }));
    }
    let matching = |(release, venue): (&'static Release, VenueKind)| {
        Some((release, venue, release.front(venue).immutables_in(&code)?))
    };
    let venues = |release| [VenueKind::V2, VenueKind::V3, VenueKind::UNISWAP].map(|venue| (release, venue));
    let Some((release, venue, immutables)) = Release::all().flat_map(venues).find_map(matching) else {
        let is_hook = record.is_some_and(|record| record.vault_version == VenueKind::UNISWAP as u8);
        let subject = if is_hook { "hook" } else { "front" };
        findings.note(subject, false, format!("{address} is not the {subject} of {ANY_RELEASE}"));
        return Ok(None);
    };
    let named = |name: &str| immutables.get(name).copied().map(low_address);
    let kernel = named("KERNEL").or(named("STYLUS_KERNEL")).unwrap_or_default();
    let (vault, own_program) =
        (named("VAULT").or(named("MANAGER")).unwrap_or_default(), named("PROGRAM").unwrap_or(kernel));
    if venue == VenueKind::UNISWAP {
        findings.note("hook", true, format!("{address} is the hook of {}", release.title()));
    } else {
        findings.note(
            "front",
            true,
            format!("{address} is the V{} front of {}", venue as u8, release.title()),
        );
        let known = program((client, depth), "program", own_program, Some(venue.program()), findings)?;
        // Its deployer could have had other code there, for the one transaction that made the pool.
        if known.is_some_and(|known| known.address != own_program) {
            findings.trusted.push(("deployer of the program", own_program));
        }
    }
    release.lacks(venue).iter().for_each(|lack| findings.note(LACKS, true, lack));
    match named("EVM_KERNEL") {
        Some(evm_kernel) => both_kernels((client, depth), evm_kernel, kernel, findings)?,
        None => program((client, depth), "kernel", kernel, Some(&KERNEL), findings).map(drop)?,
    }
    let factory = create2_address(&release.factory_init_code(venue, vault, own_program, kernel));
    provenance::guarded(client, location, factory, release.factory(venue), findings)?;
    provenance::venue(client, location, venue, vault, findings)?;
    if venue == VenueKind::UNISWAP {
        hook::check_factory(&immutables, factory, findings);
    }
    Ok(Some(Code { program: own_program, release: Some(release), helper: Some(kernel), immutables }))
}

/// A Stylus kernel need not be there yet, if only a known release's can ever be.
fn both_kernels(
    (client, depth): (&Client, Depth),
    evm: Address,
    stylus: Address,
    findings: &mut Findings,
) -> Result<()> {
    let (evm_code, stylus_code) = client.read((query::code(evm), query::code(stylus)))?;
    let evm_code = evm_code?;
    let curve = CURVES.iter().find(|curve| {
        fronts::evm_kernel_address(curve.0) == evm && fronts::evm_kernel(curve.0).runtime == evm_code
    });
    let detail = match curve {
        Some(curve) => format!("{evm} is the EVM kernel of the {} of this release", curve.2),
        None => format!("{evm} is not an EVM kernel of {ANY_RELEASE}"),
    };
    findings.note("EVM kernel", curve.is_some(), detail);
    let reserved = Known::all().find(|known| known.program == &KERNEL && known.address == stylus);
    match (stylus_code?.is_empty(), reserved) {
        _ if stylus.is_zero() => findings.note("kernel", true, "the hook never asks Stylus"),
        (true, Some(known)) => {
            findings.note(
                "kernel",
                true,
                format!("{stylus} is empty, and can only ever hold the kernel of {}", known.release()),
            );
        }
        (true, None) => {
            let detail = format!(
                "{stylus} is empty, and is not the place of the kernel of {ANY_RELEASE}: whoever fills it sets the prices"
            );
            findings.note("kernel", false, detail);
        }
        (false, _) => program((client, depth), "kernel", stylus, Some(&KERNEL), findings).map(drop)?,
    }
    Ok(())
}

impl Code {
    /// Derives again what the pool keeps for its swaps, in its storage and in its front.
    pub fn check_constants(&self, client: &Client, pool: &LivePool, findings: &mut Findings) -> Result<()> {
        if pool.venue.kind() == VenueKind::UNISWAP {
            return hook::check_constants(&self.immutables, client.chain_id, pool, findings);
        }
        const CURVE: Fields = &[(Slot::Header, 1), (Slot::Tail, 2)];
        let words = Words::from_answers(CURVE, client.read(query::slots(pool.address, slots(CURVE)))?)?;
        let (curve, providers) = (pool.params.build()?.to_words(), &pool.books.rate_providers);
        let rated =
            providers.iter().rev().fold(0, |bits, provider| bits << 1 | u64::from(!provider.is_zero()));
        // A third token that is not there has 18 decimals.
        let unused = if pool.assets.len() == 2 { 18 } else { 0 };
        let decimals =
            pool.assets.iter().rev().fold(unused, |bits, asset| bits << 5 | u64::from(asset.decimals));
        let is_right = words.packed_curve() == curve
            && words.header(header::RATED) == rated
            && (pool.venue.kind() == VenueKind::V3 || words.header(header::DECIMALS) == decimals);
        let verb = if is_right { "follow" } else { "do not follow" };
        let detail = format!("they {verb} from the parameters and the tokens");
        findings.note("stored constants", is_right, detail);

        let provider = |index: usize| word_of(providers.get(index).copied().unwrap_or_default());
        let places = |index: usize| U256::from(pool.assets.get(index).map_or(18, |asset| asset.decimals));
        let expected = BTreeMap::from([
            ("PROGRAM", word_of(self.program)),
            ("KERNEL", word_of(self.helper.unwrap_or_default())),
            ("VAULT", word_of(pool.venue.place().vault)),
            ("CURVE_0", curve[0]),
            ("CURVE_1", curve[1]),
            ("CURVE_2", curve[2]),
            ("TOKEN_COUNT", U256::from(pool.assets.len())),
            ("RATED", U256::from(rated)),
            ("DECIMALS_0", places(0)),
            ("DECIMALS_1", places(1)),
            ("DECIMALS_2", places(2)),
            ("PROVIDER_0", provider(0)),
            ("PROVIDER_1", provider(1)),
            ("PROVIDER_2", provider(2)),
        ]);
        for (name, _) in self.immutables.iter().filter(|(name, value)| expected.get(*name) != Some(value)) {
            let detail = format!("its constant {name} does not follow from the pool's settings");
            findings.note("front", false, detail);
        }
        Ok(())
    }

    /// Compares the programs with those that the file names. A copy has the same code, and is as good.
    pub fn check_named(&self, client: &Client, file: &PoolFile, findings: &mut Findings) -> Result<()> {
        let helper_key = if self.immutables.is_empty() { "factory" } else { "kernel" };
        for (key, named, used) in [
            ("program", file.program_address, Some(self.program)),
            (helper_key, file.helper_address, self.helper),
        ] {
            if let Some((named, used)) = named.zip(used)
                && named != used
                && (named.is_zero() || client.code(named)? != client.code(used)?)
            {
                let detail =
                    format!("the file names {named}, but the pool uses {used}, which has other code");
                findings.note(key, false, detail);
            }
        }
        Ok(())
    }
}
