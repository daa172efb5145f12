// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {ERC20, ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IClpV2Pool} from "../../../abi/IClpV2Pool.sol";
import {Question} from "../KernelCall.sol";
import {ProtocolFee} from "../ProtocolFee.sol";
import {HookControls} from "./HookControls.sol";
import {HookKernels} from "./HookKernels.sol";
import {HookPayments} from "./HookPayments.sol";
import {HookReserves} from "./HookReserves.sol";
import {HookStats} from "./HookStats.sol";
import {HookSwaps} from "./HookSwaps.sol";
import {IPoolManager} from "./IPoolManager.sol";

// `LastCall.endAlike(false)` only ever reverts.
// slither-disable-start incorrect-return
// Deadlines and the pause window are times.
// slither-disable-start timestamp
// A loop has at most three tokens.
// slither-disable-start calls-loop
// The PoolManager's `transfer` reverts rather than return false.
// slither-disable-start unused-return

/// @notice All that defines a hook. The protocol's fee is a share of the invariant's growth, and may be zero.
struct HookConfig {
    IClpV2Pool.PoolConfig pool;
    uint256[3] packedCurve;
    IClpV2Pool.V2Controls controls;
    uint256 protocolFee;
    address protocolFeeRecipient;
}

/// @notice A pool on Uniswap v4, and its shares. It cannot be changed, and nothing of it needs a Stylus program.
/// Shares have 18 decimals. Lists of amounts are raw, in the order of `getTokens`.
contract ClpHook is HookSwaps, HookPayments, HookStats, ERC20Permit {
    /// @dev Locked for good, so that the supply never returns to zero.
    uint256 private constant MINIMUM_SHARES = 1e6;
    address private constant LOCK = address(0xdead);
    /// @dev Beside a deposit this many times as large, a pool is dust, and its price means nothing.
    uint256 private constant DUST_RATIO = 1e6;
    uint256 private constant MAX_PROTOCOL_FEE = 0.5e18;

    address private immutable FACTORY;
    uint256 private immutable PROTOCOL_FEE;
    address private immutable PROTOCOL_FEE_RECIPIENT;

    /// @dev The invariant up to which the protocol has had its fee.
    uint256 private _checkpoint;

    event Joined(address indexed payer, address indexed recipient, uint256 shares, uint256[] amounts);
    event Exited(address indexed holder, address indexed recipient, uint256 shares, uint256[] amounts);

    error ProtocolFeeWrong();
    error AlreadyFunded();
    error NotFunded();
    error OnlyDust();
    error TooFewShares();
    error Expired();
    error LimitExceeded(uint256 index, uint256 amount);

    constructor(IPoolManager manager, address stylusKernel, HookConfig memory config, address evmKernel)
        HookReserves(manager, config.pool, config.packedCurve)
        HookControls(config.pool.swapFee, config.controls)
        HookKernels(evmKernel, stylusKernel)
        ERC20(config.pool.name, config.pool.symbol)
        ERC20Permit(config.pool.name)
    {
        if (config.protocolFee > MAX_PROTOCOL_FEE) revert ProtocolFeeWrong();
        if (config.protocolFee != 0 && config.protocolFeeRecipient == address(0)) revert ProtocolFeeWrong();
        FACTORY = msg.sender;
        PROTOCOL_FEE = config.protocolFee;
        PROTOCOL_FEE_RECIPIENT = config.protocolFeeRecipient;
    }

    /// @notice A deposit that sets the price: the first, or one into a pool that holds only dust. The first ignores
    /// the cap. It reverts with `AlreadyFunded` for any other pool, and while a join would.
    /// @param payer The sender, unless that is the factory. It pays and gets the shares.
    function fund(address payer, uint256[] calldata amounts) external payable nonReentrant returns (uint256 shares) {
        if (msg.sender != payer && msg.sender != FACTORY) revert NotAllowed(msg.sender);
        if (_isPaused()) revert Paused();
        if (amounts.length != TOKEN_COUNT) revert InputLengthMismatch();
        uint256[] memory reserves = _reserves();
        Question funded = _requireRates(_reservesWith(reserves, amounts));
        uint256 invariant = _invariant(funded, false);
        bool isFirst = totalSupply() == 0;
        if (totalSupply() <= MINIMUM_SHARES) {
            // Nobody can take anything out, so all goes to the payer, and a share is a unit of the invariant.
            if (invariant <= MINIMUM_SHARES) revert TooFewShares();
            if (isFirst) _mint(LOCK, MINIMUM_SHARES);
            shares = invariant - MINIMUM_SHARES;
            _checkpoint = 0;
        } else {
            // The shares that are left keep their invariant. The new ones are rounded down.
            uint256 dust = Math.max(_invariant(_requireRates(reserves), true), 1);
            if (invariant / DUST_RATIO < dust) revert AlreadyFunded();
            uint256 supply = _payProtocol(reserves);
            shares = Math.mulDiv(supply, invariant - dust, dust);
            _rescale(supply, supply + shares);
        }
        _mint(payer, shares);
        if (!isFirst) _checkCap(balanceOf(payer), totalSupply());
        if (PROTOCOL_FEE != 0) _checkpoint = Math.max(_checkpoint, _invariant(funded, true));
        _collect(payer, amounts);
        emit Joined(payer, payer, shares, amounts);
    }

    /// @notice A proportional join. Each amount is rounded up. Ether beyond it goes back to the sender. It reverts
    /// while the hook is paused or a rate provider fails, above `most` or the cap, and if the pool holds only dust.
    function join(uint256 shares, uint256[] calldata most, address recipient, uint256 deadline)
        external
        payable
        nonReentrant
        returns (uint256[] memory amounts)
    {
        if (_isPaused()) revert Paused();
        uint256[] memory reserves = _reserves();
        // Money is not let into a pool that cannot trade.
        _requireRates(reserves);
        _checkOrder(shares, most, deadline);
        if (totalSupply() == MINIMUM_SHARES || shares / DUST_RATIO >= totalSupply()) revert OnlyDust();
        uint256 supply = _payProtocol(reserves);
        amounts = new uint256[](TOKEN_COUNT);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            amounts[i] = Math.mulDiv(reserves[i], shares, supply, Math.Rounding.Ceil);
            if (amounts[i] > most[i]) revert LimitExceeded(i, amounts[i]);
        }
        _reservesWith(reserves, amounts);
        _mint(recipient, shares);
        _checkCap(balanceOf(recipient), supply + shares);
        _rescale(supply, supply + shares);
        _collect(msg.sender, amounts);
        emit Joined(msg.sender, recipient, shares, amounts);
    }

    /// @notice A proportional exit. Each amount is rounded down. It works while paused and without rates, and reverts
    /// below `least` or if a token refuses its transfer.
    function exit(uint256 shares, uint256[] calldata least, address recipient, uint256 deadline)
        external
        nonReentrant
        returns (uint256[] memory amounts)
    {
        amounts = _burnShares(shares, least, recipient, deadline);
        _payOut(address(this), recipient, amounts);
        emit Exited(msg.sender, recipient, shares, amounts);
    }

    /// @notice As `exit`, but it calls no token, and pays in the PoolManager's ERC-6909 claims. See `redeemClaims`.
    function exitToClaims(uint256 shares, uint256[] calldata least, address recipient, uint256 deadline)
        external
        nonReentrant
        returns (uint256[] memory amounts)
    {
        amounts = _burnShares(shares, least, recipient, deadline);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            MANAGER.transfer(recipient, uint160(_token(i)), amounts[i]);
        }
        emit Exited(msg.sender, recipient, shares, amounts);
    }

    function getProtocolFee() external view returns (uint256 percentage, address recipient, uint256 lastInvariant) {
        return (PROTOCOL_FEE, PROTOCOL_FEE_RECIPIENT, _checkpoint);
    }

    /// @notice The supply that the next join or exit meets, with the protocol's pending fee.
    function getActualSupply() external view returns (uint256) {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        (uint256 due,) = _pendingFee(_reserves());
        return totalSupply() + due;
    }

    /// @dev Burns the sender's shares, and returns what they are worth.
    function _burnShares(uint256 shares, uint256[] calldata least, address recipient, uint256 deadline)
        private
        returns (uint256[] memory amounts)
    {
        if (recipient == address(0)) revert ZeroAddress();
        _checkOrder(shares, least, deadline);
        uint256[] memory reserves = _reserves();
        uint256 supply = _payProtocol(reserves);
        _burn(msg.sender, shares);
        amounts = new uint256[](TOKEN_COUNT);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            amounts[i] = Math.mulDiv(reserves[i], shares, supply, Math.Rounding.Floor);
            if (amounts[i] < least[i]) revert LimitExceeded(i, amounts[i]);
        }
        _rescale(supply, supply - shares);
    }

    /// @dev Mints the protocol's pending fee, and returns the supply.
    function _payProtocol(uint256[] memory reserves) private returns (uint256 supply) {
        (uint256 due, uint256 invariant) = _pendingFee(reserves);
        if (due != 0) _mint(PROTOCOL_FEE_RECIPIENT, due);
        if (invariant != 0) _checkpoint = Math.max(_checkpoint, invariant);
        return totalSupply();
    }

    function _rescale(uint256 supplyBefore, uint256 supplyAfter) private {
        if (PROTOCOL_FEE != 0) _checkpoint = ProtocolFee.rescale(_checkpoint, supplyBefore, supplyAfter);
    }

    /// @dev The shares due to the protocol, and the invariant, rounded up. Both are zero if the pool is paused or the
    /// invariant cannot be known.
    function _pendingFee(uint256[] memory reserves) private view returns (uint256 due, uint256 invariantUp) {
        if (PROTOCOL_FEE == 0 || _isPaused()) return (0, 0);
        (Question question, bool isRated) = _withRates(reserves);
        if (!isRated) return (0, 0);
        (bool hasLower, uint256 lower) = _tryInvariant(question, false);
        (bool hasUpper, uint256 upper) = _tryInvariant(question, true);
        if (!hasLower || !hasUpper) return (0, 0);
        return (ProtocolFee.sharesDue(lower, _checkpoint, totalSupply(), PROTOCOL_FEE), upper);
    }

    function _checkOrder(uint256 shares, uint256[] calldata limits, uint256 deadline) private view {
        if (block.timestamp > deadline) revert Expired();
        if (limits.length != TOKEN_COUNT) revert InputLengthMismatch();
        if (totalSupply() == 0) revert NotFunded();
        if (shares == 0) revert TooFewShares();
    }

    /// @dev The reserves after a deposit. It reverts if the kernels could not price them.
    function _reservesWith(uint256[] memory reserves, uint256[] memory amounts)
        private
        view
        returns (uint256[] memory sums)
    {
        sums = new uint256[](TOKEN_COUNT);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            sums[i] = Math.saturatingAdd(reserves[i], amounts[i]);
            if (amounts[i] > MAX_AMOUNT || sums[i] > type(uint128).max) revert AmountTooLarge();
        }
    }
}
// slither-disable-end incorrect-return
// slither-disable-end timestamp
// slither-disable-end calls-loop
// slither-disable-end unused-return
