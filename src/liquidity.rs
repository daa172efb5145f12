//! Joins and exits, which are proportional after the first, and the protocol fee that precedes each.

use alloc::{vec, vec::Vec};
use core::slice;

use alloy_primitives::U256;
use clp_contract::{
    Account, Result, Revert,
    abi::{self, Args, Value},
    header::Header,
    host,
    slot::{self, Slot},
};
use clp_math::{shares as share_math, v2};

use crate::{
    cap,
    errors::{Bal, require},
    pause,
    pricing::{self, Pricing},
    registration::Registration,
    shares,
};

const JOIN_INIT: u64 = 0;
const JOIN_EXACT_SHARES_OUT: u64 = 3;
const EXIT_EXACT_SHARES_IN: u64 = 1;

/// The arguments that joins, exits and their queries share.
struct Request<'a> {
    header: Header,
    sender: Account,
    recipient: Account,
    balances: Vec<U256>,
    protocol_percentage: U256,
    user_data: Args<'a>,
}

/// What a join or exit comes to.
struct Plan {
    protocol_shares: U256,
    shares: U256,
    amounts: Vec<U256>,
    last_invariant: U256,
}

impl<'a> Request<'a> {
    #[inline(never)]
    fn decode(args: Args<'a>) -> Result<Self> {
        let (header, balances) = (Header::load(), args.list(3)?);
        require(balances.len() == header.kind()?.token_count(), Bal::InputLengthMismatch)?;
        let (sender, recipient, user_data) = (args.account(1)?, args.account(2)?, Args(args.bytes(6)?));
        Ok(Self { header, sender, recipient, balances, protocol_percentage: args.word(5)?, user_data })
    }

    #[inline(never)]
    fn from_vault(args: Args<'a>) -> Result<(Self, Registration)> {
        let registration = Registration::load();
        require(host::sender() == registration.vault, Bal::CallerNotVault)?;
        require(args.word(0)? == registration.pool_id(), Bal::InvalidPoolId)?;
        Ok((Self::decode(args)?, registration))
    }

    /// The shares in user data `(kind, shares)`.
    fn shares(&self, kind: u64, otherwise: Bal) -> Result<U256> {
        require(!slot::get(Slot::Supply).is_zero(), Bal::Uninitialized)?;
        require(self.user_data.word(0)? == U256::from(kind), otherwise)?;
        self.user_data.word(1)
    }

    fn plan_first_join(&self) -> Result<Plan> {
        pause::require_running(self.header)?;
        require(self.user_data.word(0)? == U256::from(JOIN_INIT), Bal::Uninitialized)?;
        let (amounts, pricing) = (self.user_data.list(1)?, Pricing::load(self.header)?);
        let supply = v2::first_supply(&pricing.curve, &pricing.tokens, &amounts)?;
        let shares = supply.checked_sub(v2::MINIMUM_SHARES).ok_or(Bal::MinimumShares)?;
        let last_invariant = pricing.checkpoint(&self.balances, &amounts, U256::checked_add)?;
        Ok(Plan { protocol_shares: U256::ZERO, shares, amounts, last_invariant })
    }

    #[inline(never)]
    fn plan_join(&self) -> Result<Plan> {
        pause::require_running(self.header)?;
        let (shares, pricing) =
            (self.shares(JOIN_EXACT_SHARES_OUT, Bal::UnhandledJoinKind)?, Pricing::load(self.header)?);
        let protocol_shares = pricing.protocol_fee(&self.balances, self.protocol_percentage)?;
        let supply = shares::supply_with(protocol_shares)?;
        let amounts = share_math::amounts_in(&self.balances, shares, supply)?;
        let checkpoint = pricing.checkpoint(&self.balances, &amounts, U256::checked_add)?;
        let last_invariant = pricing::highest(checkpoint, supply.saturating_add(shares));
        Ok(Plan { protocol_shares, shares, amounts, last_invariant })
    }

    /// An exit must always work. While paused, or if a rate or the invariant fails, it goes without
    /// them, and the protocol forgoes its fee on the shares that leave.
    #[inline(never)]
    fn plan_exit(&self) -> Result<Plan> {
        let shares = self.shares(EXIT_EXACT_SHARES_IN, Bal::UnhandledExitKind)?;
        let pricing = match pause::require_running(self.header).and_then(|()| Pricing::load(self.header)) {
            // Otherwise a low gas limit would be a way round the fee.
            Err(Revert::Starved) => return Err(Revert::Starved),
            pricing => pricing.ok(),
        };
        let fee = pricing
            .as_ref()
            .and_then(|pricing| pricing.protocol_fee(&self.balances, self.protocol_percentage).ok());
        let protocol_shares = fee.filter(|&fee| shares::supply_with(fee).is_ok()).unwrap_or_default();

        let supply = shares::supply_with(protocol_shares)?;
        require(shares <= supply, Bal::BurnExceedsBalance)?;
        let amounts = share_math::amounts_out(&self.balances, shares, supply)?;
        let checkpoint =
            pricing.and_then(|pricing| pricing.checkpoint(&self.balances, &amounts, U256::checked_sub).ok());
        // The shares are at most the supply.
        let last_invariant = pricing::highest(checkpoint.unwrap_or_default(), supply.wrapping_sub(shares));
        Ok(Plan { protocol_shares, shares, amounts, last_invariant })
    }
}

impl Plan {
    /// Pays the protocol, records the invariant, and returns the answer for the Vault.
    #[inline(never)]
    fn settle(&self) -> Result {
        if !self.protocol_shares.is_zero() {
            shares::mint(Registration::load().fee_collector(), self.protocol_shares)?;
        }
        slot::set(Slot::LastInvariant, self.last_invariant);
        Ok(abi::encode(&[Value::List(&self.amounts), Value::List(&vec![U256::ZERO; self.amounts.len()])]))
    }
}

#[inline(never)]
pub fn on_join(args: Args) -> Result {
    let (request, registration) = Request::from_vault(args)?;
    let first = slot::get(Slot::Supply).is_zero();
    let plan = if first { request.plan_first_join() } else { request.plan_join() }?;
    let answer = plan.settle()?;
    if first {
        shares::mint(Account::ZERO, v2::MINIMUM_SHARES)?;
    }
    shares::mint(request.recipient, plan.shares)?;
    if registration.capped && !first {
        cap::check(request.recipient)?;
    }
    Ok(answer)
}

#[inline(never)]
pub fn on_exit(args: Args) -> Result {
    let (request, _) = Request::from_vault(args)?;
    let plan = request.plan_exit()?;
    let answer = plan.settle()?;
    shares::burn(request.sender, plan.shares)?;
    Ok(answer)
}

/// `queryJoin`, or else `queryExit`.
#[inline(never)]
pub fn query(args: Args, is_join: bool) -> Result {
    let request = Request::decode(args)?;
    let plan = if is_join { request.plan_join() } else { request.plan_exit() }?;
    Ok(abi::encode(&[Value::Words(slice::from_ref(&plan.shares)), Value::List(&plan.amounts)]))
}
