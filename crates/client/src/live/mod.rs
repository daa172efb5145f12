//! One pool, through its venue: reading it here, and orders, routes, operating and upkeep in the parts.

pub mod locate;
mod new_pool;
pub mod one_token;
pub mod operate;
pub mod orders;
mod payout;
pub mod position;
pub mod price_check;
pub mod route;
mod tokens;
mod toolkit;
pub mod upkeep;
mod venue;

use std::sync::Arc;

use alloy::primitives::{Address, B256, U256};
use clp_abi::{IGuardedPool, IHook, IHookV2, external::IManagerBooks, layout::Slot};
use clp_math::Params;

pub(crate) use self::tokens::{priced_tokens, read_tokens};
pub use self::{
    new_pool::NewPool,
    tokens::{Rate, read_rate},
    toolkit::Toolkit,
    venue::Venue,
};
use crate::{
    Answered, Client, Error, Result,
    asset::{Asset, show_amounts},
    error::require,
    input::pool_file::PoolFile,
    network::chain_title,
    node::query,
    pool::PoolState,
    storage::{Fields, Words, fee_slots, is_program, slots, uniswap_fees},
    stylus::Liveness,
    venue::{Books, Facts, Place, UniswapV4, VenueKind, trading::Standing},
};

const DEFINITION: Fields = &[
    (Slot::Header, 1),
    (Slot::Tail, 2),
    (Slot::Vault, 1),
    (Slot::Params, 3),
    (Slot::Name, 3),
    (Slot::Symbol, 3),
];

/// The state of an EVM kernel.
const FOR_EVER: Liveness = Liveness::Active(u64::MAX);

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
    /// Whether its program runs. For a hook with an EVM kernel, this and `kernel` are active for ever.
    pub liveness: Liveness,
    /// Whether its kernel runs, if the pool is guarded.
    pub kernel: Option<Liveness>,
}

impl LivePool {
    /// Reads the pool at `address`. Without a `router`, a V3 pool is traded through Arbitrum One's.
    pub fn load(client: &Client, address: Address, router: Option<Address>) -> Result<Self> {
        let programs = query::view(address, IGuardedPool::getProgramsCall {});
        let (code, programs, hook, kernels, packed, words) = client.read((
            query::code(address),
            programs,
            query::view(address, IHook::getContractsCall {}),
            query::view(address, IHookV2::getKernelsCall {}),
            query::view(address, IGuardedPool::getPackedCurveCall {}),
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
        let is_hook = venue.kind() == VenueKind::UNISWAP;
        let kernels = kernels.answered()?.filter(|_| is_hook);
        let evm_kernel = kernels.as_ref().map(|kernels| kernels.evmKernel);
        let reads_fee = kernels.is_some_and(|kernels| kernels.readsUniswapFee);
        let fee_slots = if reads_fee { fee_slots(address, &books.tokens) } else { Vec::new() };
        let fee = |slot: B256| query::view(venue.place().vault, IManagerBooks::extsloadCall { slot });
        let states = evm_kernel.is_none().then(|| (Liveness::query(program), kernel.map(Liveness::query)));
        let more = (states, fee_slots.into_iter().map(fee).collect::<Vec<_>>());
        let (assets, rates, (states, fees)) =
            read_tokens(client, &books.tokens, &books.rate_providers, more)?;
        let (liveness, kernel) = match states {
            None => (FOR_EVER, Some(FOR_EVER)),
            Some((program, kernel)) => {
                let kernel = kernel.map(|answer| Liveness::from_answer(client, answer));
                (Liveness::from_answer(client, program)?, kernel.transpose()?)
            }
        };
        // A front has the curve in its code, and its program has it in storage.
        let in_code = if is_program(&code) { None } else { packed.answered()? };
        let (stored, named) = ((!is_hook).then(|| words.packed_curve()), params.build()?.to_words());
        let facts = Facts {
            evm_kernel,
            uniswap_fees: uniswap_fees(&fees.into_iter().collect::<Result<Vec<_>>>()?),
            is_misnamed: in_code.into_iter().chain(stored).any(|curve| curve != named),
        };
        Ok(Self {
            address,
            name,
            symbol,
            venue: venue::with_facts(venue.kind(), venue.place(), facts),
            params,
            assets,
            order: (0..count).collect(),
            rates,
            books,
            liveness,
            kernel,
        })
    }

    /// Whether holders can leave while no Stylus program runs.
    pub fn is_guarded(&self) -> bool {
        self.kernel.is_some()
    }

    fn standing(&self) -> Standing<'_> {
        let (stopped, unpriced) =
            (self.require_running().err(), priced_tokens(&self.assets, &self.rates).err());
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

    /// The same pool, with its word taken for its curve.
    pub fn as_it_says(self) -> Self {
        let facts = Facts { is_misnamed: false, ..self.venue.facts() };
        Self { venue: venue::with_facts(self.venue.kind(), self.venue.place(), facts), ..self }
    }

    /// What a quote needs. It fails while a rate provider does, and if the pool is not on the curve that it names.
    pub fn state(&self) -> Result<PoolState> {
        let facts = self.venue.facts();
        require!(!facts.is_misnamed, "the pool trades on another curve than the one that it names");
        let tokens = priced_tokens(&self.assets, &self.rates)?.into_iter().zip(facts.uniswap_fees);
        Ok(PoolState {
            name: self.name.clone(),
            vault: self.venue.kind(),
            params: self.params,
            curve: self.params.build()?,
            assets: self.assets.clone(),
            tokens: tokens.map(|(token, fees)| token.with_uniswap_fees(fees)).collect::<Result<_, _>>()?,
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
