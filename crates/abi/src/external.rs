//! The parts of other people's contracts that the pools and `clp` call.

alloy_sol_types::sol! {
    interface IERC20 {
        function symbol() external view returns (string memory);
        function decimals() external view returns (uint8);
        function balanceOf(address account) external view returns (uint256);
        function allowance(address owner, address spender) external view returns (uint256);
        function approve(address spender, uint256 amount) external;
    }

    interface IRateProvider {
        function getRate() external view returns (uint256);
    }

    interface IAuthorizer {
        function canPerform(bytes32 actionId, address account, address target) external view returns (bool);
        function grantRole(bytes32 role, address account) external;
    }

    interface IFeesCollector {
        function getActionId(bytes4 selector) external view returns (bytes32);
        function getSwapFeePercentage() external view returns (uint256);
        function setSwapFeePercentage(uint256 percentage) external;
    }

    interface IVaultV2 {
        struct FundManagement { address sender; bool fromInternalBalance; address recipient; bool toInternalBalance; }
        struct SingleSwap { bytes32 poolId; uint8 kind; address assetIn; address assetOut; uint256 amount; bytes userData; }
        struct BatchSwapStep { bytes32 poolId; uint256 assetInIndex; uint256 assetOutIndex; uint256 amount; bytes userData; }
        struct LiquidityRequest { address[] assets; uint256[] limits; bytes userData; bool useInternalBalance; }
        struct UserBalanceOp { uint8 kind; address asset; uint256 amount; address sender; address recipient; }

        function getPausedState() external view returns (bool paused, uint256 pauseWindowEndTime, uint256 bufferPeriodEndTime);
        function getAuthorizer() external view returns (address);
        function getProtocolFeesCollector() external view returns (address);
        function registerPool(uint8 specialization) external returns (bytes32);
        function registerTokens(bytes32 poolId, address[] tokens, address[] assetManagers) external;
        function getPoolTokens(bytes32 poolId) external view returns (address[] tokens, uint256[] balances, uint256 lastChangeBlock);
        function manageUserBalance(UserBalanceOp[] ops) external payable;
        function swap(SingleSwap singleSwap, FundManagement funds, uint256 limit, uint256 deadline) external payable returns (uint256);
        function batchSwap(uint8 kind, BatchSwapStep[] swaps, address[] assets, FundManagement funds, int256[] limits, uint256 deadline)
            external payable returns (int256[]);
        function joinPool(bytes32 poolId, address sender, address recipient, LiquidityRequest request) external payable;
        function exitPool(bytes32 poolId, address sender, address recipient, LiquidityRequest request) external;
    }

    interface IVaultV3 {
        struct TokenConfig { address token; uint8 tokenType; address rateProvider; bool paysYieldFees; }
        struct RoleAccounts { address pauseManager; address swapFeeManager; address poolCreator; }
        struct LiquidityManagement {
            bool disableUnbalancedLiquidity;
            bool enableAddLiquidityCustom;
            bool enableRemoveLiquidityCustom;
            bool enableDonation;
        }
        struct PoolSettings {
            LiquidityManagement liquidityManagement;
            uint256 staticSwapFeePercentage;
            uint256 aggregateSwapFeePercentage;
            uint256 aggregateYieldFeePercentage;
            uint40 tokenDecimalDiffs;
            uint32 pauseWindowEndTime;
            bool isPoolRegistered;
            bool isPoolInitialized;
            bool isPoolPaused;
            bool isPoolInRecoveryMode;
        }
        struct TokenInfo { uint8 tokenType; address rateProvider; bool paysYieldFees; }
        struct PoolData {
            bytes32 configBits;
            address[] tokens;
            TokenInfo[] tokenInfo;
            uint256[] balancesRaw;
            uint256[] balancesLiveScaled18;
            uint256[] tokenRates;
            uint256[] decimalScalingFactors;
        }
        struct Hooks { bool[10] flags; address hooksContract; }

        function registerPool(
            address pool, TokenConfig[] tokens, uint256 swapFee, uint32 pauseWindowEndTime, bool protocolFeeExempt,
            RoleAccounts roleAccounts, address hooks, LiquidityManagement liquidityManagement
        ) external;
        function totalSupply(address pool) external view returns (uint256);
        function balanceOf(address pool, address account) external view returns (uint256);
        function allowance(address pool, address owner, address spender) external view returns (uint256);
        function transfer(address owner, address to, uint256 amount) external returns (bool);
        function approve(address owner, address spender, uint256 amount) external returns (bool);
        function transferFrom(address spender, address from, address to, uint256 amount) external returns (bool);
        function getBptRate(address pool) external view returns (uint256);
        function getPoolTokens(address pool) external view returns (address[]);
        function getPoolTokenInfo(address pool) external view returns (
            address[] tokens, TokenInfo[] tokenInfo, uint256[] balancesRaw, uint256[] lastBalancesLiveScaled18
        );
        function getPoolTokenRates(address pool) external view returns (uint256[] decimalScalingFactors, uint256[] tokenRates);
        function getCurrentLiveBalances(address pool) external view returns (uint256[]);
        function getStaticSwapFeePercentage(address pool) external view returns (uint256);
        function getPoolConfig(address pool) external view returns (PoolSettings);
        function getPoolRoleAccounts(address pool) external view returns (RoleAccounts);
        function getPoolData(address pool) external view returns (PoolData);
        function getHooksConfig(address pool) external view returns (Hooks);
        function isPoolPaused(address pool) external view returns (bool);
        function isVaultPaused() external view returns (bool);
        function enableRecoveryMode(address pool) external;
        function pausePool(address pool) external;
        function unpausePool(address pool) external;
        function setStaticSwapFeePercentage(address pool, uint256 swapFeePercentage) external;
    }

    interface IHooks {
        function onRegister(address factory, address pool, IVaultV3.TokenConfig[] tokens, IVaultV3.LiquidityManagement options)
            external returns (bool);
        /// The first flag is `enableHookAdjustedAmounts`.
        function getHookFlags() external view returns (bool[10]);
    }

    interface IRouter {
        #[derive(Default)]
        struct SwapHookParams {
            address sender; uint8 kind; address pool; address tokenIn; address tokenOut; uint256 amountGiven;
            uint256 limit; uint256 deadline; bool wethIsEth; bytes userData;
        }

        function querySwapHook(SwapHookParams params) external returns (uint256);
        function getPermit2() external view returns (address);
        function getVault() external view returns (address);
        function initialize(address pool, address[] tokens, uint256[] amounts, uint256 minBptOut, bool wethIsEth, bytes userData)
            external payable returns (uint256);
        function swapSingleTokenExactIn(
            address pool, address tokenIn, address tokenOut, uint256 amountIn, uint256 minAmountOut, uint256 deadline,
            bool wethIsEth, bytes userData
        ) external payable returns (uint256);
        function swapSingleTokenExactOut(
            address pool, address tokenIn, address tokenOut, uint256 amountOut, uint256 maxAmountIn, uint256 deadline,
            bool wethIsEth, bytes userData
        ) external payable returns (uint256);
        function addLiquidityProportional(address pool, uint256[] maxAmountsIn, uint256 bptOut, bool wethIsEth, bytes userData)
            external payable returns (uint256[]);
        function addLiquidityUnbalanced(address pool, uint256[] amountsIn, uint256 minBptOut, bool wethIsEth, bytes userData)
            external payable returns (uint256);
        function addLiquiditySingleTokenExactOut(
            address pool, address tokenIn, uint256 maxAmountIn, uint256 bptOut, bool wethIsEth, bytes userData
        ) external payable returns (uint256);
        function removeLiquidityProportional(address pool, uint256 bptIn, uint256[] minAmountsOut, bool wethIsEth, bytes userData)
            external payable returns (uint256[]);
        function removeLiquiditySingleTokenExactIn(
            address pool, uint256 bptIn, address tokenOut, uint256 minAmountOut, bool wethIsEth, bytes userData
        ) external payable returns (uint256);
        function removeLiquiditySingleTokenExactOut(
            address pool, uint256 maxBptIn, address tokenOut, uint256 amountOut, bool wethIsEth, bytes userData
        ) external payable returns (uint256);
        function removeLiquidityRecovery(address pool, uint256 bptIn, uint256[] minAmountsOut) external payable returns (uint256[]);
    }

    interface IPoolManager {
        struct PoolKey { address currency0; address currency1; uint24 fee; int24 tickSpacing; address hooks; }

        event Transfer(address caller, address indexed from, address indexed to, uint256 indexed id, uint256 amount);
        error WrappedError(address target, bytes4 selector, bytes reason, bytes details);

        function protocolFeeController() external view returns (address);
    }

    /// The PoolManager's storage, and its ERC-6909 claims.
    interface IManagerBooks {
        function extsload(bytes32 slot) external view returns (bytes32);
        function balanceOf(address owner, uint256 id) external view returns (uint256);
        function approve(address spender, uint256 id, uint256 amount) external returns (bool);
    }

    /// The V2 Vault's internal balances.
    interface IInternalBalances {
        function getInternalBalance(address user, address[] tokens) external view returns (uint256[]);
    }

    interface IUniversalRouter {
        /// Of either kind: the amount is what is given, and the limit is on the other side.
        struct SingleSwap { IPoolManager.PoolKey key; bool zeroForOne; uint128 amount; uint128 limit; bytes hookData; }

        function poolManager() external view returns (address);
        function execute(bytes commands, bytes[] inputs, uint256 deadline) external payable;
    }

    interface IPermit2 {
        function allowance(address owner, address token, address spender) external view returns (uint160 amount, uint48 expiry, uint48 nonce);
        function approve(address token, address spender, uint160 amount, uint48 expiry) external;
    }

    interface IArbSys {
        /// The version plus 55.
        function arbOSVersion() external view returns (uint256);
    }

    interface IArbWasm {
        function activateProgram(address program) external payable returns (uint16 version, uint256 dataFee);
        function codehashKeepalive(bytes32 codehash) external payable;
        function deactivateCodehash(bytes32 codehash) external;
        function programTimeLeft(address program) external view returns (uint64);
        function activationGas() external view returns (uint64);
        function isActivator(address account) external view returns (bool);
        function expiryDays() external view returns (uint16);
        function keepaliveDays() external view returns (uint16);

        error ProgramNotActivated();
        error ProgramActivationNotPermitted(address account);
        error ProgramNeedsUpgrade(uint16 version, uint16 stylusVersion);
        error ProgramExpired(uint64 ageInSeconds);
        error ProgramKeepaliveTooSoon(uint64 ageInSeconds);
        error ProgramInsufficientValue(uint256 have, uint256 want);
    }

    interface IArbWasmCache {
        function allCacheManagers() external view returns (address[]);
        function codehashIsCached(bytes32 codehash) external view returns (bool);
        function cacheProgram(address program) external;
        function evictCodehash(bytes32 codehash) external;
    }

    interface ICacheManager {
        function getMinBid(address program) external view returns (uint192);
        function placeBid(address program) external payable;
    }
}
