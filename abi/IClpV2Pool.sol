// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/abi.
pragma solidity ^0.8.4;

interface IClpV2Pool {
    struct CapParams {
        bool capEnabled;
        uint120 perAddressCap;
        uint128 globalCap;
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
    struct PoolConfig {
        string name;
        string symbol;
        uint8 curve;
        uint256[] params;
        address[] tokens;
        address[] rateProviders;
        uint256 swapFee;
    }
    struct SwapRequest {
        uint8 kind;
        address tokenIn;
        address tokenOut;
        uint256 amount;
        bytes32 poolId;
        uint256 lastChangeBlock;
        address from;
        address to;
        bytes userData;
    }
    struct V2Controls {
        address owner;
        address pauseManager;
        uint32 pauseWindow;
        uint32 bufferPeriod;
        address capManager;
        CapParams cap;
    }
    struct Vector2 {
        int256 x;
        int256 y;
    }

    event Approval(address indexed owner, address indexed spender, uint256 value);
    event CapManagerUpdated(address capManager);
    event CapParamsUpdated(CapParams params);
    event PauseManagerChanged(address oldPauseManager, address newPauseManager);
    event PausedLocally();
    event PausedStateChanged(bool paused);
    event SwapFeePercentageChanged(uint256 swapFeePercentage);
    event Transfer(address indexed from, address indexed to, uint256 value);
    event UnpausedLocally();

    function DOMAIN_SEPARATOR() external view returns (bytes32);
    function allowance(address owner, address spender) external view returns (uint256);
    function approve(address spender, uint256 amount) external returns (bool);
    function balanceOf(address account) external view returns (uint256);
    function calculateCurrentValues(uint256 balanceIn, uint256 balanceOut, bool inIsToken0) external view returns (uint256 invariant, uint256 virtualIn, uint256 virtualOut);
    function capManager() external view returns (address);
    function capParams() external view returns (CapParams memory);
    function changePauseManager(address manager) external;
    function decimals() external view returns (uint8);
    function decreaseAllowance(address spender, uint256 amount) external returns (bool);
    function getActionId(bytes4 selector) external view returns (bytes32);
    function getActualSupply() external view returns (uint256);
    function getAuthorizer() external view returns (address);
    function getCurve() external view returns (uint8 curve, uint256[] memory params);
    function getECLPParams() external view returns (EclpParams memory params, DerivedEclpParams memory derived);
    function getFeesMetadata() external view returns (uint256 feeShare, uint256, address, address collector);
    function getInvariant() external view returns (uint256);
    function getInvariantDivActualSupply() external view returns (uint256);
    function getLastInvariant() external view returns (uint256);
    function getMiscData() external view returns (int256, int256, uint256, uint256, bool, uint256 swapFeePercentage);
    function getNormalizedWeights() external view returns (uint256[] memory);
    function getOwner() external view returns (address);
    function getPausedState() external view returns (bool paused, uint256 pauseWindowEndTime, uint256 bufferPeriodEndTime);
    function getPoolId() external view returns (bytes32);
    function getPrice() external view returns (uint256);
    function getPrices() external view returns (uint256, uint256);
    function getRate() external view returns (uint256);
    function getRateProviders() external view returns (address[] memory);
    function getRoot3Alpha() external view returns (uint256);
    function getScalingFactors() external view returns (uint256[] memory);
    function getSqrtParameters() external view returns (uint256[2] memory);
    function getSwapFeePercentage() external view returns (uint256);
    function getTokenRates() external view returns (uint256, uint256);
    function getVault() external view returns (address);
    function getVirtualParameters() external view returns (uint256[] memory);
    function increaseAllowance(address spender, uint256 amount) external returns (bool);
    function initialize(address vault, PoolConfig memory config, V2Controls memory controls) external;
    function name() external view returns (string memory);
    function nonces(address owner) external view returns (uint256);
    function onExitPool(bytes32 poolId, address sender, address recipient, uint256[] memory balances, uint256 lastChangeBlock, uint256 protocolSwapFeePercentage, bytes memory userData) external returns (uint256[] memory amountsOut, uint256[] memory dueProtocolFees);
    function onJoinPool(bytes32 poolId, address sender, address recipient, uint256[] memory balances, uint256 lastChangeBlock, uint256 protocolSwapFeePercentage, bytes memory userData) external returns (uint256[] memory amountsIn, uint256[] memory dueProtocolFees);
    function onSwap(SwapRequest memory request, uint256 balanceIn, uint256 balanceOut) external view returns (uint256);
    function onSwap(SwapRequest memory request, uint256[] memory balances, uint256 indexIn, uint256 indexOut) external view returns (uint256);
    function pause() external;
    function pauseManager() external view returns (address);
    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s) external;
    function queryExit(bytes32 poolId, address sender, address recipient, uint256[] memory balances, uint256 lastChangeBlock, uint256 protocolSwapFeePercentage, bytes memory userData) external view returns (uint256 bptIn, uint256[] memory amountsOut);
    function queryJoin(bytes32 poolId, address sender, address recipient, uint256[] memory balances, uint256 lastChangeBlock, uint256 protocolSwapFeePercentage, bytes memory userData) external view returns (uint256 bptOut, uint256[] memory amountsIn);
    function rateProvider0() external view returns (address);
    function rateProvider1() external view returns (address);
    function setCapManager(address manager) external;
    function setCapParams(CapParams memory params) external;
    function setPaused(bool paused) external;
    function setSwapFeePercentage(uint256 swapFeePercentage) external;
    function symbol() external view returns (string memory);
    function totalSupply() external view returns (uint256);
    function transfer(address to, uint256 amount) external returns (bool);
    function transferFrom(address from, address to, uint256 amount) external returns (bool);
    function unpause() external;
    function version() external view returns (string memory);
}
