// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

/// Our own code for Multicall3's ABI, for the embedded chain only.
contract Multicall {
    struct Call {
        address target;
        bytes data;
    }

    struct Call3 {
        address target;
        bool mayFail;
        bytes data;
    }

    struct PaidCall {
        address target;
        bool mayFail;
        uint256 value;
        bytes data;
    }

    struct Result {
        bool ok;
        bytes data;
    }

    function aggregate(Call[] calldata calls) external payable returns (uint256, bytes[] memory answers) {
        answers = new bytes[](calls.length);
        for (uint256 i; i < calls.length; ++i) answers[i] = _run(calls[i].target, false, 0, calls[i].data).data;
        return (block.number, answers);
    }

    function aggregate3(Call3[] calldata calls) external payable returns (Result[] memory results) {
        results = new Result[](calls.length);
        for (uint256 i; i < calls.length; ++i) results[i] = _run(calls[i].target, calls[i].mayFail, 0, calls[i].data);
    }

    function aggregate3Value(PaidCall[] calldata calls) external payable returns (Result[] memory results) {
        results = new Result[](calls.length);
        uint256 total;
        for (uint256 i; i < calls.length; ++i) {
            total += calls[i].value;
            results[i] = _run(calls[i].target, calls[i].mayFail, calls[i].value, calls[i].data);
        }
        require(total == msg.value, "Multicall3: value mismatch");
    }

    function blockAndAggregate(Call[] calldata calls) external payable returns (uint256, bytes32, Result[] memory) {
        return tryBlockAndAggregate(true, calls);
    }

    function tryBlockAndAggregate(bool mustPass, Call[] calldata calls) public payable returns (uint256, bytes32, Result[] memory) {
        return (block.number, blockhash(block.number), tryAggregate(mustPass, calls));
    }

    function tryAggregate(bool mustPass, Call[] calldata calls) public payable returns (Result[] memory results) {
        results = new Result[](calls.length);
        for (uint256 i; i < calls.length; ++i) results[i] = _run(calls[i].target, !mustPass, 0, calls[i].data);
    }

    function getBlockHash(uint256 number) external view returns (bytes32) {
        return blockhash(number);
    }

    function getLastBlockHash() external view returns (bytes32) {
        return blockhash(block.number - 1);
    }

    function getBlockNumber() external view returns (uint256) {
        return block.number;
    }

    function getCurrentBlockCoinbase() external view returns (address) {
        return block.coinbase;
    }

    function getCurrentBlockDifficulty() external view returns (uint256) {
        return block.prevrandao;
    }

    function getCurrentBlockGasLimit() external view returns (uint256) {
        return block.gaslimit;
    }

    function getCurrentBlockTimestamp() external view returns (uint256) {
        return block.timestamp;
    }

    function getEthBalance(address account) external view returns (uint256) {
        return account.balance;
    }

    function getBasefee() external view returns (uint256) {
        return block.basefee;
    }

    function getChainId() external view returns (uint256) {
        return block.chainid;
    }

    function _run(address target, bool mayFail, uint256 value, bytes calldata data) private returns (Result memory result) {
        (result.ok, result.data) = target.call{value: value}(data);
        require(result.ok || mayFail, "Multicall3: call failed");
    }
}
