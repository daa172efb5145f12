// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {IClpKernel} from "../../../abi/IClpKernel.sol";
import "../KernelCall.sol";
import {Rates} from "../Rates.sol";
import {HookKernels} from "./HookKernels.sol";
import {IPoolManager} from "./IPoolManager.sol";
import {UniswapFee} from "./UniswapFee.sol";

// `LastCall.endAlike(false)` only ever reverts, and `_endWithDeltas` is meant to end the call.
// slither-disable-start incorrect-return
// Zero is the meant default: no rate, no answer or no third token.
// slither-disable-start uninitialized-local
// The PoolManager's tick is never used.
// slither-disable-start unused-return

/// @notice The PoolManager's callbacks. The hook takes each swap whole, at the kernel's price, and refuses all else.
abstract contract HookSwaps is HookKernels {
    /// @dev `beforeInitialize`, `beforeAddLiquidity`, `beforeSwap`, `beforeDonate`, and `beforeSwap`'s delta.
    uint160 private constant PERMISSIONS = 0x28a8;
    uint160 private constant PERMISSIONS_MASK = 0x3fff;
    /// @dev The PoolManager's own price is never used.
    uint160 private constant UNUSED_PRICE = 1 << 96;

    // In call data, `SwapParams` has `zeroForOne` and then the amount, which is negative for an exact input.
    uint256 private constant SPECIFIED_AT = 32;
    uint256 private constant KEY_BYTES = 160;

    /// @notice In raw units. What goes into the pool is positive, and what comes out is negative. The pool's fee is
    /// part of what goes in. Uniswap's fee is between the trader and these amounts.
    event HookSwap(
        bytes32 indexed poolId,
        address indexed sender,
        int128 amount0,
        int128 amount1,
        uint128 hookLPfeeAmount0,
        uint128 hookLPfeeAmount1
    );

    error WrongPermissions();
    error OrdinaryLiquidity();

    /// @dev The PoolManager does not call a hook back about its own calls. So these keys are the only ones.
    constructor() {
        if (uint160(address(this)) & PERMISSIONS_MASK != PERMISSIONS) revert WrongPermissions();
        IPoolManager.PoolKey[] memory keys = getPoolKeys();
        for (uint256 i; i < keys.length; ++i) {
            MANAGER.initialize(keys[i], UNUSED_PRICE);
        }
    }

    function beforeInitialize(address, IPoolManager.PoolKey calldata, uint160)
        external
        view
        onlyManager
        returns (bytes4)
    {
        revert ForeignPoolKey();
    }

    function beforeAddLiquidity(
        address,
        IPoolManager.PoolKey calldata,
        IPoolManager.ModifyLiquidityParams calldata,
        bytes calldata
    ) external view onlyManager returns (bytes4) {
        revert OrdinaryLiquidity();
    }

    function beforeDonate(address, IPoolManager.PoolKey calldata, uint256, uint256, bytes calldata)
        external
        view
        onlyManager
        returns (bytes4)
    {
        revert OrdinaryLiquidity();
    }

    /// @notice The price limit has no effect. A router's limit on the amount has. It reverts while the hook is paused
    /// or a rate provider fails, for an amount of 2^127 or more, and with the kernel's errors.
    /// @return The selector; the hook's deltas in the given token and in the other, 128 bits each; and no fee.
    function beforeSwap(
        address sender,
        IPoolManager.PoolKey calldata key,
        IPoolManager.SwapParams calldata swap,
        bytes calldata
    ) external onlyManager returns (bytes4, int256, uint24) {
        if (_reentrancyGuardEntered()) revert ReentrancyGuardReentrantCall();
        (uint256 swapFee, bool asksStylus, bool readsFee) = (_swapFee, _asksStylus, _readsUniswapFee);
        if (_isPaused()) revert Paused();
        Question question = KernelCall.allocate();
        uint256 given = _describe(question, key, swap, swapFee);
        if (given > MAX_AMOUNT) revert AmountTooLarge();
        uint256 calculated = _quote(question, asksStylus);
        if (calculated > MAX_AMOUNT) revert AmountTooLarge();
        _exchange(sender, key, swap, swapFee, given, calculated);
        if (readsFee) calculated = _chargeUniswapFee(key, swap, calculated);
        _endWithDeltas(swap, calculated);
    }

    /// @dev Returns from `beforeSwap`. The delta in the given token cancels the swap, and that in the other is its price.
    function _endWithDeltas(IPoolManager.SwapParams calldata swap, uint256 calculated) private pure {
        bytes4 selector = HookSwaps.beforeSwap.selector;
        assembly ("memory-safe") {
            let specified := calldataload(add(swap, SPECIFIED_AT))
            if slt(specified, 0) { calculated := sub(0, calculated) }
            let data := mload(0x40)
            mstore(data, selector)
            mstore(add(data, 32), or(shl(128, sub(0, specified)), shr(128, shl(128, calculated))))
            mstore(add(data, 64), 0)
            return(data, 96)
        }
    }

    /// @dev Takes claims on the input, gives up claims on the output, and logs the swap. The caller is the PoolManager.
    function _exchange(
        address sender,
        IPoolManager.PoolKey calldata key,
        IPoolManager.SwapParams calldata swap,
        uint256 swapFee,
        uint256 given,
        uint256 calculated
    ) private {
        bytes32 topic = HookSwap.selector;
        (bytes4 mint, bytes4 burn) = (IPoolManager.mint.selector, IPoolManager.burn.selector);
        // Both amounts are below 2^127 and the fee below 2^64, so nothing wraps. No memory is kept past this block.
        assembly ("memory-safe") {
            // `selector(address(this), currency, amount)`
            function claim(data, selector, currency, amount) {
                mstore(data, selector)
                mstore(add(data, 4), address())
                mstore(add(data, 36), currency)
                mstore(add(data, 68), amount)
                if iszero(call(gas(), caller(), 0, data, 100, 0, 0)) {
                    returndatacopy(data, 0, returndatasize())
                    revert(data, returndatasize())
                }
            }
            let amountIn := given
            let amountOut := calculated
            if sgt(calldataload(add(swap, SPECIFIED_AT)), 0) {
                amountIn := calculated
                amountOut := given
            }
            // Where each side stands among a key's currencies, and among the event's amounts and fees: at 0 or 32.
            let sideOut := shl(5, calldataload(swap))
            let sideIn := sub(32, sideOut)
            let data := mload(0x40)
            claim(data, mint, calldataload(add(key, sideIn)), amountIn)
            claim(data, burn, calldataload(add(key, sideOut)), amountOut)

            calldatacopy(data, key, KEY_BYTES)
            let poolId := keccak256(data, KEY_BYTES)
            mstore(add(data, sideIn), amountIn)
            mstore(add(data, sideOut), sub(0, amountOut))
            // Rounded down. It only informs.
            mstore(add(data, add(64, sideIn)), div(mul(amountIn, swapFee), 1000000000000000000))
            mstore(add(data, add(64, sideOut)), 0)
            log3(data, 128, topic, poolId, sender)
        }
    }

    /// @dev Returns what the trader then pays or gets. The reserves are final before any token is called.
    function _chargeUniswapFee(
        IPoolManager.PoolKey calldata key,
        IPoolManager.SwapParams calldata swap,
        uint256 calculated
    ) private returns (uint256 traded) {
        bool isExactOut = swap.amountSpecified > 0;
        uint256 rate = UniswapFee.rateOf(UniswapFee.rates(MANAGER, key), swap.zeroForOne);
        uint256 fee = UniswapFee.amount(calculated, rate, isExactOut);
        traded = isExactOut ? calculated + fee : calculated - fee;
        if (traded > MAX_AMOUNT) revert AmountTooLarge();
        UniswapFee.pay(MANAGER, swap.zeroForOne == isExactOut ? key.currency0 : key.currency1, fee);
    }

    /// @dev Fills in the kernel's `quoteV2` for this swap, and returns its given amount.
    function _describe(
        Question question,
        IPoolManager.PoolKey calldata key,
        IPoolManager.SwapParams calldata swap,
        uint256 swapFee
    ) private view returns (uint256 given) {
        KernelCall.setHead(question, IClpKernel.quoteV2.selector, CURVE_0, CURVE_1, CURVE_2);
        address middle = TOKEN_1;
        assembly ("memory-safe") {
            given := calldataload(add(swap, SPECIFIED_AT))
            mstore(add(question, KIND_AT), sgt(given, 0))
            if slt(given, 0) { given := sub(0, given) }
            // A key's first token has index 0 or 1, and its second 1 or 2. The first is sold if `zeroForOne`.
            let shift := shl(5, calldataload(swap))
            mstore(add(question, sub(TOKEN_OUT_AT, shift)), eq(calldataload(key), middle))
            mstore(add(question, add(TOKEN_IN_AT, shift)), sub(2, eq(calldataload(add(key, 32)), middle)))
            mstore(add(question, AMOUNT_AT), given)
            mstore(add(question, SWAP_FEE_AT), swapFee)
        }
        _describeToken(question, TOKEN_0_AT, TOKEN_0, DECIMALS_0, PROVIDER_0);
        _describeToken(question, TOKEN_1_AT, middle, DECIMALS_1, PROVIDER_1);
        if (TOKEN_COUNT == 3) _describeToken(question, TOKEN_2_AT, TOKEN_2, DECIMALS_2, PROVIDER_2);
        else KernelCall.clearFrom(question, TOKEN_2_AT);
    }

    function _describeToken(Question question, uint256 offset, address token, uint256 places, address provider)
        private
        view
    {
        bytes4 selector = IPoolManager.balanceOf.selector;
        uint256 rate;
        if (provider != address(0)) {
            rate = Rates.tryRate(provider);
            if (rate == 0) revert RateProviderFailed();
        }
        // `balanceOf(address(this), token)`, which fails only for want of gas. The token's own words hold the call.
        assembly ("memory-safe") {
            let data := add(question, offset)
            mstore(data, selector)
            mstore(add(data, 4), address())
            mstore(add(data, 36), token)
            if iszero(staticcall(gas(), caller(), data, 68, data, 32)) { revert(0, 0) }
            mstore(add(data, DECIMALS_AT), places)
            mstore(add(data, RATE_AT), rate)
        }
    }
}
// slither-disable-end incorrect-return
// slither-disable-end uninitialized-local
// slither-disable-end unused-return
