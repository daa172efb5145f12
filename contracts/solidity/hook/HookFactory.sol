// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {ClpHook, HookConfig} from "./ClpHook.sol";
import {IPoolManager} from "./IPoolManager.sol";

// The shares go to the creator, and the hook logs them.
// slither-disable-start unused-return
// Zero is a factory of hooks without Stylus.
// slither-disable-start missing-zero-check

/// @notice Keeps bytes as its code. They follow a `STOP`, so nothing can run them.
contract CodeStore {
    constructor(bytes memory content) {
        bytes memory code = bytes.concat(hex"00", content);
        assembly ("memory-safe") {
            return(add(code, 32), mload(code))
        }
    }
}

/// @notice Creates a hook, initialises its pools and can make its first deposit, in one transaction.
contract HookFactory {
    IPoolManager public immutable getPoolManager;
    /// @notice The Stylus kernel of its hooks, or zero.
    address public immutable getKernel;
    address private immutable ECLP_KERNEL;
    address private immutable CLP2_KERNEL;
    address private immutable CLP3_KERNEL;
    /// @dev The hook's init code is too long for one account.
    address private immutable FIRST_HALF;
    address private immutable SECOND_HALF;

    mapping(address hook => bool) public isPoolFromFactory;
    /// @notice Its hooks, oldest first.
    address[] public allDeployments;

    event HookCreated(address indexed hook, address indexed creator, HookConfig config);

    error AlreadyDeployed();
    error WrongEther();

    /// @param evmKernels For the E-CLP, the 2-CLP and the 3-CLP. Each must be there before a hook of its curve is.
    constructor(IPoolManager manager, address stylusKernel, address[3] memory evmKernels) {
        (getPoolManager, getKernel) = (manager, stylusKernel);
        (ECLP_KERNEL, CLP2_KERNEL, CLP3_KERNEL) = (evmKernels[0], evmKernels[1], evmKernels[2]);
        bytes memory code = type(ClpHook).creationCode;
        FIRST_HALF = address(new CodeStore(Bytes.slice(code, 0, code.length / 2)));
        SECOND_HALF = address(new CodeStore(Bytes.slice(code, code.length / 2)));
    }

    /// @param salt It must be mined, so that the hook's address ends in its 14 bits of permissions, 0x28a8. The
    /// address is that of `CREATE2` with `keccak256(abi.encode(msg.sender, salt))`, so nobody else can take it.
    /// @param deposit The first deposit, or nothing. The sender must have approved the hook's address for it.
    function create(HookConfig calldata config, bytes32 salt, uint256[] calldata deposit)
        external
        payable
        returns (address hook)
    {
        bytes memory arguments = abi.encode(getPoolManager, getKernel, config, getEvmKernel(config.pool.curve));
        bytes memory code = bytes.concat(Bytes.slice(FIRST_HALF.code, 1), Bytes.slice(SECOND_HALF.code, 1), arguments);
        bytes32 ownSalt = keccak256(abi.encode(msg.sender, salt));
        // A collision would burn all the gas.
        if (isPoolFromFactory[Create2.computeAddress(ownSalt, keccak256(code))]) revert AlreadyDeployed();
        hook = Create2.deploy(0, ownSalt, code);
        isPoolFromFactory[hook] = true;
        allDeployments.push(hook);
        emit HookCreated(hook, msg.sender, config);
        if (deposit.length != 0) ClpHook(hook).fund{value: msg.value}(msg.sender, deposit);
        else if (msg.value != 0) revert WrongEther();
    }

    function allDeploymentsLength() external view returns (uint256) {
        return allDeployments.length;
    }

    /// @notice `isPoolFromFactory`, by the name that Uniswap's router knows.
    function isFromFactory(address hook) external view returns (bool) {
        return isPoolFromFactory[hook];
    }

    /// @notice The EVM kernel of curve 1, 2 or 3. A hook refuses any other curve.
    function getEvmKernel(uint8 curve) public view returns (address) {
        if (curve == 1) return ECLP_KERNEL;
        return curve == 2 ? CLP2_KERNEL : CLP3_KERNEL;
    }
}
// slither-disable-end unused-return
// slither-disable-end missing-zero-check
