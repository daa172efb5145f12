// Builds a swap for the Universal Router with Uniswap's own SDK, as an integrator would.
const { Token } = require("@uniswap/sdk-core");
const { Actions, Pool, V4Planner } = require("@uniswap/v4-sdk");

const { hook, sell, buy, amount, least } = JSON.parse(require("fs").readFileSync(0, "utf8"));
const [tokenIn, tokenOut] = [sell, buy].map((address) => new Token(1, address, 18));
const poolKey = Pool.getPoolKey(tokenIn, tokenOut, 0, 1, hook);
const swap = { poolKey, zeroForOne: tokenIn.sortsBefore(tokenOut), amountIn: amount, amountOutMinimum: least, hookData: "0x" };
const planner = new V4Planner()
  .addAction(Actions.SWAP_EXACT_IN_SINGLE, [swap])
  .addAction(Actions.SETTLE_ALL, [sell, amount])
  .addAction(Actions.TAKE_ALL, [buy, least]);
process.stdout.write(planner.finalize());
