// Prints the PoolManager, the Universal Router 2.0, the Quoter and WETH of each chain on standard input.
const { CHAIN_TO_ADDRESSES_MAP, WETH9 } = require("@uniswap/sdk-core");
const { UNIVERSAL_ROUTER_ADDRESS } = require("@uniswap/universal-router-sdk");

function router(chain) {
  try {
    return UNIVERSAL_ROUTER_ADDRESS("2.0", chain);
  } catch {
    return null;
  }
}

const sites = JSON.parse(require("fs").readFileSync(0, "utf8")).map((chain) => {
  const { v4PoolManagerAddress, v4QuoterAddress } = CHAIN_TO_ADDRESSES_MAP[chain];
  return [v4PoolManagerAddress, router(chain), v4QuoterAddress, WETH9[chain].address];
});
process.stdout.write(JSON.stringify(sites));
