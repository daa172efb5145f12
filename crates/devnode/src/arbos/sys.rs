//! ArbSys, without its messages to the parent chain.

use alloy_primitives::U256;
use alloy_sol_types::{SolInterface, SolValue, sol};
use revm::interpreter::Host;

use self::ArbSys::{ArbSysCalls, InvalidBlockNumber};
use super::{Answer, Failure, System, undecodable, words};

sol! {
    interface ArbSys {
        function arbBlockNumber() external view returns (uint256);
        function arbBlockHash(uint256 number) external view returns (bytes32);
        function arbChainID() external view returns (uint256);
        function arbOSVersion() external view returns (uint256);
        function getStorageGasAvailable() external view returns (uint256);
        function wasMyCallersAddressAliased() external view returns (bool);

        error InvalidBlockNumber(uint256 requested, uint256 current);
    }
}

impl System<'_, '_> {
    pub(super) fn arb_sys(&mut self) -> Answer {
        let current = self.machine.ctx.block_number();
        Ok(match ArbSysCalls::abi_decode(&self.frame.data).map_err(undecodable)? {
            ArbSysCalls::arbBlockNumber(_) => current.abi_encode(),
            ArbSysCalls::arbBlockHash(call) => {
                if call.number >= current || current - call.number > U256::from(256) {
                    return Err(InvalidBlockNumber { requested: call.number, current }.into());
                }
                self.machine.ctx.block_hash(call.number.to()).ok_or(Failure::Halt)?.to_vec()
            }
            ArbSysCalls::arbChainID(_) => self.machine.ctx.chain_id().abi_encode(),
            ArbSysCalls::arbOSVersion(_) => words([self.machine.session.quirks.arbos_version + 55]),
            ArbSysCalls::getStorageGasAvailable(_) | ArbSysCalls::wasMyCallersAddressAliased(_) => words([0]),
        })
    }
}
