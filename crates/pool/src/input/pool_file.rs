//! The pool file: a pool as a person writes it. `docs/pool-file.md` describes the format.

use std::path::Path;

use alloy_primitives::{Address, U256};
use clp_math::{CurveKind, Params, Token};

use super::{
    controls::Controls,
    curve::{self, Shape},
    number::{parse_address, parse_exact, parse_fixed, parse_flag, parse_fraction, parse_integer},
    section::Section,
    text,
};
use crate::{
    Result,
    asset::Asset,
    error::{Context, ensure},
    network::{DEV_CHAIN, Node, chain_title, parse_chain},
    state::PoolState,
    venue::VenueKind,
};

/// The format's version.
pub const VERSION: u32 = 1;

/// The limit of a file's size.
pub const MAX_FILE_BYTES: u64 = 64 << 10;
const MAX_TEXT_BYTES: usize = 95;
const KEYS: [&str; 14] = [
    "version",
    "name",
    "symbol",
    "chain",
    "vault",
    "venue",
    "curve",
    "fee",
    "salt",
    "guarded",
    "stylus",
    "tokens",
    "controls",
    "addresses",
];

/// A token of a pool file.
#[derive(Clone, Debug, PartialEq)]
pub struct TokenEntry {
    /// Its address, which a deployment needs.
    pub address: Option<Address>,
    /// Its symbol, for quotes from the file.
    pub symbol: Option<String>,
    /// Its decimals, which a deployment checks.
    pub decimals: Option<u8>,
    /// Its first deposit in whole tokens, as typed.
    pub deposit: Option<String>,
    /// Its rate provider.
    pub rate_provider: Option<Address>,
    /// Its rate, for quotes from the file.
    pub rate: Option<U256>,
}

/// A pool file, validated. Its tokens and curve are in the Vault's order.
#[derive(Clone, Debug, PartialEq)]
pub struct PoolFile {
    /// The share token's name.
    pub name: String,
    /// The share token's symbol.
    pub symbol: String,
    /// The only chain to deploy on.
    pub chain_id: Option<u64>,
    /// The Vault's version.
    pub vault: VenueKind,
    /// Whether a new pool is guarded, if the file says so. It is unless the file says no.
    pub guarded: Option<bool>,
    /// The Vault, if it is not Balancer's own.
    pub vault_address: Option<Address>,
    /// The V3 Router, if it is not Balancer's own.
    pub router_address: Option<Address>,
    /// The pool's program, if the file names one.
    pub program_address: Option<Address>,
    /// The kernel, or for a plain pool the factory's program, if the file names one. It is zero for a hook with
    /// `stylus = false`.
    pub helper_address: Option<Address>,
    /// The curve.
    pub params: Params,
    /// The swap fee.
    pub swap_fee: U256,
    /// Tells apart pools that are otherwise the same.
    pub salt: String,
    /// The tokens.
    pub tokens: Vec<TokenEntry>,
    /// The tokens' indices, in the order in which the file lists them.
    pub order: Vec<usize>,
    /// The roles and limits.
    pub controls: Controls,
}

/// A name, symbol or salt.
pub fn parse_text(text: &str) -> Result<String> {
    ensure!((1..=MAX_TEXT_BYTES).contains(&text.len()), "must have 1 to {MAX_TEXT_BYTES} bytes");
    Ok(text.to_owned())
}

impl TokenEntry {
    fn read(section: &Section) -> Result<Self> {
        section.allow(&["address", "symbol", "decimals", "deposit", "rate_provider", "rate"])?;
        let decimals = |text: &str| Ok(Token::new(parse_integer(text)?, None)?.decimals());
        let rate = |text: &str| Ok(Token::new(18, Some(parse_fixed(text)?))?.rate());
        let deposit = |text: &str| parse_exact(text).map(|_| text.to_owned());
        Ok(Self {
            address: section.optional("address", parse_address)?,
            symbol: section.optional("symbol", parse_text)?,
            decimals: section.optional("decimals", decimals)?,
            deposit: section.optional("deposit", deposit)?,
            rate_provider: section
                .optional("rate_provider", parse_address)?
                .filter(|provider| !provider.is_zero()),
            rate: section.optional("rate", rate)?,
        })
    }

    /// The first deposit in raw units; zero if there is none.
    pub fn deposit_raw(&self, asset: &Asset) -> Result<U256> {
        self.deposit.as_deref().map_or(Ok(U256::ZERO), |text| asset.parse(text))
    }
}

