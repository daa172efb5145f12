// The call, its answer and its errors, as contracts/kernel/src/lib.rs has them. Each argument has a fixed word:
//
//   quoteV2    0-2 the curve   3 exactOut   4 tokenIn   5 tokenOut   6 amount   7 swapFee   8-16 the tokens
//   invariant  0-2 the curve   3 roundUp    4-12 the tokens
//
// A token is three words: its raw balance, its decimals, and its rate or zero.

// Answers a call for the curve with this id.
function serve(curve_id) {
    if callvalue() { NotPayable() }
    if lt(calldatasize(), 4) { UnknownSelector() }
    switch shr(224, calldataload(0))
    case 0x4939da1d /* quoteV2 */ {
        check_call(17, curve_id)
        if word(3) { reply(quote_exact_out()) }
        reply(quote_exact_in())
    }
    case 0x8aa961b8 /* invariant */ {
        check_call(13, curve_id)
        if word(3) { reply(invariant_up()) }
        reply(invariant_down())
    }
    default { UnknownSelector() }
}

function check_call(words, curve_id) {
    if lt(calldatasize(), add(4, shl(5, words))) { MalformedData() }
    if iszero(eq(and(shr(128, word(0)), 3), curve_id)) { UnknownCurve() }
}

function reply(answer) {
    mstore(0, answer)
    return(0, 32)
}

function word(index) -> v { v := calldataload(add(4, shl(5, index))) }

function swap_kind() -> v { v := word(3) }
function token_in() -> v { v := word(4) }
function token_out() -> v { v := word(5) }
function amount() -> v { v := word(6) }
function swap_fee() -> v { v := word(7) }

// The parts of a token, in a list that starts at word `first`.
function balance_raw(first, token) -> v { v := calldataload(add(mul(96, token), add(4, shl(5, first)))) }
function decimals(first, token) -> v { v := calldataload(add(mul(96, token), add(36, shl(5, first)))) }
function rate(first, token) -> v { v := calldataload(add(mul(96, token), add(68, shl(5, first)))) }

// The curve, as `AnyCurve::from_words` reads it. Word 0 has a head of 128 bits, the id in 2 bits, and 50 bits of fields.

// The head is the first mantissa. The others are the low and the high half of word 1, and then of word 2.
function eclp_mantissa(index) -> m {
    let half := shr(mul(128, and(iszero(and(index, 1)), gt(index, 0))), word(shr(1, add(index, 1))))
    m := or(and(half, 0xffffffffffffffffffffffffffffffff), 0x80000000000000000000000000000000)
}

// Each field has 10 bits and a bias of 512, of which 127 stays in the exponent here.
function eclp_exponent(index) -> e { e := sub(and(shr(add(130, mul(10, index)), word(0)), 0x3ff), 385) }

function sqrt_alpha() -> v { v := and(word(0), 0xffffffffffffffffffff) }
function sqrt_beta() -> v { v := or(shl(48, and(shr(130, word(0)), 0x3ffffffffffff)), and(shr(80, word(0)), 0xffffffffffff)) }
function root3_alpha() -> v { v := and(word(0), 0xffffffffffffffff) }

// Each error by its name in the Rust, and in IClpKernel if that is another.

function fail(selector) {
    mstore(0, selector)
    revert(28, 4)
}

function NotPayable() { fail(0x1574f9f3) }
function UnknownSelector() { fail(0xdc66f673) }
function MalformedData() { fail(0x8e5714bc) }
function UnknownCurve() { fail(0x085fc48a) }
function Decimals() { fail(0x686d3607) } // InvalidTokenDecimals
function Rate() { fail(0x6a43f8d1) } // InvalidRate
function Domain() { fail(0x7a73e032) } // OutsideDomain
function TokenIndex() { fail(0xc1ab6dc1) } // InvalidToken
function FeeTooHigh() { fail(0x7f47834b) } // SwapFeePercentageTooHigh
function OutOfRange() { fail(0x03ba4186) } // AssetBoundsExceeded
function TooLarge() { fail(0x2da2a5e5) } // MaxAssetsExceeded
function ZeroDivision() { fail(0x0a0c22c7) }
function NoConvergence() { fail(0x81ad7889) } // InvariantDidNotConverge
