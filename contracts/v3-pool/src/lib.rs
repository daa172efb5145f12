//! The Balancer V3 pool. One program serves the E-CLP, the 2-CLP and the 3-CLP.
//!
//! The Vault keeps the balances, shares, rates and fees, so the pool is its curve and a facade. Its
//! interface is `IPool` and `IV3Pool` of `clp-abi`.

#![cfg(target_arch = "wasm32")]
#![no_std]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::arithmetic_side_effects)]

extern crate alloc;

mod curve;
mod shares;
mod views;

use alloc::vec::Vec;

use alloy_primitives::U256;
use alloy_sol_types::SolCall;
use clp_abi::{IPool::*, IV3Pool::*, external::IVaultV3 as Vault};
use clp_contract::{
    Result, Revert,
    abi::{self, Args},
    config, constant, host, metadata, permit, route, selector,
    slot::{self, Slot},
    topic,
};
use clp_math::{CurveKind, ONE, fee};

clp_contract::entrypoint!(dispatch, Revert::into_custom_error);

/// Every function of the pool, by who may call it.
fn dispatch(input: &[u8]) -> Result {
    host::refuse_value()?;
    let (selector, args) = Args::of_call(input)?;
    Ok(route!(selector, {
        // Anyone, once. The pool's creator does so in the transaction that deploys it.
        initializeCall => return initialize(args),

        // The Vault.
        emitTransferCall => return shares::emit(topic!(Transfer), args),
        emitApprovalCall => return shares::emit(topic!(Approval), args),

        // A holder, or whom the holder allows.
        transferCall => return shares::for_sender(selector!(Vault::transferCall), 1, args),
        approveCall => return shares::for_sender(selector!(Vault::approveCall), 1, args),
        transferFromCall => return shares::for_sender(selector!(Vault::transferFromCall), 2, args),
        permitCall => return shares::permit(args),
        incrementNonceCall => shares::increment_nonce(),

        // Anyone. Nothing from here on changes the pool.
        onSwapCall => abi::word(curve::on_swap(args.nested(0)?)?),
        computeInvariantCall => abi::word(curve::compute_invariant(args)?),
        computeBalanceCall => abi::word(curve::compute_balance(args)?),
        getMinimumInvariantRatioCall => abi::word(curve::invariant_ratio_bounds()?[0]),
        getMaximumInvariantRatioCall => abi::word(curve::invariant_ratio_bounds()?[1]),
        getMinimumSwapFeePercentageCall => abi::word(fee::MIN_SWAP_FEE),
        getMaximumSwapFeePercentageCall => abi::word(ONE),

        nameCall => abi::text(&metadata::load_text(Slot::Name)),
        symbolCall => abi::text(&metadata::load_text(Slot::Symbol)),
        decimalsCall => abi::word(U256::from(18)),
        noncesCall => abi::word(permit::nonce(args.account(0)?)),
        DOMAIN_SEPARATORCall => abi::word(permit::domain_separator()),
        totalSupplyCall => return views::ask(selector!(Vault::totalSupplyCall)),
        balanceOfCall => return shares::read(selector!(Vault::balanceOfCall), 1, args),
        allowanceCall => return shares::read(selector!(Vault::allowanceCall), 2, args),
        PERMIT_TYPEHASHCall => abi::word(permit::type_hash()),
        eip712DomainCall => shares::eip712_domain(),
        supportsInterfaceCall => abi::word(U256::from(args.word(0)? == constant!(&supportsInterfaceCall::SELECTOR))),

        versionCall => config::version(),
        getVaultCall => abi::account(slot::vault()),
        getCurveCall => config::curve()?,
        getECLPParamsCall => abi::words(&config::params_and_derived(CurveKind::Eclp)?),
        getSqrtParametersCall => abi::words(&config::params(CurveKind::Clp2)?),
        getRoot3AlphaCall => abi::words(&config::params(CurveKind::Clp3)?),
        getRateCall => return views::ask(selector!(Vault::getBptRateCall)),
        getTokensCall => return views::ask(selector!(Vault::getPoolTokensCall)),
        getTokenInfoCall => return views::ask(selector!(Vault::getPoolTokenInfoCall)),
        getCurrentLiveBalancesCall => return views::ask(selector!(Vault::getCurrentLiveBalancesCall)),
        getStaticSwapFeePercentageCall => return views::ask(selector!(Vault::getStaticSwapFeePercentageCall)),
        getAggregateFeePercentagesCall => return views::aggregate_fees(),
        getGyroECLPPoolDynamicDataCall => return views::dynamic_data(CurveKind::Eclp),
        getGyro2CLPPoolDynamicDataCall => return views::dynamic_data(CurveKind::Clp2),
        getGyro3CLPPoolDynamicDataCall => return views::dynamic_data(CurveKind::Clp3),
        getGyroECLPPoolImmutableDataCall => return views::immutable_data(CurveKind::Eclp),
        getGyro2CLPPoolImmutableDataCall => return views::immutable_data(CurveKind::Clp2),
        getGyro3CLPPoolImmutableDataCall => return views::immutable_data(CurveKind::Clp3),
    }))
}

/// `initialize(vault, config)`. Anyone may call it once, so the factory calls it, and registers the
/// pool, in the transaction that deploys it.
#[inline(never)]
fn initialize(args: Args) -> Result {
    config::initialize(args.nested(1)?)?;
    slot::set(Slot::Vault, args.account(0)?.word());
    Ok(Vec::new())
}
