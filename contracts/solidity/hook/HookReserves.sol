// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {IClpV2Pool} from "../../../abi/IClpV2Pool.sol";
import {PackedCurve} from "../PackedCurve.sol";
import {IPoolManager} from "./IPoolManager.sol";

// Zero is the meant default: no rate, no answer or no third token.
// slither-disable-start uninitialized-local
// A loop has at most three tokens.
// slither-disable-start calls-loop

/// @notice What is fixed when a hook is created: its tokens and its curve. Its reserves are its ERC-6909 claims
/// on the PoolManager, so claims that somebody gives it belong to its holders.
abstract contract HookReserves is ReentrancyGuardTransient {
    /// @dev The most that the PoolManager moves at once.
    uint256 internal constant MAX_AMOUNT = uint256(int256(type(int128).max));

    IPoolManager internal immutable MANAGER;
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
    error ForeignPoolKey();
    error NotPoolManager(address sender);

    /// @dev `curve` is what `config.params` give when packed. That takes mathematics, so it is not checked here.
    constructor(IPoolManager manager, IClpV2Pool.PoolConfig memory config, uint256[3] memory curve) {
        if (config.curve == 0 || config.curve != PackedCurve.id(curve[0])) revert UnknownCurve();
        uint256 count = PackedCurve.tokenCount(curve[0]);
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
        (MANAGER, TOKEN_COUNT, _params) = (manager, count, config.params);
        (CURVE_0, CURVE_1, CURVE_2) = (curve[0], curve[1], curve[2]);
        (TOKEN_0, TOKEN_1, TOKEN_2) = (tokens[0], tokens[1], tokens[2]);
        (PROVIDER_0, PROVIDER_1, PROVIDER_2) = (providers[0], providers[1], providers[2]);
        (DECIMALS_0, DECIMALS_1, DECIMALS_2) = (places[0], places[1], places[2]);
    }

    modifier onlyManager() {
        if (msg.sender != address(MANAGER)) revert NotPoolManager(msg.sender);
        _;
    }

    /// @notice The parameters that the creator named. Prices come from `getPackedCurve` alone.
    function getCurve() external view returns (uint8 curve, uint256[] memory params) {
        return (PackedCurve.id(CURVE_0), _params);
    }

    function getPackedCurve() public view returns (uint256[3] memory) {
        return [CURVE_0, CURVE_1, CURVE_2];
    }

    /// @notice In ascending order, with raw reserves. It reverts during a join or an exit, when the reserves and the supply do not agree.
    function getTokens()
        external
        view
        returns (address[] memory tokens, address[] memory rateProviders, uint256[] memory reserves)
    {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        (tokens, rateProviders, reserves) = (new address[](TOKEN_COUNT), new address[](TOKEN_COUNT), _reserves());
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            (tokens[i], rateProviders[i]) = (_token(i), _provider(i));
        }
    }

    /// @notice One key for each pair of tokens. They share the reserves.
    function getPoolKeys() public view returns (IPoolManager.PoolKey[] memory keys) {
        keys = new IPoolManager.PoolKey[](TOKEN_COUNT == 2 ? 1 : 3);
        for (uint256 i; i < keys.length; ++i) {
            keys[i] = IPoolManager.PoolKey(i < 2 ? TOKEN_0 : TOKEN_1, i == 0 ? TOKEN_1 : TOKEN_2, 0, 1, address(this));
        }
    }

    function _token(uint256 index) internal view returns (address) {
        return index == 0 ? TOKEN_0 : index == 1 ? TOKEN_1 : TOKEN_2;
    }

    function _provider(uint256 index) internal view returns (address) {
        return index == 0 ? PROVIDER_0 : index == 1 ? PROVIDER_1 : PROVIDER_2;
    }

    function _claimsOn(address token) internal view returns (uint256) {
        return MANAGER.balanceOf(address(this), uint160(token));
    }

    function _reserves() internal view returns (uint256[] memory reserves) {
        reserves = new uint256[](TOKEN_COUNT);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            reserves[i] = _claimsOn(_token(i));
        }
    }
}
// slither-disable-end uninitialized-local
// slither-disable-end calls-loop
