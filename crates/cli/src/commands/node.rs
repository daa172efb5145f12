//! `clp node`.

use alloy::primitives::U256;
use anyhow::{Context, Result};
use clap::Args;
use clp_client::network::EXAMPLE_TOKENS;
use clp_devnode::{ACCOUNTS, Config, Server};

use crate::{
    artifacts,
    output::{Report, say},
    sandbox::Sandbox,
};

/// Run the embedded Arbitrum chain, with JSON-RPC on 127.0.0.1
#[derive(Args)]
#[command(after_help = "Example:\n  clp node --balancer")]
pub struct Node {
    /// The port; 0 picks a free one
    #[arg(long, default_value_t = 8547)]
    port: u16,
    /// The chain id
    #[arg(long, default_value_t = Config::default().chain_id)]
    chain_id: u64,
    /// Start with Balancer V2, V3 if it is built, and the example files' tokens, at their addresses of Arbitrum One
    #[arg(long)]
    balancer: bool,
    /// As --balancer, and build V3 first if need be, which takes a few minutes once
    #[arg(long)]
    v3: bool,
}

impl Node {
    pub fn run(self) -> Result<()> {
        let (config, mut report) =
            (Config { chain_id: self.chain_id, ..Config::default() }, Report::default());
        report.line("chain id", self.chain_id);
        for account in ACCOUNTS {
            report.line("account", account);
        }
        let server = match self.balancer || self.v3 {
            true => {
                with_balancer(config, self.v3 || artifacts::v3_is_built(), &mut report)?.move_to(self.port)
            }
            false => Server::start(self.port, config),
        };
        let server = server.with_context(|| format!("cannot listen on port {}", self.port))?;
        // Serving matters more than a reader of these lines.
        _ = report.print(false).and_then(|()| say(format!("Listening on {}", server.url())));
        server.wait();
        Ok(())
    }
}

fn with_balancer(config: Config, with_v3: bool, report: &mut Report) -> Result<Server> {
    let sandbox = Sandbox::embedded(config, with_v3)?;
    report.line("V2 Vault", sandbox.addresses.v2_vault);
    if with_v3 {
        report.line("V3 Vault", sandbox.addresses.v3_vault).line("V3 Router", sandbox.addresses.router);
    }
    for (symbol, decimals, address) in EXAMPLE_TOKENS {
        sandbox.token(symbol, decimals, Some(address))?;
        for account in ACCOUNTS {
            sandbox.mint(address, account, U256::from(10).pow(U256::from(decimals + 9)))?;
        }
        report.line(symbol, format!("{address}, a billion for each account"));
    }
    sandbox.server.context("the sandbox has no node")
}
