// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

/// @notice The first of a curve's three words, as `AnyCurve::to_words` packs it.
library PackedCurve {
    uint256 private constant ID_OFFSET = 128;
    uint256 private constant ID_MASK = 3;
    uint8 private constant CLP3 = 3;

    /// @notice 1 for the E-CLP, 2 for the 2-CLP and 3 for the 3-CLP.
    function id(uint256 firstWord) internal pure returns (uint8) {
        return uint8((firstWord >> ID_OFFSET) & ID_MASK);
    }

    function tokenCount(uint256 firstWord) internal pure returns (uint256) {
        return id(firstWord) == CLP3 ? 3 : 2;
    }
}
