// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {IClpMath} from "../../abi/IClpMath.sol";
import {IClpV2Pool} from "../../abi/IClpV2Pool.sol";
import {IClpV3Pool} from "../../abi/IClpV3Pool.sol";

interface IRateProvider {
    function getRate() external view returns (uint256);
}

interface IPoolToken {
    function decimals() external view returns (uint8);
}

interface IVaultV3 {
    function isUnlocked() external view returns (bool);
}

interface IHook {
    function getContracts() external view returns (address poolManager, address kernel);
    function getTokens()
        external
        view
        returns (address[] memory tokens, address[] memory providers, uint256[] memory reserves);
    function getPackedCurve() external view returns (uint256[3] memory);
    function getActualSupply() external view returns (uint256);
}

/// Prices a pool's share from outside prices, on Balancer V2, Balancer V3 or Uniswap v4.
///
/// It values the balances that the pool would hold at those prices, not the ones it holds now. They
/// follow from the invariant per share, which a swap can only raise, so the pool's own price cannot be
/// pushed to lower the result. But it can be pushed up: a gift to the pool raises it at once, also inside an
/// unlock, and whoever holds most shares gets most of the gift back. So shares must not be borrowable at this price.
contract SharePrice {
    IClpMath public immutable math;

    error VaultIsUnlocked();
    error HookTradesOnAnotherCurve();

    constructor(IClpMath math_) {
        math = math_;
    }

    /// The worth of 1e18 shares, rounded down. `prices` has the price of a whole unit of each token,
    /// with 18 decimals, in the Vault's order. It reverts in the middle of a Vault operation, or of a
    /// hook's join or exit, and while a program that it needs is stopped.
    function sharePrice(IClpV2Pool pool, uint256[] memory prices) external view returns (uint256) {
        IClpMath.Curve memory curve;
        (curve.id, curve.params) = pool.getCurve();
        address[] memory providers;
        uint256 invariantPerShare;
        // A wrong guess cannot be forced, because the other venues' functions would then revert.
        if (_has(address(pool), IClpV2Pool.getPoolId.selector)) {
            (providers, invariantPerShare) = (pool.getRateProviders(), pool.getInvariantDivActualSupply());
        } else if (_has(address(pool), IHook.getContracts.selector)) {
            (providers, invariantPerShare) = _readHook(IHook(address(pool)), curve);
        } else {
            (providers, invariantPerShare) = _readV3(IClpV3Pool(address(pool)));
        }
        // The curve counts a token at its rate.
        for (uint256 i; i < providers.length; ++i) {
            prices[i] = (prices[i] * 1e18) / _rate(providers[i]);
        }
        return math.portfolioValue(curve, prices, invariantPerShare);
    }

    function _readV3(IClpV3Pool pool) private view returns (address[] memory providers, uint256) {
        if (IVaultV3(pool.getVault()).isUnlocked()) revert VaultIsUnlocked();
        (, IClpV3Pool.TokenInfo[] memory info,,) = pool.getTokenInfo();
        providers = new address[](info.length);
        for (uint256 i; i < info.length; ++i) {
            providers[i] = info[i].rateProvider;
        }
        return (providers, pool.getRate());
    }

    function _readHook(IHook hook, IClpMath.Curve memory curve) private view returns (address[] memory, uint256) {
        // A hook's creator gives both forms of its curve.
        if (keccak256(abi.encode(hook.getPackedCurve())) != keccak256(abi.encode(math.packedCurve(curve)))) {
            revert HookTradesOnAnotherCurve();
        }
        (address[] memory tokens, address[] memory providers, uint256[] memory balances) = hook.getTokens();
        for (uint256 i; i < tokens.length; ++i) {
            uint256 unit = 10 ** (tokens[i] == address(0) ? 18 : IPoolToken(tokens[i]).decimals());
            balances[i] = (balances[i] * _rate(providers[i])) / unit;
        }
        return (providers, (math.invariant(curve, balances, false) * 1e18) / hook.getActualSupply());
    }

    function _rate(address provider) private view returns (uint256) {
        return provider == address(0) ? 1e18 : IRateProvider(provider).getRate();
    }

    function _has(address pool, bytes4 getter) private view returns (bool ok) {
        (ok,) = pool.staticcall(abi.encodeWithSelector(getter));
    }
}
