// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IClpKernel} from "../../abi/IClpKernel.sol";
import {IClpV3Pool} from "../../abi/IClpV3Pool.sol";
import {Front} from "./Front.sol";
import {IVaultV3} from "./IVaultV3.sol";
import "./KernelCall.sol";

// A function whose name says so ends the call with the program's answer.
// slither-disable-start incorrect-return
// Deadlines and the pause window are times.
// slither-disable-start timestamp
// The Vault's `approve` reverts rather than return false.
// slither-disable-start unused-return

/// @notice A guarded pool on the Balancer V3 Vault. The Vault keeps the shares and works out a proportional
/// exit itself. For that it needs only the Router's allowance and the events.
contract FrontV3 is Front {
    // Where `PoolSwapParams` has its fields in call data. Its kind is first.
    uint256 private constant SWAP_AMOUNT_AT = 32;
    uint256 private constant SWAP_BALANCES_AT = 64;
    uint256 private constant SWAP_INDICES_AT = 96;

    constructor(address program, address kernel, bytes memory initialization) Front(program, kernel, initialization) {}

    modifier onlyVault() {
        if (msg.sender != VAULT) revert IClpV3Pool.SenderIsNotVault(msg.sender);
        _;
    }

    /// @notice The other side of a swap, scaled to 18 decimals and with rates applied.
    function onSwap(IClpV3Pool.PoolSwapParams calldata swap) external returns (uint256) {
        Question question = KernelCall.allocate();
        (uint256 rated, uint256 count) = (RATED, 0);
        // Whole words, so that the program can say what is wrong with one. Of two balances, the third word is ignored.
        assembly ("memory-safe") {
            let balances := add(swap, calldataload(add(swap, SWAP_BALANCES_AT)))
            count := calldataload(balances)
            mstore(add(question, KIND_AT), calldataload(swap))
            calldatacopy(add(question, TOKEN_IN_AT), add(swap, SWAP_INDICES_AT), 64)
            mstore(add(question, AMOUNT_AT), calldataload(add(swap, SWAP_AMOUNT_AT)))
            mstore(add(question, V3_RATED_AT), rated)
            calldatacopy(add(question, V3_BALANCES_AT), add(balances, 32), 96)
        }
        if (count != TOKEN_COUNT) _endInProgram();
        _endInKernel(IClpKernel.onSwapV3.selector, question);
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

    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)
        external
    {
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
// slither-disable-end incorrect-return
// slither-disable-end timestamp
// slither-disable-end unused-return
