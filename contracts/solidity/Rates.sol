// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IClpV2Pool} from "../../abi/IClpV2Pool.sol";

/// @notice The one call of a rate provider.
library Rates {
    /// @dev All that a broken provider can burn.
    uint256 internal constant PROVIDER_GAS = 1_000_000;
    /// @dev With this much left, a call passes all of PROVIDER_GAS on: 64/63 of it, and the cost of calling.
    uint256 internal constant AMPLE_GAS = 1_030_000;

    /// @notice The provider's rate, with 18 decimals. It is zero if the provider fails, or gives what no kernel takes.
    function tryRate(address provider) internal view returns (uint256 rate) {
        bytes4 selector = IClpV2Pool.getRate.selector;
        assembly ("memory-safe") {
            mstore(0, selector)
            if staticcall(PROVIDER_GAS, provider, 0, 4, 0, 32) {
                if gt(returndatasize(), 31) { rate := mload(0) }
            }
        }
        if (rate > type(uint128).max) rate = 0;
    }
}
