// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {IClpMath} from "../../abi/IClpMath.sol";

/// Buys and sells claims on two outcomes along a constant-ellipse cost function, for a token of 18
/// decimals. It always holds enough to buy every claim back. It does not settle an outcome.
contract BinaryMarket {
    using SafeERC20 for IERC20;

    error NegativePrices();
    error Slippage();

    IClpMath public immutable math;
    IERC20 public immutable cash;
    IClpMath.Market public market;
    mapping(address holder => uint256[2]) public claims;
    uint256[] private inventory = [0, 0];

    /// With `a <= 0 <= b`, no price is ever negative.
    constructor(IClpMath math_, IERC20 cash_, int256 a, int256 b) {
        if (a > 0 || b < 0) revert NegativePrices();
        (math, cash, market) = (math_, cash_, IClpMath.Market(a, b));
        math.marketCost(market, inventory); // Refuses a coupling that is not convex.
    }

    /// The two prices, as shares of one.
    function odds() external view returns (uint256[] memory) {
        return math.marketNormalizedPrices(market, inventory);
    }

    function buy(uint256 outcome, uint256 spend, uint256 minQuantity) external returns (uint256 quantity) {
        quantity = math.marketQuantityForSpend(market, inventory, outcome, spend);
        if (quantity < minQuantity) revert Slippage();
        inventory[outcome] += quantity;
        claims[msg.sender][outcome] += quantity;
        cash.safeTransferFrom(msg.sender, address(this), spend);
    }

    function sell(uint256 outcome, uint256 quantity, uint256 minProceeds) external returns (uint256 proceeds) {
        claims[msg.sender][outcome] -= quantity;
        proceeds = uint256(-math.marketBlockCost(market, inventory, outcome, -int256(quantity)));
        if (proceeds < minProceeds) revert Slippage();
        inventory[outcome] -= quantity;
        cash.safeTransfer(msg.sender, proceeds);
    }
}
