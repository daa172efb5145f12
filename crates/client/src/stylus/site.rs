//! Where a program is, and putting it there.

use alloy::primitives::{Address, Bytes};
use clp_abi::creation::init_code;
use serde_json::{Map, json};

use super::{
    Liveness, activation,
    programs::{Program, address_of},
    releases::Known,
};
use crate::{
    Client, Result, Step,
    error::require,
    network::chain_title,
    node::{create2::create2_step, query},
};

/// Where a program is, or is to be.
#[derive(Clone, Debug)]
pub struct Site {
    /// Which program it is, and of which release.
    pub known: Known,
    /// Its account.
    pub address: Address,
    /// That account's code.
    pub code: Bytes,
}

impl Site {
    /// Where `clp` puts this release's program. That is the same on every chain.
    pub fn usual(program: &'static Program) -> Self {
        Self { known: Known::current(program), address: program.address(), code: program.root().into() }
    }

    /// The program that somebody has deployed at `address`. It fails unless that is `program`, of a known release.
    pub fn named(client: &Client, program: &'static Program, address: Address) -> Result<Self> {
        if address == program.address() {
            return Ok(Self::usual(program));
        }
        let (code, title) = (client.code(address)?, program.title);
        require!(!code.is_empty(), "there is no {title} at {address} on {}", chain_title(client.chain_id));
        let known = Known::of_code(client, &code)?;
        let other = known.map_or(String::new(), |known| format!(", but the {}", known.program.title));
        let known = known.filter(|known| known.program == program).ok_or_else(|| {
            crate::Error::blocked(format!(
                "the code at {address} is not the {title} of this release or an earlier one{other}"
            ))
        })?;
        Ok(Self { known, address, code })
    }

    /// The newest release's program that is active where its `clp` put it, since that needs no permission. If there
    /// is none, it is this release's.
    pub fn preferred(client: &Client, program: &'static Program) -> Result<Self> {
        let addresses: Vec<_> =
            Known::all().filter(|known| known.program == program).map(|known| known.address).collect();
        let states = client.read(addresses.iter().copied().map(Liveness::query).collect::<Vec<_>>())?;
        for (address, state) in addresses.into_iter().zip(states) {
            if Liveness::from_answer(client, state)?.is_active() {
                return Self::named(client, program, address);
            }
        }
        Ok(Self::usual(program))
    }

    /// The name and code of each of its accounts that is not on the chain yet.
    fn missing(&self, client: &Client) -> Result<Vec<(String, Vec<u8>)>> {
        let program = self.known.program;
        if self.address != program.address() {
            return Ok(Vec::new());
        }
        let fragments = program.fragments();
        let labels = (1..=fragments.len()).map(|index| format!("fragment {index} of {}", fragments.len()));
        let parts: Vec<_> =
            labels.zip(fragments.iter().cloned()).chain([("the root".to_owned(), program.root())]).collect();
        let present =
            client.read(parts.iter().map(|(_, code)| query::code(address_of(code))).collect::<Vec<_>>())?;
        let present = present.into_iter().collect::<Result<Vec<_>>>()?;
        let absent = parts.into_iter().zip(present).filter(|(_, present)| present.is_empty());
        Ok(absent.map(|(part, _)| part).collect())
    }

    fn place(&self, client: &Client, missing: &[(String, Vec<u8>)]) -> Result<Vec<Step>> {
        if !missing.is_empty() {
            activation::require_fragments(client)?;
        }
        let step = |(part, code): &(String, Vec<u8>)| {
            let label = format!("deploy {part} of the {}", self.known.program.title);
            create2_step(client, &label, &init_code(code, &[]))
        };
        missing.iter().map(step).collect()
    }

    /// What is left to do to have its bytes on the chain. Anyone may, also while activations are paused.
    pub fn placement_steps(&self, client: &Client) -> Result<Vec<Step>> {
        self.place(client, &self.missing(client)?)
    }

    /// What is left to do to have it deployed and active. It fails, before anything is spent, if the chain would
    /// refuse the activation.
    pub fn steps(&self, client: &Client) -> Result<Vec<Step>> {
        let missing = self.missing(client)?;
        let mut steps = self.place(client, &missing)?;
        if !Liveness::of(client, self.address)?.is_active() {
            let with_code = |(_, code): (String, Vec<u8>)| {
                (address_of(&code).to_string(), json!({ "code": Bytes::from(code) }))
            };
            let overrides: Map<_, _> = missing.into_iter().map(with_code).collect();
            steps.push(activation::step(client, self.address, self.known.program.title, overrides)?);
        }
        Ok(steps)
    }
}
