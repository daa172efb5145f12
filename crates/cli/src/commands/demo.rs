//! `clp demo`.

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, ensure};
use clap::Args;
use clp_abi::{IPool, external::IERC20};
use clp_client::{
    Tx,
    live::LivePool,
    network::EXAMPLE_TOKENS,
    pool::{CURVES, curve_title},
    venue::VenueKind,
};
use clp_devnode::Config;
use clp_math::{CurveKind, ONE, Swap, SwapKind};

use crate::{
    artifacts,
    gas::{Measurement, scenario},
    output::{decimal, grouped, say, table},
    sandbox::Sandbox,
};

/// Deploy a pool of each curve on the embedded chain, trade through Balancer's real Vault, and show the gas
#[derive(Args)]
pub struct Demo {
    /// Show Balancer V3 too, even if it must be built first, which takes a few minutes once
    #[arg(long)]
    v3: bool,
    /// Show Uniswap v4 too, through its real PoolManager and Universal Router
    #[arg(long)]
    uniswap: bool,
}

impl Demo {
    pub fn run(self) -> Result<()> {
        let with_v3 = self.v3 || artifacts::v3_is_built();
        let sandbox = Sandbox { guarded: true, ..Sandbox::embedded(Config::default(), with_v3)? };
        let sandbox = if self.uniswap { sandbox.with_uniswap()? } else { sandbox };
        // USDC, DAI and USDT, in the order of their addresses.
        let mut tokens = Vec::new();
        for (symbol, decimals, address) in [0, 2, 1].map(|index| EXAMPLE_TOKENS[index]) {
            tokens.push(sandbox.token(symbol, decimals, Some(address))?);
            sandbox.fund(address)?;
        }
        for vault in [
            Some(VenueKind::V2),
            with_v3.then_some(VenueKind::V3),
            self.uniswap.then_some(VenueKind::UNISWAP),
        ]
        .into_iter()
        .flatten()
        {
            sandbox.install(vault, true)?;
            for (kind, ..) in CURVES {
                Tour::start(&sandbox, vault, kind, &tokens[..kind.token_count()])?.run()?;
            }
        }
        say(
            "The pools are guarded. Gas is that of their own frames, cached. The Solidity figures are for the same",
        )?;
        say("parameters with 18-decimal tokens. Each swap paid exactly what `clp quote` said.")?;
        if !self.uniswap {
            say("For Uniswap v4 as well, add --uniswap.")?;
        }
        if with_v3 {
            Ok(())
        } else {
            say("For Balancer V3 as well, add --v3: it is built once, in a few minutes.")
        }
    }
}

/// One pool's life.
struct Tour<'a> {
    sandbox: &'a Sandbox,
    pool: LivePool,
    tokens: &'a [Address],
    rows: Vec<Vec<String>>,
}

impl<'a> Tour<'a> {
    fn start(sandbox: &'a Sandbox, vault: VenueKind, kind: CurveKind, tokens: &'a [Address]) -> Result<Self> {
        let new_pool = sandbox.new_pool(vault, &scenario::params(kind), tokens, scenario::SWAP_FEE);
        sandbox.create(&new_pool)?;
        Ok(Self { sandbox, pool: sandbox.pool(new_pool.address())?, tokens, rows: Vec::new() })
    }

    fn run(mut self) -> Result<()> {
        let (client, venue, address) = (&self.sandbox.client, self.pool.venue.clone(), self.pool.address);
        let collector =
            (venue.kind() == VenueKind::V2).then(|| self.sandbox.set_protocol_fee(U256::ZERO)).transpose()?;
        let deposit = self.pool.assets.iter().map(|asset| asset.parse(&scenario::DEPOSIT.to_string()));
        let deposit = deposit.collect::<Result<Vec<_>, _>>()?;
        self.step("first deposit", "init", &venue.first_join(client.account, self.tokens, &deposit))?;
        let (shares, unlimited) =
            (self.pool.books.supply / U256::from(200), vec![U256::from(u128::MAX); self.tokens.len()]);
        self.step("join", "join", &venue.join(client.account, self.tokens, shares, &unlimited))?;

        self.swap("sell exactly", "swapGivenIn", SwapKind::ExactIn, (0, 1), "1000")?;
        self.swap("buy exactly", "swapGivenOutReverse", SwapKind::ExactOut, (1, 0), "1000")?;
        self.swap("sell a lot", "swapLarge", SwapKind::ExactIn, (0, 1), "200000")?;

        let exit = venue.exit(client.account, self.tokens, shares, &vec![U256::ZERO; self.tokens.len()]);
        if let Some(account) = collector {
            self.sandbox.set_protocol_fee(ONE >> 1)?;
            // The collector's first shares cost a new storage word, as the Solidity row's do not.
            client.send(&Tx::call(address, &IPool::transferCall { to: account, amount: U256::ONE }))?;
            self.step("exit", "exitFee50", &exit)?;
            let minted = client.view(address, IERC20::balanceOfCall { account })? - U256::ONE;
            self.rows.push(vec![
                "protocol fee".to_owned(),
                format!("{} shares, for half of the swap fees", decimal(minted)),
            ]);
        } else {
            if let Some(spender) = venue.place().router.filter(|_| venue.kind() == VenueKind::V3) {
                client.send(&Tx::call(address, &IPool::approveCall { spender, amount: shares }))?;
            }
            self.step("exit", "exit", &exit)?;
        }
        say(format!("{} on {}, at {address}", curve_title(self.pool.params.kind()), venue.kind().title()))?;
        say(format!("{}\n", table(&["step", "amounts", "gas", "Solidity"], &self.rows)))
    }

    fn swap(
        &mut self,
        label: &str,
        id: &str,
        kind: SwapKind,
        (token_in, token_out): (usize, usize),
        amount: &str,
    ) -> Result<()> {
        let (client, mut swap) =
            (&self.sandbox.client, Swap { kind, token_in, token_out, amount: U256::ZERO });
        let (given, calculated) = swap.given_and_calculated();
        swap.amount = self.pool.assets[given].parse(amount)?;
        let quoted = self.pool.state()?.quote(&swap)?;
        let tx = self.pool.venue.swap(client.account, self.tokens, &swap, quoted, U256::MAX);
        let moved = self.step(label, id, &tx)?;
        ensure!(
            moved[calculated] == quoted,
            "the swap moved {}, but the quote was {quoted}",
            moved[calculated]
        );
        let amounts = [token_in, token_out].map(|index| self.pool.assets[index].show(moved[index]));
        self.rows.last_mut().context("no row")?[1] = amounts.join(" for ");
        Ok(())
    }

    /// Sends a transaction, adds its row, and returns how far each of the pool's balances moved.
    fn step(&mut self, label: &str, id: &str, tx: &Tx) -> Result<Vec<U256>> {
        let client = &self.sandbox.client;
        let gas = Measurement::of(client, &client.send(tx)?, self.pool.address)?.pool_gas();
        let after = self.sandbox.pool(self.pool.address)?;
        let balances = after.books.balances.iter().zip(&self.pool.books.balances);
        let moved: Vec<U256> = balances.map(|(after, &before)| after.abs_diff(before)).collect();
        let solidity = scenario::solidity_gas(after.venue.kind(), after.params.kind(), id)
            .map_or("-".to_owned(), |gas| grouped(gas.0));
        self.rows.push(vec![label.to_owned(), after.show(&moved), grouped(gas), solidity]);
        self.pool = after;
        Ok(moved)
    }
}
