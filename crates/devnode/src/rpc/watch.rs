//! What clients have asked the node to watch.

use std::collections::BTreeMap;

use alloy_primitives::U64;
use alloy_rpc_types_eth::Filter;

use super::RpcResult;

pub enum Watch {
    Logs(Box<Filter>),
    Blocks,
    Transactions,
}

#[derive(Default)]
pub struct Filters {
    /// By id, with the first block that has not been reported.
    pub installed: BTreeMap<U64, (Watch, usize)>,
    pub count: u64,
}

impl Filters {
    /// The blocks from `height` on have been undone, so those that replace them are new.
    pub fn rewind(&mut self, height: usize) {
        self.installed.values_mut().for_each(|(_, next)| *next = height.min(*next));
    }

    pub fn uninstall(&mut self, id: U64) -> bool {
        self.installed.remove(&id).is_some()
    }

    pub fn find(&self, id: U64) -> RpcResult<&(Watch, usize)> {
        Ok(self.installed.get(&id).ok_or_else(|| "filter not found".to_owned())?)
    }
}
