//! How a guarded pool or a hook was made, for an explorer.

use alloy::{primitives::Address, sol_types::SolValue};
use clp_abi::HookConfig;

use super::{Findings, code};
use crate::{
    Client, Result,
    deploy::NewPool,
    error::{Context, ensure, require},
    fronts::Release,
    locate::Location,
    node::create2::create2_address,
    venue::VenueKind,
};

/// The release and the constructors' arguments of a pool and its factory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Making {
    /// The release of both.
    pub release: &'static Release,
    /// The factory.
    pub factory: Address,
    /// The arguments of its constructor.
    pub factory_arguments: Vec<u8>,
    /// Those of the front's or the hook's.
    pub pool_arguments: Vec<u8>,
}

/// How the pool of a file and a record was made. The chain does not keep all of its first settings.
pub fn making(client: &Client, location: &Location) -> Result<Making> {
    let mut findings = Findings::default();
    let code = code::check(client, location, code::Depth::Bytes, &mut findings)?;
    let failures: Vec<_> = findings.failures().map(|check| check.detail.as_str()).collect();
    require!(failures.is_empty(), "the pool is not verified: {}", failures.join("; "));
    let (release, program, kernel) = code
        .and_then(|code| Some((code.release?, code.program, code.helper?)))
        .context("it has no front or hook")?;
    let (file, record) = location
        .file
        .as_ref()
        .zip(location.record.as_ref())
        .context("give the pool's file, with its record beside it")?;

    let mut new = NewPool::of_file(file, record.creator)?;
    (new.toolkit.vault_address, new.toolkit.program.address, new.toolkit.helper.address) =
        (record.vault, program, kernel);
    ensure!(
        new.salt() == record.salt,
        "the pool's file has been edited since the pool was made. Give it as it was then"
    );
    let (venue, mut pool_arguments) = (file.vault, new.constructor_arguments());
    if venue == VenueKind::UNISWAP && release.commit.is_some() {
        let (manager, kernel, config, _) =
            <(Address, Address, HookConfig, Address)>::abi_decode_params(&pool_arguments)
                .ok()
                .context("the hook's arguments do not decode")?;
        pool_arguments = (manager, kernel, config).abi_encode_params();
    }
    Ok(Making {
        release,
        factory: create2_address(&release.factory_init_code(venue, record.vault, program, kernel)),
        factory_arguments: release.factory_arguments(venue, record.vault, program, kernel),
        pool_arguments,
    })
}
