// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {ERC20, ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {ClpKernel} from "../../../abi/ClpKernel.sol";
import {IClpKernel} from "../../../abi/IClpKernel.sol";
import {IClpV2Pool} from "../../../abi/IClpV2Pool.sol";
import {HookControls} from "./HookControls.sol";
import {HookReserves} from "./HookReserves.sol";
import {HookSwaps} from "./HookSwaps.sol";
import {IPoolManager} from "./IPoolManager.sol";

/// @notice All that defines a hook. The protocol's fee is a share of the invariant's growth, and may be zero.
struct HookConfig {
    IClpV2Pool.PoolConfig pool;
    uint256[3] packedCurve;
    IClpV2Pool.V2Controls controls;
    uint256 protocolFee;
    address protocolFeeRecipient;
}

/// @notice A pool on Uniswap v4, and its shares. It cannot be changed, and an exit needs no Stylus program.
contract ClpHook is HookSwaps, ERC20Permit {
    /// @dev Locked for good, so that the supply never returns to zero.
    uint256 private constant MINIMUM_SHARES = 1e6;
    uint256 private constant MAX_PROTOCOL_FEE = 0.5e18;

    address private immutable FACTORY;
    uint256 private immutable PROTOCOL_FEE;
    address private immutable PROTOCOL_FEE_RECIPIENT;

    /// @dev The invariant up to which the protocol has had its fee.
    uint256 private _lastInvariant;

    event Joined(address indexed payer, address indexed recipient, uint256 shares, uint256[] amounts);
    event Exited(address indexed holder, address indexed recipient, uint256 shares, uint256[] amounts);

    error ProtocolFeeWrong();
    error AlreadyFunded();
    error NotFunded();
    error TooFewShares();
    error Expired();
    error LimitExceeded(uint256 index, uint256 amount);
    error WrongEther();
    error TransferShort(address token);
    error TooLittleGas();

    constructor(IPoolManager manager, address kernel, HookConfig memory config)
        HookReserves(manager, kernel, config.pool, config.packedCurve)
        HookControls(config.pool.swapFee, config.controls)
        ERC20(config.pool.name, config.pool.symbol)
        ERC20Permit(config.pool.name)
    {
        (FACTORY, PROTOCOL_FEE, PROTOCOL_FEE_RECIPIENT) = (msg.sender, config.protocolFee, config.protocolFeeRecipient);
        if (PROTOCOL_FEE > MAX_PROTOCOL_FEE || (PROTOCOL_FEE != 0 && PROTOCOL_FEE_RECIPIENT == address(0))) revert ProtocolFeeWrong();
    }

    /// @notice The first deposit, which sets the price. It gives the invariant in shares, and ignores the cap.
    /// @param payer The sender, unless that is the factory. It pays and gets the shares.
    function fund(address payer, uint256[] calldata amounts) external payable nonReentrant returns (uint256 shares) {
        if (msg.sender != payer && msg.sender != FACTORY) revert NotAllowed(msg.sender);
        if (totalSupply() != 0) revert AlreadyFunded();
        if (_isPaused()) revert Paused();
        _collect(payer, amounts);
        IClpKernel.KernelToken[3] memory tokens = _requireRates(_reserves());
        shares = ClpKernel.invariant(KERNEL, getPackedCurve(), false, tokens);
        if (shares <= MINIMUM_SHARES) revert TooFewShares();
        if (PROTOCOL_FEE != 0) _lastInvariant = ClpKernel.invariant(KERNEL, getPackedCurve(), true, tokens);
        _mint(address(0xdead), MINIMUM_SHARES);
        _mint(payer, shares -= MINIMUM_SHARES);
        emit Joined(payer, payer, shares, amounts);
    }

    /// @notice A proportional join. Each amount is rounded up. Ether beyond it goes back to the sender.
    function join(uint256 shares, uint256[] calldata most, address recipient, uint256 deadline)
        external
        payable
        nonReentrant
        returns (uint256[] memory amounts)
    {
        if (_isPaused()) revert Paused();
        // Money is not let into a pool that cannot trade.
        if (!ClpKernel.isRunning(KERNEL.codehash)) revert ClpKernel.KernelStopped(KERNEL);
        _requireRates(amounts = _reserves());
        uint256 supply = _settle(amounts, shares, most, deadline);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            amounts[i] = Math.mulDiv(amounts[i], shares, supply, Math.Rounding.Ceil);
            if (amounts[i] > most[i]) revert LimitExceeded(i, amounts[i]);
        }
        _mint(recipient, shares);
        _checkCap(balanceOf(recipient), supply + shares);
        _rescale(supply);
        _collect(msg.sender, amounts);
        emit Joined(msg.sender, recipient, shares, amounts);
    }

    /// @notice A proportional exit. Each amount is rounded down. It works while paused, and without kernel or rates.
    function exit(uint256 shares, uint256[] calldata least, address recipient, uint256 deadline)
        external
        nonReentrant
        returns (uint256[] memory amounts)
    {
        if (recipient == address(0)) revert ZeroAddress();
        uint256 supply = _settle(amounts = _reserves(), shares, least, deadline);
        _burn(msg.sender, shares);
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            amounts[i] = Math.mulDiv(amounts[i], shares, supply);
            if (amounts[i] < least[i]) revert LimitExceeded(i, amounts[i]);
        }
        _rescale(supply);
        MANAGER.unlock(abi.encode(false, recipient, amounts));
        emit Exited(msg.sender, recipient, shares, amounts);
    }

    /// @dev The PoolManager calls back only whoever unlocked it, so `data` is the hook's own.
    function unlockCallback(bytes calldata data) external onlyManager returns (bytes memory) {
        (bool isJoin, address account, uint256[] memory amounts) = abi.decode(data, (bool, address, uint256[]));
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            if (amounts[i] > MAX_AMOUNT) revert AmountTooLarge();
            if (amounts[i] == 0) continue;
            if (isJoin) {
                _pay(_token(i), account, amounts[i]);
                MANAGER.mint(address(this), uint160(_token(i)), amounts[i]);
            } else {
                MANAGER.burn(address(this), uint160(_token(i)), amounts[i]);
                MANAGER.take(_token(i), account, amounts[i]);
            }
        }
        return "";
    }

    function getProtocolFee() external view returns (uint256 percentage, address recipient, uint256 lastInvariant) {
        return (PROTOCOL_FEE, PROTOCOL_FEE_RECIPIENT, _lastInvariant);
    }

    /// @notice The supply that the next join or exit meets, with the protocol's pending fee.
    function getActualSupply() external view returns (uint256) {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        (uint256 due,) = _pendingFee(_reserves());
        return totalSupply() + due;
    }

    /// @dev Checks a join's or an exit's arguments, pays the protocol's fee, and returns the supply.
    function _settle(uint256[] memory reserves, uint256 shares, uint256[] calldata limits, uint256 deadline) private returns (uint256) {
        if (block.timestamp > deadline) revert Expired();
        if (limits.length != TOKEN_COUNT) revert InputLengthMismatch();
        if (totalSupply() == 0) revert NotFunded();
        if (shares == 0) revert TooFewShares();
        (uint256 due, uint256 checkpoint) = _pendingFee(reserves);
        if (due != 0) _mint(PROTOCOL_FEE_RECIPIENT, due);
        if (checkpoint != 0) _lastInvariant = checkpoint;
        return totalSupply();
    }

    /// @dev The shares due to the protocol, rounded down (Concentrated Liquidity Pools, proposition 7), and the
    /// invariant, rounded up. Both are zero if the pool is paused or the invariant cannot be known.
    function _pendingFee(uint256[] memory reserves) private view returns (uint256 due, uint256 checkpoint) {
        if (PROTOCOL_FEE == 0 || _isPaused() || !ClpKernel.isRunning(KERNEL.codehash)) return (0, 0);
        (IClpKernel.KernelToken[3] memory tokens, bool rated) = _withRates(reserves);
        if (!rated) return (0, 0);
        try IClpKernel(KERNEL).invariant(getPackedCurve(), false, tokens) returns (uint256 invariant) {
            uint256 part = Math.mulDiv(Math.saturatingSub(invariant, _lastInvariant), PROTOCOL_FEE, 1e18);
            if (part != 0) due = Math.mulDiv(totalSupply(), part, invariant - part);
            checkpoint = ClpKernel.invariant(KERNEL, getPackedCurve(), true, tokens);
        } catch (bytes memory reason) {
            // The kernel gives a reason for balances or rates beyond its limits, and none when it is starved.
            if (reason.length == 0) revert TooLittleGas();
        }
    }

    /// @dev The invariant moves with the supply. It is rounded up, so the protocol never charges for growth that was not.
    function _rescale(uint256 supplyBefore) private {
        if (PROTOCOL_FEE != 0) _lastInvariant = Math.mulDiv(_lastInvariant, totalSupply(), supplyBefore, Math.Rounding.Ceil);
    }

    function _withRates(uint256[] memory reserves) private view returns (IClpKernel.KernelToken[3] memory tokens, bool rated) {
        uint8[3] memory places = [DECIMALS_0, DECIMALS_1, DECIMALS_2];
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            tokens[i] = IClpKernel.KernelToken(reserves[i], places[i], 0);
            if (_provider(i) == address(0)) continue;
            uint256 had = gasleft();
            if ((tokens[i].rate = _tryRate(_provider(i))) != 0) continue;
            // A provider that got less than its due, and burnt most of that, may only have been starved.
            if (had < PROVIDER_GAS + 30_000 && gasleft() < had / 2) revert TooLittleGas();
            return (tokens, false);
        }
        return (tokens, true);
    }

    function _requireRates(uint256[] memory reserves) private view returns (IClpKernel.KernelToken[3] memory) {
        (IClpKernel.KernelToken[3] memory tokens, bool rated) = _withRates(reserves);
        if (!rated) revert RateProviderFailed();
        return tokens;
    }

    /// @dev Turns the payer's tokens into the hook's claims. Ether, if the pool has it, is its first token.
    function _collect(address payer, uint256[] memory amounts) private {
        if (amounts.length != TOKEN_COUNT) revert InputLengthMismatch();
        bool takesEther = TOKEN_0 == address(0);
        if (takesEther ? msg.value < amounts[0] : msg.value != 0) revert WrongEther();
        MANAGER.unlock(abi.encode(true, payer, amounts));
        if (takesEther && msg.value > amounts[0]) Address.sendValue(payable(payer), msg.value - amounts[0]);
    }

    function _pay(address token, address payer, uint256 amount) private {
        MANAGER.sync(token);
        if (token != address(0)) SafeERC20.safeTransferFrom(IERC20(token), payer, address(MANAGER), amount);
        if (MANAGER.settle{value: token == address(0) ? amount : 0}() != amount) revert TransferShort(token);
    }
}
