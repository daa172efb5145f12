//! The embedded chain against results from Nitro's own WASM runtime.

use std::io::Write;

use alloy_primitives::{Address, Bytes, U256, keccak256};
use clp_devnode::{ACCOUNTS, ARB_WASM, ARB_WASM_CACHE, Call, Chain, Config, Outcome, Status, inspect_module};
use serde_json::{Value, from_value, json};

fn reference() -> Value {
    serde_json::from_str(include_str!("data/cases.json")).unwrap()
}

fn parse<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    from_value(value.clone()).unwrap()
}

fn program_code(wasm: &[u8]) -> Bytes {
    let mut writer = brotli::CompressorWriter::new(vec![0xef, 0xf0, 0, 0], 4096, 1, 22);
    writer.write_all(wasm).unwrap();
    writer.into_inner().into()
}

fn system(chain: &mut Chain, to: Address, signature: &str, argument: &[u8], value: u64) -> Outcome {
    let data = [&keccak256(signature)[..4], &[0; 32][argument.len()..], argument].concat().into();
    chain.apply(&Call { from: ACCOUNTS[0], to: Some(to), value: U256::from(value), data, gas: None }).unwrap()
}

fn activate(chain: &mut Chain, program: Address) -> Outcome {
    system(chain, ARB_WASM, "activateProgram(address)", program.as_slice(), 10_u64.pow(18))
}

#[test]
fn activation_verdicts_and_costs_are_nitros() {
    for (name, program) in reference()["programs"].as_object().unwrap() {
        let (wasm, expected): (Bytes, _) = (parse(&program["wasm"]), &program["activation"]);
        let (mut chain, address) = (Chain::new(Config::default()), Address::repeat_byte(9));
        chain.set_code(address, program_code(&wasm));
        let outcome = activate(&mut chain, address);
        if expected["accepted"] == false {
            assert_eq!((outcome.status, outcome.gas_used), (Status::Halt, 32_000_000), "{name}");
            continue;
        }
        let costs = inspect_module(&wasm).unwrap();
        let init_gas = system(&mut chain, ARB_WASM, "programInitGas(address)", address.as_slice(), 0).output;
        let got = json!({
            "accepted": true,
            "init_cost": costs.init_cost,
            "cached_init_cost": costs.cached_init_cost,
            "footprint": costs.footprint,
            "asm_estimate": costs.asm_estimate,
            "init_gas": U256::from_be_slice(&init_gas[..32]).to::<u64>(),
            "cached_init_gas": U256::from_be_slice(&init_gas[32..]).to::<u64>(),
            "variable_activation_gas": costs.variable_activation_gas,
        });
        assert_eq!(&got, expected, "{name}");
        assert_eq!(outcome.trace.gas_used, 1_748_626 + costs.variable_activation_gas, "{name}");
    }
}

fn prepare(reference: &Value, case: &Value, cached: bool) -> Chain {
    let environment = &reference["environment"];
    let mut chain =
        Chain::new(Config { chain_id: parse(&environment["chain_id"]), base_fee: 0, profile: cached });
    (chain.number, chain.timestamp) =
        (parse(&environment["block_number"]), parse(&environment["block_timestamp"]));
    chain.set_balance(parse(&environment["sender"]), parse(&environment["sender_balance"]));
    for (address, account) in case["accounts"].as_object().unwrap() {
        let address: Address = address.parse().unwrap();
        chain.set_balance(address, parse::<Option<U256>>(&account["balance"]).unwrap_or_default());
        if account["code"].is_string() {
            chain.set_code(address, parse(&account["code"]));
        }
        if let Some(name) = account["program"].as_str() {
            chain.set_code(address, program_code(&parse::<Bytes>(&reference["programs"][name]["wasm"])));
            if account["activated"] != false {
                activate(&mut chain, address);
                if cached {
                    system(&mut chain, ARB_WASM_CACHE, "cacheProgram(address)", address.as_slice(), 0);
                }
            }
        }
        for (slot, value) in account["storage"].as_object().into_iter().flatten() {
            chain.set_storage(address, slot.parse().unwrap(), parse(value));
        }
    }
    chain
}

