//! The hook, through Uniswap's real PoolManager, Quoter and Universal Router.

mod controls;
mod faults;
mod kernels;
mod liquidity;
mod order_flow;
mod review;
mod share_price;
mod swaps;

use alloy_sol_types::{SolValue, sol};
use clp::{
    artifacts,
    sandbox::{Sandbox, uniswap::Uniswap},
};
use clp_abi::{IHook, IPool, external::IArbWasm};
use clp_client::{Client, Receipt, Tx, deploy::NewPool, live::LivePool, programs::KERNEL, venue::UniswapV4};
use clp_devnode::{ACCOUNTS, ARB_WASM, Config};
use clp_math::{Swap, SwapKind};

use crate::harness::*;

sol! {
    function set(uint256 rate, uint8 mode);
    function deposit(address currency, address user, uint256 amount);
    function transfer(address receiver, uint256 id, uint256 amount);
}

thread_local! {
    static ADMIN: std::cell::Cell<Address> = const { std::cell::Cell::new(Address::ZERO) };
}

/// The account that this test sends from.
fn admin() -> Address {
    ADMIN.get()
}

struct Rig {
    sandbox: Sandbox,
    uniswap: Uniswap,
    _turn: Option<Turn>,
}

impl Rig {
    /// On the node of `RPC_URL`, or else on a new embedded one.
    fn new() -> Self {
        match shared_node() {
            Some((client, turn)) => Self::on(Sandbox::on(client), Some(turn)),
            None => Self::on(Sandbox::bare(Config::default()).unwrap(), None),
        }
    }

    /// For a test that stops Stylus or moves the clock, which only the embedded node allows.
    fn embedded() -> Self {
        Self::on(Sandbox::bare(Config::default()).unwrap(), None)
    }

    fn on(sandbox: Sandbox, turn: Option<Turn>) -> Self {
        ADMIN.set(sandbox.client.account);
        let sandbox = sandbox.with_uniswap().unwrap();
        sandbox.install(VenueKind::UNISWAP, true).unwrap();
        Self { uniswap: sandbox.addresses.uniswap.unwrap(), sandbox, _turn: turn }
    }

    fn client(&self) -> &Client {
        &self.sandbox.client
    }

    #[track_caller]
    fn send(&self, tx: &Tx) -> Receipt {
        self.client().send(tx).unwrap()
    }

    #[track_caller]
    fn refuses(&self, tx: &Tx, reason: &str) {
        let error = self.client().send(tx).expect_err("it should revert").to_string();
        assert!(error.contains(reason), "wanted {reason} in: {error}");
    }

    fn mock(&self, name: &str) -> Address {
        let artifact =
            artifacts::V2.compile(&[("Mocks.sol", include_str!("../../solidity/Mocks.sol"))], name);
        self.sandbox.deploy(&artifact.unwrap(), &[], None).unwrap()
    }

    fn token(&self, decimals: u8) -> Address {
        let token = self.sandbox.token("T", decimals, None).unwrap();
        self.sandbox.fund(token).unwrap();
        token
    }

    fn design(&self, kind: CurveKind, tokens: &[Address]) -> NewPool {
        let mut tokens = tokens[..kind.token_count()].to_vec();
        tokens.sort();
        self.sandbox.new_pool(VenueKind::UNISWAP, &params(kind), &tokens, n(10_u128.pow(14)))
    }

    /// Creates a hook, and deposits a hundred thousand of each token.
    fn launch(&self, new: &NewPool) -> LivePool {
        self.sandbox.create(new).unwrap();
        self.fund(&self.sandbox.pool(new.address()).unwrap())
    }

    fn fund(&self, pool: &LivePool) -> LivePool {
        let amounts: Vec<_> = pool.assets.iter().map(|asset| asset.parse("100000").unwrap()).collect();
        self.send(&pool.venue.first_join(admin(), &pool.books.tokens, &amounts));
        self.read(pool)
    }

    fn simple(&self, kind: CurveKind) -> LivePool {
        self.launch(&self.design(kind, &[self.token(18), self.token(18), self.token(18)]))
    }

    fn read(&self, pool: &LivePool) -> LivePool {
        self.sandbox.pool(pool.address).unwrap()
    }

    fn held(&self, token: Address, account: Address) -> U256 {
        match token.is_zero() {
            true => self.client().get(clp_client::node::query::balance(account)).unwrap(),
            false => self.client().view(token, IPool::balanceOfCall { account }).unwrap(),
        }
    }

    /// Gives the hook claims that it did not ask for.
    fn gift(&self, hook: Address, token: Address, amount: U256) {
        let artifact = artifacts::uniswap_core("PoolClaimsTest").unwrap();
        let minter = self.sandbox.deploy(&artifact, &self.uniswap.manager.abi_encode(), None).unwrap();
        self.send(&Tx::call(token, &IPool::approveCall { spender: minter, amount }));
        self.send(&Tx::call(minter, &depositCall { currency: token, user: admin(), amount }));
        self.send(&Tx::call(
            self.uniswap.manager,
            &transferCall { receiver: hook, id: token.into_word().into(), amount },
        ));
    }

    fn stop_kernel(&self) {
        let codehash = alloy_primitives::keccak256(KERNEL.root());
        self.send(&Tx::call(ARB_WASM, &IArbWasm::deactivateCodehashCall { codehash }));
    }
}

fn sell(token_in: usize, token_out: usize, amount: U256) -> Swap {
    Swap { kind: SwapKind::ExactIn, token_in, token_out, amount }
}

fn swap(pool: &LivePool, swap: &Swap) -> Tx {
    let limit = if swap.kind == SwapKind::ExactIn { U256::ZERO } else { n(u128::MAX) };
    pool.venue.swap(admin(), &pool.books.tokens, swap, limit, U256::MAX)
}

fn join(pool: &LivePool, shares: U256) -> Tx {
    pool.venue.join(admin(), &pool.books.tokens, shares, &vec![e18(200_000); pool.assets.len()])
}

fn exit(pool: &LivePool, shares: U256, recipient: Address) -> Tx {
    let least = vec![U256::ZERO; pool.assets.len()];
    Tx::call(pool.address, &IHook::exitCall { shares, least, recipient, deadline: U256::MAX })
}

fn key(pool: &LivePool) -> clp_abi::external::IPoolManager::PoolKey {
    UniswapV4::key(pool.address, pool.books.tokens[0], pool.books.tokens[1])
}
