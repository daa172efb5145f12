//! A chain with a clock and a history.

use std::time::{SystemTime, UNIX_EPOCH};

use alloy_eips::BlockNumberOrTag;

use super::{
    Params, RpcResult,
    history::{Block, Mined},
    watch::Filters,
};
use crate::{Chain, Config};

pub struct Node {
    /// Its open block is the one after the last of `blocks`.
    pub chain: Chain,
    pub blocks: Vec<Block>,
    /// How far the chain's clock runs ahead of the machine's, in seconds.
    pub clock_offset: u64,
    /// The chain, its height and its clock at each snapshot.
    pub snapshots: Vec<(Chain, usize, u64)>,
    pub filters: Filters,
    /// The origins of the web pages that may use the node.
    pub origins: Vec<String>,
}

impl Node {
    pub fn new(config: Config) -> Self {
        let mut node = Self {
            chain: Chain::new(config),
            blocks: Vec::new(),
            clock_offset: 0,
            snapshots: Vec::new(),
            filters: Filters::default(),
            origins: Vec::new(),
        };
        (node.chain.number, node.chain.timestamp) = (0, 0);
        node.tick();
        node.seal(None);
        node
    }

    pub fn handle(&mut self, method: &str, params: &Params) -> RpcResult {
        self.tick();
        match method.split_once('_') {
            Some(("eth" | "net" | "web3" | "personal", _)) => self.eth(method, params),
            _ => self.dev(method, params),
        }
    }

    /// Brings the open block's time up to the clock.
    pub fn tick(&mut self) {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_secs());
        self.chain.timestamp = self.chain.timestamp.max(now.saturating_add(self.clock_offset));
    }

    /// Closes the open block.
    pub fn seal(&mut self, transaction: Option<Mined>) {
        let block = Block::new(&self.chain, self.blocks.last(), transaction);
        self.chain.record_block_hash(self.chain.number, block.header.hash);
        self.blocks.push(block);
        self.chain.next_block(0);
    }

    pub fn height(&self) -> u64 {
        self.chain.number - 1
    }

    pub fn resolve(&self, tag: BlockNumberOrTag) -> u64 {
        match tag {
            BlockNumberOrTag::Number(number) => number,
            BlockNumberOrTag::Earliest => 0,
            _ => self.height(),
        }
    }
}
