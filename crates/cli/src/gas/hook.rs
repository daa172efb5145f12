//! The V2 scenario on a hook, with each swap repeated on an ordinary Uniswap v4 pool.

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result};
use clp_client::{
    live::LivePool,
    venue::{UniswapV4, VenueKind},
};
use clp_devnode::Config;
use clp_math::{CurveKind, ONE, Swap, SwapKind};

use super::{
    Measurement, new_tokens,
    scenario::{self, Action},
    transaction,
};
use crate::sandbox::Sandbox;

/// Runs a curve's scenario on a new chain.
pub fn replay(kind: CurveKind, cached: bool, profile: bool) -> Result<Vec<(&'static str, Measurement)>> {
    let sandbox = Sandbox::bare(Config { profile, ..Config::default() })?.with_uniswap()?;
    let (client, uniswap) =
        (&sandbox.client, sandbox.addresses.uniswap.context("the sandbox has no Uniswap")?);
    sandbox.install(VenueKind::UNISWAP, cached)?;
    let tokens = new_tokens(&sandbox, kind)?;
    let ordinary = uniswap.ordinary_pool(&sandbox, tokens[0], tokens[1])?;
    // Its first fee in each token writes a new word, which would flatter the hook.
    for (token_in, token_out) in [(0, 1), (1, 0)] {
        let swap = Swap { kind: SwapKind::ExactIn, token_in, token_out, amount: ONE };
        client.send(&uniswap.bare_swap(ordinary.clone(), &swap))?;
    }

    let launch = |protocol_fee: U256| -> Result<(LivePool, Vec<_>)> {
        let mut new =
            sandbox.new_pool(VenueKind::UNISWAP, &scenario::params(kind), &tokens, scenario::SWAP_FEE);
        (new.controls.protocol_fee, new.controls.protocol_fee_recipient) =
            (protocol_fee, Some(Address::repeat_byte(0x22)));
        let (creation, hook) = (sandbox.create(&new)?, new.address());
        let deposit = vec![ONE * U256::from(scenario::DEPOSIT); tokens.len()];
        let funding =
            client.send(&sandbox.pool(hook)?.venue.first_join(client.account, &tokens, &deposit))?;
        let steps = vec![
            ("create", Measurement::of(client, &creation, hook)?),
            ("init", Measurement::of(client, &funding, hook)?),
        ];
        Ok((sandbox.pool(hook)?, steps))
    };
    // A hook's protocol fee is fixed, so the later steps run on a hook of their own.
    let ((with_fee, _), (mut pool, mut steps)) = (launch(ONE >> 1)?, launch(U256::ZERO)?);
    for (step, action) in scenario::steps(VenueKind::UNISWAP) {
        if step == scenario::FIRST_STEP_WITH_PROTOCOL_FEE {
            pool = with_fee.clone();
        }
        let (tx, ordinary_gas) = match action {
            Action::Swap(kind, token_in, token_out, amount) => {
                let swap = Swap { kind, token_in, token_out, amount: ONE * U256::from(amount) };
                let gas = client.send(&uniswap.bare_swap(ordinary.clone(), &swap))?.gas_used.to();
                (uniswap.bare_swap(UniswapV4::key(pool.address, tokens[0], tokens[1]), &swap), Some(gas))
            }
            _ => (transaction(&pool, client.account, uniswap.router, action), None),
        };
        let measurement = Measurement::of(client, &client.send(&tx)?, pool.address)?;
        steps.push((step, Measurement { ordinary_gas, ..measurement }));
    }
    Ok(steps)
}
