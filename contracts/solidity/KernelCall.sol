// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

// A question to a kernel is 18 words of memory, since Solidity's encoder costs 900 gas more:
//
//     word       0         1-3    4     5        6         7       8        9-17
//     quoteV2    selector  curve  kind  tokenIn  tokenOut  amount  swapFee  three tokens: raw balance, decimals, rate
//     onSwapV3   selector  curve  kind  tokenIn  tokenOut  amount  rated    three scaled balances, in 9-11
//     invariant  selector  curve  up    three tokens, in 5-13
//
// The selector has the last four bytes of its word. A kernel ignores the words after those that it needs.
// These are the words' offsets in bytes.
uint256 constant CURVE_AT = 1 * 32;
uint256 constant KIND_AT = 4 * 32;
uint256 constant TOKEN_IN_AT = 5 * 32;
uint256 constant TOKEN_OUT_AT = 6 * 32;
uint256 constant AMOUNT_AT = 7 * 32;
uint256 constant SWAP_FEE_AT = 8 * 32;
uint256 constant TOKEN_0_AT = 9 * 32;
uint256 constant TOKEN_1_AT = 12 * 32;
uint256 constant TOKEN_2_AT = 15 * 32;
uint256 constant V3_RATED_AT = 8 * 32;
uint256 constant V3_BALANCES_AT = 9 * 32;
uint256 constant ROUND_UP_AT = 4 * 32;
uint256 constant INVARIANT_TOKENS_AT = 5 * 32;

// Within a token.
uint256 constant DECIMALS_AT = 1 * 32;
uint256 constant RATE_AT = 2 * 32;
uint256 constant TOKEN_BYTES = 3 * 32;

uint256 constant QUESTION_BYTES = 18 * 32;

/// @notice Where a question is in memory.
type Question is uint256;

/// @notice The one call of a kernel.
library KernelCall {
    /// @dev The selector's four bytes and 17 words.
    uint256 private constant CALL_BYTES = 548;

    /// @notice Memory for a question. The caller must write each word that the kernel reads, also each zero.
    function allocate() internal pure returns (Question question) {
        assembly ("memory-safe") {
            question := mload(0x40)
            mstore(0x40, add(question, QUESTION_BYTES))
        }
    }

    /// @notice Writes zeros from an offset to the end.
    function clearFrom(Question question, uint256 offset) internal pure {
        assembly ("memory-safe") {
            calldatacopy(add(question, offset), calldatasize(), sub(QUESTION_BYTES, offset))
        }
    }

    /// @notice Writes the word at one of the offsets above.
    function set(Question question, uint256 offset, uint256 word) internal pure {
        assembly ("memory-safe") {
            mstore(add(question, offset), word)
        }
    }

    function setHead(Question question, bytes4 selector, uint256 curve0, uint256 curve1, uint256 curve2) internal pure {
        assembly ("memory-safe") {
            mstore(question, shr(224, selector))
            mstore(add(question, CURVE_AT), curve0)
            mstore(add(question, add(CURVE_AT, 32)), curve1)
            mstore(add(question, add(CURVE_AT, 64)), curve2)
        }
    }

    /// @notice Asks with at most `gasLimit`. `answered` is false if the kernel reverts, is stopped or has no code.
    function tryAsk(Question question, address kernel, uint256 gasLimit)
        internal
        view
        returns (bool answered, uint256 answer)
    {
        assembly ("memory-safe") {
            answered := staticcall(gasLimit, kernel, add(question, 28), CALL_BYTES, 0, 32)
            answered := and(answered, eq(returndatasize(), 32))
            answer := mload(0)
        }
    }
}
