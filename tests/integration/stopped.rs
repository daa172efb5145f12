//! Guarded pools whose programs have stopped, on a chain that allows no activation.

use clp_client::{Tx, programs::KERNEL};
use clp_devnode::{Call, Status};
use clp_oracle::Num;

use crate::harness::*;

#[derive(Clone, Copy, Debug)]
enum Stop {
    Expired,
    Outdated,
    Deactivated,
}

fn rpc(world: &World, method: &'static str, value: u64) {
    world.sandbox.client.request::<Value>(method, json!([format!("{value:#x}")])).unwrap();
}

fn stop(world: &World, vault: VenueKind, how: Stop) {
    match how {
        Stop::Expired => world.wait(366 * DAY),
        Stop::Outdated => rpc(world, "dev_setStylusVersion", world.sandbox.client.block()),
        Stop::Deactivated => [vault.program().address(), KERNEL.address()]
            .into_iter()
            .for_each(|program| world.deactivate(program)),
    }
    rpc(world, "dev_setActivationGas", u64::MAX);
    assert!(world.sandbox.install(vault, false).unwrap_err().to_string().contains("paused"));
}

fn restart(world: &World, vault: VenueKind) {
    rpc(world, "dev_setActivationGas", 0);
    world.sandbox.install(vault, false).unwrap();
}

/// Runs a transaction on a copy of the chain.
fn simulate(world: &World, tx: &Tx, gas: u64) -> clp_devnode::Outcome {
    let call = Call {
        from: world.alice.address,
        to: tx.to,
        data: tx.data.clone(),
        gas: Some(gas),
        ..Call::default()
    };
    world.sandbox.server.as_ref().unwrap().chain().simulate(&call).unwrap()
}

/// Bob, who has approved nothing, leaves with all his shares, and gets his part of each balance.
fn bob_leaves(world: &World, pool: &Pool, recovery: bool) {
    let (bob, nothing) = (world.bob.address, vec![0; pool.spec.tokens.len()]);
    let (shares, supply, balances) = (pool.shares_of(bob), pool.uint("totalSupply"), pool.balances());
    let entry = pool.entry.by(&world.bob);
    if pool.spec.vault == VenueKind::V2 {
        entry.send(
            "exitPool",
            json!([pool.id, bob, bob, [pool.spec.tokens, nothing, user_data(1, json!(shares)), false]]),
        );
    } else {
        pool.by(&world.bob).send("approve", json!([entry.address, shares]));
        if recovery {
            world.v3_vault().by(&world.bob).send("enableRecoveryMode", json!([pool.address]));
            entry.send("removeLiquidityRecovery", json!([pool.address, shares, nothing]));
        } else {
            entry.send("removeLiquidityProportional", json!([pool.address, shares, nothing, false, "0x"]));
        }
    }
    let paid: Vec<U256> =
        (0..balances.len()).map(|index| uint(&pool.token(index).view("balanceOf", json!([bob])))).collect();
    assert_eq!(paid, balances.iter().map(|&balance| balance * shares / supply).collect::<Vec<_>>());
    assert_eq!((pool.shares_of(bob), pool.uint("totalSupply")), (U256::ZERO, supply - shares));
}

fn holders_leave(vault: VenueKind) {
    for how in [Stop::Expired, Stop::Outdated, Stop::Deactivated] {
        let Some(world) = World::guarded_with_clock(vault) else { return };
        let cases =
            KINDS.into_iter().flat_map(|kind| ["open", "broken", "paused"].map(|state| (kind, state)));
        let pools: Vec<_> =
            cases.map(|(kind, state)| (world.stable_pool(vault, kind, true), state)).collect();
        for ((pool, providers), state) in &pools {
            pool.churn();
            match *state {
                "broken" => _ = providers[0].send("set", json!([ONE, 2])),
                "paused" if vault == VenueKind::V2 => _ = pool.send("pause", json!([])),
                _ => {}
            }
        }
        stop(&world, vault, how);

        for ((pool, _), state) in &pools {
            // The V3 Vault needs rates unless the pool is paused, and its pause needs no program.
            if vault == VenueKind::V3 && *state != "open" {
                world.v3_vault().send("pausePool", json!([pool.address]));
            }
            assert_eq!(
                json!([pool.get("name"), pool.get("symbol"), pool.get("decimals")]),
                json!(["Test pool", "CLP", n(18)])
            );
            pool.send("transfer", json!([world.bob.address, pool.shares_of(world.alice.address) / n(3)]));
            bob_leaves(&world, pool, *state != "open");
        }
        for ((pool, _), _) in pools.iter().filter(|pool| pool.1 == "open") {
            let (name, args) = pool.swap_call(true, 0, 1, n(1_000_000));
            let gas = simulate(&world, &pool.entry.tx(name, &args), 30_000_000).gas_used;
            assert!(gas < 200_000, "{gas}");
            for refusal in [pool.swap(true, 0, 1, n(1_000_000)).map(drop), pool.join(ONE).map(drop)] {
                assert_eq!(refusal.unwrap_err(), "Stylus program stopped", "{how:?}");
            }
            assert_eq!(pool.try_view("getCurve", json!([])).unwrap_err(), "Stylus program stopped");
        }

        restart(&world, vault);
        for ((pool, _), _) in pools.iter().filter(|pool| pool.1 == "open") {
            pool.churn();
            pool.join(ONE).and_then(|_| pool.exit(pool.shares_of(world.alice.address))).unwrap();
        }
    }
}

