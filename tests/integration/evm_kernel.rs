//! The EVM kernels against the Stylus kernel, in status and in every byte.
//!
//! `KERNEL_CALLS` sets the number of seeded calls.

use alloy_primitives::keccak256;
use clp::{artifacts, sandbox::Sandbox, sources};
use clp_client::{fronts, programs::KERNEL};
use clp_devnode::{Call, Chain, Config, Status};
use clp_oracle::{sample, swap_vectors};
use fastrand::Rng;

use crate::harness::*;

/// A call, and the curve whose kernel gets it.
type Question = (CurveKind, Vec<u8>);

fn chain() -> Chain {
    let sandbox = Sandbox::bare(Config::default()).unwrap();
    sandbox
        .client
        .send_all(&clp_client::deploy::Site::usual(&KERNEL).steps(&sandbox.client).unwrap(), |_| {})
        .unwrap();
    let mut chain = sandbox.server.as_ref().unwrap().chain();
    KINDS.into_iter().for_each(|kind| {
        chain.set_code(fronts::evm_kernel_address(kind), fronts::evm_kernel(kind).runtime.clone())
    });
    chain
}

fn answer(chain: &Chain, kernel: Address, data: &[u8]) -> (Status, Bytes) {
    let outcome =
        chain.simulate(&Call { to: Some(kernel), data: data.to_vec().into(), ..Call::default() }).unwrap();
    (outcome.status, outcome.output)
}

fn encode(is_quote: bool, words: &[U256]) -> Vec<u8> {
    use alloy_sol_types::SolCall;
    let selector = if is_quote {
        clp_abi::IKernel::quoteV2Call::SELECTOR
    } else {
        clp_abi::IKernel::invariantCall::SELECTOR
    };
    selector.into_iter().chain(words.iter().flat_map(U256::to_be_bytes::<32>)).collect()
}

/// A power of two or of ten, or one beside it, or any number of some length.
fn edge(rng: &mut Rng) -> U256 {
    let round = match rng.u8(..4) {
        0 => U256::ONE << rng.choice([0, 1, 8, 64, 112, 127, 128, 129, 255]).unwrap(),
        1 => U256::ONE << rng.usize(..130),
        2 => n(10).pow(n(rng.u128(..39))),
        _ => U256::from_limbs([(); 4].map(|()| rng.u64(..))) >> rng.usize(..256),
    };
    round.wrapping_add(n(rng.u128(..3))).wrapping_sub(U256::ONE)
}

/// Calls on one random curve. Most are sound, and the others have edge values in any word.
fn questions(rng: &mut Rng, count: usize) -> Vec<Question> {
    let (kind, decades) = (rng.choice(KINDS).unwrap(), rng.choice([0.1, 2.0, 6.0, 12.0]).unwrap());
    let Ok(curve) = Params::from_values(kind, &sample::params(rng, kind as u8, decades)).unwrap().build()
    else {
        return Vec::new();
    };
    let question = |_| {
        let (balances, mut tokens) = (sample::balances(rng, kind.token_count(), 128), vec![U256::ZERO; 9]);
        for (words, balance) in tokens.chunks_mut(3).zip(balances) {
            let decimals = if rng.bool() { 18 } else { rng.u128(..=18) };
            let rate =
                if rng.bool() { U256::ZERO } else { sample::fixed(sample::log_uniform(rng, -2.0, 2.0)) };
            words.copy_from_slice(&[balance / n(10).pow(n(18 - decimals)), n(decimals), rate]);
        }
        let (is_quote, flag, (i, j)) = (rng.u8(..4) != 0, rng.bool(), sample::pair(rng, kind.token_count()));
        let amount = (tokens[3 * if flag { j } else { i }] * n(rng.u128(..1 << 32))) >> rng.usize(31..48);
        let swap = [U256::from(i), U256::from(j), amount, n(rng.u128(..10_u128.pow(17))) >> rng.usize(..60)];
        let mut words =
            [&curve.to_words()[..], &[n(flag.into())], if is_quote { &swap } else { &[] }, &tokens].concat();
        for _ in 0..rng.choice([0, 0, 0, 1, 1, 2, 6]).unwrap() {
            let place = rng.usize(..words.len());
            words[place] = if place < 3 && rng.bool() {
                words[place] ^ (U256::ONE << rng.usize(..256))
            } else {
                edge(rng)
            };
        }
        // Each kernel is for one curve, so the id stays.
        words[0] = words[0] & !(n(3) << 128_u8) | n(kind as u128) << 128_u8;
        let mut data = encode(is_quote, &words);
        if rng.u8(..100) == 0 {
            data.resize(rng.usize(..600), 1);
        }
        (kind, data)
    };
    (0..count).map(question).collect()
}

