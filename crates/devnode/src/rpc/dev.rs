//! Methods for tests: traces, time, snapshots and overwriting state. The names are those of anvil
//! and geth, where they have one.

use alloy_primitives::{U16, U64, U256};
use serde_json::json;

use super::{
    Params, RpcResult,
    history::call_trace,
    node::Node,
    params::{allow_fields, unknown_method},
};

impl Node {
    pub(super) fn dev(&mut self, method: &str, params: &Params) -> RpcResult {
        match method {
            "debug_traceTransaction" => {
                if params.0[1]["tracer"] != "callTracer" {
                    return Err("only the callTracer is supported".to_owned().into());
                }
                allow_fields(&params.0[1], &["tracer", "timeout"])?;
                let mined = self.block_of(params.get(0)?).and_then(|block| block.mined.as_ref());
                return Ok(call_trace(&mined.ok_or_else(|| "unknown transaction".to_owned())?.outcome.trace));
            }
            "evm_snapshot" => {
                self.snapshots.push((self.chain.clone(), self.blocks.len(), self.clock_offset));
                return Ok(json!(U64::from(self.snapshots.len())));
            }
            "evm_revert" => {
                let index = params.get::<U64>(0)?.to::<usize>().wrapping_sub(1);
                let Some((chain, height, offset)) = self.snapshots.get(index).cloned() else {
                    return Ok(json!(false));
                };
                (self.chain, self.clock_offset) = (chain, offset);
                self.blocks.truncate(height);
                self.filters.rewind(height);
                self.snapshots.truncate(index);
            }
            "evm_increaseTime" => {
                self.clock_offset = self.clock_offset.saturating_add(params.get::<U64>(0)?.to())
            }
            "evm_mine" => self.seal(None),
            "anvil_setBalance" => self.chain.set_balance(params.get(0)?, params.get(1)?),
            "anvil_setCode" => self.chain.set_code(params.get(0)?, params.get(1)?),
            "anvil_setStorageAt" => {
                self.chain.set_storage(params.get(0)?, params.get(1)?, params.get::<U256>(2)?)
            }
            "dev_setActivationGas" => self.chain.settings.activation_gas = params.get::<U64>(0)?.to(),
            "dev_setActivator" => self.chain.quirks.activator = params.get(0)?,
            "dev_setProgramsTrap" => self.chain.quirks.traps = params.get(0)?,
            "dev_setStylusVersion" => self.chain.settings.stylus_version = params.get::<U16>(0)?.to(),
            _ => return Err(unknown_method(method)),
        }
        Ok(json!(true))
    }
}