#[test]
fn v2_holders_leave_however_the_programs_stop() {
    holders_leave(VenueKind::V2);
}

#[test]
fn v3_holders_leave_however_the_programs_stop() {
    holders_leave(VenueKind::V3);
}

#[test]
fn either_program_prices_swaps_alike_while_the_other_is_stopped() {
    for vault in [VenueKind::V2, VenueKind::V3] {
        let Some(world) = World::guarded_with_clock(vault) else { return };
        let (pool, _) = world.stable_pool(vault, CurveKind::Eclp, true);
        let (name, args) = pool.swap_call(true, 0, 1, n(1_000_000_000));
        let quoted = pool.entry.view(name, args.clone());
        for program in [vault.program().address(), KERNEL.address()] {
            world.deactivate(program);
            assert_eq!(pool.entry.view(name, args.clone()), quoted);
            restart(&world, vault);
        }
    }
}

#[test]
fn after_a_stop_the_protocol_gets_its_fee_on_the_shares_that_stayed() {
    for kind in KINDS {
        let Some(world) = World::guarded_with_clock(VenueKind::V2) else { return };
        let (collector, (pool, _)) =
            (world.sandbox.set_protocol_fee(ONE >> 1).unwrap(), world.stable_pool(VenueKind::V2, kind, true));
        let first = pool.exact_invariant() / Num::from(pool.uint("totalSupply"));
        pool.churn();
        stop(&world, VenueKind::V2, Stop::Outdated);
        let half = pool.shares_of(world.alice.address) / n(2);
        let balances = pool.balances();
        let quoted = pool.view(
            "queryExit",
            json!([pool.id, collector, collector, balances, 0, 0, user_data(1, json!(half))]),
        );
        assert_eq!((pool.exit(half).unwrap(), pool.shares_of(collector)), (uints(&quoted[1]), U256::ZERO));
        restart(&world, VenueKind::V2);
        pool.churn();

        let (invariant, supply) = (pool.exact_invariant(), Num::from(pool.uint("totalSupply")));
        let due = (&invariant - first * &supply) / Num::from(2);
        pool.join(ONE).unwrap();
        let (minted, exact) = (Num::from(pool.shares_of(collector)), supply * &due / (invariant - &due));
        assert!(minted <= exact && minted > exact * Num::parse("0.999999999"));
    }
}

fn no_gas_limit_lets_an_exit_skip_the_protocols_fee() {
    let Some(world) = World::with_clock(VenueKind::V2) else { return };
    let collector = world.sandbox.set_protocol_fee(ONE >> 1).unwrap();
    for (provider, most, step) in
        [(Address::ZERO, 260_000, 53), (world.mock("HungryProvider").address, 2_400_000, 9973)]
    {
        let mut spec = world.spec(VenueKind::V2, params(CurveKind::Eclp), &world.tokens(&[18; 2]));
        spec.providers[0] = provider;
        let pool = world.funded(&spec, &[e18(1000); 2]);
        pool.churn();
        let exit = pool.entry.tx("exitPool", &pool.request(U256::ZERO, &user_data(1, json!(e18(1)))));
        let (mut exits, mut starved) = (0, 0);
        for gas in (30_000..most).step_by(step) {
            let outcome = simulate(&world, &exit, gas);
            let pays = outcome.logs.iter().any(|log| log.topics().get(2) == Some(&collector.into_word()));
            assert_eq!(outcome.status == Status::Success, pays, "with {gas} gas");
            exits += usize::from(pays);
            starved += usize::from(reason_string(&outcome.output) == "too little gas for a rate");
        }
        assert!(exits > 0 && (starved > 0 || provider.is_zero()));
    }
}

on_both_forms!(no_gas_limit_lets_an_exit_skip_the_protocols_fee);

#[test]
fn only_the_vault_may_burn_shares_while_the_program_is_stopped() {
    let Some(world) = World::guarded_with_clock(VenueKind::V2) else { return };
    let (pool, _) = world.stable_pool(VenueKind::V2, CurveKind::Clp2, false);
    stop(&world, VenueKind::V2, Stop::Deactivated);
    let holder = world.alice.address;
    let exit = json!([pool.id, holder, holder, [1, 1], 0, 0, user_data(1, json!(1))]);
    assert_eq!(pool.by(&world.bob).refusal("onExitPool", exit), "BAL#205");
}