fn seeded(seed: u64, count: usize) -> impl Iterator<Item = Question> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || questions(&mut rng, 50)).flatten().take(count)
}

fn vectors() -> Vec<Question> {
    let questions = |line: Value| {
        let params = parse_params(line["curve"].as_str().unwrap(), &line["params"]);
        let curve = params.build().unwrap().to_words();
        let decimals: Vec<u128> = serde_json::from_value(line["decimals"].clone()).unwrap_or(vec![18; 3]);
        let rates = line.get("rates").map_or(vec![U256::ZERO; 3], uints);
        let mut tokens: Vec<_> = uints(&line["balances"])
            .into_iter()
            .enumerate()
            .flat_map(|(i, raw)| [raw, n(decimals[i]), rates[i]])
            .collect();
        tokens.resize(9, U256::ZERO);
        let index = |key: &str| U256::from(line[key].as_u64().unwrap());
        let swap = [
            n((line["kind"] == "exact_out").into()),
            index("token_in"),
            index("token_out"),
            uint(&line["amount"]),
            line.get("swap_fee").map_or(U256::ZERO, uint),
        ];
        [(true, &swap[..]), (false, &[n(0)]), (false, &[n(1)])]
            .map(|(is_quote, middle)| (params.kind(), encode(is_quote, &[&curve, middle, &tokens].concat())))
    };
    swap_vectors().into_iter().flat_map(questions).collect()
}

/// Panics at the first difference, and returns how many were answered and how many kinds of error were seen.
fn compare(questions: impl Iterator<Item = Question>) -> (usize, usize) {
    let (chain, stylus, mut answered, mut errors) =
        (chain(), KERNEL.address(), 0, std::collections::BTreeSet::new());
    let evm = KINDS.map(fronts::evm_kernel_address);
    for (kind, data) in questions {
        let expected = answer(&chain, stylus, &data);
        assert_eq!(answer(&chain, evm[kind as usize - 1], &data), expected, "{}", Bytes::from(data));
        if expected.0 == Status::Success { answered += 1 } else { _ = errors.insert(expected.1) }
    }
    (answered, errors.len())
}

#[test]
fn the_kernels_agree_on_the_vectors() {
    assert!(compare(vectors().into_iter()).0 > 1000);
}

#[test]
fn the_kernels_agree_on_seeded_calls() {
    let count = std::env::var("KERNEL_CALLS").map_or(20_000, |text| text.parse().unwrap());
    let (answered, errors) = compare(seeded(21, count));
    println!(
        "{count} calls, no difference: {answered} were answered, and the others had {errors} kinds of error"
    );
    assert!(answered > count / 3 && errors >= 9);
}

#[test]
fn a_kernel_refuses_another_curve_and_has_no_opcode_after_cancun() {
    let chain = chain();
    let (kind, data) = vectors().remove(0);
    for other in KINDS.into_iter().filter(|&other| other != kind) {
        assert_eq!(
            answer(&chain, fronts::evm_kernel_address(other), &data).1[..],
            keccak256("UnknownCurve()")[..4]
        );
    }
    for kind in KINDS {
        let mut code = fronts::evm_kernel(kind).runtime.iter();
        while let Some(&opcode) = code.next() {
            // Arithmetic up to SAR, the call's value and data, memory, jumps, the stack, RETURN and REVERT.
            assert!(
                matches!(opcode, 0..=0x1d | 0x34..=0x37 | 0x50..=0x52 | 0x56 | 0x57 | 0x5b | 0x5f..=0x9f | 0xf3 | 0xfd | 0xfe),
                "{opcode:#x}"
            );
            if let 0x60..=0x7f = opcode {
                code.nth(usize::from(opcode - 0x60));
            }
        }
    }
}