impl PoolFile {
    /// Reads and validates a file.
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path, MAX_FILE_BYTES)?).with_context(|| path.display().to_string())
    }

    /// Fails if the file is for another chain.
    pub fn require_chain(&self, chain_id: u64) -> Result<()> {
        let (wanted, chain) = (chain_title(self.chain_id.unwrap_or(chain_id)), chain_title(chain_id));
        ensure!(wanted == chain, "wrong chain: the pool file is for {wanted}, but the node is on {chain}");
        Ok(())
    }

    /// Fails if the file is for another chain than the node's. A file for `dev` suits `clp node` with any chain id.
    pub fn require_node(&self, node: &impl Node) -> Result<()> {
        if self.chain_id == Some(DEV_CHAIN) && node.is_stand_in()? {
            return Ok(());
        }
        self.require_chain(node.chain_id())
    }

    /// Reads and validates a file's text.
    pub fn parse(text: &str) -> Result<Self> {
        let file = Section::parse(text)?;
        let version = file.optional("version", parse_integer::<u32>)?.unwrap_or(VERSION);
        ensure!(version == VERSION, "this clp reads pool files of version {VERSION}, not {version}");
        let shape = file.optional("curve", Shape::parse)?;
        file.allow(&[&KEYS, shape.unwrap_or(Shape::Curve(CurveKind::Eclp)).keys()].concat())?;
        let shape = shape.context("`curve` is missing")?;

        let (vault, venue) =
            (file.optional("vault", str::parse::<VenueKind>)?, file.optional("venue", VenueKind::of_venue)?);
        ensure!(vault.is_none() || venue.is_none(), "give `venue` in place of `vault`, not both");
        let vault = vault.or(venue).unwrap_or(VenueKind::V2);
        let swap_fee = file.required("fee", |text| {
            let swap_fee = parse_fraction(text)?;
            vault.check_swap_fee(swap_fee).map(|()| swap_fee)
        })?;

        let (tokens, order) = read_tokens(&file, shape.kind().token_count())?;
        let params = curve::read(&file, shape, order[0] > order[1])?;
        params.build()?;
        let addresses = file.table("addresses")?;
        let guarded = file.optional("guarded", parse_flag)?;
        let helper = if guarded == Some(false) { "factory" } else { "kernel" };
        if vault == VenueKind::UNISWAP {
            ensure!(guarded != Some(false), "a pool on Uniswap v4 is always guarded");
            addresses.allow(&["vault", "router", helper])?;
        } else {
            addresses.allow(&["vault", "router", "program", helper])?;
        }
        let mut helper_address = addresses.optional(helper, parse_address)?;
        if file.optional("stylus", parse_flag)? == Some(false) {
            ensure!(vault == VenueKind::UNISWAP, "only a pool on Uniswap v4 can have `stylus = false`");
            ensure!(
                helper_address.is_none(),
                "a hook with `stylus = false` has no `kernel` under [addresses]"
            );
            helper_address = Some(Address::ZERO);
        }
        Ok(Self {
            name: file.required("name", parse_text)?,
            symbol: file.required("symbol", parse_text)?,
            chain_id: file.optional("chain", parse_chain)?,
            vault,
            guarded,
            vault_address: addresses.optional("vault", parse_address)?,
            router_address: addresses.optional("router", parse_address)?,
            program_address: addresses.optional("program", parse_address)?,
            helper_address,
            params,
            swap_fee,
            salt: file.optional("salt", parse_text)?.unwrap_or_default(),
            tokens,
            order,
            controls: Controls::read(file.table("controls")?, vault)?,
        })
    }

    /// The pool just after its first deposit, from the file alone.
    pub fn state(&self) -> Result<PoolState> {
        let (mut assets, mut tokens) = (Vec::new(), Vec::new());
        for (index, entry) in self.tokens.iter().enumerate() {
            let symbol = entry
                .symbol
                .clone()
                .unwrap_or_else(|| entry.address.map_or(format!("token{index}"), |a| a.to_string()));
            let missing = |key: &str| format!("to work from the file alone, give `{key}` for {symbol}");
            let decimals = entry.decimals.with_context(|| missing("decimals"))?;
            ensure!(entry.rate.is_some() || entry.rate_provider.is_none(), "{}", missing("rate"));
            let asset = Asset::new(entry.address.unwrap_or_default(), symbol, decimals);
            tokens.push(Token::new(decimals, entry.rate)?);
            assets.push(asset);
        }
        self.state_with(assets, tokens)
    }

    /// The pool just after its first deposit, with these tokens.
    pub fn state_with(&self, assets: Vec<Asset>, tokens: Vec<Token>) -> Result<PoolState> {
        let deposits = self.tokens.iter().zip(&assets).map(|(entry, asset)| entry.deposit_raw(asset));
        let (name, params, balances) = (self.name.clone(), self.params, deposits.collect::<Result<_>>()?);
        Ok(PoolState {
            name,
            vault: self.vault,
            params,
            curve: params.build()?,
            assets,
            tokens,
            balances,
            swap_fee: self.swap_fee,
            order: self.order.clone(),
        })
    }
}

/// The tokens in the Vault's order, and where each of the file's went.
fn read_tokens(file: &Section, count: usize) -> Result<(Vec<TokenEntry>, Vec<usize>)> {
    let mut tokens = file.tables("tokens")?.iter().map(TokenEntry::read).collect::<Result<Vec<_>>>()?;
    ensure!(tokens.len() == count, "this curve needs {count} [[tokens]], not {}", tokens.len());
    if tokens.iter().any(|token| token.address.is_none()) {
        return Ok((tokens, (0..count).collect()));
    }
    let place = |token: &TokenEntry| tokens.iter().filter(|other| other.address < token.address).count();
    let order = tokens.iter().map(place).collect();
    tokens.sort_by_key(|token| token.address);
    ensure!(tokens.is_sorted_by(|a, b| a.address < b.address), "two tokens have the same address");
    Ok((tokens, order))
}
