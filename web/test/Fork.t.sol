// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {CHEATS, standInForStylus} from "./solidity/ForkStandIn.sol";

interface IMoreCheats {
    function envAddress(string calldata name) external view returns (address);
    function envBytes(string calldata name) external view returns (bytes memory);
    function envUint(string calldata name) external view returns (uint256);
    function prank(address sender, address origin) external;
}

interface IToken {
    function balanceOf(address account) external view returns (uint256);
}

/// Sends the transaction that the environment names, on a fork.
contract ForkTest {
    IMoreCheats private constant VM = IMoreCheats(address(CHEATS));

    function testAForkAloneSwapsOnlyOnAHook() external {
        if (VM.envUint("IS_HOOK") == 1) _paysTheQuote();
        else require(!_send(), "the fork ran a Stylus program");
    }

    function testWithTheStandInTheSwapPaysTheQuote() external {
        standInForStylus(VM.envAddress("KERNEL"));
        _paysTheQuote();
    }

    function _paysTheQuote() private {
        (IToken token, address account) = (IToken(VM.envAddress("TOKEN")), VM.envAddress("ACCOUNT"));
        uint256 before = token.balanceOf(account);
        require(_send(), "the swap failed");
        require(token.balanceOf(account) - before == VM.envUint("QUOTE"), "the swap paid another amount");
    }

    function _send() private returns (bool ok) {
        (address account, address to, bytes memory data) = (VM.envAddress("ACCOUNT"), VM.envAddress("TO"), VM.envBytes("DATA"));
        VM.prank(account, account);
        (ok,) = to.call{gas: 1_000_000}(data);
    }
}
