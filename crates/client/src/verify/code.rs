//! The code that a pool runs, and the constants that were derived when it was made.

use std::collections::BTreeMap;

use alloy::primitives::{Address, U256, keccak256};
use clp_abi::{
    IFactory,
    layout::{Slot, header},
};

use super::{Findings, hook};
use crate::{
    Client, Result,
    error::require,
    fronts,
    input::{pool_file::PoolFile, record::Record},
    live::LivePool,
    locate::Location,
    network::chain_title,
    node::query,
    programs::{FACTORY, KERNEL, Program},
    releases::Known,
    storage::{Fields, Words, is_program, low_address, slots, word_of},
    venue::VenueKind,
};

const VAULTS: [VenueKind; 2] = [VenueKind::V2, VenueKind::V3];
const ANY_RELEASE: &str = "this release or an earlier one";

/// A pool whose own code is known.
pub struct Code {
    /// An account with its program's code.
    program: Address,
    /// Its kernel, or the factory in a plain pool's record.
    helper: Option<Address>,
    /// Its front's immutables. A plain pool has none.
    immutables: BTreeMap<&'static str, U256>,
}

/// Notes whether the account holds a known program, and `wanted` if that is given.
fn program(
    client: &Client,
    subject: &str,
    address: Address,
    wanted: Option<&Program>,
    findings: &mut Findings,
) -> Result<Option<Known>> {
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
    Ok(known)
}

/// Checks every account whose code the pool runs. It returns `None` if there is no pool to read further.
pub fn check(client: &Client, location: &Location, findings: &mut Findings) -> Result<Option<Code>> {
    let (address, record) = (location.address, location.record.as_ref());
    let (code, vault) =
        client.read((query::code(address), query::storage(address, U256::from(Slot::Vault as u8))))?;
    let code = code?;
    require!(!code.is_empty(), "there is no contract at {address} on {}", chain_title(client.chain_id));
    if is_program(&code) {
        let known = program(client, "program", address, None, findings)?;
        let is_pool = known.is_some_and(|known| VAULTS.iter().any(|vault| vault.program() == known.program));
        if known.is_none() || record.is_none() && (!is_pool || vault?.is_zero()) {
            return Ok(None);
        }
        let helper = record.map(|record| record.factory);
        if let Some(factory) = helper {
            program(client, "factory", factory, Some(&FACTORY), findings)?;
        }
        return Ok(Some(Code { program: address, helper, immutables: BTreeMap::new() }));
    }
    if let Some(immutables) = fronts::front(VenueKind::UNISWAP).immutables_in(&code) {
        findings.note("hook", true, format!("{address} is the hook of this release"));
        let kernel = low_address(immutables["KERNEL"]);
        program(client, "kernel", kernel, Some(&KERNEL), findings)?;
        if let Some(record) = record {
            guarded_factory(client, VenueKind::UNISWAP, record, findings)?;
            hook::check_factory(&immutables, record.factory, findings);
        }
        return Ok(Some(Code { program: kernel, helper: Some(kernel), immutables }));
    }
    let front =
        VAULTS.into_iter().find_map(|vault| Some((vault, fronts::front(vault).immutables_in(&code)?)));
    let Some((vault, immutables)) = front else {
        let is_hook = record.is_some_and(|record| record.vault_version == VenueKind::UNISWAP as u8);
        let subject = if is_hook { "hook" } else { "front" };
        findings.note(subject, false, format!("{address} is not the {subject} of {ANY_RELEASE}"));
        return Ok(None);
    };
    findings.note("front", true, format!("{address} is the V{} front of this release", vault as u8));
    let [pool_program, kernel] = ["PROGRAM", "KERNEL"].map(|name| low_address(immutables[name]));
    program(client, "program", pool_program, Some(vault.program()), findings)?;
    program(client, "kernel", kernel, Some(&KERNEL), findings)?;
    if let Some(record) = record {
        guarded_factory(client, vault, record, findings)?;
    }
    Ok(Some(Code { program: pool_program, helper: Some(kernel), immutables }))
}

/// A front from other init code could have the right code, and shares that nobody paid for.
fn guarded_factory(
    client: &Client,
    vault: VenueKind,
    record: &Record,
    findings: &mut Findings,
) -> Result<()> {
    let Record { factory, pool, .. } = *record;
    let made_it = fronts::factory(vault).immutables_in(&client.code(factory)?).is_some()
        && client.view(factory, IFactory::isPoolFromFactoryCall { pool })?;
    let verb = if made_it { "is" } else { "is not" };
    let detail = format!("{factory} {verb} a factory of this release that made the pool");
    findings.note("factory", made_it, detail);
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
        let stored =
            [words.at(Slot::Header, 0) << 76_u8 >> 76_u8, words.at(Slot::Tail, 0), words.at(Slot::Tail, 1)];
        let is_right = stored == curve
            && words.header(header::RATED) == rated
            && (pool.venue.kind() == VenueKind::V3 || words.header(header::DECIMALS) == decimals);
        let verb = if is_right { "follow" } else { "do not follow" };
        let detail = format!("they {verb} from the parameters and the tokens");
        findings.note("stored constants", is_right, detail);

        let provider = |index: usize| word_of(providers.get(index).copied().unwrap_or_default());
        let expected = BTreeMap::from([
            ("PROGRAM", word_of(self.program)),
            ("KERNEL", word_of(self.helper.unwrap_or_default())),
            ("VAULT", word_of(pool.venue.place().vault)),
            ("CURVE_0", curve[0]),
            ("CURVE_1", curve[1]),
            ("CURVE_2", curve[2]),
            ("TOKEN_COUNT", U256::from(pool.assets.len())),
            ("RATED", U256::from(rated)),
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
                && client.code(named)? != client.code(used)?
            {
                let detail =
                    format!("the file names {named}, but the pool uses {used}, which has other code");
                findings.note(key, false, detail);
            }
        }
        Ok(())
    }
}
