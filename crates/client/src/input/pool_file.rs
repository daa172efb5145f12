//! The pool file: a pool as a person writes it. `docs/pool-file.md` describes the format.

use std::path::Path;

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use clp_abi::{CapParams, V2Controls, V3Controls};
use clp_math::{CurveKind, Params, Token, fee};

use super::{
    number::{parse_address, parse_exact, parse_fixed, parse_fraction, parse_integer, parse_units},
    prices::{self, Shape},
    section::Section,
    text,
};
use crate::{
    chain::network::parse_chain,
    pool::{Asset, PoolState, Vault},
};

/// The format's version.
pub const VERSION: u32 = 1;

const MAX_FILE_BYTES: u64 = 64 << 10;
const MAX_TEXT_BYTES: usize = 95;
const KEYS: [&str; 11] = [
    "version",
    "name",
    "symbol",
    "chain",
    "vault",
    "curve",
    "fee",
    "salt",
    "tokens",
    "controls",
    "addresses",
];
const DAY: u32 = 86_400;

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

/// Who may do what. A role that is `None` goes to the deployer.
#[derive(Clone, Debug, PartialEq)]
pub struct Controls {
    owner: Option<Address>,
    pause_manager: Option<Address>,
    pause_window: u32,
    buffer_period: u32,
    cap_manager: Option<Address>,
    cap_per_address: Option<U256>,
    cap_total: Option<U256>,
    pool_creator: Address,
    hooks: Address,
    donations: bool,
    unbalanced_liquidity: bool,
    yield_fees: bool,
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
    pub vault: Vault,
    /// The Vault, if it is not Balancer's own.
    pub vault_address: Option<Address>,
    /// The V3 Router, if it is not Balancer's own.
    pub router_address: Option<Address>,
    /// The curve.
    pub params: Params,
    /// The swap fee.
    pub swap_fee: U256,
    /// Tells apart pools that are otherwise the same.
    pub salt: String,
    /// The tokens.
    pub tokens: Vec<TokenEntry>,
    /// The roles and limits.
    pub controls: Controls,
}

fn parse_text(text: &str) -> Result<String> {
    ensure!((1..=MAX_TEXT_BYTES).contains(&text.len()), "must have 1 to {MAX_TEXT_BYTES} bytes");
    Ok(text.to_owned())
}

fn parse_flag(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => bail!("{text:?} is neither true nor false"),
    }
}

