// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {IClpKernel} from "./IClpKernel.sol";

/// @notice Calls the kernel so that a stopped program gives a reason. Called directly, it would burn all the gas.
library ClpKernel {
    /// @dev Three times what an uncached call takes, and all that a stopped kernel can burn.
    uint256 internal constant GAS = 50_000;
    uint256 private constant ARB_WASM = 0x71;

    error KernelStopped(address kernel);

    /// @notice The other side of a swap in raw units, fee included, as a V2 pool rounds it.
    function quoteV2(
        address kernel,
        uint256[3] memory curve,
        IClpKernel.KernelSwap memory swap,
        uint256 swapFee,
        IClpKernel.KernelToken[3] memory tokens
    ) internal view returns (uint256) {
        return ask(kernel, abi.encodeCall(IClpKernel.quoteV2, (curve, swap, swapFee, tokens)));
    }

    /// @notice The same, as the V3 Vault and a V3 pool round it.
    function quoteV3(
        address kernel,
        uint256[3] memory curve,
        IClpKernel.KernelSwap memory swap,
        uint256 swapFee,
        IClpKernel.KernelToken[3] memory tokens
    ) internal view returns (uint256) {
        return ask(kernel, abi.encodeCall(IClpKernel.quoteV3, (curve, swap, swapFee, tokens)));
    }

    /// @notice The invariant of raw balances, with 18 decimals.
    function invariant(address kernel, uint256[3] memory curve, bool roundUp, IClpKernel.KernelToken[3] memory tokens)
        internal
        view
        returns (uint256)
    {
        return ask(kernel, abi.encodeCall(IClpKernel.invariant, (curve, roundUp, tokens)));
    }

    /// @notice The kernel's answer to any call. Its errors are passed on.
    function ask(address kernel, bytes memory question) internal view returns (uint256) {
        (bool ok, bytes memory answer) = kernel.staticcall{gas: GAS}(question);
        if (answer.length == 0) {
            if (!isRunning(kernel.codehash)) revert KernelStopped(kernel);
            // The chain's prices may have risen past GAS.
            (ok, answer) = kernel.staticcall(question);
        }
        if (!ok) {
            assembly ("memory-safe") {
                revert(add(answer, 32), mload(answer))
            }
        }
        return abi.decode(answer, (uint256));
    }

    /// @notice Whether the Stylus program with this code hash runs. On a chain without ArbOS, none does.
    /// @dev A caller cannot fake a "no" with its gas limit. The question takes under 2,000 gas, so if it runs out,
    /// the 1/64 that is left here pays for nothing.
    function isRunning(bytes32 codehash) internal view returns (bool running) {
        bytes4 selector = bytes4(keccak256("codehashVersion(bytes32)"));
        assembly ("memory-safe") {
            mstore(0, selector)
            mstore(4, codehash)
            running := staticcall(gas(), ARB_WASM, 0, 36, 0, 0)
            running := and(running, eq(returndatasize(), 32))
        }
    }
}
