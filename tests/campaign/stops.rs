//! Steps that stop the programs, and start them again.

use alloy_primitives::keccak256;
use clp_abi::external::IArbWasm;
use clp_client::Tx;
use clp_devnode::ARB_WASM;
use clp_math::ONE;

use crate::{episode::Episode, rig::*};

impl Episode<'_> {
    /// The pool's program, and its kernel or its factory's program.
    fn programs(&self) -> [alloy_primitives::Address; 2] {
        let toolkit = self.rig.sandbox.toolkit(self.venue.kind());
        [toolkit.program.address, toolkit.helper.address]
    }

    /// Both programs expire or are outdated, or one or both are deactivated.
    pub fn stop(&mut self) -> bool {
        let how = self.rng.u8(..5);
        self.halted = [how != 3, how != 4];
        match how {
            // Nine years would end the pause window.
            0 if self.chain.timestamp < self.rig.chain.timestamp + 3000 * 86_400 => {
                self.chain.next_block(366 * 86_400)
            }
            0 | 1 => self.chain.settings.stylus_version += 1,
            _ => {
                for (program, _) in self.programs().into_iter().zip(self.halted).filter(|(_, halted)| *halted)
                {
                    let codehash = keccak256(self.chain.code(program));
                    assert!(self.administer(ARB_WASM, &IArbWasm::deactivateCodehashCall { codehash }));
                }
            }
        }
        // A plain pool can do nothing meanwhile, but must lose nothing.
        if self.rig.sandbox.guarded {
            self.changed(format!("stopped: {:?}", self.halted), true)
        } else {
            self.restart()
        }
    }

    /// Every program traps, for as long as it takes to see that everybody can leave.
    pub fn trap(&mut self) -> bool {
        self.chain.quirks.traps = true;
        self.check_exits();
        self.chain.quirks.traps = false;
        true
    }

    pub fn restart(&mut self) -> bool {
        for (program, _) in self.programs().into_iter().zip(self.halted).filter(|(_, halted)| *halted) {
            let activation =
                Tx { value: ONE, ..Tx::call(ARB_WASM, &IArbWasm::activateProgramCall { program }) };
            assert!(succeeded(&send(&mut self.chain, ADMIN, &activation)));
        }
        self.halted = [false; 2];
        self.changed("restarted".to_owned(), true)
    }
}
