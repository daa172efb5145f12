// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IClpV2Pool} from "../../../abi/IClpV2Pool.sol";

// Deadlines and the pause window are times.
// slither-disable-start timestamp

/// @notice The hook's swap fee, pause and cap, with a V2 pool's functions. None of them can stop an exit.
/// A fee is a fraction with 18 decimals, times are in seconds, and caps are in shares.
abstract contract HookControls {
    uint256 private constant MIN_SWAP_FEE = 1e12;
    uint256 private constant MAX_SWAP_FEE = 1e17;

    address private immutable OWNER;
    uint256 private immutable WINDOW_END;
    uint256 private immutable BUFFER_END;

    // A swap reads these four, which share a slot.
    uint64 internal _swapFee;
    bool private _pauseFlag;
    bool internal _asksStylus;
    bool internal _readsUniswapFee;

    address public pauseManager;
    address public capManager;
    IClpV2Pool.CapParams private _cap;

    event SwapFeePercentageChanged(uint256 swapFeePercentage);
    event PausedStateChanged(bool paused);
    event PauseManagerChanged(address oldPauseManager, address newPauseManager);
    event CapManagerUpdated(address capManager);
    event CapParamsUpdated(IClpV2Pool.CapParams params);

    error NotAllowed(address sender);
    error ZeroAddress();
    error SwapFeePercentageTooLow();
    error SwapFeePercentageTooHigh();
    error Paused();
    error PauseWindowExpired();
    error Uncapped();
    error OverCap();

    constructor(uint256 swapFee, IClpV2Pool.V2Controls memory controls) {
        OWNER = controls.owner;
        pauseManager = controls.pauseManager;
        capManager = controls.capManager;
        _cap = controls.cap;
        WINDOW_END = block.timestamp + controls.pauseWindow;
        BUFFER_END = WINDOW_END + controls.bufferPeriod;
        _setSwapFee(swapFee);
    }

    modifier only(address holder) {
        if (msg.sender != holder) revert NotAllowed(msg.sender);
        _;
    }

    /// @notice From 0.0001% to 10%. Unlike a V2 pool, a hook takes a new fee while it is paused.
    function setSwapFeePercentage(uint256 swapFee) external only(OWNER) {
        _setSwapFee(swapFee);
    }

    /// @notice Stops swaps and deposits. It reverts after the pause window.
    function pause() external only(pauseManager) {
        if (block.timestamp >= WINDOW_END) revert PauseWindowExpired();
        _pauseFlag = true;
        emit PausedStateChanged(true);
    }

    function unpause() external only(pauseManager) {
        _pauseFlag = false;
        emit PausedStateChanged(false);
    }

    function changePauseManager(address manager) external only(pauseManager) {
        if (manager == address(0)) revert ZeroAddress();
        pauseManager = manager;
        emit PauseManagerChanged(msg.sender, manager);
    }

    function setCapManager(address manager) external only(capManager) {
        if (manager == address(0)) revert ZeroAddress();
        capManager = manager;
        emit CapManagerUpdated(manager);
    }

    /// @notice A cap that is lifted cannot be set again.
    function setCapParams(IClpV2Pool.CapParams calldata params) external only(capManager) {
        if (!_cap.capEnabled) revert Uncapped();
        _cap = params;
        emit CapParamsUpdated(params);
    }

    function getOwner() external view returns (address) {
        return OWNER;
    }

    function getSwapFeePercentage() external view returns (uint256) {
        return _swapFee;
    }

    function getPausedState()
        external
        view
        returns (bool paused, uint256 pauseWindowEndTime, uint256 bufferPeriodEndTime)
    {
        return (_isPaused(), WINDOW_END, BUFFER_END);
    }

    function capParams() external view returns (IClpV2Pool.CapParams memory) {
        return _cap;
    }

    /// @dev A pause lapses when the buffer period ends.
    function _isPaused() internal view returns (bool) {
        return _pauseFlag && block.timestamp <= BUFFER_END;
    }

    function _checkCap(uint256 held, uint256 supply) internal view {
        IClpV2Pool.CapParams memory cap = _cap;
        if (cap.capEnabled && (held > cap.perAddressCap || supply > cap.globalCap)) revert OverCap();
    }

    function _setSwapFee(uint256 swapFee) private {
        if (swapFee < MIN_SWAP_FEE) revert SwapFeePercentageTooLow();
        if (swapFee > MAX_SWAP_FEE) revert SwapFeePercentageTooHigh();
        _swapFee = uint64(swapFee);
        emit SwapFeePercentageChanged(swapFee);
    }
}
// slither-disable-end timestamp
