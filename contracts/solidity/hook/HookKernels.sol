// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {ClpKernel} from "../../../abi/ClpKernel.sol";
import {IClpKernel} from "../../../abi/IClpKernel.sol";
import "../KernelCall.sol";
import {LastCall} from "../LastCall.sol";
import {Rates} from "../Rates.sol";
import {HookControls} from "./HookControls.sol";
import {HookReserves} from "./HookReserves.sol";
import {IPoolManager} from "./IPoolManager.sol";
import {UniswapFee} from "./UniswapFee.sol";

// Zero is the meant default: no rate, no answer or no third token.
// slither-disable-start uninitialized-local
// The trial needs only to know that an answer came.
// slither-disable-start unused-return

/// @notice The hook's two kernels. They give the same answers, so the choice changes only the gas. Only a swap ever
/// asks Stylus, and goes on without it.
abstract contract HookKernels is HookReserves, HookControls {
    using KernelCall for Question;

    /// @dev A little more than an uncached call takes, and all that a stopped program can burn.
    uint256 private constant STYLUS_GAS = 20_000;
    address private constant ARB_WASM_CACHE = address(0x72);

    address private immutable EVM_KERNEL;
    /// @dev Zero in a hook that never asks Stylus.
    address private immutable STYLUS_KERNEL;

    event Refreshed(bool asksStylus, bool readsUniswapFee);

    error NoEvmKernel(address kernel);
    error TooLittleGas();

    constructor(address evmKernel, address stylusKernel) {
        if (evmKernel.code.length == 0) revert NoEvmKernel(evmKernel);
        (EVM_KERNEL, STYLUS_KERNEL) = (evmKernel, stylusKernel);
        _asksStylus = isStylusReady();
    }

    /// @notice Has swaps ask Stylus first only if it is ready now, and read Uniswap's fee only if one is set. Anyone may.
    /// @dev A caller that starves the trial is left with too little gas to store its result.
    function refresh() external {
        _asksStylus = isStylusReady();
        _readsUniswapFee = hasUniswapFee();
        emit Refreshed(_asksStylus, _readsUniswapFee);
    }

    /// @return poolManager Uniswap's PoolManager.
    /// @return kernel The Stylus kernel, which need not be active or even there yet, or zero.
    function getContracts() external view returns (address poolManager, address kernel) {
        return (address(MANAGER), STYLUS_KERNEL);
    }

    function getKernels()
        external
        view
        returns (address evmKernel, address stylusKernel, bool asksStylus, bool readsUniswapFee)
    {
        return (EVM_KERNEL, STYLUS_KERNEL, _asksStylus, _readsUniswapFee);
    }

    /// @notice Whether Uniswap has set a fee on any of the hook's pools.
    function hasUniswapFee() public view returns (bool) {
        IPoolManager.PoolKey[] memory keys = getPoolKeys();
        for (uint256 i; i < keys.length; ++i) {
            if (UniswapFee.rates(MANAGER, keys[i]) != 0) return true;
        }
        return false;
    }

    /// @notice Whether the Stylus kernel is active, is cached and answers. Uncached, it is the dearer kernel.
    function isStylusReady() public view returns (bool answered) {
        bytes32 codehash = STYLUS_KERNEL.codehash;
        if (STYLUS_KERNEL == address(0) || !ClpKernel.isRunning(codehash)) return false;
        (bool ok, bytes memory isCached) =
            ARB_WASM_CACHE.staticcall(abi.encodeWithSignature("codehashIsCached(bytes32)", codehash));
        if (!ok || bytes32(isCached) == 0) return false;
        // A program can be active, and trap.
        (answered,) = _question(IClpKernel.invariant.selector).tryAsk(STYLUS_KERNEL, STYLUS_GAS);
    }

    /// @dev A question with only its selector and the curve.
    function _question(bytes4 selector) internal view returns (Question question) {
        question = KernelCall.allocate();
        question.clearFrom(KIND_AT);
        question.setHead(selector, CURVE_0, CURVE_1, CURVE_2);
    }

    /// @dev The answer to a swap's question. It reverts with the EVM kernel's error.
    function _quote(Question question, bool asksStylus) internal view returns (uint256 answer) {
        bool answered;
        if (asksStylus) (answered, answer) = question.tryAsk(STYLUS_KERNEL, STYLUS_GAS);
        if (answered) return answer;
        (answered, answer) = question.tryAsk(EVM_KERNEL, gasleft());
        if (!answered) LastCall.endAlike(false);
    }

    /// @dev The question for the invariant of these reserves. `isRated` is false if a rate provider fails.
    function _withRates(uint256[] memory reserves) internal view returns (Question question, bool isRated) {
        question = _question(IClpKernel.invariant.selector);
        uint8[3] memory places = [DECIMALS_0, DECIMALS_1, DECIMALS_2];
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            uint256 token = INVARIANT_TOKENS_AT + i * TOKEN_BYTES;
            question.set(token, reserves[i]);
            question.set(token + DECIMALS_AT, places[i]);
            if (_provider(i) == address(0)) continue;
            uint256 gasBefore = gasleft();
            uint256 rate = Rates.tryRate(_provider(i));
            if (rate == 0) {
                // A provider that got less than its due, and burnt most of that, may only have been starved.
                if (gasBefore < Rates.AMPLE_GAS && gasleft() < gasBefore / 2) revert TooLittleGas();
                return (question, false);
            }
            question.set(token + RATE_AT, rate);
        }
        return (question, true);
    }

    /// @dev As `_withRates`, but it reverts if a provider fails.
    function _requireRates(uint256[] memory reserves) internal view returns (Question question) {
        bool isRated;
        (question, isRated) = _withRates(reserves);
        if (!isRated) revert RateProviderFailed();
    }

    /// @dev `isKnown` is false for reserves beyond the kernel's limits.
    function _tryInvariant(Question question, bool roundUp) internal view returns (bool isKnown, uint256 invariant) {
        question.set(ROUND_UP_AT, roundUp ? 1 : 0);
        (isKnown, invariant) = question.tryAsk(EVM_KERNEL, gasleft());
        // The EVM kernel gives a reason unless it is starved.
        if (!isKnown && LastCall.wasSilent()) revert TooLittleGas();
    }

    /// @dev As `_tryInvariant`, but it reverts with the kernel's error.
    function _invariant(Question question, bool roundUp) internal view returns (uint256 invariant) {
        bool isKnown;
        (isKnown, invariant) = _tryInvariant(question, roundUp);
        if (!isKnown) LastCall.endAlike(false);
    }
}
// slither-disable-end uninitialized-local
// slither-disable-end unused-return
