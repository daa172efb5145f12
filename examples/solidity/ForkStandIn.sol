// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

/// The cheatcodes of Foundry that are used here.
interface ICheats {
    function allowCheatcodes(address account) external;
    function etch(address account, bytes calldata code) external;
    function rpc(string calldata method, string calldata params) external view returns (bytes memory);
    function toString(address value) external pure returns (string memory);
    function toString(bytes calldata value) external pure returns (string memory);
}

ICheats constant CHEATS = ICheats(address(uint160(uint256(keccak256("hevm cheat code")))));

/// Stands in for a contract that a Foundry fork cannot run, by asking the fork's node. That is right only for one
/// without state: the kernel, the math contract, or ArbWasm.
contract ForkStandIn {
    // It takes no ether, so it never runs on a transfer's 2,300 gas.
    // solhint-disable-next-line payable-fallback, no-complex-fallback
    fallback(bytes calldata question) external returns (bytes memory) {
        (string memory to, string memory data) = (CHEATS.toString(address(this)), CHEATS.toString(question));
        return CHEATS.rpc("eth_call", string.concat("[{\"to\":\"", to, "\",\"data\":\"", data, "\"},\"latest\"]"));
    }
}

/// Lets the guarded pools and the hooks of this kernel swap on the selected fork.
function standInForStylus(address kernel) {
    // A front asks ArbWasm whether its program runs.
    address[2] memory accounts = [kernel, address(0x71)];
    for (uint256 i; i < accounts.length; ++i) {
        CHEATS.etch(accounts[i], type(ForkStandIn).runtimeCode);
        CHEATS.allowCheatcodes(accounts[i]);
    }
}
