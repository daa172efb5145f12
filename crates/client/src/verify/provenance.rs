//! What made a pool. The right code proves nothing: other init code can leave it behind, with shares that nobody
//! paid for or an operator over its claims. So a factory is never taken from a record or a pool. Its address is
//! derived from a release's init code, which `CREATE2` binds it to.

use alloy::{
    primitives::{Address, B256, U256, keccak256},
    sol_types::SolValue,
};
use clp_abi::{
    IFactory,
    creation::{factory_storage, init_code},
};

use super::Findings;
use crate::{
    Answered, Client, Result,
    fronts::Compiled,
    locate::Location,
    node::query,
    programs::{FACTORY, Program},
    releases::Known,
    venue::{UniswapV4, VenueKind},
};

/// The slot of a plain factory's mapping of its pools. It can be read while the factory's program is stopped.
const POOLS_SLOT: u8 = 2;

fn note_factory(location: &Location, factory: Option<Address>, hint: &str, findings: &mut Findings) {
    let named = location.record.as_ref().map(|record| record.factory);
    let (passed, detail) = match (factory, named) {
        (None, _) => (false, format!("no factory of this release or an earlier one made the pool{hint}")),
        (Some(factory), Some(named)) if named != factory => {
            (false, format!("the record names {named}, but {factory} made the pool"))
        }
        (Some(factory), _) => {
            (true, format!("{factory} made the pool, and its address follows from a release's code"))
        }
    };
    findings.note("factory", passed, detail);
}

/// Notes whether the factory at this derived address made a guarded pool or a hook.
pub fn guarded(
    client: &Client,
    location: &Location,
    factory: Address,
    compiled: &Compiled,
    findings: &mut Findings,
) -> Result<()> {
    let question = IFactory::isPoolFromFactoryCall { pool: location.address };
    let (code, made_it) = client.read((query::code(factory), query::view(factory, question)))?;
    let made_it = compiled.immutables_in(&code?).is_some() && made_it.answered()? == Some(true);
    note_factory(location, made_it.then_some(factory), "", findings);
    Ok(())
}

/// The addresses of a program in every release, and some more.
pub fn places(program: &Program, more: impl IntoIterator<Item = Option<Address>>) -> Vec<Address> {
    let known = Known::all().filter(|known| known.program == program).map(|known| known.address);
    let mut places: Vec<_> = known.chain(more.into_iter().flatten()).collect();
    places.sort();
    places.dedup();
    places
}

/// Each address that a factory of a venue's plain pools can have. `named` are a factory's program and pools'
/// programs that `clp` did not place: a wrong one only gives an address that has made no pool.
pub fn plain_factories(
    client: &Client,
    venue: VenueKind,
    vault: Address,
    named: [Option<Address>; 3],
) -> Result<Vec<Address>> {
    let (templates, programs) = (places(&FACTORY, [named[0]]), places(venue.program(), [named[1], named[2]]));
    let codes = client.read(templates.iter().copied().map(query::code).collect::<Vec<_>>())?;
    let mut factories = Vec::new();
    for (template, code) in templates.into_iter().zip(codes) {
        let code = code?;
        if Known::of_code(client, &code)?.is_some_and(|known| known.program == &FACTORY) {
            let storages = programs.iter().map(|&program| factory_storage(vault, venue as u8, program));
            factories.extend(
                storages.map(|storage| template.create2_from_code(B256::ZERO, init_code(&code, &storage))),
            );
        }
    }
    Ok(factories)
}

/// Notes and returns the factory that made a plain pool, and notes whether its Vault is the chain's own.
pub fn plain(
    client: &Client,
    location: &Location,
    kind: VenueKind,
    vault: Address,
    findings: &mut Findings,
) -> Result<Option<Address>> {
    let (file, record) = (location.file.as_ref(), location.record.as_ref());
    let named = [
        file.and_then(|file| file.helper_address),
        file.and_then(|file| file.program_address),
        record.map(|record| record.program),
    ];
    let factories = plain_factories(client, kind, vault, named)?;
    let slot = keccak256((location.address, U256::from(POOLS_SLOT)).abi_encode());
    let entries = client
        .read(factories.iter().map(|&factory| query::storage(factory, slot.into())).collect::<Vec<_>>())?;
    let entries = entries.into_iter().collect::<Result<Vec<_>>>()?;
    let factory = factories.into_iter().zip(entries).find(|(_, entry)| !entry.is_zero()).map(|found| found.0);
    let hint = ". If `clp` did not place its programs, give its pool file, which names them";
    note_factory(location, factory, if file.is_none() { hint } else { "" }, findings);
    venue(client, location, kind, vault, findings).map(|()| factory)
}

/// A real factory makes pools for any Vault, also for one that keeps the deposits. So where the chain has its own,
/// another must be named by the pool's file.
pub fn venue(
    client: &Client,
    location: &Location,
    kind: VenueKind,
    vault: Address,
    findings: &mut Findings,
) -> Result<()> {
    let usual =
        if kind == VenueKind::UNISWAP { UniswapV4::site(client)?.manager } else { kind.usual_address() };
    let is_named = location.file.as_ref().is_some_and(|file| file.vault_address == Some(vault));
    if vault != usual && !is_named && client.has_code(usual)? {
        let detail = format!(
            "{vault} holds the pool's tokens, but {} is at {usual}. If you trust it, name it as `vault` under [addresses] of the pool's file",
            kind.title()
        );
        findings.note("vault", false, detail);
    }
    Ok(())
}
