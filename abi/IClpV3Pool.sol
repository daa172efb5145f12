// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/abi.
pragma solidity ^0.8.4;

interface IClpV3Pool {
    struct Clp2ImmutableData {
        address[] tokens;
        uint256[] decimalScalingFactors;
        uint256 sqrtAlpha;
        uint256 sqrtBeta;
    }
    struct Clp3ImmutableData {
        address[] tokens;
        uint256[] decimalScalingFactors;
        uint256 root3Alpha;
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
    struct DynamicData {
        uint256[] balancesLiveScaled18;
        uint256[] tokenRates;
        uint256 staticSwapFeePercentage;
        uint256 totalSupply;
        uint256 bptRate;
        bool isPoolInitialized;
        bool isPoolPaused;
        bool isPoolInRecoveryMode;
    }
    struct EclpImmutableData {
        address[] tokens;
        uint256[] decimalScalingFactors;
        int256 paramsAlpha;
        int256 paramsBeta;
        int256 paramsC;
        int256 paramsS;
        int256 paramsLambda;
        int256 tauAlphaX;
        int256 tauAlphaY;
        int256 tauBetaX;
        int256 tauBetaY;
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
    struct PoolConfig {
        string name;
        string symbol;
        uint8 curve;
        uint256[] params;
        address[] tokens;
        address[] rateProviders;
        uint256 swapFee;
    }
    struct PoolSwapParams {
        uint8 kind;
        uint256 amountGivenScaled18;
        uint256[] balancesScaled18;
        uint256 indexIn;
        uint256 indexOut;
        address router;
        bytes userData;
    }
    struct TokenInfo {
        uint8 tokenType;
        address rateProvider;
        bool paysYieldFees;
    }
    struct Vector2 {
        int256 x;
        int256 y;
    }

    error AlreadyInitialized();
    error AssetBoundsExceeded();
    error CallTooLarge();
    error ERC2612ExpiredSignature(uint256 deadline);
    error ERC2612InvalidSigner(address signer, address owner);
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
    error SenderIsNotVault(address sender);
    error StretchingFactorWrong();
    error SwapFeePercentageTooHigh();
    error SwapFeePercentageTooLow();
    error TextTooLong();
    error UnknownCurve();
    error UnknownSelector();
    error ZeroDivision();

    event Approval(address indexed owner, address indexed spender, uint256 value);
    event Transfer(address indexed from, address indexed to, uint256 value);

    function DOMAIN_SEPARATOR() external view returns (bytes32);
    function PERMIT_TYPEHASH() external view returns (bytes32);
    function allowance(address owner, address spender) external view returns (uint256);
    function approve(address spender, uint256 amount) external returns (bool);
    function balanceOf(address account) external view returns (uint256);
    function computeBalance(uint256[] memory balancesLiveScaled18, uint256 tokenIndex, uint256 invariantRatio) external view returns (uint256);
    function computeInvariant(uint256[] memory balancesLiveScaled18, uint8 rounding) external view returns (uint256);
    function decimals() external view returns (uint8);
    function eip712Domain() external view returns (bytes1 fields, string memory name, string memory version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] memory extensions);
    function emitApproval(address owner, address spender, uint256 amount) external;
    function emitTransfer(address from, address to, uint256 amount) external;
    function getAggregateFeePercentages() external view returns (uint256 swapFee, uint256 yieldFee);
    function getCurrentLiveBalances() external view returns (uint256[] memory);
    function getCurve() external view returns (uint8 curve, uint256[] memory params);
    function getECLPParams() external view returns (EclpParams memory params, DerivedEclpParams memory derived);
    function getGyro2CLPPoolDynamicData() external view returns (DynamicData memory);
    function getGyro2CLPPoolImmutableData() external view returns (Clp2ImmutableData memory);
    function getGyro3CLPPoolDynamicData() external view returns (DynamicData memory);
    function getGyro3CLPPoolImmutableData() external view returns (Clp3ImmutableData memory);
    function getGyroECLPPoolDynamicData() external view returns (DynamicData memory);
    function getGyroECLPPoolImmutableData() external view returns (EclpImmutableData memory);
    function getMaximumInvariantRatio() external view returns (uint256);
    function getMaximumSwapFeePercentage() external view returns (uint256);
    function getMinimumInvariantRatio() external view returns (uint256);
    function getMinimumSwapFeePercentage() external view returns (uint256);
    function getRate() external view returns (uint256);
    function getRoot3Alpha() external view returns (uint256);
    function getSqrtParameters() external view returns (uint256[2] memory);
    function getStaticSwapFeePercentage() external view returns (uint256);
    function getTokenInfo() external view returns (address[] memory tokens, TokenInfo[] memory tokenInfo, uint256[] memory balancesRaw, uint256[] memory lastBalancesLiveScaled18);
    function getTokens() external view returns (address[] memory);
    function getVault() external view returns (address);
    function incrementNonce() external;
    function initialize(address vault, PoolConfig memory config) external;
    function name() external view returns (string memory);
    function nonces(address owner) external view returns (uint256);
    function onSwap(PoolSwapParams memory params) external view returns (uint256);
    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s) external;
    function supportsInterface(bytes4 interfaceId) external view returns (bool);
    function symbol() external view returns (string memory);
    function totalSupply() external view returns (uint256);
    function transfer(address to, uint256 amount) external returns (bool);
    function transferFrom(address from, address to, uint256 amount) external returns (bool);
    function version() external view returns (string memory);
}
