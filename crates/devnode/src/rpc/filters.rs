//! Logs, and the filters by which a client polls for what is new.

use alloy_eips::BlockNumberOrTag;
use alloy_primitives::U64;
use alloy_rpc_types_eth::{Filter, FilterBlockOption, Log};
use serde_json::json;

use super::{Params, RpcResult, history::Block, node::Node, watch::Watch};

/// Past this many, the oldest filter is dropped.
const MOST_FILTERS: usize = 1024;

impl Node {
    pub(super) fn install(&mut self, watch: Watch) -> U64 {
        let filters = &mut self.filters;
        if filters.installed.len() == MOST_FILTERS {
            filters.installed.pop_first();
        }
        filters.count += 1;
        filters.installed.insert(U64::from(filters.count), (watch, self.blocks.len()));
        U64::from(filters.count)
    }

    pub(super) fn filter_changes(&mut self, params: &Params) -> RpcResult {
        let id = params.get(0)?;
        let (watch, next) = self.filters.find(id)?;
        let blocks = &self.blocks[*next..];
        let changes = match watch {
            Watch::Blocks => json!(blocks.iter().map(|block| block.header.hash).collect::<Vec<_>>()),
            Watch::Transactions => {
                json!(blocks.iter().filter_map(Block::transaction_hash).collect::<Vec<_>>())
            }
            Watch::Logs(filter) => json!(self.logs_of(blocks, filter, 0)),
        };
        self.filters.installed.entry(id).and_modify(|(_, next)| *next = self.blocks.len());
        Ok(changes)
    }

    pub(super) fn filter_logs(&self, params: &Params) -> RpcResult {
        match self.filters.find(params.get(0)?)? {
            (Watch::Logs(filter), _) => self.logs(filter),
            _ => Err("that is not a filter of logs".to_owned().into()),
        }
    }

    pub(super) fn logs(&self, filter: &Filter) -> RpcResult {
        if filter.get_block_hash().is_some_and(|hash| self.block(hash.into()).is_none()) {
            return Err("unknown block".to_owned().into());
        }
        Ok(json!(self.logs_of(&self.blocks, filter, self.height())))
    }

    /// `latest_start` is where a range begins that names no number: a poll gets all the new blocks.
    fn logs_of(&self, blocks: &[Block], filter: &Filter, latest_start: u64) -> Vec<Log> {
        let in_range = |block: &&Block| match filter.block_option {
            FilterBlockOption::AtBlockHash(hash) => block.header.hash == hash,
            FilterBlockOption::Range { from_block, to_block } => {
                let start = match from_block {
                    Some(tag @ (BlockNumberOrTag::Number(_) | BlockNumberOrTag::Earliest)) => {
                        self.resolve(tag)
                    }
                    _ => latest_start,
                };
                (start..=self.resolve(to_block.unwrap_or_default())).contains(&block.header.number)
            }
        };
        blocks
            .iter()
            .filter(in_range)
            .flat_map(Block::logs)
            .filter(|log| filter.matches(&log.inner))
            .collect()
    }
}