/// A fault for each function of `primitives.yul`: its name, and a change in it.
const FAULTS: [(&str, &str, &str); 23] = [
    ("normalised", "0xffff))", "0x1ffff))"),
    ("whole", "127", "126"),
    ("is_less", "add(shl(128, ae), am)", "shl(128, ae)"),
    ("add_down", "shr(carry, sum)", "shr(carry, add(sum, carry))"),
    ("add_up", "add(sum, carry)", "sum"),
    ("sub_down", "add(am, sar(sub(ae, be), sub(0, bm)))", "sub(am, shr(sub(ae, be), bm))"),
    ("sub_up", "sub(am, shr(sub(ae, be), bm))", "add(am, sar(sub(ae, be), sub(0, bm)))"),
    ("mul_down", "shr(add(127, carry), product)", "or(1, shr(add(127, carry), product))"),
    ("mul_up", "add(product, shl(127, carry))", "product"),
    ("div_down", "shl(add(127, borrow), am)", "add(shl(add(127, borrow), am), sub(bm, 1))"),
    ("div_up", "sub(bm, 1)", "0"),
    ("floor_root", "root := shr(1, add(root, div(n, root)))", ""),
    (
        "sqrt_down",
        "m := floor_root(shl(add(127, and(ae, 1)), am))",
        "m := and(not(1), floor_root(shl(add(127, and(ae, 1)), am)))",
    ),
    ("sqrt_up", "lt(mul(root, root), n)", "0"),
    ("fits_u128", "slt(e, 128)", "slt(e, 127)"),
    ("fits_u256", "slt(e, 256)", "slt(e, 130)"),
    ("to_u128_down", "shr(sub(127, e), m)", "to_u128_up(m, e)"),
    ("to_u128_up", "sub(0, sar(sub(127, e), sub(0, m)))", "shr(sub(127, e), m)"),
    ("to_u256_down", "shl(sub(e, 127), m)", "m"),
    ("to_u256_up", "to_u128_up", "to_u128_down"),
    ("mul_div_down", "mul(mod(a, d), b)", "add(mul(mod(a, d), b), sub(d, 1))"),
    ("mul_div_up", "sub(d, 1)", "0"),
    ("eclp_exponent", "385", "384"),
];

#[test]
fn a_fault_in_any_primitive_is_caught() {
    let names = read_committed("contracts/evm/primitives.yul");
    assert!(
        names
            .split("\nfunction ")
            .skip(1)
            .all(|text| FAULTS.iter().any(|fault| text.starts_with(&format!("{}(", fault.0))))
    );
    let (mut chain, mutant) = (chain(), Address::repeat_byte(7));
    for (function, old, new) in FAULTS {
        let is_caught = |kind: CurveKind| {
            let (mut input, name) = sources::yul(kind);
            let (path, name) = name.split_once(':').unwrap();
            let text = input["sources"][path]["content"].as_str().unwrap().to_owned();
            let (before, after) = text.split_at(text.find(&format!("\nfunction {function}(")).unwrap());
            assert!(after[1..].split("\nfunction ").next().unwrap().contains(old), "{function} has no {old}");
            input["sources"][path]["content"] = json!(format!("{before}{}", after.replacen(old, new, 1)));
            // A few steps of the optimiser are enough to fit the stack.
            input["settings"]["optimizer"]["details"] = json!({ "yul": true, "yulDetails": { "optimizerSteps": "dhfoDgvul e Tsul e Tsul ntj : fDnu" } });
            let output = artifacts::V2.solc_output("solc", &input).unwrap();
            chain.set_code(
                mutant,
                output["contracts"][path][name]["evm"]["deployedBytecode"]["object"]
                    .as_str()
                    .unwrap()
                    .parse()
                    .unwrap(),
            );
            let sound = fronts::evm_kernel_address(kind);
            seeded(21, 20_000)
                .filter(|question| question.0 == kind)
                .any(|(_, data)| answer(&chain, mutant, &data) != answer(&chain, sound, &data))
        };
        assert!(
            [CurveKind::Clp2, CurveKind::Eclp, CurveKind::Clp3].into_iter().any(is_caught),
            "the fault in {function} is not caught"
        );
    }
}
