// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IPoolManager} from "./IPoolManager.sol";

// The event must follow the transfer, which may fail.
// slither-disable-start reentrancy-events

/// @notice Uniswap's own fee, which the PoolManager would take if the hook did not take the whole swap.
library UniswapFee {
    // The PoolManager's mapping of pools. A pool's first word has a rate for zero for one, and above it the other.
    uint256 private constant POOLS_SLOT = 6;
    uint256 private constant RATES_OFFSET = 184;
    uint256 private constant RATE_BITS = 12;
    /// @dev A rate is in millionths. The PoolManager allows at most 1,000.
    uint256 private constant MILLION = 1e6;

    /// @notice A fee has left the PoolManager. One that is paid in claims has the PoolManager's own event.
    event UniswapFeeSent(address indexed token, address indexed recipient, uint256 amount);

    /// @notice The rates of both directions, as the PoolManager packs them.
    function rates(IPoolManager manager, IPoolManager.PoolKey memory key) internal view returns (uint24) {
        bytes32 slot = keccak256(abi.encode(keccak256(abi.encode(key)), POOLS_SLOT));
        return uint24(uint256(manager.extsload(slot)) >> RATES_OFFSET);
    }

    function rateOf(uint24 both, bool zeroForOne) internal pure returns (uint256) {
        return zeroForOne ? both % (1 << RATE_BITS) : both >> RATE_BITS;
    }

    /// @notice The fee on the kernel's answer, rounded up. It is that part of what the pool pays, or for an exact
    /// output, of what the trader pays.
    function amount(uint256 calculated, uint256 rate, bool isExactOut) internal pure returns (uint256) {
        return Math.ceilDiv(calculated * rate, isExactOut ? MILLION - rate : MILLION);
    }

    /// @notice Pays the fee to the controller's token jar, or to a controller that names none. A fee that the
    /// PoolManager cannot send is paid in claims, and without a controller it stays in the pool.
    function pay(IPoolManager manager, address token, uint256 fee) internal {
        if (fee == 0) return;
        address recipient = manager.protocolFeeController();
        if (recipient == address(0)) return manager.mint(address(this), uint160(token), fee);
        (bool ok, bytes memory answer) = recipient.staticcall(abi.encodeWithSignature("TOKEN_JAR()"));
        address jar = ok && answer.length == 32 ? address(uint160(uint256(bytes32(answer)))) : address(0);
        if (jar != address(0)) recipient = jar;
        try manager.take(token, recipient, fee) {
            emit UniswapFeeSent(token, recipient, fee);
        } catch {
            manager.mint(recipient, uint160(token), fee);
        }
    }
}
// slither-disable-end reentrancy-events
