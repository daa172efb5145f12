//! One pool, through its venue: reading it here, and orders, routes, operating and upkeep in the parts.

pub mod locate;
mod new_pool;
pub mod operate;
pub mod orders;
pub mod route;
mod tokens;
mod toolkit;
pub mod upkeep;
mod venue;

use std::sync::Arc;

use alloy::primitives::{Address, B256, U256};
use clp_abi::{IGuardedPool, IHook, layout::Slot};
use clp_math::Params;

pub(crate) use self::tokens::{priced_tokens, read_tokens};
pub use self::{new_pool::NewPool, tokens::Rate, toolkit::Toolkit, venue::Venue};
use crate::{
    Answered, Client, Error, Result,
    asset::{Asset, show_amounts},
    error::require,
    input::pool_file::PoolFile,
    network::chain_title,
    node::query,
    pool::PoolState,
    storage::{Fields, Words, is_program, slots},
    stylus::Liveness,
    venue::{Books, Place, UniswapV4, VenueKind, trading::Standing},
};

const DEFINITION: Fields =
    &[(Slot::Header, 1), (Slot::Vault, 1), (Slot::Params, 3), (Slot::Name, 3), (Slot::Symbol, 3)];

/// A deployed pool, as it was when it was read. Reading it needs neither its program nor its rate providers.
#[derive(Clone, Debug)]
pub struct LivePool {
    /// The pool.
    pub address: Address,
    /// Its share token's name. This is untrusted text.
    pub name: String,
    /// Its share token's symbol. This is untrusted text.
    pub symbol: String,
    /// Where it is traded.
    pub venue: Arc<dyn Venue>,
    /// Its curve.
    pub params: Params,
    /// Its tokens.
    pub assets: Vec<Asset>,
    /// The tokens' indices in the order in which people know them.
    pub order: Vec<usize>,
    /// Each token's rate: `None` without a provider, and the cause if its provider fails.
    pub rates: Vec<Rate>,
    /// Its balances, fees and roles.
    pub books: Books,
    /// Whether its program runs.
    pub liveness: Liveness,
    /// Whether its kernel runs, if the pool is guarded.
    pub kernel: Option<Liveness>,
}

impl LivePool {
    /// Reads the pool at `address`. Without a `router`, a V3 pool is traded through Arbitrum One's.
    pub fn load(client: &Client, address: Address, router: Option<Address>) -> Result<Self> {
        let programs = query::view(address, IGuardedPool::getProgramsCall {});
        let (code, programs, hook, words) = client.read((
            query::code(address),
            programs,
            query::view(address, IHook::getContractsCall {}),
            query::slots(address, slots(DEFINITION)),
        ))?;
        let (code, words) = (code?, Words::from_answers(DEFINITION, words)?);
        require!(!code.is_empty(), "there is no contract at {address} on {}", chain_title(client.chain_id));
        let no_pool = || Error::blocked(format!("{address} is not a stylus-clp pool"));
        let place = |vault: Address, pool_id: Option<B256>| Place { pool: address, vault, pool_id, router };
        let (venue, (program, kernel), (name, symbol, params)) = if let Some(named) = hook.answered()? {
            let definition = UniswapV4::definition(client, address)?.ok_or_else(no_pool)?;
            (
                VenueKind::UNISWAP.venue(place(named.poolManager, None)),
                (named.kernel, Some(named.kernel)),
                definition,
            )
        } else {
            let programs = match is_program(&code) {
                true => (address, None),
                false => programs
                    .answered()?
                    .map(|named| (named.program, Some(named.kernel)))
                    .ok_or_else(no_pool)?,
            };
            let params = words.params().ok_or_else(no_pool)?;
            let venue = words.vault().venue(place(words.address(Slot::Vault), Some(words.pool_id(address))));
            (venue, programs, (words.text(Slot::Name), words.text(Slot::Symbol), params))
        };
        let books = venue.books(client).answered()?;
        let count = params.kind().token_count();
        let whole = |books: &Books| {
            [books.tokens.len(), books.rate_providers.len(), books.balances.len(), books.settled.1.len()]
                == [count; 4]
        };
        let books = books.filter(whole).ok_or_else(no_pool)?;
        let states = (Liveness::query(program), kernel.map(Liveness::query));
        let (assets, rates, (liveness, kernel)) =
            read_tokens(client, &books.tokens, &books.rate_providers, states)?;
        Ok(Self {
            address,
            name,
            symbol,
            venue,
            params,
            assets,
            order: (0..count).collect(),
            rates,
            books,
            liveness: Liveness::from_answer(client, liveness)?,
            kernel: kernel.map(|answer| Liveness::from_answer(client, answer)).transpose()?,
        })
    }

    /// Whether holders can leave while no Stylus program runs.
    pub fn is_guarded(&self) -> bool {
        self.kernel.is_some()
    }

    fn standing(&self) -> Standing<'_> {
        let (stopped, unpriced) = (self.require_running().err(), self.state().err());
        Standing { books: &self.books, is_guarded: self.is_guarded(), stopped, unpriced }
    }

    /// Takes the tokens' names and order from the pool's file, if it has the same tokens.
    pub fn named_as_in(mut self, file: &PoolFile) -> Self {
        if file.tokens.iter().map(|token| token.address).eq(self.books.tokens.iter().copied().map(Some)) {
            let named = |(asset, entry): (Asset, &crate::input::pool_file::TokenEntry)| {
                asset.with_label(entry.symbol.as_deref())
            };
            self.assets = self.assets.into_iter().zip(&file.tokens).map(named).collect();
            self.order = file.order.clone();
        }
        self
    }

    /// What a quote needs. It fails while a rate provider does.
    pub fn state(&self) -> Result<PoolState> {
        Ok(PoolState {
            name: self.name.clone(),
            vault: self.venue.kind(),
            params: self.params,
            curve: self.params.build()?,
            assets: self.assets.clone(),
            tokens: priced_tokens(&self.assets, &self.rates)?,
            balances: self.books.settled.1.clone(),
            swap_fee: self.books.swap_fee,
            order: self.order.clone(),
        })
    }

    /// Raw amounts of each token, for a person.
    pub fn show(&self, raw: &[U256]) -> String {
        show_amounts(&self.assets, &self.order, raw)
    }

    /// Whether the pool or its whole Vault is paused.
    pub fn is_paused(&self) -> bool {
        self.books.pool_paused || self.books.vault_paused
    }

    /// Fails unless the pool's program runs.
    pub fn require_running(&self) -> Result<()> {
        let (liveness, pool) = (self.liveness, self.address);
        require!(
            liveness.is_active(),
            "the pool's program is {liveness}; anyone can start it with `clp keepalive {pool}`, unless the chain's owner has paused activations"
        );
        Ok(())
    }

    /// Fails unless the pool takes swaps. For those, a guarded pool needs its kernel or its program.
    pub fn require_open(&self) -> Result<()> {
        if !self.kernel.is_some_and(Liveness::is_active) {
            self.require_running()?;
        }
        require!(!self.books.vault_paused, "the pool's Vault is paused; exits still work");
        require!(!self.books.pool_paused, "the pool is paused");
        Ok(())
    }
}
