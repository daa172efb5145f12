//! Sending a route as one `batchSwap`.

use alloy::primitives::{Address, B256, Bytes, I256, U256};
use anyhow::{Context, Result, ensure};
use clp_abi::external::IVaultV2;
use clp_trade::route::{Hop, Route};

use crate::{
    chain::{
        Client, Step, Tx,
        live::LivePool,
        orders::{deadline, own_funds},
    },
    commands::{
        args::{NodeArgs, SendArgs, Slippage},
        swap::execute_and_compare,
    },
    output::{Report, strings},
    pool::{Asset, PoolState},
};

/// An account, and the V2 pools that it will trade with.
pub struct Session {
    client: Client,
    pools: Vec<(LivePool, B256)>,
}

impl Session {
    pub fn open(node: &NodeArgs, send: &SendArgs, names: &[String]) -> Result<Self> {
        ensure!(!names.is_empty(), "--execute needs pools named by file or address");
        let (client, mut pools): (_, Vec<(LivePool, B256)>) = (send.connect(node)?, Vec::new());
        for name in names {
            let pool = node.live(&client, name)?;
            let id = pool.pool_id().with_context(|| format!("{name} is a V3 pool, which batchSwap cannot reach; with --rpc in place of --execute, its swaps are printed"))?;
            ensure!(!pool.paused, "{name} is paused");
            ensure!(
                pools.iter().all(|other| other.0.venue.vault() == pool.venue.vault()),
                "{name} is on another Vault"
            );
            ensure!(pools.iter().all(|other| other.1 != id), "{name} is named twice");
            pools.push((pool, id));
        }
        Ok(Self { client, pools })
    }

    pub fn states(&self) -> Result<Vec<PoolState>> {
        self.pools.iter().map(|pool| pool.0.state(&self.client)).collect()
    }

    /// The route never pays more of a token than planned, and receives at least the plan less the slippage.
    pub fn execute(
        &self,
        route: &Route,
        assets: &[Asset],
        slippage: &Slippage,
        send: &SendArgs,
        report: &mut Report,
    ) -> Result<()> {
        if route.hops.is_empty() {
            return Ok(());
        }
        let limit = |net: &I256| {
            Ok(if net.is_negative() { -*net } else { -I256::from_raw(slippage.least(net.into_raw())?) })
        };
        let limits = route.net.iter().map(limit).collect::<Result<Vec<_>>>()?;
        let owed: Vec<U256> = limits.iter().map(|&limit| limit.max(I256::ZERO).into_raw()).collect();
        report.field("limits", strings(&limits));

        let (client, venue) = (&self.client, self.pools[0].0.venue);
        let previous = std::iter::once(None).chain(route.hops.iter().map(Some));
        let call = IVaultV2::batchSwapCall {
            kind: 0,
            swaps: route.hops.iter().zip(previous).map(|(hop, previous)| self.step(hop, previous)).collect(),
            assets: assets.iter().map(|asset| asset.address).collect::<Vec<Address>>(),
            funds: own_funds(client.account),
            limits,
            deadline: deadline(client)?,
        };
        let mut steps = venue.payment_steps(client, assets, &owed, &owed)?;
        steps.push(Step {
            label: "swap".to_owned(),
            tx: Tx::call(venue.vault(), &call),
            gas: 150_000 * (1 + route.hops.len() as u64),
        });
        execute_and_compare(client, send, &steps, assets, report)
    }

    fn step(&self, hop: &Hop, previous: Option<&Hop>) -> IVaultV2::BatchSwapStep {
        // Zero tells the Vault to pass on whatever the step before paid, so slippage carries through.
        let chained = previous.is_some_and(|previous| {
            (previous.asset_out, previous.amount_out) == (hop.asset_in, hop.swap.amount)
        });
        IVaultV2::BatchSwapStep {
            poolId: self.pools[hop.pool].1,
            assetInIndex: U256::from(hop.asset_in),
            assetOutIndex: U256::from(hop.asset_out),
            amount: if chained { U256::ZERO } else { hop.swap.amount },
            userData: Bytes::new(),
        }
    }
}
