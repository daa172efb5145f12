// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/abi.
pragma solidity ^0.8.4;

interface IClpFactory {
    struct CapParams {
        bool capEnabled;
        uint120 perAddressCap;
        uint128 globalCap;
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
    struct V2Controls {
        address owner;
        address pauseManager;
        uint32 pauseWindow;
        uint32 bufferPeriod;
        address capManager;
        CapParams cap;
    }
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

    error AlreadyDeployed();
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
    error NotAProgram(address program);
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
    error WrongVaultVersion(uint8 vaultVersion);
    error ZeroDivision();

    event FactoryCreated(address indexed factory, address vault, uint8 vaultVersion, address program);
    event PoolCreated(address indexed pool);

    function createV2Pool(PoolConfig memory config, V2Controls memory controls, bytes32 salt) external returns (address pool);
    function createV3Pool(PoolConfig memory config, V3Controls memory controls, bytes32 salt) external returns (address pool);
    function deployFactory(address vault, uint8 vaultVersion, address program) external returns (address factory);
    function getFactoryAddress(address vault, uint8 vaultVersion, address program) external view returns (address);
    function getPoolAddress(address creator, bytes32 salt) external view returns (address);
    function getProgram() external view returns (address);
    function getVault() external view returns (address);
    function getVaultVersion() external view returns (uint8);
    function isPoolFromFactory(address pool) external view returns (bool);
}
