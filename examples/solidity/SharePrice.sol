// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {IClpMath} from "../../abi/IClpMath.sol";
import {IClpV2Pool} from "../../abi/IClpV2Pool.sol";

interface IRateProvider {
    function getRate() external view returns (uint256);
}

/// Prices a V2 pool's share from outside prices.
///
/// It values the balances that the pool would hold at those prices, not the ones it holds now. They
/// follow from the invariant per share, which a swap can only raise, so the pool's own price cannot be
/// pushed to lower the result.
contract SharePrice {
    IClpMath public immutable math;

    constructor(IClpMath math_) {
        math = math_;
    }

    /// The worth of 1e18 shares, rounded down. `prices` has the price of a whole unit of each token,
    /// with 18 decimals, in the Vault's order. It reverts in the middle of a Vault operation.
    function sharePrice(IClpV2Pool pool, uint256[] memory prices) external view returns (uint256) {
        address[] memory providers = pool.getRateProviders();
        for (uint256 i = 0; i < providers.length; ++i) {
            // The curve counts a token at its rate.
            if (providers[i] != address(0)) prices[i] = (prices[i] * 1e18) / IRateProvider(providers[i]).getRate();
        }
        (uint8 id, uint256[] memory params) = pool.getCurve();
        return math.portfolioValue(IClpMath.Curve(id, params), prices, pool.getInvariantDivActualSupply());
    }
}
