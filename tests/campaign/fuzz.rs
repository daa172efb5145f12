//! Call data for every function of every contract: well formed with extreme values, and then damaged.

use alloy_primitives::{Address, U256};
use clp_client::{Tx, programs::KERNEL, venue::VenueKind};
use clp_devnode::Chain;
use clp_oracle::sample;
use ethers::abi::{Abi, Function, ParamType, Token};
use fastrand::Rng;

use crate::{episode::Episode, rig::*, setting};

struct Fuzzer {
    rng: Rng,
    /// Words that pass checks: addresses, and the pool's id.
    known: Vec<U256>,
    /// The length of most lists.
    count: usize,
}

fn abi(interface: &str) -> Abi {
    let path = format!("{}/abi/{interface}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// Six pools on each Vault, each with a fuzzer and the accounts that it calls from.
fn pools(rig: &Rig) -> impl Iterator<Item = (Episode<'_>, Fuzzer, [Address; 3])> {
    let seed = setting("CAMPAIGN_SEED", 1);
    let episodes =
        move |vault| (0..).filter_map(move |number| Episode::start(rig, vault, seed, number)).take(6);
    [VenueKind::V2, VenueKind::V3].into_iter().flat_map(episodes).map(|episode| {
        let place = episode.venue.place();
        let (senders, others) = ([place.vault, ADMIN, USERS[0]], [Address::ZERO, place.pool]);
        let addresses =
            episode.addresses.iter().chain(&senders).chain(&others).map(|address| address.into_word());
        let known = [place.pool_id.unwrap_or(place.pool.into_word())]
            .into_iter()
            .chain(addresses)
            .map(Into::into)
            .collect();
        let fuzzer = Fuzzer { rng: episode.rng.clone(), known, count: episode.tokens.len() };
        (episode, fuzzer, senders)
    })
}

impl Fuzzer {
    fn word(&mut self) -> U256 {
        match self.rng.u8(..12) {
            0..4 => U256::from(self.rng.u8(..4)),
            4 => {
                (U256::ONE << self.rng.choice([16, 31, 32, 64, 112, 127, 128, 160, 255, 256]).unwrap())
                    - U256::from(self.rng.u8(..3))
            }
            5 => U256::from(32 * self.rng.u32(..20)),
            6..9 => sample::fixed(sample::log_uniform(&mut self.rng, -3.0, 3.0)),
            _ => sample::amount(&mut self.rng, 128),
        }
    }

    fn list(words: &[U256]) -> Token {
        Token::Array(words.iter().map(|word| Token::Uint(ethers::types::U256(word.into_limbs()))).collect())
    }

    fn value(&mut self, kind: &ParamType) -> Token {
        let (word, known) = (self.word(), self.known[self.rng.usize(..self.known.len())]);
        match kind {
            ParamType::Address => Token::Address(Address::from_word(known.into()).0.0.into()),
            ParamType::Bool => Token::Bool(self.rng.bool()),
            ParamType::String => Token::String("é".repeat(self.rng.usize(..60))),
            ParamType::Bytes => {
                let rest = if self.rng.bool() {
                    ParamType::Uint(256)
                } else {
                    ParamType::Array(ParamType::Uint(256).into())
                };
                Token::Bytes(ethers::abi::encode(&[Token::Uint(self.rng.u8(..4).into()), self.value(&rest)]))
            }
            ParamType::FixedBytes(size) => {
                Token::FixedBytes(self.known[0].to_be_bytes_vec()[..*size].to_vec())
            }
            ParamType::Uint(8) => Token::Uint(self.rng.u8(..4).into()),
            ParamType::Uint(_) => Token::Uint(ethers::types::U256(word.into_limbs())),
            ParamType::Int(_) => {
                Token::Int(ethers::types::U256(if self.rng.bool() { word } else { -word }.into_limbs()))
            }
            ParamType::Array(item) => {
                let length = if self.rng.u8(..8) == 0 { self.rng.usize(..7) } else { self.count };
                Token::Array((0..length).map(|_| self.value(item)).collect())
            }
            ParamType::FixedArray(item, length) => {
                Token::FixedArray((0..*length).map(|_| self.value(item)).collect())
            }
            ParamType::Tuple(kinds) => {
                let mut fields: Vec<Token> = kinds.iter().map(|kind| self.value(kind)).collect();
                // A curve and its parameters: valid ones let the call reach the mathematics.
                let is_curve = |pair: &[ParamType]| matches!(pair, [ParamType::Uint(8), ParamType::Array(_)]);
                if let Some(index) = kinds.windows(2).position(is_curve) {
                    let id = if self.count == 3 { 3 } else { self.rng.u8(1..=2) };
                    fields[index] = Token::Uint(id.into());
                    fields[index + 1] = Self::list(&sample::params(&mut self.rng, id, 12.0));
                }
                Token::Tuple(fields)
            }
        }
    }

    fn call(&mut self, function: &Function) -> Vec<u8> {
        let values: Vec<Token> = function.inputs.iter().map(|input| self.value(&input.kind)).collect();
        [&function.short_signature()[..], &ethers::abi::encode(&values)].concat()
    }

    fn damage(&mut self, data: &mut Vec<u8>) {
        let words = (data.len().saturating_sub(4) / 32).max(1);
        let start = 4 + 32 * self.rng.usize(..words);
        match self.rng.u8(..8) {
            0 => data.truncate(self.rng.usize(..=data.len())),
            1 => data.resize(data.len() + self.rng.choice([1, 32, 2000, 70_000]).unwrap(), self.rng.u8(..)),
            _ if start + 32 <= data.len() => {
                data[start..start + 32].copy_from_slice(&self.word().to_be_bytes::<32>())
            }
            _ => {}
        }
    }

    /// [`send`] fails on a trap or a hang. Returns how many calls were accepted and how many refused.
    fn run(
        &mut self,
        chain: &Chain,
        interface: &str,
        to: Address,
        senders: &[Address],
        rounds: u64,
    ) -> [u64; 2] {
        let mut tally = [0; 2];
        for function in abi(interface).functions() {
            let mut chain = chain.clone();
            for _ in 0..if function.inputs.is_empty() { 2 } else { rounds } {
                let mut data = self.call(function);
                (0..self.rng.u8(..3)).for_each(|_| self.damage(&mut data));
                let tx = Tx { to: Some(to), data: data.into(), ..Tx::default() };
                let outcome = send(&mut chain, senders[self.rng.usize(..senders.len())], &tx);
                assert!(
                    succeeded(&outcome) || !outcome.output.is_empty() || outcome.trace.walk().len() > 2,
                    "no reason for {}",
                    tx.data
                );
                tally[usize::from(!succeeded(&outcome))] += 1;
            }
        }
        tally
    }
}

#[test]
fn any_call_data_gets_an_answer_or_a_reason_and_never_a_trap() {
    let (rig, rounds, mut tally) = (Rig::new(false), setting("FUZZ_ROUNDS", 40), [0; 2]);
    for (episode, mut fuzzer, senders) in pools(&rig) {
        let vault = episode.venue.kind();
        let (interface, factory) =
            (format!("IClpV{}Pool", vault as u8), rig.sandbox.toolkit(vault).factory());
        for (interface, to) in [(&*interface, episode.pool), ("IClpFactory", factory), ("IClpMath", rig.math)]
        {
            let [accepted, refused] = fuzzer.run(&episode.chain, interface, to, &senders, rounds);
            assert!(accepted > 0 && refused > 0);
            tally = [tally[0] + accepted, tally[1] + refused];
        }
    }
    println!("no trap. [accepted, refused]: {tally:?}");
}

#[test]
fn no_constants_make_the_kernel_trap() {
    let (rig, rounds, mut answers) = (Rig::new(true), setting("FUZZ_ROUNDS", 40), 0);
    let mut fuzzer = pools(&rig).next().unwrap().1;
    let mut tally = fuzzer.run(&rig.chain, "IClpKernel", KERNEL.address(), &[ADMIN], rounds);
    // Random words are seldom a swap, so these calls are right in all but the curve.
    for _ in 0..rounds * 200 {
        let rng = &mut fuzzer.rng;
        let curve = [(); 3].map(|()| {
            U256::from_limbs(
                [(); 4].map(|()| rng.choice([0, 1, u64::MAX]).filter(|_| rng.bool()).unwrap_or(rng.u64(..))),
            )
        });
        let tokens = [(); 3].map(|()| (sample::amount(rng, 128), rng.u8(..=18), U256::ZERO).into());
        let swap = (rng.bool(), U256::ZERO, U256::ONE, sample::amount(rng, 128)).into();
        let call = clp_abi::IKernel::quoteV2Call { curve, swap, swapFee: U256::ZERO, tokens };
        let outcome = send(&mut rig.chain.clone(), ADMIN, &Tx::call(KERNEL.address(), &call));
        assert!(!outcome.output.is_empty());
        answers += u64::from(succeeded(&outcome));
        tally[usize::from(!succeeded(&outcome))] += 1;
    }
    assert!(answers > rounds);
    println!("no trap in the kernel. [accepted, refused]: {tally:?}");
}

/// The plain twin is the same account with the same storage, and the program's code in place of the front's.
#[test]
fn a_guarded_pool_answers_every_call_as_the_plain_one_does() {
    let (rig, rounds, mut accepted) = (Rig::new(true), setting("FUZZ_ROUNDS", 40), 0);
    for (episode, mut fuzzer, senders) in pools(&rig) {
        let (vault, pool) = (episode.venue.kind(), episode.pool);
        for function in abi(&format!("IClpV{}Pool", vault as u8))
            .functions()
            .filter(|function| function.name != "getActionId")
        {
            let (mut guarded, mut plain) = (episode.chain.clone(), episode.chain.clone());
            plain.set_code(pool, vault.program().root().into());
            for _ in 0..if function.inputs.is_empty() { 2 } else { rounds } {
                let tx = Tx { to: Some(pool), data: fuzzer.call(function).into(), ..Tx::default() };
                let sender = senders[fuzzer.rng.usize(..3)];
                let [ours, theirs] = [&mut guarded, &mut plain].map(|chain| send(chain, sender, &tx));
                assert_eq!(
                    (ours.status, &ours.output, &ours.logs),
                    (theirs.status, &theirs.output, &theirs.logs),
                    "{}",
                    function.name
                );
                accepted += u64::from(succeeded(&ours));
            }
            let words =
                |chain: &Chain| (0..25).map(|slot| chain.storage(pool, U256::from(slot))).collect::<Vec<_>>();
            assert_eq!(words(&guarded), words(&plain), "{}", function.name);
        }
    }
    assert!(accepted > 40 * rounds, "{accepted}");
}
