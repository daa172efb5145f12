// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {ClpKernel} from "../../abi/ClpKernel.sol";

/// @notice What both fronts of a guarded pool share. A front has no owner and cannot be changed. It answers
/// what must work while Stylus does not, sends swaps to the kernel, and leaves all else to the pool's Rust
/// program, which runs on the front's storage.
abstract contract Front {
    bytes32 private constant DOMAIN_TYPE =
        keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
    bytes32 private constant PERMIT_TYPE =
        keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");
    uint8 public constant decimals = 18;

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
        (bool ok, bytes memory reason) = program.delegatecall(initialization);
        assembly ("memory-safe") {
            if iszero(ok) { revert(add(reason, 32), mload(reason)) }
        }
        // The curve has the header's low 180 bits, with its kind from bit 128.
        (CURVE_0, CURVE_1, CURVE_2) = ((_header << 76) >> 76, _tail[0], _tail[1]);
        TOKEN_COUNT = (_header >> 128) & 3 == 3 ? 3 : 2;
        (VAULT, RATED) = (address(uint160(_vault)), (_header >> 252) & 7);
    }

    /// @dev The program refuses ether, with a reason.
    fallback() external payable {
        _delegate();
    }

    receive() external payable {
        _delegate();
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
    function _permitSigner(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)
        internal
        returns (address)
    {
        bytes32 message = keccak256(abi.encode(PERMIT_TYPE, owner, spender, value, nonces[owner]++, deadline));
        return ecrecover(keccak256(abi.encodePacked("\x19\x01", DOMAIN_SEPARATOR(), message)), v, r, s);
    }

    /// @dev Returns the kernel's answer to the caller. The question's `length` bytes of arguments are laid out
    /// in free memory from `question + 0x20`, and lack only the curve. Solidity's encoder costs 900 gas more.
    ///
    /// Without an answer the program gets the whole call, and gives the same price or a plain pool's reason.
    /// So a caller gains nothing by starving the kernel.
    function _answerByKernel(bytes4 selector, uint256 question, uint256 length) internal {
        (address kernel, uint256 limit) = (KERNEL, ClpKernel.GAS);
        (uint256 curve0, uint256 curve1, uint256 curve2) = (CURVE_0, CURVE_1, CURVE_2);
        assembly ("memory-safe") {
            mstore(question, shr(224, selector))
            mstore(add(question, 0x20), curve0)
            mstore(add(question, 0x40), curve1)
            mstore(add(question, 0x60), curve2)
            if staticcall(limit, kernel, add(question, 0x1c), add(4, length), 0, 32) {
                if eq(returndatasize(), 32) { return(0, 32) }
            }
        }
        _delegate();
    }

    /// @dev Hands the call to the program, and does not return.
    function _delegate() internal {
        _requireRunning();
        address program = PROGRAM;
        assembly ("memory-safe") {
            let data := mload(0x40)
            calldatacopy(data, 0, calldatasize())
            let ok := delegatecall(gas(), program, data, calldatasize(), 0, 0)
            returndatacopy(data, 0, returndatasize())
            if ok { return(data, returndatasize()) }
            revert(data, returndatasize())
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
