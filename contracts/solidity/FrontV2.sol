// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IClpKernel} from "../../abi/IClpKernel.sol";
import {IClpV2Pool} from "../../abi/IClpV2Pool.sol";
import {Front} from "./Front.sol";

/// @notice A guarded pool on the Balancer V2 Vault. Its reasons are the plain pool's.
contract FrontV2 is Front {
    uint256 private constant EXIT_EXACT_SHARES_IN = 1;
    uint256 private constant PROVIDER_GAS = 1_000_000;
    uint256 private constant UNKNOWN_INVARIANT = type(uint256).max;

    address private immutable PROVIDER_0;
    address private immutable PROVIDER_1;
    address private immutable PROVIDER_2;

    address[3] private _rateProviders;
    uint256 public totalSupply;
    mapping(address holder => uint256) public balanceOf;
    mapping(address owner => mapping(address spender => uint256)) private _allowances;
    uint256 private _lastInvariant;

    constructor(address program, address kernel, bytes memory initialization) Front(program, kernel, initialization) {
        (PROVIDER_0, PROVIDER_1, PROVIDER_2) = (_rateProviders[0], _rateProviders[1], _rateProviders[2]);
    }

    /// @dev The tokens are registered in ascending order, so their addresses give their indices.
    function onSwap(IClpV2Pool.SwapRequest calldata request, uint256 balanceIn, uint256 balanceOut)
        external
        returns (uint256)
    {
        (uint256 odd, uint256 question) = (TOKEN_COUNT ^ 2, 0);
        assembly ("memory-safe") {
            question := mload(0x40)
            let tokenIn := calldataload(add(request, 0x20))
            let tokenOut := calldataload(add(request, 0x40))
            odd := or(odd, or(eq(tokenIn, tokenOut), shr(160, or(tokenIn, tokenOut))))
            let indexIn := gt(tokenIn, tokenOut)
            mstore(add(question, 0xa0), indexIn)
            mstore(add(question, 0xc0), iszero(indexIn))
            mstore(add(question, add(0x120, mul(indexIn, 0x60))), balanceIn)
            mstore(add(question, sub(0x180, mul(indexIn, 0x60))), balanceOut)
        }
        _quote(request, question, odd);
    }

    function onSwap(IClpV2Pool.SwapRequest calldata request, uint256[] calldata balances, uint256 indexIn, uint256 indexOut)
        external
        returns (uint256)
    {
        uint256 question;
        assembly ("memory-safe") {
            question := mload(0x40)
            mstore(add(question, 0xa0), indexIn)
            mstore(add(question, 0xc0), indexOut)
            mstore(add(question, 0x120), calldataload(balances.offset))
            mstore(add(question, 0x180), calldataload(add(balances.offset, 0x20)))
            mstore(add(question, 0x1e0), calldataload(add(balances.offset, 0x40)))
        }
        _quote(request, question, (TOKEN_COUNT ^ 3) | (balances.length ^ 3));
    }

    /// @notice While the program runs, it pays the protocol's fee and then the exit. Otherwise the exit is free of it.
    function onExitPool(bytes32, address sender, address, uint256[] calldata balances, uint256, uint256, bytes calldata userData)
        external
        returns (uint256[] memory, uint256[] memory)
    {
        (uint256 shares, uint256[] memory amountsOut) = _planExit(balances, userData);
        require(msg.sender == VAULT, "BAL#205");
        require(shares <= balanceOf[sender], "BAL#417");
        uint256 supply = totalSupply;
        balanceOf[sender] -= shares;
        totalSupply = supply - shares;
        // The invariant shrinks with the supply, so the shares that stay still owe their own part of the fee.
        // What is taken off is rounded down: the protocol never charges for growth that was not.
        uint256 last = _lastInvariant;
        if (last != UNKNOWN_INVARIANT) _lastInvariant = last - Math.mulDiv(last, shares, supply);
        emit Transfer(sender, address(0), shares);
        return (amountsOut, new uint256[](balances.length));
    }

    function queryExit(bytes32, address, address, uint256[] calldata balances, uint256, uint256, bytes calldata userData)
        external
        returns (uint256, uint256[] memory)
    {
        return _planExit(balances, userData);
    }

    function getPoolId() external view returns (bytes32) {
        // The id's low 95 bits lie above the Vault's address.
        return bytes32(bytes20(address(this))) | bytes32((_vault << 1) >> 161);
    }

    /// @notice The Vault may always move shares.
    function allowance(address owner, address spender) public view returns (uint256) {
        return spender == VAULT ? type(uint256).max : _allowances[owner][spender];
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        return _transfer(msg.sender, to, amount);
    }

    /// @notice A holder needs no allowance for their own shares, and an unlimited allowance is not used up.
    function transferFrom(address from, address to, uint256 amount) external returns (bool) {
        uint256 allowed = allowance(from, msg.sender);
        if (msg.sender != from && allowed != type(uint256).max) {
            require(amount <= allowed, "BAL#414");
            _approve(from, msg.sender, allowed - amount);
        }
        return _transfer(from, to, amount);
    }

    function approve(address spender, uint256 amount) external returns (bool) {
        return _approve(msg.sender, spender, amount);
    }

    function increaseAllowance(address spender, uint256 amount) external returns (bool) {
        (bool fits, uint256 sum) = Math.tryAdd(allowance(msg.sender, spender), amount);
        require(fits, "BAL#000");
        return _approve(msg.sender, spender, sum);
    }

    function decreaseAllowance(address spender, uint256 amount) external returns (bool) {
        return _approve(msg.sender, spender, Math.saturatingSub(allowance(msg.sender, spender), amount));
    }

    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s) external {
        require(block.timestamp <= deadline, "BAL#209");
        require(_permitSigner(owner, spender, value, deadline, v, r, s) == owner && owner != address(0), "BAL#504");
        _approve(owner, spender, value);
    }

    /// @dev It returns only if the program has stopped. Each amount is rounded down.
    function _planExit(uint256[] calldata balances, bytes calldata userData)
        private
        returns (uint256 shares, uint256[] memory amountsOut)
    {
        if (_isRunning()) _delegate();
        uint256 kind;
        (kind, shares) = abi.decode(userData, (uint256, uint256));
        require(totalSupply != 0, "BAL#206");
        require(kind == EXIT_EXACT_SHARES_IN, "BAL#336");
        require(shares <= totalSupply, "BAL#417");
        amountsOut = new uint256[](balances.length);
        for (uint256 i; i < balances.length; ++i) amountsOut[i] = Math.mulDiv(balances[i], shares, totalSupply);
    }

    /// @dev Completes a question that has its indices and balances, and does not return. The program gets a swap
    /// that is `odd`, and any while the pause flag is set: it knows whether the pause has lapsed.
    function _quote(IClpV2Pool.SwapRequest calldata request, uint256 question, uint256 odd) private {
        uint256 header = _header;
        if (odd | (header >> 255) != 0) _delegate();
        assembly ("memory-safe") {
            mstore(add(question, 0x80), calldataload(request)) // kind
            mstore(add(question, 0xe0), calldataload(add(request, 0x60))) // amount
            // The fee has 57 bits from bit 180, and each token's decimals 5 from bit 237.
            mstore(add(question, 0x100), shr(199, shl(19, header)))
            mstore(add(question, 0x140), and(shr(237, header), 31))
            mstore(add(question, 0x1a0), and(shr(242, header), 31))
            mstore(add(question, 0x200), and(shr(247, header), 31))
        }
        // Without a provider a rate stays zero, as memory that nothing has written is.
        if (RATED != 0) {
            _writeRate(PROVIDER_0, question + 0x160);
            _writeRate(PROVIDER_1, question + 0x1c0);
            _writeRate(PROVIDER_2, question + 0x220);
        }
        _answerByKernel(IClpKernel.quoteV2.selector, question, 17 * 32);
    }

    /// @dev If a provider fails, the program says why.
    function _writeRate(address provider, uint256 into) private {
        if (provider == address(0)) return;
        (bytes4 selector, uint256 rate) = (IClpV2Pool.getRate.selector, 0);
        assembly ("memory-safe") {
            mstore(0, selector)
            if staticcall(PROVIDER_GAS, provider, 0, 4, into, 32) { rate := mul(mload(into), gt(returndatasize(), 31)) }
        }
        if (rate == 0) _delegate();
    }

    function _transfer(address from, address to, uint256 amount) private returns (bool) {
        require(from != address(0), "BAL#408");
        require(to != address(0), "BAL#409");
        require(amount <= balanceOf[from], "BAL#416");
        balanceOf[from] -= amount;
        balanceOf[to] += amount;
        emit Transfer(from, to, amount);
        return true;
    }

    function _approve(address owner, address spender, uint256 amount) private returns (bool) {
        _allowances[owner][spender] = amount;
        emit Approval(owner, spender, amount);
        return true;
    }
}
