// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

/// @notice What the last external call gave back.
library LastCall {
    /// @notice Whether it gave nothing, as a call does that runs out of gas or traps.
    function wasSilent() internal pure returns (bool silent) {
        assembly ("memory-safe") {
            silent := iszero(returndatasize())
        }
    }

    /// @notice Ends this call with the same data: by returning it if `ok`, and otherwise by reverting with it.
    function endAlike(bool ok) internal pure {
        assembly ("memory-safe") {
            let data := mload(0x40)
            returndatacopy(data, 0, returndatasize())
            if ok { return(data, returndatasize()) }
            revert(data, returndatasize())
        }
    }
}
