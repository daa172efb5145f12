// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.24;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

contract RateProvider {
    enum Mode { Answer, Revert, BurnGas, Flood, Silent }

    uint256 private rate = 1e18;
    Mode private mode;

    function set(uint256 rate_, Mode mode_) external {
        (rate, mode) = (rate_, mode_);
    }

    function getRate() external view returns (uint256) {
        require(mode != Mode.Revert, "provider is down");
        if (mode == Mode.BurnGas) assembly { invalid() }
        if (mode == Mode.Flood) assembly { revert(0, 500000) }
        if (mode == Mode.Silent) assembly { return(0, 0) }
        return rate;
    }
}

/// Asks a contract a question in the middle of each transfer, and keeps the answer.
contract CallbackToken is ERC20("Callback", "CB") {
    address private target;
    bytes private question;
    bool public succeeded;
    bytes public answer;

    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function ask(address target_, bytes calldata question_) external {
        (target, question) = (target_, question_);
    }

    function _update(address from, address to, uint256 amount) internal override {
        super._update(from, to, amount);
        if (target != address(0)) (succeeded, answer) = target.staticcall(question);
    }
}

/// V3 hooks that count swaps.
contract CountingHooks {
    struct TokenConfig { address token; uint8 tokenType; address rateProvider; bool paysYieldFees; }
    struct LiquidityManagement { bool a; bool b; bool c; bool d; }
    struct SwapParams { uint8 kind; uint256 amount; uint256[] balances; uint256 i; uint256 j; address router; bytes data; }

    uint256 public swaps;

    function onRegister(address, address, TokenConfig[] calldata, LiquidityManagement calldata) external pure returns (bool) {
        return true;
    }

    function getHookFlags() external pure returns (bool[10] memory flags) {
        flags[4] = true; // shouldCallBeforeSwap
    }

    function onBeforeSwap(SwapParams calldata, address) external returns (bool) {
        swaps++;
        return true;
    }
}

/// A token of 6 decimals with any answer to `symbol()`, which may charge for transfers, and may change an
/// allowance only from zero.
contract OddToken is ERC20("Odd", "") {
    bytes private symbolAnswer;
    uint256 private transferFee;
    bool private resetsFirst;

    function set(bytes calldata answer, uint256 transferFee_, bool resetsFirst_) external {
        (symbolAnswer, transferFee, resetsFirst) = (answer, transferFee_, resetsFirst_);
    }

    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function decimals() public pure override returns (uint8) {
        return 6;
    }

    function symbol() public view override returns (string memory) {
        bytes memory answer = symbolAnswer;
        assembly { return(add(answer, 32), mload(answer)) }
    }

    function approve(address spender, uint256 amount) public override returns (bool) {
        require(!resetsFirst || amount == 0 || allowance(msg.sender, spender) == 0);
        return super.approve(spender, amount);
    }

    function _update(address from, address to, uint256 amount) internal override {
        super._update(from, to, amount);
        if (transferFee != 0) super._update(to, address(0), transferFee);
    }
}

/// A provider that needs most of the gas that it is allowed, some calls deep.
contract HungryProvider {
    function getRate() external view returns (uint256) {
        return this.work(4);
    }

    function work(uint256 depth) external view returns (uint256) {
        if (depth != 0) return this.work(depth - 1);
        uint256 start = gasleft();
        while (start - gasleft() < 850_000) {}
        return 1e18;
    }
}

/// Makes a call whenever it moves as a token or receives ether, and fails as that call does.
contract Reenterer is ERC20("Reenterer", "RE") {
    address private target;
    bytes private data;

    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function arm(address target_, bytes calldata data_) external {
        (target, data) = (target_, data_);
    }

    receive() external payable {
        _strike();
    }

    function _update(address from, address to, uint256 amount) internal override {
        super._update(from, to, amount);
        _strike();
    }

    function _strike() private {
        if (target == address(0)) return;
        (bool ok, bytes memory reason) = target.call(data);
        if (!ok) assembly { revert(add(reason, 32), mload(reason)) }
    }
}

/// A token whose issuer can stop every transfer.
contract FreezingToken is ERC20("Freezing", "FRZ") {
    bool private frozen;

    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function freeze(bool frozen_) external {
        frozen = frozen_;
    }

    function _update(address from, address to, uint256 amount) internal override {
        require(!frozen, "frozen");
        super._update(from, to, amount);
    }
}

/// Uniswap's fee controller.
contract FeeController {
    address public constant TOKEN_JAR = address(0x7a7);

    function forward(address target, bytes calldata data) external {
        (bool ok,) = target.call(data);
        require(ok, "refused");
    }
}

/// Stands in for a kernel, and answers with a hash of its question.
contract EchoKernel {
    fallback(bytes calldata question) external returns (bytes memory) {
        return abi.encode(uint64(uint256(keccak256(question))));
    }
}

/// Leaves any code behind, and a word of storage.
contract Forgery {
    constructor(bytes memory code, uint256[] memory slots, uint256[] memory words) {
        for (uint256 i; i < slots.length; ++i) {
            (uint256 slot, uint256 word) = (slots[i], words[i]);
            assembly { sstore(slot, word) }
        }
        assembly { return(add(code, 32), mload(code)) }
    }
}

contract PriceFeed {
    function latestRoundData() external pure returns (uint80, int256, uint256, uint256, uint80) {
        return (1, 1.2e8, 1, 1, 1);
    }
}

contract YieldVault is ERC20("Vault", "VLT") {
    function convertToAssets(uint256 shares) external pure returns (uint256) {
        return shares * 6 / 5;
    }
}

interface IArbWasmPrecompiles {
    function codehashAsmSize(bytes32 codehash) external view returns (uint32);
    function cacheProgram(address program) external;
    function evictCodehash(bytes32 codehash) external;
}

/// The manager of a full cache, for the address of the chain's owner. The least bid for some room is that of the
/// dearest entry that must go, and later bids count for a little more. All but the cheapest `cheapBytes` cost 100.
contract FullCache {
    uint256 private cheapBytes;
    bytes32 private lowHash;
    uint256 private lowSize;

    function set(uint256 cheapBytes_) external {
        cheapBytes = cheapBytes_;
    }

    function getMinBid(uint64 size) public view returns (uint192) {
        return size <= cheapBytes + lowSize ? 10 : 100;
    }

    function getMinBid(address program) external view returns (uint192) {
        return getMinBid(_size(program));
    }

    function placeBid(address program) external payable {
        uint64 size = _size(program);
        require(msg.value >= getMinBid(size), "too low");
        if (size > cheapBytes && lowSize > 0) {
            IArbWasmPrecompiles(address(0x72)).evictCodehash(lowHash);
            (cheapBytes, lowSize) = (cheapBytes + lowSize, 0);
        }
        cheapBytes = size < cheapBytes ? cheapBytes - size : 0;
        if (msg.value < 100) (lowHash, lowSize) = (program.codehash, size);
        IArbWasmPrecompiles(address(0x72)).cacheProgram(program);
    }

    function _size(address program) private view returns (uint64) {
        return IArbWasmPrecompiles(address(0x71)).codehashAsmSize(program.codehash);
    }
}
