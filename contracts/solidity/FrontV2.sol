// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.26;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IClpKernel} from "../../abi/IClpKernel.sol";
import {IClpV2Pool} from "../../abi/IClpV2Pool.sol";
import {Front} from "./Front.sol";
import "./KernelCall.sol";
import {LastCall} from "./LastCall.sol";
import {ProtocolFee} from "./ProtocolFee.sol";
import {Rates} from "./Rates.sol";

// A function whose name says so ends the call with the program's answer.
// slither-disable-start incorrect-return
// The program writes this storage, by `DELEGATECALL`.
// slither-disable-start uninitialized-state
// Deadlines and the pause window are times.
// slither-disable-start timestamp

/// @notice A guarded pool on the Balancer V2 Vault. Its reasons are the plain pool's.
contract FrontV2 is Front {
    uint256 private constant EXIT_EXACT_SHARES_IN = 1;
    /// @dev Several times what the program needs for an exit, uncached and without rate providers.
    uint256 private constant EXIT_GAS = 400_000;
    /// @dev A longer call could use up EXIT_GAS by its length alone.
    uint256 private constant LONGEST_PLAIN_EXIT = 1024;
    /// @dev Above the Vault's address lie the pool id's low 95 bits.
    uint256 private constant POOL_ID_OFFSET = 160;
    uint256 private constant POOL_ID_MASK = (1 << 95) - 1;

    // Where a `SwapRequest` has its fields in call data. Its kind is first.
    uint256 private constant REQUEST_TOKEN_IN_AT = 32;
    uint256 private constant REQUEST_TOKEN_OUT_AT = 64;
    uint256 private constant REQUEST_AMOUNT_AT = 96;

    address private immutable PROVIDER_0;
    address private immutable PROVIDER_1;
    address private immutable PROVIDER_2;
    uint256 private immutable DECIMALS_0;
    uint256 private immutable DECIMALS_1;
    uint256 private immutable DECIMALS_2;

    address[3] private _rateProviders;
    uint256 public totalSupply;
    mapping(address holder => uint256) public balanceOf;
    mapping(address owner => mapping(address spender => uint256)) private _allowances;
    uint256 private _lastInvariant;

    constructor(address program, address kernel, bytes memory initialization) Front(program, kernel, initialization) {
        (PROVIDER_0, PROVIDER_1, PROVIDER_2) = (_rateProviders[0], _rateProviders[1], _rateProviders[2]);
        DECIMALS_0 = (_header >> DECIMALS_0_OFFSET) & DECIMALS_MASK;
        DECIMALS_1 = (_header >> DECIMALS_1_OFFSET) & DECIMALS_MASK;
        DECIMALS_2 = (_header >> DECIMALS_2_OFFSET) & DECIMALS_MASK;
    }

    /// @notice The other side of a swap of two tokens, in raw units. They are registered in ascending order, so their
    /// addresses give their indices.
    function onSwap(IClpV2Pool.SwapRequest calldata request, uint256 balanceIn, uint256 balanceOut)
        external
        returns (uint256)
    {
        Question question = KernelCall.allocate();
        bool isPair;
        // Whole words, so that the program can say what is wrong with one.
        assembly ("memory-safe") {
            let tokenIn := calldataload(add(request, REQUEST_TOKEN_IN_AT))
            let tokenOut := calldataload(add(request, REQUEST_TOKEN_OUT_AT))
            isPair := iszero(or(eq(tokenIn, tokenOut), shr(160, or(tokenIn, tokenOut))))
            let indexIn := gt(tokenIn, tokenOut)
            mstore(add(question, TOKEN_IN_AT), indexIn)
            mstore(add(question, TOKEN_OUT_AT), iszero(indexIn))
            mstore(add(question, add(TOKEN_0_AT, mul(indexIn, TOKEN_BYTES))), balanceIn)
            mstore(add(question, sub(TOKEN_1_AT, mul(indexIn, TOKEN_BYTES))), balanceOut)
        }
        if (TOKEN_COUNT != 2) _endInProgram();
        if (!isPair) _endInProgram();
        _endWithQuote(request, question);
    }

    /// @notice The same, for three tokens.
    function onSwap(
        IClpV2Pool.SwapRequest calldata request,
        uint256[] calldata balances,
        uint256 indexIn,
        uint256 indexOut
    ) external returns (uint256) {
        // Only three balances of three tokens give nine. One test costs less than two, and no length is near 2^254.
        unchecked {
            if (balances.length * TOKEN_COUNT != 9) _endInProgram();
        }
        Question question = KernelCall.allocate();
        assembly ("memory-safe") {
            mstore(add(question, TOKEN_IN_AT), indexIn)
            mstore(add(question, TOKEN_OUT_AT), indexOut)
            mstore(add(question, TOKEN_0_AT), calldataload(balances.offset))
            mstore(add(question, TOKEN_1_AT), calldataload(add(balances.offset, 32)))
            mstore(add(question, TOKEN_2_AT), calldataload(add(balances.offset, 64)))
        }
        _endWithQuote(request, question);
    }

    /// @notice While the program works, it pays the protocol's fee and then the exit. Otherwise the exit is free of it.
    function onExitPool(
        bytes32,
        address sender,
        address,
        uint256[] calldata balances,
        uint256,
        uint256,
        bytes calldata userData
    ) external returns (uint256[] memory, uint256[] memory) {
        _endInProgramIfItWorks();
        (uint256 shares, uint256[] memory amountsOut) = _planExit(balances, userData);
        require(msg.sender == VAULT, "BAL#205");
        require(shares <= balanceOf[sender], "BAL#417");
        uint256 supply = totalSupply;
        balanceOf[sender] -= shares;
        totalSupply = supply - shares;
        // The shares that stay still owe their own part of the fee.
        _lastInvariant = ProtocolFee.rescale(_lastInvariant, supply, supply - shares);
        emit Transfer(sender, address(0), shares);
        return (amountsOut, new uint256[](balances.length));
    }

    function queryExit(
        bytes32,
        address,
        address,
        uint256[] calldata balances,
        uint256,
        uint256,
        bytes calldata userData
    ) external returns (uint256, uint256[] memory) {
        _endInProgramIfItWorks();
        return _planExit(balances, userData);
    }

    function getPoolId() external view returns (bytes32) {
        return bytes32(bytes20(address(this))) | bytes32((_vault >> POOL_ID_OFFSET) & POOL_ID_MASK);
    }

    /// @notice The Vault may always move shares.
    function allowance(address owner, address spender) public view returns (uint256) {
        return spender == VAULT ? type(uint256).max : _allowances[owner][spender];
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        return _transfer(msg.sender, to, amount);
    }

    /// @notice A holder needs no allowance for their own shares, and an unlimited allowance is not used up.
    function transferFrom(address from, address to, uint256 amount) external returns (bool) {
        uint256 allowed = allowance(from, msg.sender);
        if (msg.sender != from && allowed != type(uint256).max) {
            require(amount <= allowed, "BAL#414");
            _approve(from, msg.sender, allowed - amount);
        }
        return _transfer(from, to, amount);
    }

    function approve(address spender, uint256 amount) external returns (bool) {
        return _approve(msg.sender, spender, amount);
    }

    function increaseAllowance(address spender, uint256 amount) external returns (bool) {
        (bool fits, uint256 sum) = Math.tryAdd(allowance(msg.sender, spender), amount);
        require(fits, "BAL#000");
        return _approve(msg.sender, spender, sum);
    }

    function decreaseAllowance(address spender, uint256 amount) external returns (bool) {
        return _approve(msg.sender, spender, Math.saturatingSub(allowance(msg.sender, spender), amount));
    }

    function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)
        external
    {
        require(block.timestamp <= deadline, "BAL#209");
        require(_permitSigner(owner, spender, value, deadline, v, r, s) == owner && owner != address(0), "BAL#504");
        _approve(owner, spender, value);
    }

    /// @dev It returns only if the program has stopped, or fails without a word although it had ample gas.
    function _endInProgramIfItWorks() private {
        if (!_isRunning()) return;
        if (msg.data.length > LONGEST_PLAIN_EXIT) _endInProgram();
        // A trap burns all that it is given, so the rest is kept back.
        uint256 ample = EXIT_GAS;
        for (uint256 rated = RATED; rated != 0; rated >>= 1) {
            ample += (rated & 1) * Rates.AMPLE_GAS;
        }
        // A call keeps back a 64th, and has a cost of its own.
        bool hadAmple = gasleft() > ample + ample / 16;
        bool ok = _runProgram(ample);
        if (ok || !LastCall.wasSilent()) LastCall.endAlike(ok);
        // Otherwise a low gas limit would be a way round the fee.
        require(hadAmple, "too little gas");
    }

    /// @dev Each amount is rounded down.
    function _planExit(uint256[] calldata balances, bytes calldata userData)
        private
        view
        returns (uint256 shares, uint256[] memory amountsOut)
    {
        uint256 kind;
        (kind, shares) = abi.decode(userData, (uint256, uint256));
        require(totalSupply != 0, "BAL#206");
        require(kind == EXIT_EXACT_SHARES_IN, "BAL#336");
        require(shares <= totalSupply, "BAL#417");
        amountsOut = new uint256[](balances.length);
        for (uint256 i; i < balances.length; ++i) {
            amountsOut[i] = Math.mulDiv(balances[i], shares, totalSupply);
        }
    }

    /// @dev Completes a question that has its indices and balances. The program gets any swap while the pause flag is
    /// set, since it knows whether the pause has lapsed.
    function _endWithQuote(IClpV2Pool.SwapRequest calldata request, Question question) private {
        uint256 header = _header;
        if (header >> PAUSED_OFFSET != 0) _endInProgram();
        (uint256 places0, uint256 places1, uint256 places2) = (DECIMALS_0, DECIMALS_1, DECIMALS_2);
        assembly ("memory-safe") {
            mstore(add(question, KIND_AT), calldataload(request))
            mstore(add(question, AMOUNT_AT), calldataload(add(request, REQUEST_AMOUNT_AT)))
            mstore(add(question, SWAP_FEE_AT), and(shr(SWAP_FEE_OFFSET, header), SWAP_FEE_MASK))
            mstore(add(question, add(TOKEN_0_AT, DECIMALS_AT)), places0)
            mstore(add(question, add(TOKEN_1_AT, DECIMALS_AT)), places1)
            mstore(add(question, add(TOKEN_2_AT, DECIMALS_AT)), places2)
            mstore(add(question, add(TOKEN_0_AT, RATE_AT)), 0)
            mstore(add(question, add(TOKEN_1_AT, RATE_AT)), 0)
            mstore(add(question, add(TOKEN_2_AT, RATE_AT)), 0)
        }
        if (RATED != 0) {
            KernelCall.set(question, TOKEN_0_AT + RATE_AT, _rateOrEndInProgram(PROVIDER_0));
            KernelCall.set(question, TOKEN_1_AT + RATE_AT, _rateOrEndInProgram(PROVIDER_1));
            KernelCall.set(question, TOKEN_2_AT + RATE_AT, _rateOrEndInProgram(PROVIDER_2));
        }
        _endInKernel(IClpKernel.quoteV2.selector, question);
    }

    /// @dev Zero without a provider. If one fails, the program says why.
    function _rateOrEndInProgram(address provider) private returns (uint256 rate) {
        if (provider == address(0)) return 0;
        rate = Rates.tryRate(provider);
        if (rate == 0) _endInProgram();
    }

    function _transfer(address from, address to, uint256 amount) private returns (bool) {
        require(from != address(0), "BAL#408");
        require(to != address(0), "BAL#409");
        require(amount <= balanceOf[from], "BAL#416");
        balanceOf[from] -= amount;
        balanceOf[to] += amount;
        emit Transfer(from, to, amount);
        return true;
    }

    function _approve(address owner, address spender, uint256 amount) private returns (bool) {
        _allowances[owner][spender] = amount;
        emit Approval(owner, spender, amount);
        return true;
    }
}
// slither-disable-end incorrect-return
// slither-disable-end uninitialized-state
// slither-disable-end timestamp
