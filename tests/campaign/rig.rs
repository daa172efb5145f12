//! A chain with both vaults, tokens of every number of decimals, and funded accounts.

use alloy_primitives::{Address, U256};
use alloy_sol_types::{SolCall, sol};
use clp::{artifacts, sandbox::Sandbox};
use clp_client::{Tx, venue::VenueKind};
use clp_devnode::{ACCOUNTS, Call, Chain, Config, Outcome, Status};

sol! {
    function mint(address to, uint256 amount);
    function set(uint256 rate, uint8 mode);
    function setStaticSwapFeePercentage(address pool, uint256 fee);
    function pausePool(address pool);
    function freeze(bool frozen);
    function unpausePool(address pool);
    function getProtocolFeeController() returns (address);
    function setPoolCreatorSwapFeePercentage(address pool, uint256 percentage);
}

/// Holds every role.
pub const ADMIN: Address = ACCOUNTS[0];
pub const USERS: [Address; 3] = [ACCOUNTS[1], ACCOUNTS[2], ACCOUNTS[3]];

pub struct Rig {
    pub sandbox: Sandbox,
    pub chain: Chain,
    /// Addresses and decimals.
    pub tokens: Vec<(Address, u8)>,
    pub providers: [Address; 3],
    /// The V2 Vault's fee collector.
    pub collector: Address,
    pub math: Address,
}

impl Rig {
    pub fn new(guarded: bool) -> Self {
        let sandbox = Sandbox { guarded, ..Sandbox::embedded(Config::default(), true).unwrap() };
        [VenueKind::V2, VenueKind::V3].into_iter().for_each(|vault| sandbox.install(vault, false).unwrap());
        let math = &clp_client::programs::MATH;
        let steps = clp_client::deploy::Site::usual(math).steps(&sandbox.client).unwrap();
        sandbox.client.send_all(&steps, |_| {}).unwrap();

        let decimals = (0..=18).chain([6; 3]).chain([18; 12]);
        let tokens: Vec<_> =
            decimals.map(|decimals| (sandbox.token("T", decimals, None).unwrap(), decimals)).collect();
        let mocks = [("Mocks.sol", include_str!("../solidity/Mocks.sol"))];
        let provider = artifacts::V2.compile(&mocks, "RateProvider").unwrap();
        let providers = [(); 3].map(|()| sandbox.deploy(&provider, &[], None).unwrap());
        let collector = sandbox.set_protocol_fee(U256::ZERO).unwrap();

        let mut chain = sandbox.server.as_ref().unwrap().chain();
        for (user, &(token, _)) in
            USERS.into_iter().flat_map(|user| tokens.iter().map(move |token| (user, token)))
        {
            let mint = Tx::call(token, &mintCall { to: user, amount: U256::ONE << 200 });
            for tx in sandbox.approvals(token).into_iter().chain([mint]) {
                assert!(succeeded(&send(&mut chain, user, &tx)));
            }
        }
        Self { sandbox, chain, tokens, providers, collector, math: math.address() }
    }
}

pub fn succeeded(outcome: &Outcome) -> bool {
    outcome.status == Status::Success
}

/// Runs a transaction, which may revert but must not trap or run out of gas in any program, unless the chain makes all trap.
pub fn send(chain: &mut Chain, from: Address, tx: &Tx) -> Outcome {
    let outcome = chain
        .apply(&Call { from, to: tx.to, value: tx.value, data: tx.data.clone(), ..Call::default() })
        .unwrap();
    for frame in outcome.trace.walk() {
        let broke = frame.program.as_ref().is_some_and(|run| run.trapped || frame.status == Status::Halt);
        assert!(!broke || chain.quirks.traps, "{} trapped or hung on {}", frame.to, frame.input);
    }
    outcome
}

pub fn view<C: SolCall>(chain: &Chain, to: Address, call: C) -> C::Return {
    let outcome =
        chain.simulate(&Call { to: Some(to), data: call.abi_encode().into(), ..Call::default() }).unwrap();
    assert!(succeeded(&outcome), "{} reverted", C::SIGNATURE);
    C::abi_decode_returns(&outcome.output).unwrap()
}
