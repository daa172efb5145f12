// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {ClpKernel} from "../../abi/ClpKernel.sol";
import "./KernelCall.sol";
import {LastCall} from "./LastCall.sol";
import {PackedCurve} from "./PackedCurve.sol";

// A function whose name says so ends the call with the program's answer.
// slither-disable-start incorrect-return
// The program writes this storage, by `DELEGATECALL`.
// slither-disable-start uninitialized-state

/// @notice What both fronts of a guarded pool share. A front has no owner and cannot be changed. It answers
/// what must work while Stylus does not, sends swaps to the kernel, and leaves all else to the pool's Rust
/// program, which runs on the front's storage.
abstract contract Front {
    bytes32 private constant DOMAIN_TYPE =
        keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
    bytes32 private constant PERMIT_TYPE =
        keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");
    uint8 public constant decimals = 18;

    // The header's fields, as `crates/abi/src/layout.rs` has them.
    uint256 private constant CURVE_MASK = (1 << 180) - 1;
    uint256 internal constant SWAP_FEE_OFFSET = 180;
    uint256 internal constant SWAP_FEE_MASK = (1 << 57) - 1;
    uint256 internal constant DECIMALS_0_OFFSET = 237;
    uint256 internal constant DECIMALS_1_OFFSET = 242;
    uint256 internal constant DECIMALS_2_OFFSET = 247;
    uint256 internal constant DECIMALS_MASK = 31;
    uint256 private constant RATED_OFFSET = 252;
    uint256 private constant RATED_MASK = 7;
    uint256 internal constant PAUSED_OFFSET = 255;

    address private immutable PROGRAM;
    address private immutable KERNEL;
    address internal immutable VAULT;
    uint256 internal immutable CURVE_0;
    uint256 internal immutable CURVE_1;
    uint256 internal immutable CURVE_2;
    uint256 internal immutable TOKEN_COUNT;
    /// @dev A bit for each token that has a rate provider.
    uint256 internal immutable RATED;

    // The program's storage, as `crates/abi/src/layout.rs` has it.
    uint256 internal _header;
    uint256[2] private _tail;
    uint256 internal _vault;
    uint256[3] private _params;
    bytes32[3] private _name;
    bytes32[3] private _symbol;
    mapping(address owner => uint256) public nonces;

    event Transfer(address indexed from, address indexed to, uint256 value);
    event Approval(address indexed owner, address indexed spender, uint256 value);

    /// @param initialization The call of the program's `initialize`, which succeeds only once.
    constructor(address program, address kernel, bytes memory initialization) {
        (PROGRAM, KERNEL) = (program, kernel);
        _requireRunning();
        (bool ok,) = program.delegatecall(initialization);
        if (!ok) LastCall.endAlike(false);
        (CURVE_0, CURVE_1, CURVE_2) = (_header & CURVE_MASK, _tail[0], _tail[1]);
        TOKEN_COUNT = PackedCurve.tokenCount(_header);
        (VAULT, RATED) = (address(uint160(_vault)), (_header >> RATED_OFFSET) & RATED_MASK);
    }

    /// @dev The program refuses ether, with a reason.
    fallback() external payable {
        _endInProgram();
    }

    receive() external payable {
        _endInProgram();
    }

    function getPrograms() external view returns (address program, address kernel) {
        return (PROGRAM, KERNEL);
    }

    function getPackedCurve() external view returns (uint256[3] memory) {
        return [CURVE_0, CURVE_1, CURVE_2];
    }

    function getVault() external view returns (address) {
        return VAULT;
    }

    function name() public view returns (string memory) {
        return _text(_name);
    }

    function symbol() external view returns (string memory) {
        return _text(_symbol);
    }

    function DOMAIN_SEPARATOR() public view returns (bytes32) {
        return keccak256(abi.encode(DOMAIN_TYPE, keccak256(bytes(name())), keccak256("1"), block.chainid, this));
    }

    /// @dev Uses the owner's nonce, and returns who signed the permit, or zero.
    function _permitSigner(
        address owner,
        address spender,
        uint256 value,
        uint256 deadline,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) internal returns (address) {
        bytes32 message = keccak256(abi.encode(PERMIT_TYPE, owner, spender, value, nonces[owner]++, deadline));
        return ecrecover(keccak256(abi.encodePacked("\x19\x01", DOMAIN_SEPARATOR(), message)), v, r, s);
    }

    /// @dev Ends the call with the kernel's answer to a question that lacks only its head. Without one, it ends in
    /// the program, which gives the same price or a plain pool's reason. So starving the kernel gains nothing.
    function _endInKernel(bytes4 selector, Question question) internal {
        KernelCall.setHead(question, selector, CURVE_0, CURVE_1, CURVE_2);
        (bool answered, uint256 answer) = KernelCall.tryAsk(question, KERNEL, ClpKernel.GAS);
        // Returning through Solidity costs 100 gas more.
        assembly ("memory-safe") {
            mstore(0, answer)
            if answered { return(0, 32) }
        }
        _endInProgram();
    }

    /// @dev Hands the call to the program, and ends it with the program's answer or reason.
    function _endInProgram() internal {
        _requireRunning();
        LastCall.endAlike(_runProgram(gasleft()));
    }

    /// @dev `PROGRAM.delegatecall{gas: gasLimit}(msg.data)`, without copying the answer.
    function _runProgram(uint256 gasLimit) internal returns (bool ok) {
        address program = PROGRAM;
        assembly ("memory-safe") {
            let data := mload(0x40)
            calldatacopy(data, 0, calldatasize())
            ok := delegatecall(gasLimit, program, data, calldatasize(), 0, 0)
        }
    }

    function _isRunning() internal view returns (bool) {
        return ClpKernel.isRunning(PROGRAM.codehash);
    }

    function _requireRunning() internal view {
        require(_isRunning(), "Stylus program stopped");
    }

    /// @dev The program stores a text as its length in one byte, and then at most 95 bytes.
    function _text(bytes32[3] storage words) private view returns (string memory text) {
        bytes32 first = words[0];
        text = string(abi.encodePacked(bytes31(first << 8), words[1], words[2]));
        assembly ("memory-safe") {
            mstore(text, byte(0, first))
        }
    }
}
// slither-disable-end incorrect-return
// slither-disable-end uninitialized-state
