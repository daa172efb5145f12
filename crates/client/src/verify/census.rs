//! The pools that the factories of every release have made on a chain.

use std::{collections::BTreeSet, ops::ControlFlow};

use alloy::{
    primitives::{Address, U256},
    sol,
    sol_types::SolEvent,
};
use clp_abi::{IFactory::PoolCreated, IHookEvents::HookCreated};

use super::provenance::{places, plain_factories};
use crate::{
    Answered, Client, Error, Result,
    error::require,
    fronts::Release,
    node::{
        create2::create2_address,
        logs::{Filter, Searched},
        query,
    },
    programs::KERNEL,
    venue::{UniswapV4, VenueKind},
};

sol! {
    function allDeploymentsLength() returns (uint256);
    function allDeployments(uint256 index) returns (address);
}

/// The most pools of one factory.
const MOST_POOLS: u64 = 100_000;

/// A pool, and what made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// The pool.
    pub pool: Address,
    /// Its factory.
    pub factory: Address,
}

/// A chain's pools.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Census {
    /// Those that were found.
    pub pools: Vec<Listed>,
    /// How many more there are, and why the node's logs did not name them.
    pub missing: Option<(u64, Error)>,
}

/// Each address at which a release's factory can be, with programs where `clp` puts them. They are for the chain's
/// own Vaults and PoolManager, and for `more`.
fn factories(client: &Client, more: &[Address]) -> Result<BTreeSet<Address>> {
    let mut factories = BTreeSet::new();
    for venue in [VenueKind::V2, VenueKind::V3, VenueKind::UNISWAP] {
        let is_hook = venue == VenueKind::UNISWAP;
        let usual = if is_hook { UniswapV4::site(client)?.manager } else { venue.usual_address() };
        let (programs, kernels) =
            (places(venue.program(), []), places(&KERNEL, [is_hook.then_some(Address::ZERO)]));
        for &vault in more.iter().chain([&usual]) {
            for (release, &kernel) in
                Release::all().flat_map(|release| kernels.iter().map(move |kernel| (release, kernel)))
            {
                let init_code = |&program: &Address| release.factory_init_code(venue, vault, program, kernel);
                factories.extend(programs.iter().map(|program| create2_address(&init_code(program))));
            }
            if !is_hook {
                factories.extend(plain_factories(client, venue, vault, [None; 3])?);
            }
        }
    }
    Ok(factories)
}

/// Lists the pools. This release's hooks are read from their factory, and all others from the logs.
pub fn take(client: &Client, more_vaults: &[Address], mut progress: impl FnMut(Searched)) -> Result<Census> {
    let factories = factories(client, more_vaults)?;
    let questions =
        |&factory: &Address| (query::nonce(factory), query::view(factory, allDeploymentsLengthCall {}));
    let answers = client.read(factories.iter().map(questions).collect::<Vec<_>>())?;
    let (mut census, mut unlisted, mut wanted) = (Census::default(), Vec::new(), 0);
    for (&factory, (nonce, length)) in factories.iter().zip(answers) {
        // A contract's nonce starts at one, and counts what it has created.
        let (created, length) = (nonce?.saturating_sub(1), length.answered()?);
        require!(
            created <= MOST_POOLS,
            "the factory {factory} has more than the limit of {MOST_POOLS} pools"
        );
        let Some(length) = length else {
            unlisted.extend((created > 0).then_some(factory));
            wanted += created;
            continue;
        };
        let hook = |index: u64| query::view(factory, allDeploymentsCall { index: U256::from(index) });
        for pool in client.read((0..created.min(length.saturating_to())).map(hook).collect::<Vec<_>>())? {
            census.pools.push(Listed { pool: pool?, factory });
        }
    }
    if wanted == 0 {
        return Ok(census);
    }
    let topics = vec![vec![PoolCreated::SIGNATURE_HASH, HookCreated::SIGNATURE_HASH]];
    let mut logged = Vec::new();
    let searched = client.logs(&[Filter { addresses: unlisted, topics }], |events, searched| {
        for event in events {
            let pool = event.log.topics().get(1).copied().map(Address::from_word);
            logged.extend(pool.map(|pool| Listed { pool, factory: event.log.address }));
        }
        progress(searched);
        if logged.len() as u64 >= wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let missing = wanted.saturating_sub(logged.len() as u64);
    let cause = searched.err().unwrap_or(Error::blocked("the node has no logs as old as they are"));
    census.missing = (missing > 0).then_some((missing, cause));
    census.pools.extend(logged.into_iter().rev());
    Ok(census)
}
