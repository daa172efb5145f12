//! `clp node`.

use alloy::{
    primitives::{Address, B256, Bytes, U256, bytes, keccak256},
    sol_types::SolValue,
    transports::http::reqwest::Url,
};
use anyhow::{Context, Result};
use clap::Args;
use clp_client::{
    input::number::parse_address,
    network::{EXAMPLE_RATE_PROVIDER, EXAMPLE_RATED_TOKEN, EXAMPLE_TOKENS, MULTICALL3},
};
use clp_devnode::{ACCOUNTS, CREATE2_DEPLOYER, Chain, Config, Quirks, Server};

use crate::{
    artifacts,
    output::{Report, decimal, say},
    sandbox::{Addresses, Sandbox},
};

/// The rate of the examples' rated token: 1.2.
const EXAMPLE_RATE: U256 = U256::from_limbs([1_200_000_000_000_000_000, 0, 0, 0]);

/// Code that answers any call with the first slot of its storage, which `anvil_setStorageAt` can change.
const RETURNS_FIRST_SLOT: Bytes = bytes!("5f545f5260205ff3");

/// Run the embedded Arbitrum chain, with JSON-RPC on 127.0.0.1
#[derive(Args)]
#[command(after_help = "Example:\n  clp node --balancer")]
pub struct Node {
    /// The port; 0 picks a free one
    #[arg(long, default_value_t = 8547)]
    port: u16,
    /// The chain id. SDKs know Arbitrum One's, 42161
    #[arg(long, default_value_t = Config::default().chain_id)]
    chain_id: u64,
    /// Start with Balancer V2, V3 if it is built, and the example files' tokens, at their addresses of Arbitrum One
    #[arg(long)]
    balancer: bool,
    /// As --balancer, and build V3 first if need be, which takes a few minutes once
    #[arg(long)]
    v3: bool,
    /// Start with Uniswap v4 and the example files' tokens, at their addresses of Arbitrum One
    #[arg(long)]
    uniswap: bool,
    /// Start with the example files' tokens, but without Balancer
    #[arg(long)]
    tokens: bool,
    /// Let a web page of this origin use the node, as in http://localhost:5173. * allows any. It can be repeated
    #[arg(long, value_name = "ORIGIN", value_parser = parse_origin)]
    allow_origin: Vec<String>,
    #[command(flatten)]
    imitation: Imitation,
}

#[derive(Args)]
#[command(next_help_heading = "Acting as real nodes do")]
struct Imitation {
    /// The ArbOS version. Before 60 programs have no fragments, and from 70 the gate has its own error
    #[arg(long, value_name = "VERSION", default_value_t = Quirks::default().arbos_version, value_parser = clap::value_parser!(u64).range(30..=999))]
    arbos: u64,
    /// Refuse activations in eth_call and eth_estimateGas, as Nitro 3.12 does
    #[arg(long)]
    no_simulated_activation: bool,
    /// Have an empty contract as the cache manager, as the official devnode does
    #[arg(long)]
    stub_cache_manager: bool,
    /// Gate activations: only this account may activate a program
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    activator: Option<Address>,
    /// Start without the CREATE2 deployer, as a new Orbit chain may
    #[arg(long)]
    no_create2: bool,
}

/// An origin as a browser sends it.
fn parse_origin(text: &str) -> Result<String> {
    if text == "*" {
        return Ok(text.to_owned());
    }
    let url = text.parse::<Url>().ok().filter(|url| url.origin().is_tuple() && url.path() == "/");
    Ok(url
        .context("an origin is a scheme, a host and a port, as in http://localhost:5173")?
        .origin()
        .ascii_serialization())
}

impl Imitation {
    fn apply(&self, chain: &mut Chain) {
        chain.quirks.arbos_version = self.arbos;
        chain.quirks.simulates_activation = !self.no_simulated_activation;
        chain.quirks.stub_cache_manager = self.stub_cache_manager;
        chain.quirks.activator = self.activator;
        if self.no_create2 {
            chain.remove_account(CREATE2_DEPLOYER);
        }
    }
}

