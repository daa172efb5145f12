//! Pools with a release's code that no release's factory made, or made with a lie.

use alloy::sol_types::{SolCall, SolValue};
use clp::{artifacts, sandbox::Sandbox};
use clp_abi::IHook;
use clp_client::{Tx, deploy::NewPool, input::pool_file::PoolFile, venue::VenueKind};

use crate::harness::*;

const HOOK: &str = "eclp-eth-usdc-uniswap.toml";

/// A contract with another's code and first slots, from other init code.
fn copy_of(desk: &Desk, original: &Value, more: &[(U256, U256)]) -> Address {
    let (sandbox, original) = (Sandbox::on(desk.client()), original.as_str().unwrap().parse().unwrap());
    let word =
        |slot: U256| (slot, sandbox.client.get(clp_client::node::query::storage(original, slot)).unwrap());
    // A hook has its parameters in a list at slot 0.
    let list =
        (0..5).map(|index| U256::from_be_bytes(alloy::primitives::keccak256([0; 32]).0) + U256::from(index));
    let (slots, words): (Vec<_>, Vec<_>) =
        (0..32).map(U256::from).chain(list).map(word).chain(more.iter().copied()).unzip();
    let forger = artifacts::V2
        .compile(&[("Mocks.sol", include_str!("../../../../tests/solidity/Mocks.sol"))], "Forgery")
        .unwrap();
    sandbox
        .deploy(&forger, &(sandbox.client.code(original).unwrap(), slots, words).abi_encode_params(), None)
        .unwrap()
}

#[test]
fn a_pool_or_factory_from_other_init_code_is_not_verified() {
    let desk = Desk::with_node("--v3 --uniswap");
    for pool in [HOOK.to_owned(), ECLP.to_owned(), ECLP_V3.to_owned(), desk.plain(CLP2), desk.plain(ECLP_V3)]
    {
        let mut record = desk.json(&format!("deploy {pool} --dev-account --yes"));
        desk.ok(&format!("verify {}", record["pool"].as_str().unwrap()));
        let forged = copy_of(&desk, &record["pool"], &[]);
        desk.finds(&format!("verify {forged}"), "no factory of this release");

        // A factory keeps its pools in slot 0 or 2.
        let entries = [0, 2].map(|slot| {
            (alloy::primitives::keccak256((forged, U256::from(slot)).abi_encode()).into(), U256::ONE)
        });
        (record["factory"], record["pool"]) =
            (json!(copy_of(&desk, &record["factory"], &entries)), json!(forged));
        desk.write("forged.json", record.to_string());
        desk.finds("verify forged.json", "no factory of this release");
        if pool == HOOK {
            desk.refuses("join forged.json --shares 1 --dev-account", "not verified");
            desk.refuses("swap forged.json --sell 1 USDC --dev-account", "not verified");
        }
    }
}

#[test]
fn a_real_factory_does_not_vouch_for_a_curve_a_kernel_or_a_vault() {
    let desk = Desk::with_node("--uniswap");
    let (client, file) = (desk.client(), PoolFile::load(&desk.path(HOOK)).unwrap());
    let launch = |new: &NewPool, lie: Option<[U256; 3]>| {
        let client = desk.client();
        client.send_all(&new.toolkit.steps(&client).unwrap(), |_| {}).unwrap();
        let mut call = IHook::createCall::abi_decode(&new.step().tx.data).unwrap();
        call.config.packedCurve = lie.unwrap_or(call.config.packedCurve);
        let kernel = clp_client::fronts::evm_kernel_address(file.params.kind());
        let arguments = (new.toolkit.vault_address, new.toolkit.helper.address, call.config.clone(), kernel)
            .abi_encode_params();
        let hash = alloy::primitives::keccak256(
            [&clp_client::fronts::front(VenueKind::UNISWAP).creation[..], &arguments].concat(),
        );
        let place = |salt: u32| {
            new.factory().create2(clp_abi::creation::pool_salt(client.account, U256::from(salt).into()), hash)
        };
        let salt = (0..)
            .find(|&salt| u16::from_be_bytes([place(salt)[18], place(salt)[19]]) & 0x3fff == 0x28a8)
            .unwrap();
        (call.salt, call.deposit) = (U256::from(salt).into(), vec![U256::ONE << 60, U256::ONE << 30]);
        client
            .send(&Tx::call(
                new.config.tokens[1],
                &clp_abi::IPool::approveCall { spender: place(salt), amount: U256::MAX },
            ))
            .unwrap();
        client.send(&Tx { value: call.deposit[0], ..Tx::call(new.factory(), &call) }).unwrap();
        place(salt)
    };
    let honest = NewPool::of_file(&file, client.account).unwrap();
    let misnamed =
        launch(&honest, Some(PoolFile::load(&desk.path(ECLP)).unwrap().params.build().unwrap().to_words()));
    desk.refuses(&format!("quote {misnamed} --sell 1 USDC"), "another curve");
    desk.finds(&format!("status {misnamed} --check"), "another curve");

    let mut back_door = honest.clone();
    (back_door.toolkit.helper.address, back_door.toolkit.program.address) = (ACCOUNTS[2], ACCOUNTS[2]);
    let mut own_manager = honest;
    own_manager.toolkit.vault_address =
        Sandbox::on(desk.client()).with_uniswap().unwrap().addresses.uniswap.unwrap().manager;
    let hooks = [
        (misnamed, "curve"),
        (launch(&back_door, None), "whoever fills it"),
        (launch(&own_manager, None), "holds the pool's tokens"),
    ];
    for (hook, cause) in hooks {
        desk.finds(&format!("verify {hook}"), "not verified");
        desk.refuses(&format!("join {hook} --with 10 USDC --dev-account"), cause);
        assert!(
            desk.warning(&format!("join {hook} --with 10 USDC --unverified --dev-account")).contains(cause)
        );
        desk.ok(&format!("exit {hook} --shares all --dev-account"));
    }
}

#[test]
fn a_v2_pool_is_left_while_its_program_traps() {
    let desk = Desk::with_pools(&[ECLP]);
    desk.rpc("dev_setProgramsTrap", json!([true]));
    let exit = desk.json(&format!("exit {ECLP} --shares all --slippage 0 --dev-account"));
    assert_eq!(exit["balance_changes"], exit["amounts"]);
}
