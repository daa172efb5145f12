// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {IClpV2Pool} from "../../../abi/IClpV2Pool.sol";
import {IPoolManager} from "./IPoolManager.sol";

/// @notice What is fixed when a hook is created: its tokens and its curve. Its reserves are its ERC-6909 claims
/// on the PoolManager, so claims that somebody gives it belong to its holders.
abstract contract HookReserves is ReentrancyGuardTransient {
    uint256 internal constant PROVIDER_GAS = 1_000_000;
    /// @dev The most that the PoolManager moves at once.
    uint256 internal constant MAX_AMOUNT = uint256(int256(type(int128).max));

    IPoolManager internal immutable MANAGER;
    address internal immutable KERNEL;
    uint256 internal immutable TOKEN_COUNT;
    uint256 internal immutable CURVE_0;
    uint256 internal immutable CURVE_1;
    uint256 internal immutable CURVE_2;
    address internal immutable TOKEN_0;
    address internal immutable TOKEN_1;
    address internal immutable TOKEN_2;
    address internal immutable PROVIDER_0;
    address internal immutable PROVIDER_1;
    address internal immutable PROVIDER_2;
    uint8 internal immutable DECIMALS_0;
    uint8 internal immutable DECIMALS_1;
    uint8 internal immutable DECIMALS_2;

    uint256[] private _params;

    error InputLengthMismatch();
    error TokensNotSorted();
    error InvalidTokenDecimals();
    error UnknownCurve();
    error RateProviderFailed();
    error AmountTooLarge();
    error NotPoolManager(address sender);

    /// @dev `curve` is what `config.params` give when packed. That takes mathematics, so it is not checked here.
    constructor(IPoolManager manager, address kernel, IClpV2Pool.PoolConfig memory config, uint256[3] memory curve) {
        if (config.curve == 0 || config.curve != (curve[0] >> 128) & 3) revert UnknownCurve();
        uint256 count = config.curve == 3 ? 3 : 2;
        if (config.tokens.length != count || config.rateProviders.length != count) revert InputLengthMismatch();
        address[3] memory tokens;
        address[3] memory providers;
        uint8[3] memory places;
        for (uint256 i; i < count; ++i) {
            (tokens[i], providers[i]) = (config.tokens[i], config.rateProviders[i]);
            if (i > 0 && tokens[i] <= tokens[i - 1]) revert TokensNotSorted();
            places[i] = tokens[i] == address(0) ? 18 : IERC20Metadata(tokens[i]).decimals();
            if (places[i] > 18) revert InvalidTokenDecimals();
        }
        (MANAGER, KERNEL, TOKEN_COUNT, _params) = (manager, kernel, count, config.params);
        (CURVE_0, CURVE_1, CURVE_2) = (curve[0], curve[1], curve[2]);
        (TOKEN_0, TOKEN_1, TOKEN_2) = (tokens[0], tokens[1], tokens[2]);
        (PROVIDER_0, PROVIDER_1, PROVIDER_2) = (providers[0], providers[1], providers[2]);
        (DECIMALS_0, DECIMALS_1, DECIMALS_2) = (places[0], places[1], places[2]);
    }

    modifier onlyManager() {
        if (msg.sender != address(MANAGER)) revert NotPoolManager(msg.sender);
        _;
    }

    function getContracts() external view returns (address poolManager, address kernel) {
        return (address(MANAGER), KERNEL);
    }

    /// @notice The parameters that the creator named. Prices come from `getPackedCurve` alone.
    function getCurve() external view returns (uint8 curve, uint256[] memory params) {
        return (uint8((CURVE_0 >> 128) & 3), _params);
    }

    function getPackedCurve() public view returns (uint256[3] memory) {
        return [CURVE_0, CURVE_1, CURVE_2];
    }

    /// @notice It reverts during a join or an exit, when the reserves and the supply do not agree.
    function getTokens() external view returns (address[] memory tokens, address[] memory rateProviders, uint256[] memory reserves) {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        (tokens, rateProviders, reserves) = (new address[](TOKEN_COUNT), new address[](TOKEN_COUNT), _reserves());
        for (uint256 i; i < TOKEN_COUNT; ++i) (tokens[i], rateProviders[i]) = (_token(i), _provider(i));
    }

    function _token(uint256 index) internal view returns (address) {
        return index == 0 ? TOKEN_0 : index == 1 ? TOKEN_1 : TOKEN_2;
    }

    function _provider(uint256 index) internal view returns (address) {
        return index == 0 ? PROVIDER_0 : index == 1 ? PROVIDER_1 : PROVIDER_2;
    }

    function _reserves() internal view returns (uint256[] memory reserves) {
        reserves = new uint256[](TOKEN_COUNT);
        for (uint256 i; i < TOKEN_COUNT; ++i) reserves[i] = MANAGER.balanceOf(address(this), uint160(_token(i)));
    }

    /// @dev Zero if the provider fails.
    function _tryRate(address provider) internal view returns (uint256 rate) {
        bytes4 selector = IClpV2Pool.getRate.selector;
        assembly ("memory-safe") {
            mstore(0, selector)
            if staticcall(PROVIDER_GAS, provider, 0, 4, 0, 32) { rate := mul(mload(0), gt(returndatasize(), 31)) }
        }
    }
}
