// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IClpKernel} from "../../abi/IClpKernel.sol";
import {IClpV3Pool} from "../../abi/IClpV3Pool.sol";
import {Front} from "./Front.sol";
import {IVaultV3} from "./IVaultV3.sol";

/// @notice A guarded pool on the Balancer V3 Vault. The Vault keeps the shares and works out a proportional
/// exit itself. For that it needs only the Router's allowance and the events.
contract FrontV3 is Front {
    constructor(address program, address kernel, bytes memory initialization) Front(program, kernel, initialization) {}

    modifier onlyVault() {
        if (msg.sender != VAULT) revert IClpV3Pool.SenderIsNotVault(msg.sender);
        _;
    }

    function onSwap(IClpV3Pool.PoolSwapParams calldata swap) external returns (uint256) {
        (uint256 rated, uint256 question, uint256 count) = (RATED, 0, 0);
        assembly ("memory-safe") {
            question := mload(0x40)
            let balances := add(swap, calldataload(add(swap, 0x40)))
            count := calldataload(balances)
            mstore(add(question, 0x80), calldataload(swap)) // kind
            calldatacopy(add(question, 0xa0), add(swap, 0x60), 0x40) // indexIn, indexOut
            mstore(add(question, 0xe0), calldataload(add(swap, 0x20))) // amountGivenScaled18
            mstore(add(question, 0x100), rated)
            calldatacopy(add(question, 0x120), add(balances, 0x20), 0x60)
        }
        if (count != TOKEN_COUNT) _delegate();
        _answerByKernel(IClpKernel.onSwapV3.selector, question, 11 * 32);
    }

    /// @dev A proportional join asks nothing else of the pool. Money is not let into a pool that has stopped.
    function emitTransfer(address from, address to, uint256 amount) external onlyVault {
        if (from == address(0)) _requireRunning();
        emit Transfer(from, to, amount);
    }

    function emitApproval(address owner, address spender, uint256 amount) external onlyVault {
        emit Approval(owner, spender, amount);
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        return IVaultV3(VAULT).transfer(msg.sender, to, amount);
    }

    function transferFrom(address from, address to, uint256 amount) external returns (bool) {
        return IVaultV3(VAULT).transferFrom(msg.sender, from, to, amount);
    }

    function approve(address spender, uint256 amount) external returns (bool) {
        return IVaultV3(VAULT).approve(msg.sender, spender, amount);
    }

    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s) external {
        if (block.timestamp > deadline) revert IClpV3Pool.ERC2612ExpiredSignature(deadline);
        address signer = _permitSigner(owner, spender, value, deadline, v, r, s);
        if (signer != owner || owner == address(0)) revert IClpV3Pool.ERC2612InvalidSigner(signer, owner);
        IVaultV3(VAULT).approve(owner, spender, value);
    }

    function incrementNonce() external {
        ++nonces[msg.sender];
    }

    function totalSupply() external view returns (uint256) {
        return IVaultV3(VAULT).totalSupply(address(this));
    }

    function balanceOf(address account) external view returns (uint256) {
        return IVaultV3(VAULT).balanceOf(address(this), account);
    }

    function allowance(address owner, address spender) external view returns (uint256) {
        return IVaultV3(VAULT).allowance(address(this), owner, spender);
    }
}
