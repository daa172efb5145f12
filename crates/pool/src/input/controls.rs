//! A pool file's `[controls]`.

use alloy_primitives::{Address, U256};

use super::{
    number::{parse_address, parse_flag, parse_fraction, parse_integer, parse_units},
    section::Section,
};
use crate::{Result, error::Context, venue::VenueKind};

const DAY: u32 = 86_400;

/// Who may do what. A role that is `None` goes to the deployer.
#[derive(Clone, Debug, PartialEq)]
pub struct Controls {
    /// Sets the swap fee.
    pub owner: Option<Address>,
    /// Pauses and unpauses.
    pub pause_manager: Option<Address>,
    /// For how many seconds the pool can be paused.
    pub pause_window: u32,
    /// V2: how many seconds a pause can last past that window.
    pub buffer_period: u32,
    /// V2: changes or lifts the caps.
    pub cap_manager: Option<Address>,
    /// V2: the most shares that a join may leave its recipient with.
    pub cap_per_address: Option<U256>,
    /// V2: the most shares in all.
    pub cap_total: Option<U256>,
    /// V3: the Vault's pool creator role, or zero.
    pub pool_creator: Address,
    /// V3: a hooks contract, or zero.
    pub hooks: Address,
    /// V3: whether donations are allowed.
    pub donations: bool,
    /// V3: whether unbalanced joins and exits are allowed.
    pub unbalanced_liquidity: bool,
    /// V3: whether rated tokens pay yield fees.
    pub yield_fees: bool,
    /// Uniswap: the share of the invariant's growth that goes to the recipient.
    pub protocol_fee: U256,
    /// Uniswap: who gets that share.
    pub protocol_fee_recipient: Option<Address>,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            owner: None,
            pause_manager: None,
            pause_window: 3650 * DAY,
            buffer_period: 30 * DAY,
            cap_manager: None,
            cap_per_address: None,
            cap_total: None,
            pool_creator: Address::ZERO,
            hooks: Address::ZERO,
            donations: false,
            unbalanced_liquidity: true,
            yield_fees: false,
            protocol_fee: U256::ZERO,
            protocol_fee_recipient: None,
        }
    }
}

fn parse_days(text: &str) -> Result<u32> {
    parse_integer::<u32>(text)?.checked_mul(DAY).context("the most is 49,710 days")
}

fn parse_protocol_fee(text: &str) -> Result<U256> {
    Some(parse_fraction(text)?).filter(|&share| share <= clp_math::ONE >> 1_u8).context("the most is 50%")
}

impl Controls {
    pub(super) fn read(section: &Section, vault: VenueKind) -> Result<Self> {
        let own: &[&str] = match vault {
            VenueKind::V2 => &["buffer_period_days", "cap_manager", "cap_per_address", "cap_total"],
            VenueKind::UNISWAP => &[
                "buffer_period_days",
                "cap_manager",
                "cap_per_address",
                "cap_total",
                "protocol_fee",
                "protocol_fee_recipient",
            ],
            VenueKind::V3 => &["pool_creator", "hooks", "donations", "unbalanced_liquidity", "yield_fees"],
        };
        let keys = [&["owner", "pause_manager", "pause_window_days"], own].concat();
        section.allow(&keys).with_context(|| format!("in the controls of a {} pool", vault.title()))?;
        let address = |key: &str| section.optional(key, parse_address);
        let cap = |key: &str, bits: usize| {
            section.optional(key, |text| {
                Some(parse_units(text, 18)?)
                    .filter(|cap| cap.bit_len() <= bits)
                    .context("the cap is too large")
            })
        };
        let usual = Self::default();
        Ok(Self {
            owner: address("owner")?,
            pause_manager: address("pause_manager")?,
            pause_window: section.optional("pause_window_days", parse_days)?.unwrap_or(usual.pause_window),
            buffer_period: section.optional("buffer_period_days", parse_days)?.unwrap_or(usual.buffer_period),
            cap_manager: address("cap_manager")?,
            cap_per_address: cap("cap_per_address", 120)?,
            cap_total: cap("cap_total", 128)?,
            pool_creator: address("pool_creator")?.unwrap_or_default(),
            hooks: address("hooks")?.unwrap_or_default(),
            donations: section.optional("donations", parse_flag)?.unwrap_or(false),
            unbalanced_liquidity: section.optional("unbalanced_liquidity", parse_flag)?.unwrap_or(true),
            protocol_fee: section.optional("protocol_fee", parse_protocol_fee)?.unwrap_or_default(),
            protocol_fee_recipient: address("protocol_fee_recipient")?
                .filter(|recipient| !recipient.is_zero()),
            yield_fees: section.optional("yield_fees", parse_flag)?.unwrap_or(false),
        })
    }
}
