// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {ClpKernel} from "../../abi/ClpKernel.sol";
import {IClpGuardedPool} from "../../abi/IClpGuardedPool.sol";
import {IClpKernel} from "../../abi/IClpKernel.sol";
import {IClpV3Pool} from "../../abi/IClpV3Pool.sol";

interface IPoolToken {
    function decimals() external view returns (uint8);
}

interface IRateProvider {
    function getRate() external view returns (uint256);
}

/// Quotes a swap on a guarded V3 pool in a view, to the wei. The Vault's own query cannot be called on chain.
/// The pool must have no hooks and pay no yield fees.
contract PoolQuoter {
    error RateProviderFailed();

    function quote(IClpV3Pool pool, IClpKernel.KernelSwap calldata swap) external view returns (uint256) {
        (address[] memory addresses, IClpV3Pool.TokenInfo[] memory info, uint256[] memory balances,) =
            pool.getTokenInfo();
        IClpKernel.KernelToken[3] memory tokens;
        for (uint256 i; i < addresses.length; ++i) {
            uint256 rate = info[i].rateProvider == address(0) ? 0 : IRateProvider(info[i].rateProvider).getRate();
            // To the kernel, zero means that the token has no provider.
            if (rate == 0 && info[i].rateProvider != address(0)) revert RateProviderFailed();
            tokens[i] = IClpKernel.KernelToken(balances[i], IPoolToken(addresses[i]).decimals(), rate);
        }
        IClpGuardedPool front = IClpGuardedPool(address(pool));
        (, address kernel) = front.getPrograms();
        return ClpKernel.quoteV3(kernel, front.getPackedCurve(), swap, pool.getStaticSwapFeePercentage(), tokens);
    }
}
