// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/abi.
pragma solidity ^0.8.4;

interface IClpKernel {
    struct KernelSwap {
        bool exactOut;
        uint256 tokenIn;
        uint256 tokenOut;
        uint256 amount;
    }
    struct KernelToken {
        uint256 balance;
        uint8 decimals;
        uint256 rate;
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

    function invariant(uint256[3] memory curve, bool roundUp, KernelToken[3] memory tokens) external pure returns (uint256);
    function onSwapV3(uint256[3] memory curve, KernelSwap memory swap, uint8 rated, uint256[3] memory balancesScaled18) external pure returns (uint256);
    function quoteV2(uint256[3] memory curve, KernelSwap memory swap, uint256 swapFee, KernelToken[3] memory tokens) external pure returns (uint256);
    function quoteV3(uint256[3] memory curve, KernelSwap memory swap, uint256 swapFee, KernelToken[3] memory tokens) external pure returns (uint256);
}
