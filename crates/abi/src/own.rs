//! The contracts of this project. They share one `sol!` block because they share structs.

exported! {
    /// What defines a pool on either vault.
    struct PoolConfig {
        string name;
        string symbol;
        /// 1: E-CLP, 2: 2-CLP, 3: 3-CLP.
        uint8 curve;
        /// `alpha, beta, c, s, lambda`; or `sqrtAlpha, sqrtBeta`; or `root3Alpha`.
        uint256[] params;
        /// In ascending order.
        address[] tokens;
        /// One for each token; zero for none.
        address[] rateProviders;
        uint256 swapFee;
    }

    /// Limits on shares, for each holder and in all.
    struct CapParams {
        bool capEnabled;
        uint120 perAddressCap;
        uint128 globalCap;
    }

    /// Who may do what to a V2 pool. Durations are in seconds.
    struct V2Controls {
        address owner;
        address pauseManager;
        uint32 pauseWindow;
        uint32 bufferPeriod;
        address capManager;
        CapParams cap;
    }

    /// How a V3 pool is registered. The pause window is in seconds.
    struct V3Controls {
        address pauseManager;
        address swapFeeManager;
        address poolCreator;
        uint32 pauseWindow;
        address hooks;
        bool enableDonation;
        bool disableUnbalancedLiquidity;
        bool paysYieldFees;
    }

    struct EclpParams { int256 alpha; int256 beta; int256 c; int256 s; int256 lambda; }
    struct Vector2 { int256 x; int256 y; }
    struct DerivedEclpParams { Vector2 tauAlpha; Vector2 tauBeta; int256 u; int256 v; int256 w; int256 z; int256 dSq; }

    /// What both pools have: the share token and the curve.
    interface IPool {
        event Transfer(address indexed from, address indexed to, uint256 value);
        event Approval(address indexed owner, address indexed spender, uint256 value);

        function name() external view returns (string memory);
        function symbol() external view returns (string memory);
        function decimals() external view returns (uint8);
        function totalSupply() external view returns (uint256);
        function balanceOf(address account) external view returns (uint256);
        function allowance(address owner, address spender) external view returns (uint256);
        function transfer(address to, uint256 amount) external returns (bool);
        function approve(address spender, uint256 amount) external returns (bool);
        function transferFrom(address from, address to, uint256 amount) external returns (bool);
        function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s) external;
        function nonces(address owner) external view returns (uint256);
        function DOMAIN_SEPARATOR() external view returns (bytes32);

        function version() external view returns (string memory);
        function getVault() external view returns (address);
        function getRate() external view returns (uint256);
        function getCurve() external view returns (uint8 curve, uint256[] memory params);
        function getECLPParams() external view returns (EclpParams memory params, DerivedEclpParams memory derived);
        function getSqrtParameters() external view returns (uint256[2] memory);
        function getRoot3Alpha() external view returns (uint256);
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

    /// The rest of the V2 pool.
    interface IV2Pool {
        event SwapFeePercentageChanged(uint256 swapFeePercentage);
        event PausedStateChanged(bool paused);
        event PausedLocally();
        event UnpausedLocally();
        event PauseManagerChanged(address oldPauseManager, address newPauseManager);
        event CapManagerUpdated(address capManager);
        event CapParamsUpdated(CapParams params);

        function initialize(address vault, PoolConfig calldata config, V2Controls calldata controls) external;

        function onSwap(SwapRequest calldata request, uint256 balanceIn, uint256 balanceOut) external view returns (uint256);
        function onSwap(SwapRequest calldata request, uint256[] calldata balances, uint256 indexIn, uint256 indexOut)
            external view returns (uint256);
        function onJoinPool(
            bytes32 poolId, address sender, address recipient, uint256[] calldata balances, uint256 lastChangeBlock,
            uint256 protocolSwapFeePercentage, bytes calldata userData
        ) external returns (uint256[] memory amountsIn, uint256[] memory dueProtocolFees);
        function onExitPool(
            bytes32 poolId, address sender, address recipient, uint256[] calldata balances, uint256 lastChangeBlock,
            uint256 protocolSwapFeePercentage, bytes calldata userData
        ) external returns (uint256[] memory amountsOut, uint256[] memory dueProtocolFees);
        function queryJoin(
            bytes32 poolId, address sender, address recipient, uint256[] calldata balances, uint256 lastChangeBlock,
            uint256 protocolSwapFeePercentage, bytes calldata userData
        ) external view returns (uint256 bptOut, uint256[] memory amountsIn);
        function queryExit(
            bytes32 poolId, address sender, address recipient, uint256[] calldata balances, uint256 lastChangeBlock,
            uint256 protocolSwapFeePercentage, bytes calldata userData
        ) external view returns (uint256 bptIn, uint256[] memory amountsOut);

        function increaseAllowance(address spender, uint256 amount) external returns (bool);
        function decreaseAllowance(address spender, uint256 amount) external returns (bool);

        function getPoolId() external view returns (bytes32);
        function getInvariant() external view returns (uint256);
        function getLastInvariant() external view returns (uint256);
        function getActualSupply() external view returns (uint256);
        function getInvariantDivActualSupply() external view returns (uint256);
        function getPrice() external view returns (uint256);
        function getPrices() external view returns (uint256, uint256);
        function getVirtualParameters() external view returns (uint256[] memory);
        function calculateCurrentValues(uint256 balanceIn, uint256 balanceOut, bool inIsToken0)
            external view returns (uint256 invariant, uint256 virtualIn, uint256 virtualOut);
        function getNormalizedWeights() external view returns (uint256[] memory);
        function getScalingFactors() external view returns (uint256[] memory);
        function getTokenRates() external view returns (uint256, uint256);
        function getRateProviders() external view returns (address[] memory);
        function rateProvider0() external view returns (address);
        function rateProvider1() external view returns (address);
        function getMiscData() external view returns (int256, int256, uint256, uint256, bool, uint256 swapFeePercentage);
        function getFeesMetadata() external view returns (uint256 feeShare, uint256, address, address collector);

        function getOwner() external view returns (address);
        function getAuthorizer() external view returns (address);
        function getActionId(bytes4 selector) external view returns (bytes32);
        function getSwapFeePercentage() external view returns (uint256);
        function setSwapFeePercentage(uint256 swapFeePercentage) external;
        function getPausedState() external view returns (bool paused, uint256 pauseWindowEndTime, uint256 bufferPeriodEndTime);
        function pauseManager() external view returns (address);
        function pause() external;
        function unpause() external;
        function setPaused(bool paused) external;
        function changePauseManager(address manager) external;
        function capManager() external view returns (address);
        function capParams() external view returns (CapParams memory);
        function setCapManager(address manager) external;
        function setCapParams(CapParams calldata params) external;
    }

    /// All that defines a hook on Uniswap v4.
    struct HookConfig {
        PoolConfig pool;
        uint256[3] packedCurve;
        V2Controls controls;
        uint256 protocolFee;
        address protocolFeeRecipient;
    }

    /// What `clp` calls of the hook and its factory. The hook's controls have the V2 pool's selectors.
    interface IHook {
        function create(HookConfig calldata config, bytes32 salt, uint256[] calldata deposit) external payable returns (address);
        function fund(address payer, uint256[] calldata amounts) external payable returns (uint256);
        function join(uint256 shares, uint256[] calldata most, address recipient, uint256 deadline) external payable returns (uint256[] memory);
        function exit(uint256 shares, uint256[] calldata least, address recipient, uint256 deadline) external returns (uint256[] memory);
        function getContracts() external view returns (address poolManager, address kernel);
        function getTokens() external view returns (address[] memory tokens, address[] memory rateProviders, uint256[] memory reserves);
        function getProtocolFee() external view returns (uint256 percentage, address recipient, uint256 lastInvariant);
    }

    /// What a hook with two kernels has beyond `IHook`.
    interface IHookV2 {
        event UniswapFeeSent(address indexed token, address indexed recipient, uint256 amount);

        function getKernels() external view returns (address evmKernel, address stylusKernel, bool asksStylus, bool readsUniswapFee);
        function hasUniswapFee() external view returns (bool);
        function isStylusReady() external view returns (bool);
        function refresh() external;
        function exitToClaims(uint256 shares, uint256[] calldata least, address recipient, uint256 deadline) external returns (uint256[] memory);
        function redeemClaims(uint256[] calldata amounts, address recipient) external;
    }

    /// The events of every hook and of its factory.
    interface IHookEvents {
        event HookCreated(address indexed hook, address indexed creator, HookConfig config);
        event Joined(address indexed payer, address indexed recipient, uint256 shares, uint256[] amounts);
        event Exited(address indexed holder, address indexed recipient, uint256 shares, uint256[] amounts);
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

    struct TokenInfo { uint8 tokenType; address rateProvider; bool paysYieldFees; }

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
        int256 paramsAlpha; int256 paramsBeta; int256 paramsC; int256 paramsS; int256 paramsLambda;
        int256 tauAlphaX; int256 tauAlphaY; int256 tauBetaX; int256 tauBetaY;
        int256 u; int256 v; int256 w; int256 z; int256 dSq;
    }

    struct Clp2ImmutableData { address[] tokens; uint256[] decimalScalingFactors; uint256 sqrtAlpha; uint256 sqrtBeta; }
    struct Clp3ImmutableData { address[] tokens; uint256[] decimalScalingFactors; uint256 root3Alpha; }

    /// The rest of the V3 pool.
    interface IV3Pool {
        error SenderIsNotVault(address sender);
        error ERC2612ExpiredSignature(uint256 deadline);
        error ERC2612InvalidSigner(address signer, address owner);

        function initialize(address vault, PoolConfig calldata config) external;

        function onSwap(PoolSwapParams calldata params) external view returns (uint256);
        /// `rounding` is 0 for up and 1 for down.
        function computeInvariant(uint256[] calldata balancesLiveScaled18, uint8 rounding) external view returns (uint256);
        function computeBalance(uint256[] calldata balancesLiveScaled18, uint256 tokenIndex, uint256 invariantRatio)
            external view returns (uint256);
        function getMinimumSwapFeePercentage() external view returns (uint256);
        function getMaximumSwapFeePercentage() external view returns (uint256);
        function getMinimumInvariantRatio() external view returns (uint256);
        function getMaximumInvariantRatio() external view returns (uint256);

        function emitTransfer(address from, address to, uint256 amount) external;
        function emitApproval(address owner, address spender, uint256 amount) external;
        function incrementNonce() external;
        function PERMIT_TYPEHASH() external view returns (bytes32);
        function eip712Domain() external view returns (
            bytes1 fields, string memory name, string memory version, uint256 chainId, address verifyingContract,
            bytes32 salt, uint256[] memory extensions
        );
        function supportsInterface(bytes4 interfaceId) external view returns (bool);

        function getTokens() external view returns (address[] memory);
        function getTokenInfo() external view returns (
            address[] memory tokens, TokenInfo[] memory tokenInfo, uint256[] memory balancesRaw,
            uint256[] memory lastBalancesLiveScaled18
        );
        function getCurrentLiveBalances() external view returns (uint256[] memory);
        function getStaticSwapFeePercentage() external view returns (uint256);
        function getAggregateFeePercentages() external view returns (uint256 swapFee, uint256 yieldFee);
        function getGyroECLPPoolDynamicData() external view returns (DynamicData memory);
        function getGyro2CLPPoolDynamicData() external view returns (DynamicData memory);
        function getGyro3CLPPoolDynamicData() external view returns (DynamicData memory);
        function getGyroECLPPoolImmutableData() external view returns (EclpImmutableData memory);
        function getGyro2CLPPoolImmutableData() external view returns (Clp2ImmutableData memory);
        function getGyro3CLPPoolImmutableData() external view returns (Clp3ImmutableData memory);
    }

    /// Makes pools that share one activated program.
    interface IFactory {
        event PoolCreated(address indexed pool);
        event FactoryCreated(address indexed factory, address vault, uint8 vaultVersion, address program);

        /// This factory is for another vault version, or is the template (version 0).
        error WrongVaultVersion(uint8 vaultVersion);
        error NotAProgram(address program);
        /// The address for this salt is taken.
        error AlreadyDeployed();

        /// Deploys a copy of this factory that makes pools of `program` on `vault`, for good.
        function deployFactory(address vault, uint8 vaultVersion, address program) external returns (address factory);
        function getFactoryAddress(address vault, uint8 vaultVersion, address program) external view returns (address);

        function createV2Pool(PoolConfig calldata config, V2Controls calldata controls, bytes32 salt) external returns (address pool);
        function createV3Pool(PoolConfig calldata config, V3Controls calldata controls, bytes32 salt) external returns (address pool);
        function getPoolAddress(address creator, bytes32 salt) external view returns (address);
        function isPoolFromFactory(address pool) external view returns (bool);
        function getVault() external view returns (address);
        function getVaultVersion() external view returns (uint8);
        function getProgram() external view returns (address);
    }

    /// What a guarded pool has beside the functions of a plain one.
    interface IGuardedPool {
        function getPrograms() external view returns (address program, address kernel);
        function getPackedCurve() external view returns (uint256[3] memory);
    }

    /// The factory of guarded pools. It has `IFactory`'s function for creating its Vault's pools too.
    interface IGuardedFactory {
        function getKernel() external view returns (address);
    }

    /// A swap between two tokens of a pool, by their indices. `amount` is what is paid out if `exactOut`.
    struct KernelSwap { bool exactOut; uint256 tokenIn; uint256 tokenOut; uint256 amount; }
    /// A pool's token: its raw balance, and its provider's rate, or zero if it has no provider.
    struct KernelToken { uint256 balance; uint8 decimals; uint256 rate; }

    /// Swaps and invariants on a packed curve. A curve of two tokens ignores the third of each list.
    interface IKernel {
        /// The other side of a swap in raw units, fee included, as a V2 pool rounds it.
        function quoteV2(uint256[3] calldata curve, KernelSwap calldata swap, uint256 swapFee, KernelToken[3] calldata tokens)
            external pure returns (uint256);
        /// The same, as the V3 Vault and a V3 pool round it.
        function quoteV3(uint256[3] calldata curve, KernelSwap calldata swap, uint256 swapFee, KernelToken[3] calldata tokens)
            external pure returns (uint256);
        /// A V3 pool's `onSwap`: scaled amounts, and no fee. Bit `i` of `rated` says that token `i` has a provider.
        function onSwapV3(uint256[3] calldata curve, KernelSwap calldata swap, uint8 rated, uint256[3] calldata balancesScaled18)
            external pure returns (uint256);
        /// The invariant, with 18 decimals.
        function invariant(uint256[3] calldata curve, bool roundUp, KernelToken[3] calldata tokens) external pure returns (uint256);
    }

    /// A curve, as a pool's `getCurve` gives it.
    struct Curve { uint8 id; uint256[] params; }
    struct Marginal { uint256 price; uint256 pricePerAmountIn; uint256 pricePerAmountOut; uint256 normalizedLiquidity; }
    /// All zero if there is no arbitrage.
    struct Arbitrage { uint256 tokenIn; uint256 tokenOut; uint256 amountIn; uint256 amountOut; uint256 profit; }
    /// A cost-function market's centre and coupling.
    struct Market { int256 a; int256 b; }

    /// Pure functions of 18-decimal values, each the function of `clp-math` with the like name.
    interface IMath {
        function outGivenIn(Curve calldata curve, uint256[] calldata balances, uint256 tokenIn, uint256 tokenOut, uint256 amountIn, uint256 swapFee)
            external pure returns (uint256);
        function inGivenOut(Curve calldata curve, uint256[] calldata balances, uint256 tokenIn, uint256 tokenOut, uint256 amountOut, uint256 swapFee)
            external pure returns (uint256);
        function largestSwap(Curve calldata curve, uint256[] calldata balances, uint256 tokenIn, uint256 tokenOut, uint256 swapFee)
            external pure returns (uint256 amountIn, uint256 amountOut);
        function invariant(Curve calldata curve, uint256[] calldata balances, bool roundUp) external pure returns (uint256);
        function spotPrice(Curve calldata curve, uint256[] calldata balances, uint256 base, uint256 quote) external pure returns (uint256);
        function marginal(Curve calldata curve, uint256[] calldata balances, uint256 tokenIn, uint256 tokenOut, uint256 swapFee)
            external pure returns (Marginal memory);
        function packedCurve(Curve calldata curve) external pure returns (uint256[3] memory);
        function derivedParams(EclpParams calldata params) external pure returns (DerivedEclpParams memory);

        function balancesAt(Curve calldata curve, uint256[] calldata prices, uint256 liquidity) external pure returns (uint256[] memory);
        function balancesForValue(Curve calldata curve, uint256[] calldata prices, uint256 value) external pure returns (uint256[] memory);
        function portfolioValue(Curve calldata curve, uint256[] calldata prices, uint256 liquidity) external pure returns (uint256);
        function arbitrage(Curve calldata curve, uint256[] calldata balances, uint256 base, uint256 quote, uint256 bid, uint256 ask, uint256 swapFee)
            external pure returns (Arbitrage memory);

        function marketCost(Market calldata market, uint256[] calldata inventory) external pure returns (int256);
        function marketPrices(Market calldata market, uint256[] calldata inventory) external pure returns (int256[] memory);
        function marketNormalizedPrices(Market calldata market, uint256[] calldata inventory) external pure returns (uint256[] memory);
        function marketTradeCost(Market calldata market, uint256[] calldata inventory, uint256[] calldata newInventory) external pure returns (int256);
        function marketBlockCost(Market calldata market, uint256[] calldata inventory, uint256 asset, int256 quantity) external pure returns (int256);
        function marketQuantityForSpend(Market calldata market, uint256[] calldata inventory, uint256 asset, uint256 spend) external pure returns (uint256);
        function circleOutGivenIn(uint256 centre, uint256 scale, uint256 x, uint256 y, uint256 amountIn) external pure returns (uint256);
    }

    /// The errors of every contract but the V2 pool, which gives Balancer's reason strings.
    interface IErrors {
        error UnknownSelector();
        error MalformedData();
        error NotPayable();
        error AlreadyInitialized();
        error TextTooLong();
        error UnknownCurve();
        error PriceBoundsWrong();
        error Root3AlphaWrong();
        error RotationVectorWrong();
        error RotationVectorNotNormalized();
        error StretchingFactorWrong();
        error InvariantDenominatorWrong();
        error InputLengthMismatch();
        error InvalidToken();
        error InvalidTokenDecimals();
        error InvalidRate();
        error SwapFeePercentageTooLow();
        error SwapFeePercentageTooHigh();
        error AssetBoundsExceeded();
        error MaxAssetsExceeded();
        error ZeroDivision();
        error InvariantDidNotConverge();
        error NotConvex();
        error OutsideDomain();
        error CallTooLarge();
    }
}
