// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/abi.
pragma solidity ^0.8.4;

interface IClpMath {
    struct Arbitrage {
        uint256 tokenIn;
        uint256 tokenOut;
        uint256 amountIn;
        uint256 amountOut;
        uint256 profit;
    }
    struct Curve {
        uint8 id;
        uint256[] params;
    }
    struct DerivedEclpParams {
        Vector2 tauAlpha;
        Vector2 tauBeta;
        int256 u;
        int256 v;
        int256 w;
        int256 z;
        int256 dSq;
    }
    struct EclpParams {
        int256 alpha;
        int256 beta;
        int256 c;
        int256 s;
        int256 lambda;
    }
    struct Marginal {
        uint256 price;
        uint256 pricePerAmountIn;
        uint256 pricePerAmountOut;
        uint256 normalizedLiquidity;
    }
    struct Market {
        int256 a;
        int256 b;
    }
    struct Vector2 {
        int256 x;
        int256 y;
    }

    error AlreadyInitialized();
    error AssetBoundsExceeded();
    error CallTooLarge();
    error InputLengthMismatch();
    error InvalidRate();
    error InvalidToken();
    error InvalidTokenDecimals();
    error InvariantDenominatorWrong();
    error InvariantDidNotConverge();
    error MalformedData();
    error MaxAssetsExceeded();
    error NotConvex();
    error NotPayable();
    error OutsideDomain();
    error PriceBoundsWrong();
    error Root3AlphaWrong();
    error RotationVectorNotNormalized();
    error RotationVectorWrong();
    error StretchingFactorWrong();
    error SwapFeePercentageTooHigh();
    error SwapFeePercentageTooLow();
    error TextTooLong();
    error UnknownCurve();
    error UnknownSelector();
    error ZeroDivision();

    function arbitrage(Curve memory curve, uint256[] memory balances, uint256 base, uint256 quote, uint256 bid, uint256 ask, uint256 swapFee) external pure returns (Arbitrage memory);
    function balancesAt(Curve memory curve, uint256[] memory prices, uint256 liquidity) external pure returns (uint256[] memory);
    function balancesForValue(Curve memory curve, uint256[] memory prices, uint256 value) external pure returns (uint256[] memory);
    function circleOutGivenIn(uint256 centre, uint256 scale, uint256 x, uint256 y, uint256 amountIn) external pure returns (uint256);
    function derivedParams(EclpParams memory params) external pure returns (DerivedEclpParams memory);
    function inGivenOut(Curve memory curve, uint256[] memory balances, uint256 tokenIn, uint256 tokenOut, uint256 amountOut, uint256 swapFee) external pure returns (uint256);
    function invariant(Curve memory curve, uint256[] memory balances, bool roundUp) external pure returns (uint256);
    function largestSwap(Curve memory curve, uint256[] memory balances, uint256 tokenIn, uint256 tokenOut, uint256 swapFee) external pure returns (uint256 amountIn, uint256 amountOut);
    function marginal(Curve memory curve, uint256[] memory balances, uint256 tokenIn, uint256 tokenOut, uint256 swapFee) external pure returns (Marginal memory);
    function marketBlockCost(Market memory market, uint256[] memory inventory, uint256 asset, int256 quantity) external pure returns (int256);
    function marketCost(Market memory market, uint256[] memory inventory) external pure returns (int256);
    function marketNormalizedPrices(Market memory market, uint256[] memory inventory) external pure returns (uint256[] memory);
    function marketPrices(Market memory market, uint256[] memory inventory) external pure returns (int256[] memory);
    function marketQuantityForSpend(Market memory market, uint256[] memory inventory, uint256 asset, uint256 spend) external pure returns (uint256);
    function marketTradeCost(Market memory market, uint256[] memory inventory, uint256[] memory newInventory) external pure returns (int256);
    function outGivenIn(Curve memory curve, uint256[] memory balances, uint256 tokenIn, uint256 tokenOut, uint256 amountIn, uint256 swapFee) external pure returns (uint256);
    function packedCurve(Curve memory curve) external pure returns (uint256[3] memory);
    function portfolioValue(Curve memory curve, uint256[] memory prices, uint256 liquidity) external pure returns (uint256);
    function spotPrice(Curve memory curve, uint256[] memory balances, uint256 base, uint256 quote) external pure returns (uint256);
}
