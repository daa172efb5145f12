// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {ClpKernel} from "../../../abi/ClpKernel.sol";
import {IClpKernel} from "../../../abi/IClpKernel.sol";
import {HookControls} from "./HookControls.sol";
import {HookReserves} from "./HookReserves.sol";
import {IPoolManager} from "./IPoolManager.sol";

/// @notice The PoolManager's callbacks. The hook takes each swap whole, at the kernel's price, and refuses all else.
abstract contract HookSwaps is HookReserves, HookControls {
    /// @dev `beforeInitialize`, `beforeAddLiquidity`, `beforeSwap`, `beforeDonate`, and `beforeSwap`'s delta.
    uint160 private constant PERMISSIONS = 0x28a8;
    /// @dev The PoolManager's own price is never used.
    uint160 private constant UNUSED_PRICE = 1 << 96;
    uint256 private constant QUESTION_BYTES = 4 + 17 * 32;

    /// @notice What goes into the pool is positive, and what comes out is negative. The fee is part of what goes in.
    event HookSwap(
        bytes32 indexed poolId, address indexed sender, int128 amount0, int128 amount1, uint128 hookLPfeeAmount0, uint128 hookLPfeeAmount1
    );

    error WrongPermissions();
    error ForeignPoolKey();
    error OrdinaryLiquidity();

    /// @dev The PoolManager does not call a hook back about its own calls. So these keys are the only ones.
    constructor() {
        if (uint160(address(this)) & 0x3fff != PERMISSIONS) revert WrongPermissions();
        IPoolManager.PoolKey[] memory keys = getPoolKeys();
        for (uint256 i; i < keys.length; ++i) MANAGER.initialize(keys[i], UNUSED_PRICE);
    }

    function beforeInitialize(address, IPoolManager.PoolKey calldata, uint160) external view onlyManager returns (bytes4) {
        revert ForeignPoolKey();
    }

    function beforeAddLiquidity(address, IPoolManager.PoolKey calldata, IPoolManager.ModifyLiquidityParams calldata, bytes calldata)
        external
        view
        onlyManager
        returns (bytes4)
    {
        revert OrdinaryLiquidity();
    }

    function beforeDonate(address, IPoolManager.PoolKey calldata, uint256, uint256, bytes calldata) external view onlyManager returns (bytes4) {
        revert OrdinaryLiquidity();
    }

    /// @notice The price limit has no effect. A router's limit on the amount has.
    function beforeSwap(address sender, IPoolManager.PoolKey calldata key, IPoolManager.SwapParams calldata swap, bytes calldata)
        external
        onlyManager
        returns (bytes4, int256, uint24)
    {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        uint256 swapFee = _swapFee;
        if (_isPaused()) revert Paused();
        bytes memory question;
        assembly ("memory-safe") {
            question := mload(0x40)
        }
        uint256 given = _describe(question, key, swap, swapFee);
        if (given > MAX_AMOUNT) revert AmountTooLarge();
        uint256 calculated = _ask(question);
        if (calculated > MAX_AMOUNT) revert AmountTooLarge();
        _exchange(sender, key, swap, swapFee, given, calculated);
    }

    /// @notice One key for each pair of tokens. They share the reserves.
    function getPoolKeys() public view returns (IPoolManager.PoolKey[] memory keys) {
        keys = new IPoolManager.PoolKey[](TOKEN_COUNT == 2 ? 1 : 3);
        for (uint256 i; i < keys.length; ++i) {
            keys[i] = IPoolManager.PoolKey(i < 2 ? TOKEN_0 : TOKEN_1, i == 0 ? TOKEN_1 : TOKEN_2, 0, 1, address(this));
        }
    }

    /// @dev Takes claims on the input and gives up claims on the output. It returns from `beforeSwap`.
    function _exchange(
        address sender, IPoolManager.PoolKey calldata key, IPoolManager.SwapParams calldata swap, uint256 swapFee, uint256 given, uint256 calculated
    ) private {
        bytes32 topic = HookSwap.selector;
        (bytes4 mint, bytes4 burn, bytes4 own) = (IPoolManager.mint.selector, IPoolManager.burn.selector, this.beforeSwap.selector);
        // Both amounts are below 2^127 and the fee below 2^64, so nothing wraps. Solidity's encoder costs more.
        assembly ("memory-safe") {
            function claim(at, selector, currency, amount) {
                mstore(at, selector)
                mstore(add(at, 0x04), address())
                mstore(add(at, 0x24), currency)
                mstore(add(at, 0x44), amount)
                if iszero(call(gas(), caller(), 0, at, 0x64, 0, 0)) {
                    returndatacopy(at, 0, returndatasize())
                    revert(at, returndatasize())
                }
            }
            let amountIn := given
            let amountOut := calculated
            // The hook's delta in the given token cancels the swap, and that in the other is its price.
            let other := sub(0, calculated)
            if sgt(calldataload(add(swap, 0x20)), 0) {
                amountIn := calculated
                amountOut := given
                other := calculated
            }
            let at := mload(0x40)
            let sideOut := shl(5, calldataload(swap))
            let sideIn := sub(0x20, sideOut)
            claim(at, mint, calldataload(add(key, sideIn)), amountIn)
            claim(at, burn, calldataload(add(key, sideOut)), amountOut)

            calldatacopy(at, key, 0xa0)
            let id := keccak256(at, 0xa0)
            mstore(add(at, sideIn), amountIn)
            mstore(add(at, sideOut), sub(0, amountOut))
            // Rounded down. It only informs.
            mstore(add(at, add(0x40, sideIn)), div(mul(amountIn, swapFee), 1000000000000000000))
            mstore(add(at, add(0x40, sideOut)), 0)
            log3(at, 0x80, topic, id, sender)

            mstore(at, own)
            mstore(add(at, 0x20), or(shl(128, sub(0, calldataload(add(swap, 0x20)))), shr(128, shl(128, other))))
            mstore(add(at, 0x40), 0)
            return(at, 0x60)
        }
    }

    /// @dev Writes the kernel's `quoteV2` call into free memory, after a word for its length, and returns the swap's given amount.
    function _describe(bytes memory question, IPoolManager.PoolKey calldata key, IPoolManager.SwapParams calldata swap, uint256 swapFee)
        private
        view
        returns (uint256 given)
    {
        (uint256 curve0, uint256 curve1, uint256 curve2) = (CURVE_0, CURVE_1, CURVE_2);
        (bytes4 selector, address middle) = (IClpKernel.quoteV2.selector, TOKEN_1);
        assembly ("memory-safe") {
            mstore(add(question, 0x20), selector)
            mstore(add(question, 0x24), curve0)
            mstore(add(question, 0x44), curve1)
            mstore(add(question, 0x64), curve2)
            given := calldataload(add(swap, 0x20))
            mstore(add(question, 0x84), sgt(given, 0))
            if slt(given, 0) { given := sub(0, given) }
            // A key's first token has index 0 or 1, and its second 1 or 2.
            let sideOut := shl(5, calldataload(swap))
            mstore(add(question, sub(0xc4, sideOut)), eq(calldataload(key), middle))
            mstore(add(question, add(0xa4, sideOut)), sub(2, eq(calldataload(add(key, 0x20)), middle)))
            mstore(add(question, 0xe4), given)
            mstore(add(question, 0x104), swapFee)
        }
        _describeToken(question, 0x124, TOKEN_0, DECIMALS_0, PROVIDER_0);
        _describeToken(question, 0x184, middle, DECIMALS_1, PROVIDER_1);
        // The kernel ignores a third token that its curve has not.
        if (TOKEN_COUNT == 3) _describeToken(question, 0x1e4, TOKEN_2, DECIMALS_2, PROVIDER_2);
    }

    function _describeToken(bytes memory question, uint256 offset, address token, uint256 places, address provider) private view {
        bytes4 selector = IPoolManager.balanceOf.selector;
        uint256 rate;
        if (provider != address(0) && (rate = _tryRate(provider)) == 0) revert RateProviderFailed();
        assembly ("memory-safe") {
            let at := add(question, offset)
            mstore(at, selector)
            mstore(add(at, 0x04), address())
            mstore(add(at, 0x24), token)
            // It fails only for want of gas.
            if iszero(staticcall(gas(), caller(), at, 0x44, at, 0x20)) { revert(0, 0) }
            mstore(add(at, 0x20), places)
            mstore(add(at, 0x40), rate)
        }
    }

    function _ask(bytes memory question) private view returns (uint256 answer) {
        (address kernel, uint256 limit, uint256 length, bool ok) = (KERNEL, ClpKernel.GAS, QUESTION_BYTES, false);
        assembly ("memory-safe") {
            ok := staticcall(limit, kernel, add(question, 0x20), length, 0, 0x20)
            ok := and(ok, eq(returndatasize(), 0x20))
            answer := mload(0)
        }
        if (ok) return answer;
        // The library finds the reason.
        assembly ("memory-safe") {
            mstore(question, length)
            mstore(0x40, add(question, 0x260))
        }
        return ClpKernel.ask(kernel, question);
    }
}
