// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {HookControls} from "./HookControls.sol";
import {HookReserves} from "./HookReserves.sol";
import {IPoolManager} from "./IPoolManager.sol";

/// @notice URC-3, by which Uniswap's lens shows the reserves. Amounts are raw, in the key's order.
abstract contract HookStats is HookReserves, HookControls {
    function hook() external view returns (address) {
        return address(this);
    }

    /// @notice ERC-165.
    function supportsInterface(bytes4 id) external pure returns (bool) {
        bytes4 urc3 = this.getReserves.selector ^ this.getEffectiveLiquidity.selector ^ this.hook.selector;
        return id == urc3 || id == this.supportsInterface.selector;
    }

    /// @notice What swaps can take: the key's reserves, or nothing during a pause.
    function getEffectiveLiquidity(IPoolManager.PoolKey calldata key)
        external
        view
        returns (uint256 amount0, uint256 amount1)
    {
        (amount0, amount1) = getReserves(key);
        if (_isPaused()) return (0, 0);
    }

    /// @notice Each of three tokens is in two keys, and each key has half, so that they sum to the reserves. It
    /// reverts for a key of another hook, and during a join or an exit.
    function getReserves(IPoolManager.PoolKey calldata key) public view returns (uint256 amount0, uint256 amount1) {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        IPoolManager.PoolKey[] memory keys = getPoolKeys();
        for (uint256 i; i < keys.length; ++i) {
            if (keccak256(abi.encode(keys[i])) != keccak256(abi.encode(key))) continue;
            (amount0, amount1) = (_claimsOn(key.currency0), _claimsOn(key.currency1));
            if (TOKEN_COUNT == 2) return (amount0, amount1);
            // An odd wei goes to a token's first key: key 0 for tokens 0 and 1, and key 1 for token 2.
            return (_half(amount0, i == 0), _half(amount1, i != 2));
        }
        revert ForeignPoolKey();
    }

    function _half(uint256 amount, bool roundUp) private pure returns (uint256) {
        return roundUp ? amount - amount / 2 : amount / 2;
    }
}