impl Node {
    pub fn run(self) -> Result<()> {
        let (config, mut report) =
            (Config { chain_id: self.chain_id, ..Config::default() }, Report::default());
        report.line("chain id", self.chain_id);
        for account in ACCOUNTS {
            report.line("account", account);
        }
        let server = self.prepare(config, &mut report)?;
        server.change(|chain| self.imitation.apply(chain));
        server.allow_origins(self.allow_origin);
        let server =
            server.move_to(self.port).with_context(|| format!("cannot listen on port {}", self.port))?;
        // Serving matters more than a reader of these lines.
        _ = report.print(false).and_then(|()| say(format!("Listening on {}", server.url())));
        server.wait();
        Ok(())
    }

    /// The chain with its contracts, on a port that nobody knows.
    fn prepare(&self, config: Config, report: &mut Report) -> Result<Server> {
        let with_balancer = self.balancer || self.v3;
        let sandbox = match with_balancer {
            true => Sandbox::embedded(config, self.v3 || artifacts::v3_is_built())?,
            false => Sandbox::bare(config)?,
        };
        let sandbox = if self.uniswap { sandbox.with_uniswap()? } else { sandbox };
        let Addresses { v2_vault, v3_vault, router, uniswap, .. } = sandbox.addresses;
        if let Some(uniswap) = uniswap {
            report
                .line("PoolManager", uniswap.manager)
                .line("Universal Router", uniswap.router)
                .line("Quoter", uniswap.quoter);
        }
        let batch_router = if v3_vault.is_zero() { Address::ZERO } else { sandbox.batch_router()? };
        let contracts = [
            ("V2 Vault", v2_vault),
            ("V3 Vault", v3_vault),
            ("V3 Router", router),
            ("V3 BatchRouter", batch_router),
            ("Multicall3", MULTICALL3),
        ];
        for (name, address) in contracts.into_iter().filter(|(_, address)| !address.is_zero()) {
            report.line(name, address);
        }
        let server = sandbox.server.as_ref().context("the sandbox has no node")?;
        let multicall = artifacts::multicall_code()?;
        server.change(|chain| chain.set_code(MULTICALL3, multicall));
        for (symbol, decimals, address) in
            EXAMPLE_TOKENS.into_iter().filter(|_| with_balancer || self.uniswap || self.tokens)
        {
            let amount = U256::from(10).pow(U256::from(decimals + 9));
            if symbol == "WETH" {
                sandbox.deploy(&artifacts::test_weth()?, &[], Some(address))?;
                server.change(|chain| chain.set_balance(address, amount * U256::from(ACCOUNTS.len())));
            } else {
                sandbox.token(symbol, decimals, Some(address))?;
            }
            for account in ACCOUNTS {
                sandbox.mint(address, account, amount)?;
            }
            report.line(symbol, format!("{address}, a billion for each account"));
        }
        if with_balancer || self.uniswap || self.tokens {
            server.change(add_rated_token);
            let (symbol, _, address) = EXAMPLE_RATED_TOKEN;
            report.line(symbol, format!("{address}, a billion for each account"));
            report
                .line("its rate provider", format!("{EXAMPLE_RATE_PROVIDER}, at {}", decimal(EXAMPLE_RATE)));
        }
        sandbox.server.context("the sandbox has no node")
    }
}

/// Adds a test token of 18 decimals and its rate provider. It takes no transaction, so the accounts' nonces stay
/// those on which stored transactions rely.
fn add_rated_token(chain: &mut Chain) {
    let ((symbol, _, token), (_, _, dai)) = (EXAMPLE_RATED_TOKEN, EXAMPLE_TOKENS[2]);
    chain.set_code(token, chain.code(dai));
    // OpenZeppelin's slots: the balances, the allowances, the supply, and the name and the symbol as short strings.
    let mut text = B256::right_padding_from(symbol.as_bytes());
    text[31] = 2 * symbol.len() as u8;
    let amount = U256::from(10).pow(U256::from(27));
    for (slot, value) in [(2, amount * U256::from(ACCOUNTS.len())), (3, text.into()), (4, text.into())] {
        chain.set_storage(token, U256::from(slot), value);
    }
    for account in ACCOUNTS {
        chain.set_storage(token, keccak256((account, U256::ZERO).abi_encode()).into(), amount);
    }
    chain.set_code(EXAMPLE_RATE_PROVIDER, RETURNS_FIRST_SLOT);
    chain.set_storage(EXAMPLE_RATE_PROVIDER, U256::ZERO, EXAMPLE_RATE);
}
