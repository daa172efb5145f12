// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {ClpHook, HookConfig} from "./ClpHook.sol";
import {IPoolManager} from "./IPoolManager.sol";

/// @notice Creates a hook, initialises its pools and can make its first deposit, in one transaction.
contract HookFactory {
    IPoolManager public immutable getPoolManager;
    address public immutable getKernel;
    mapping(address hook => bool) public isPoolFromFactory;

    event HookCreated(address indexed hook, address indexed creator, HookConfig config);

    error AlreadyDeployed();
    error WrongEther();

    constructor(IPoolManager manager, address kernel) {
        (getPoolManager, getKernel) = (manager, kernel);
    }

    /// @param salt It must be mined, so that the hook's address ends in its 14 bits of permissions, 0x28a8. The
    /// address is that of `CREATE2` with `keccak256(abi.encode(msg.sender, salt))`, so nobody else can take it.
    /// @param deposit The first deposit, or nothing. The sender must have approved the hook's address for it.
    function create(HookConfig calldata config, bytes32 salt, uint256[] calldata deposit) external payable returns (address hook) {
        bytes memory code = abi.encodePacked(type(ClpHook).creationCode, abi.encode(getPoolManager, getKernel, config));
        salt = keccak256(abi.encode(msg.sender, salt));
        // A collision would burn all the gas.
        if (isPoolFromFactory[Create2.computeAddress(salt, keccak256(code))]) revert AlreadyDeployed();
        hook = Create2.deploy(0, salt, code);
        isPoolFromFactory[hook] = true;
        emit HookCreated(hook, msg.sender, config);
        if (deposit.length != 0) ClpHook(hook).fund{value: msg.value}(msg.sender, deposit);
        else if (msg.value != 0) revert WrongEther();
    }
}
