// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

/// @notice The part of the Balancer V3 Vault that a front and its factory call.
interface IVaultV3 {
    struct TokenConfig {
        address token;
        uint8 tokenType;
        address rateProvider;
        bool paysYieldFees;
    }

    struct RoleAccounts {
        address pauseManager;
        address swapFeeManager;
        address poolCreator;
    }

    struct LiquidityManagement {
        bool disableUnbalanced;
        bool customAdd;
        bool customRemove;
        bool donation;
    }

    function registerPool(
        address pool,
        TokenConfig[] calldata tokens,
        uint256 swapFee,
        uint32 pauseWindowEndTime,
        bool protocolFeeExempt,
        RoleAccounts calldata roleAccounts,
        address hooks,
        LiquidityManagement calldata liquidityManagement
    ) external;
    function transfer(address owner, address to, uint256 amount) external returns (bool);
    function approve(address owner, address spender, uint256 amount) external returns (bool);
    function transferFrom(address spender, address from, address to, uint256 amount) external returns (bool);
    function totalSupply(address pool) external view returns (uint256);
    function balanceOf(address pool, address account) external view returns (uint256);
    function allowance(address pool, address owner, address spender) external view returns (uint256);
}
