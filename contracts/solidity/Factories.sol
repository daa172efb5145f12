// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Create2} from "@openzeppelin/contracts/utils/Create2.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IClpFactory} from "../../abi/IClpFactory.sol";
import {IClpV2Pool} from "../../abi/IClpV2Pool.sol";
import {IClpV3Pool} from "../../abi/IClpV3Pool.sol";
import {FrontV2} from "./FrontV2.sol";
import {FrontV3} from "./FrontV3.sol";
import {IVaultV3} from "./IVaultV3.sol";

/// @notice Creates, initialises and registers a guarded pool in one transaction. It is not a Stylus program,
/// since each of those needs the chain's permission and can stop.
abstract contract Factory {
    address public immutable getVault;
    address public immutable getProgram;
    address public immutable getKernel;
    mapping(address pool => bool) public isPoolFromFactory;

    constructor(address vault, address program, address kernel) {
        (getVault, getProgram, getKernel) = (vault, program, kernel);
    }

    /// @dev The creator is part of the pool's address, so nobody else can take it.
    function _create(bytes memory front, bytes memory initialization, bytes32 salt) internal returns (address pool) {
        bytes memory code = abi.encodePacked(front, abi.encode(getProgram, getKernel, initialization));
        salt = keccak256(abi.encode(msg.sender, salt));
        // A collision would burn all the gas.
        if (isPoolFromFactory[Create2.computeAddress(salt, keccak256(code))]) revert IClpFactory.AlreadyDeployed();
        pool = Create2.deploy(0, salt, code);
        isPoolFromFactory[pool] = true;
        emit IClpFactory.PoolCreated(pool);
    }
}

contract FactoryV2 is Factory {
    uint8 public constant getVaultVersion = 2;

    constructor(address vault, address program, address kernel) Factory(vault, program, kernel) {}

    /// @dev A V2 pool registers itself.
    function createV2Pool(IClpV2Pool.PoolConfig calldata config, IClpV2Pool.V2Controls calldata controls, bytes32 salt)
        external
        returns (address)
    {
        return
            _create(
                type(FrontV2).creationCode, abi.encodeCall(IClpV2Pool.initialize, (getVault, config, controls)), salt
            );
    }
}

contract FactoryV3 is Factory {
    /// @dev The Vault adds its buffer period, of at most 180 days, to a pause window's end in 32 bits.
    uint256 private constant LATEST_WINDOW_END = type(uint32).max - 180 days;
    uint8 public constant getVaultVersion = 3;

    constructor(address vault, address program, address kernel) Factory(vault, program, kernel) {}

    function createV3Pool(IClpV3Pool.PoolConfig calldata config, IClpFactory.V3Controls calldata controls, bytes32 salt)
        external
        returns (address pool)
    {
        pool = _create(type(FrontV3).creationCode, abi.encodeCall(IClpV3Pool.initialize, (getVault, config)), salt);
        // The program has refused more than three tokens.
        IVaultV3.TokenConfig[] memory tokens = new IVaultV3.TokenConfig[](config.tokens.length);
        for (uint256 i; i < tokens.length; ++i) {
            bool rated = config.rateProviders[i] != address(0);
            tokens[i] = IVaultV3.TokenConfig(
                config.tokens[i], rated ? 1 : 0, config.rateProviders[i], rated && controls.paysYieldFees
            );
        }
        IVaultV3(getVault)
            .registerPool(
                pool,
                tokens,
                config.swapFee,
                uint32(Math.min(block.timestamp + controls.pauseWindow, LATEST_WINDOW_END)),
                false,
                IVaultV3.RoleAccounts(controls.pauseManager, controls.swapFeeManager, controls.poolCreator),
                controls.hooks,
                IVaultV3.LiquidityManagement(controls.disableUnbalancedLiquidity, false, false, controls.enableDonation)
            );
    }
}
