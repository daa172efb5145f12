// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";

// Only the product's high word tells of an overflow.
// slither-disable-start unused-return

/// @notice The protocol's fee on the invariant's growth. A checkpoint is the invariant up to which it has been paid.
/// For each share it never falls, so that growth which only undoes a fall is not charged again.
library ProtocolFee {
    /// @dev No growth is measured from this checkpoint.
    uint256 private constant UNKNOWN = type(uint256).max;

    /// @notice The new shares that are due, rounded down (Concentrated Liquidity Pools with 2 or 3 Assets,
    /// proposition 7). None are due if the supply could overflow. `percentage` has 18 decimals, and is at most half.
    function sharesDue(uint256 invariant, uint256 checkpoint, uint256 supply, uint256 percentage)
        internal
        pure
        returns (uint256)
    {
        uint256 part = Math.mulDiv(Math.saturatingSub(invariant, checkpoint), percentage, 1e18);
        if (part == 0 || supply > type(uint256).max / 2) return 0;
        return Math.mulDiv(supply, part, invariant - part);
    }

    /// @notice The same checkpoint for each share, at another supply. It is rounded up, and never overflows.
    function rescale(uint256 checkpoint, uint256 supplyBefore, uint256 supplyAfter) internal pure returns (uint256) {
        (uint256 high,) = Math.mul512(checkpoint, supplyAfter);
        if (checkpoint == UNKNOWN || high >= supplyBefore) return UNKNOWN;
        uint256 roundedDown = Math.mulDiv(checkpoint, supplyAfter, supplyBefore);
        return mulmod(checkpoint, supplyAfter, supplyBefore) == 0 ? roundedDown : Math.saturatingAdd(roundedDown, 1);
    }
}
// slither-disable-end unused-return
