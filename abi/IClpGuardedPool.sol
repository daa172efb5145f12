// SPDX-License-Identifier: MIT OR Apache-2.0
// Generated from crates/abi.
pragma solidity ^0.8.4;

interface IClpGuardedPool {
    function getPackedCurve() external view returns (uint256[3] memory);
    function getPrograms() external view returns (address program, address kernel);
}