fn parse_days(text: &str) -> Result<u32> {
    parse_integer::<u32>(text)?.checked_mul(DAY).context("the most is 49,710 days")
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

impl Controls {
    fn read(section: &Section, vault: Vault) -> Result<Self> {
        let own: &[&str] = match vault {
            Vault::V2 => &["buffer_period_days", "cap_manager", "cap_per_address", "cap_total"],
            Vault::V3 => &["pool_creator", "hooks", "donations", "unbalanced_liquidity", "yield_fees"],
        };
        let keys = [&["owner", "pause_manager", "pause_window_days"], own].concat();
        section.allow(&keys).with_context(|| format!("in the controls of a V{} pool", vault as u8))?;
        let address = |key: &str| section.optional(key, parse_address);
        let cap = |key: &str, bits: usize| {
            section.optional(key, |text| {
                Some(parse_units(text, 18)?)
                    .filter(|cap| cap.bit_len() <= bits)
                    .context("the cap is too large")
            })
        };
        Ok(Self {
            owner: address("owner")?,
            pause_manager: address("pause_manager")?,
            pause_window: section.optional("pause_window_days", parse_days)?.unwrap_or(3650 * DAY),
            buffer_period: section.optional("buffer_period_days", parse_days)?.unwrap_or(30 * DAY),
            cap_manager: address("cap_manager")?,
            cap_per_address: cap("cap_per_address", 120)?,
            cap_total: cap("cap_total", 128)?,
            pool_creator: address("pool_creator")?.unwrap_or_default(),
            hooks: address("hooks")?.unwrap_or_default(),
            donations: section.optional("donations", parse_flag)?.unwrap_or(false),
            unbalanced_liquidity: section.optional("unbalanced_liquidity", parse_flag)?.unwrap_or(true),
            yield_fees: section.optional("yield_fees", parse_flag)?.unwrap_or(false),
        })
    }

    /// The controls of a V2 pool.
    pub fn v2(&self, deployer: Address) -> V2Controls {
        let capped = self.cap_per_address.or(self.cap_total).is_some();
        let limit = |cap: Option<U256>| cap.unwrap_or(if capped { U256::MAX } else { U256::ZERO });
        V2Controls {
            owner: self.owner.unwrap_or(deployer),
            pauseManager: self.pause_manager.unwrap_or(deployer),
            pauseWindow: self.pause_window,
            bufferPeriod: self.buffer_period,
            capManager: self.cap_manager.unwrap_or(if capped { deployer } else { Address::ZERO }),
            cap: CapParams {
                capEnabled: capped,
                perAddressCap: limit(self.cap_per_address).saturating_to(),
                globalCap: limit(self.cap_total).saturating_to(),
            },
        }
    }

    /// The controls of a V3 pool.
    pub fn v3(&self, deployer: Address) -> V3Controls {
        V3Controls {
            pauseManager: self.pause_manager.unwrap_or(deployer),
            swapFeeManager: self.owner.unwrap_or(deployer),
            poolCreator: self.pool_creator,
            pauseWindow: self.pause_window,
            hooks: self.hooks,
            enableDonation: self.donations,
            disableUnbalancedLiquidity: !self.unbalanced_liquidity,
            paysYieldFees: self.yield_fees,
        }
    }
}

impl PoolFile {
    /// Reads and validates a file.
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path, MAX_FILE_BYTES)?).with_context(|| path.display().to_string())
    }

    /// Reads and validates a file's text.
    pub fn parse(text: &str) -> Result<Self> {
        let file = Section::parse(text)?;
        let version = file.optional("version", parse_integer::<u32>)?.unwrap_or(VERSION);
        ensure!(version == VERSION, "this clp reads pool files of version {VERSION}, not {version}");
        let shape = file.optional("curve", Shape::parse)?;
        file.allow(&[&KEYS, shape.unwrap_or(Shape::Curve(CurveKind::Eclp)).keys()].concat())?;
        let shape = shape.context("`curve` is missing")?;

        let vault = file
            .optional("vault", |text| Vault::from_str(text, true).ok().context("must be 2 or 3"))?
            .unwrap_or(Vault::V2);
        let swap_fee = file.required("fee", |text| {
            let swap_fee = parse_fraction(text)?;
            fee::check(swap_fee, vault.max_swap_fee())?;
            ensure!(
                vault == Vault::V2 || (swap_fee % U256::from(10_u64.pow(11))).is_zero(),
                "V3 keeps fees in steps of 0.00001%"
            );
            Ok(swap_fee)
        })?;

        let (tokens, inverted) = read_tokens(&file, shape.kind().token_count())?;
        let params = prices::read(&file, shape, inverted)?;
        params.build()?;
        let addresses = file.table("addresses")?;
        addresses.allow(&["vault", "router"])?;
        Ok(Self {
            name: file.required("name", parse_text)?,
            symbol: file.required("symbol", parse_text)?,
            chain_id: file.optional("chain", parse_chain)?,
            vault,
            vault_address: addresses.optional("vault", parse_address)?,
            router_address: addresses.optional("router", parse_address)?,
            params,
            swap_fee,
            salt: file.optional("salt", parse_text)?.unwrap_or_default(),
            tokens,
            controls: Controls::read(file.table("controls")?, vault)?,
        })
    }

    /// The pool just after its first deposit, from the file alone.
    pub fn state(&self) -> Result<PoolState> {
        let (mut assets, mut tokens, mut balances) = (Vec::new(), Vec::new(), Vec::new());
        for (index, entry) in self.tokens.iter().enumerate() {
            let symbol = entry
                .symbol
                .clone()
                .unwrap_or_else(|| entry.address.map_or(format!("token{index}"), |a| a.to_string()));
            let missing = |key: &str| format!("to work from the file alone, give `{key}` for {symbol}");
            let decimals = entry.decimals.with_context(|| missing("decimals"))?;
            ensure!(entry.rate.is_some() || entry.rate_provider.is_none(), missing("rate"));
            let asset = Asset { address: entry.address.unwrap_or_default(), symbol, decimals };
            tokens.push(Token::new(decimals, entry.rate)?);
            balances.push(entry.deposit_raw(&asset)?);
            assets.push(asset);
        }
        let (name, params) = (self.name.clone(), self.params);
        Ok(PoolState {
            name,
            vault: self.vault,
            params,
            curve: params.build()?,
            assets,
            tokens,
            balances,
            swap_fee: self.swap_fee,
        })
    }
}

/// The tokens in the Vault's order, and whether the first two changed places.
fn read_tokens(file: &Section, count: usize) -> Result<(Vec<TokenEntry>, bool)> {
    let mut tokens = file.tables("tokens")?.iter().map(TokenEntry::read).collect::<Result<Vec<_>>>()?;
    ensure!(tokens.len() == count, "this curve needs {count} [[tokens]], not {}", tokens.len());
    if tokens.iter().any(|token| token.address.is_none()) {
        return Ok((tokens, false));
    }
    let inverted = tokens[0].address > tokens[1].address;
    tokens.sort_by_key(|token| token.address);
    ensure!(tokens.is_sorted_by(|a, b| a.address < b.address), "two tokens have the same address");
    Ok((tokens, inverted))
}
