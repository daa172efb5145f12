// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {HookControls} from "./HookControls.sol";
import {HookReserves} from "./HookReserves.sol";

// The payer is the sender, or the factory's sender in the transaction that creates the hook.
// slither-disable-start arbitrary-send-erc20
// Only `fund` and `join` collect, and both are payable.
// slither-disable-start msg-value-in-nonpayable
// `unlock` returns the callback's empty answer.
// slither-disable-start unused-return
// A loop has at most three tokens.
// slither-disable-start calls-loop

/// @notice Turning tokens into claims on the PoolManager, and back. Amounts are raw, in the order of `getTokens`.
abstract contract HookPayments is HookReserves, HookControls {
    error WrongEther();
    error TransferShort(address token);

    /// @notice Turns the sender's own claims, as from `exitToClaims`, into tokens. The sender must have approved the
    /// hook for them on the PoolManager. A token whose amount is zero is not called.
    function redeemClaims(uint256[] calldata amounts, address recipient) external nonReentrant {
        if (recipient == address(0)) revert ZeroAddress();
        if (amounts.length != TOKEN_COUNT) revert InputLengthMismatch();
        _payOut(msg.sender, recipient, amounts);
    }

    /// @dev The PoolManager calls back only whoever unlocked it, so `data` is the hook's own.
    function unlockCallback(bytes calldata data) external onlyManager returns (bytes memory) {
        (bool isDeposit, address from, address to, uint256[] memory amounts) =
            abi.decode(data, (bool, address, address, uint256[]));
        for (uint256 i; i < TOKEN_COUNT; ++i) {
            if (amounts[i] > MAX_AMOUNT) revert AmountTooLarge();
            if (amounts[i] == 0) continue;
            if (isDeposit) {
                _payManager(_token(i), from, amounts[i]);
                MANAGER.mint(to, uint160(_token(i)), amounts[i]);
            } else {
                MANAGER.burn(from, uint160(_token(i)), amounts[i]);
                MANAGER.take(_token(i), to, amounts[i]);
            }
        }
        return "";
    }

    /// @dev Turns the payer's tokens into the hook's claims. Ether, if the pool has it, is its first token.
    function _collect(address payer, uint256[] memory amounts) internal {
        bool takesEther = TOKEN_0 == address(0);
        if (takesEther ? msg.value < amounts[0] : msg.value != 0) revert WrongEther();
        MANAGER.unlock(abi.encode(true, payer, address(this), amounts));
        if (takesEther && msg.value > amounts[0]) Address.sendValue(payable(payer), msg.value - amounts[0]);
    }

    /// @dev Turns the holder's claims into the recipient's tokens.
    function _payOut(address holder, address recipient, uint256[] memory amounts) internal {
        MANAGER.unlock(abi.encode(false, holder, recipient, amounts));
    }

    function _payManager(address token, address payer, uint256 amount) private {
        MANAGER.sync(token);
        if (token != address(0)) SafeERC20.safeTransferFrom(IERC20(token), payer, address(MANAGER), amount);
        if (MANAGER.settle{value: token == address(0) ? amount : 0}() != amount) revert TransferShort(token);
    }
}
// slither-disable-end arbitrary-send-erc20
// slither-disable-end msg-value-in-nonpayable
// slither-disable-end unused-return
// slither-disable-end calls-loop