#[test]
fn every_case_has_nitros_status_output_and_gas() {
    let (reference, mut wrong) = (reference(), Vec::new());
    let cases = reference["cases"].as_array().unwrap();
    for (case, mode) in cases.iter().flat_map(|case| [(case, "uncached"), (case, "cached")]) {
        let mut chain = prepare(&reference, case, mode == "cached");
        for (index, tx) in case["transactions"].as_array().unwrap().iter().enumerate() {
            if index > 0 && tx["same_block"] == false {
                chain.next_block(1);
            }
            let from = parse(&reference["environment"]["sender"]);
            let (to, value, data, gas) =
                (parse(&tx["to"]), parse(&tx["value"]), parse(&tx["data"]), parse(&tx["gas_limit"]));
            let outcome = chain.apply(&Call { from, to, value, data, gas }).unwrap();

            let expected = &tx[mode];
            let runs: Vec<_> =
                outcome.trace.walk().into_iter().filter_map(|frame| frame.program.as_ref()).collect();
            let frames = expected["frames"].as_array().unwrap();
            // Ink is only comparable in a frame that did not run out.
            let frames_agree = runs.len() == frames.len()
                && runs.iter().zip(frames).all(|(run, frame)| {
                    let exhausted = frame["outcome"].as_str().unwrap().starts_with("OutOf");
                    frame["entry_gas"] == run.entry_gas
                        && (frame["outcome"] == "Failure") == run.trapped
                        && (exhausted || frame["ink_used"] == run.ink)
                });
            let status = format!("{:?}", outcome.status).to_lowercase();
            let got = json!([status, outcome.output, outcome.logs, outcome.gas_used]);
            let want = json!(["status", "return_data", "logs", "gas_used"].map(|key| &expected[key]));
            if got != want || !frames_agree {
                wrong.push(format!("{} {mode}: {got} {runs:?}, not {expected}", case["name"]));
            }
        }
        for (address, slots) in case["storage_after"].as_object().into_iter().flatten() {
            for (slot, value) in slots.as_object().unwrap() {
                let stored = chain.storage(address.parse().unwrap(), slot.parse().unwrap());
                assert_eq!(stored, parse::<U256>(value), "{}", case["name"]);
            }
        }
    }
    assert!(cases.len() > 200 && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn fragments_must_be_whole_and_of_the_stated_length() {
    let wasm: Bytes = parse(&reference()["programs"]["empty"]["wasm"]);
    let stream = program_code(&wasm).slice(4..);
    let (root, fragments) = (Address::repeat_byte(9), [1, 2].map(Address::repeat_byte));
    let outcome = |length: usize, listed: &[Address]| {
        let mut chain = Chain::new(Config::default());
        for (address, slice) in fragments.iter().zip(stream.chunks(stream.len() / 2 + 1)) {
            chain.set_code(*address, [&[0xef, 0xf0, 1], slice].concat().into());
        }
        let addresses: Vec<u8> = listed.iter().flat_map(|address| address.into_array()).collect();
        chain.set_code(
            root,
            [&[0xef, 0xf0, 2, 0], &(length as u32).to_be_bytes()[..], &addresses].concat().into(),
        );
        let activation = activate(&mut chain, root).status;
        (activation, chain.simulate(&Call { to: Some(root), ..Call::default() }).unwrap().status)
    };
    assert_eq!(outcome(wasm.len(), &fragments), (Status::Success, Status::Success));
    assert_eq!(outcome(wasm.len() + 1, &fragments), (Status::Revert, Status::Halt));
    assert_eq!(outcome(wasm.len(), &fragments[..1]), (Status::Revert, Status::Halt));
    assert_eq!(outcome(wasm.len(), &[]), (Status::Revert, Status::Halt));
}

#[test]
fn only_stylus_code_may_start_with_0xef() {
    let deploys = |code: [u8; 4]| {
        // PUSH4 code, PUSH0, MSTORE, PUSH1 4, PUSH1 28, RETURN
        let data = [&[0x63], &code[..], &[0x5f, 0x52, 0x60, 4, 0x60, 28, 0xf3]].concat().into();
        Chain::new(Config::default()).simulate(&Call { data, ..Call::default() }).unwrap().status
            == Status::Success
    };
    assert_eq!(
        [[0xef, 0xf0, 1, 0], [0xef, 0xf0, 3, 0], [0xef, 0, 0, 0], [0, 0, 0, 0]].map(deploys),
        [true, false, false, true]
    );
}

#[test]
fn a_precompiles_error_data_costs_three_gas_a_word() {
    let (mut chain, program) = (Chain::new(Config::default()), Address::repeat_byte(9));
    chain.set_code(program, program_code(&parse::<Bytes>(&reference()["programs"]["empty"]["wasm"])));
    let ask = |chain: &mut Chain| system(chain, ARB_WASM, "programVersion(address)", program.as_slice(), 0);
    // An error of four bytes and an answer are one word each. An error with an age is two.
    let never = ask(&mut chain);
    activate(&mut chain, program);
    let active = ask(&mut chain);
    chain.next_block(400 * 86_400);
    let expired = ask(&mut chain);
    assert_eq!([never.output.len(), active.output.len(), expired.output.len()], [4, 32, 36]);
    assert_eq!([never.gas_used, expired.gas_used], [active.gas_used, active.gas_used + 3]);
}

#[test]
fn an_activation_below_arbos_59_reads_one_slot_less() {
    let gas = |version: u64| {
        let (mut chain, program) = (Chain::new(Config::default()), Address::repeat_byte(9));
        chain.quirks.arbos_version = version;
        chain.set_code(program, program_code(&parse::<Bytes>(&reference()["programs"]["empty"]["wasm"])));
        activate(&mut chain, program).gas_used
    };
    assert_eq!([gas(40) + 800, gas(58) + 800, gas(59)], [gas(61); 3]);
}
