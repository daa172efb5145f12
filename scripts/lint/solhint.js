// Solhint's recommended rules, less those that contradict a choice of this project.
module.exports = {
  extends: "solhint:recommended",
  rules: {
    "func-visibility": ["error", { ignoreConstructors: true }],
    // A front forwards calls, and its swaps are in assembly for gas.
    "avoid-low-level-calls": "off",
    "no-inline-assembly": "off",
    // Names, reasons, events and structs are fixed by Balancer's, Uniswap's and the ERCs' interfaces.
    "const-name-snakecase": "off",
    "func-name-mixedcase": "off",
    "immutable-vars-naming": "off",
    "gas-custom-errors": "off",
    "gas-indexed-events": "off",
    "gas-struct-packing": "off",
    // The gas snapshot decides these.
    "gas-calldata-parameters": "off",
    "gas-increment-by-one": "off",
    "gas-small-strings": "off",
    "gas-strict-inequalities": "off",
    // solc resolves the imports, from a cache that Solhint does not know.
    "import-path-check": "off",
    // A tag for every argument would double what an auditor reads.
    "use-natspec": "off",
    "one-contract-per-file": "off",
    // Assembly sees only constants of file level, and KernelCall.sol has sixteen.
    "no-global-import": "off",
  },
};
