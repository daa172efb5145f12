//! The Balancer V2 pool. One program serves the E-CLP, the 2-CLP and the 3-CLP.
//!
//! Its interface is `IPool` and `IV2Pool` of `clp-abi`, its storage is laid out there too, and
//! all its arithmetic and rounding is in `clp-math`.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

extern crate alloc;

mod access;
mod cap;
mod create;
mod errors;
mod liquidity;
mod pause;
mod pricing;
mod registration;
mod shares;
mod swap;
mod swap_fee;
mod tokens;
mod views;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::{IPool::*, IV2Pool::*};
use clp_contract::{
    Result,
    abi::{self, Args},
    config,
    header::Header,
    host, metadata, permit, route,
    slot::{self, Slot},
};
use clp_math::CurveKind;

use crate::registration::Registration;

clp_contract::entrypoint!(dispatch, errors::into_reason);

/// Every function of the pool, by who may call it.
fn dispatch(input: &[u8]) -> Result {
    host::refuse_value()?;
    let (selector, args) = Args::of_call(input)?;
    Ok(route!(selector, {
        // Anyone, once. The pool's creator does so in the transaction that deploys it.
        initializeCall => return create::initialize(args),

        // The Vault.
        onJoinPoolCall => return liquidity::on_join(args),
        onExitPoolCall => return liquidity::on_exit(args),

        // The owner.
        setSwapFeePercentageCall => return swap_fee::set(args),

        // The pause manager.
        pauseCall => return pause::set_locally(true),
        unpauseCall => return pause::set_locally(false),
        changePauseManagerCall => return pause::change_manager(args),

        // Whom Balancer's authorizer allows.
        setPausedCall => return pause::set_by_governance(args),

        // The cap manager.
        setCapManagerCall => return cap::set_manager(args),
        setCapParamsCall => return cap::set_params(args),

        // A holder, or whom the holder allows.
        transferCall => shares::transfer(host::sender(), args.account(0)?, args.word(1)?)?,
        transferFromCall => shares::transfer_from(args.account(0)?, args.account(1)?, args.word(2)?)?,
        approveCall => shares::approve(host::sender(), args.account(0)?, args.word(1)?),
        increaseAllowanceCall => shares::increase_allowance(args.account(0)?, args.word(1)?)?,
        decreaseAllowanceCall => shares::decrease_allowance(args.account(0)?, args.word(1)?),
        permitCall => return shares::permit(args),

        // Anyone. Nothing from here on changes the pool.
        onSwap_0Call => return swap::on_two_token_swap(args),
        onSwap_1Call => return swap::on_general_swap(args),
        queryJoinCall => return liquidity::query(args, true),
        queryExitCall => return liquidity::query(args, false),

        nameCall => abi::text(&metadata::load_text(Slot::Name)),
        symbolCall => abi::text(&metadata::load_text(Slot::Symbol)),
        decimalsCall => abi::word(U256::from(18)),
        noncesCall => abi::word(permit::nonce(args.account(0)?)),
        DOMAIN_SEPARATORCall => abi::word(permit::domain_separator()),
        totalSupplyCall => abi::word(slot::get(Slot::Supply)),
        balanceOfCall => abi::word(shares::balance_of(args.account(0)?)),
        allowanceCall => abi::word(shares::allowance(args.account(0)?, args.account(1)?)),

        versionCall => config::version(),
        getVaultCall => abi::account(slot::vault()),
        getCurveCall => config::curve()?,
        getECLPParamsCall => abi::words(&config::params_and_derived(CurveKind::Eclp)?),
        getSqrtParametersCall => abi::words(&config::params(CurveKind::Clp2)?),
        getRoot3AlphaCall => abi::words(&config::params(CurveKind::Clp3)?),
        getPoolIdCall => abi::word(Registration::load().pool_id()),
        getNormalizedWeightsCall => return views::weights(),
        getScalingFactorsCall => return views::scaling_factors(),
        getTokenRatesCall => return views::token_rates(),
        getRateProvidersCall => return views::rate_providers(),
        rateProvider0Call => abi::account(tokens::rate_provider(0)),
        rateProvider1Call => abi::account(tokens::rate_provider(1)),

        getInvariantCall => abi::word(views::invariant()?),
        getLastInvariantCall => abi::word(slot::get(Slot::LastInvariant)),
        getPriceCall => return views::price(),
        getPricesCall => return views::prices(),
        getRateCall => return views::rate(),
        getActualSupplyCall => return views::actual_supply(),
        getInvariantDivActualSupplyCall => return views::invariant_per_actual_share(),
        getVirtualParametersCall => abi::list(&views::virtual_offsets(views::invariant()?)?),
        calculateCurrentValuesCall => return views::current_values(args),

        getOwnerCall => abi::account(slot::account(Slot::Owner)),
        getAuthorizerCall => abi::account(access::authorizer()?),
        getActionIdCall => abi::word(access::action_id((args.word(0)?.into_limbs()[3] >> 32) as u32)),
        getSwapFeePercentageCall => abi::word(Header::load().swap_fee()),
        getMiscDataCall => views::misc_data(),
        getFeesMetadataCall => return views::fees_metadata(),
        getPausedStateCall => pause::state(),
        pauseManagerCall => abi::account(slot::account(Slot::Pause)),
        capManagerCall => abi::account(slot::account(Slot::CapManager)),
        capParamsCall => cap::params(),
    }))
}
