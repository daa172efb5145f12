// The operations of `Dyadic` and `mul_div` of crates/math, on 256-bit words. proofs/coq/Primitives.v proves each.
//
// A number is `m * 2^(e - 127)`, with `2^127 <= m < 2^128` and a signed `e`. Zero has `m = 0` and an `e` near -2^76,
// far below any other number's. `_up` gives the least number that is not below the exact result, and `_down` the
// greatest that is not above it. A difference is rounded to the last place of its first operand.

// `v * 2^(scale - 127)`, exactly, for `v < 2^128`.
function normalised(v, scale) -> m, e {
    // `top` becomes the place of the highest bit of `v`. The table has it for each value below 16.
    let top := shl(6, gt(v, 0xffffffffffffffff))
    top := add(top, shl(5, gt(shr(top, v), 0xffffffff)))
    top := add(top, shl(4, gt(shr(top, v), 0xffff)))
    top := add(top, shl(3, gt(shr(top, v), 0xff)))
    top := add(top, shl(2, gt(shr(top, v), 0xf)))
    top := add(top, byte(shr(top, v), 0x0000010102020202030303030303030300000000000000000000000000000000))
    let zeros := sub(127, top)
    m := shl(zeros, v)
    e := sub(sub(scale, zeros), shl(76, iszero(v)))
}

// An integer below 2^128.
function whole(v) -> m, e {
    m, e := normalised(v, 127)
}

// Whether `a < b`.
function is_less(am, ae, bm, be) -> flag {
    flag := and(slt(add(shl(128, ae), am), add(shl(128, be), bm)), gt(bm, 0))
}

function add_down(am, ae, bm, be) -> m, e {
    // `a` is shifted by `gap` if it has the lower exponent, and otherwise `b` is shifted.
    let d := sub(be, ae)
    let gap := mul(d, slt(0, d))
    let sum := add(shr(gap, am), shr(sub(gap, d), bm))
    let carry := shr(128, sum)
    m := shr(carry, sum)
    e := add(add(ae, gap), carry)
}

function add_up(am, ae, bm, be) -> m, e {
    let d := sub(be, ae)
    let gap := mul(d, slt(0, d))
    // Shifting a negation rounds its magnitude up.
    let sum := sub(0, add(sar(gap, sub(0, am)), sar(sub(gap, d), sub(0, bm))))
    let carry := shr(128, sum)
    m := shr(carry, add(sum, carry))
    e := add(add(ae, gap), carry)
}

// For `a >= b`.
function sub_down(am, ae, bm, be) -> m, e {
    m, e := normalised(add(am, sar(sub(ae, be), sub(0, bm))), ae)
}

// For `a >= b`.
function sub_up(am, ae, bm, be) -> m, e {
    m, e := normalised(sub(am, shr(sub(ae, be), bm)), ae)
}

function mul_down(am, ae, bm, be) -> m, e {
    let product := mul(am, bm)
    let carry := slt(product, 0)
    m := shr(add(127, carry), product)
    e := add(add(ae, be), carry)
}

function mul_up(am, ae, bm, be) -> m, e {
    let product := add(mul(am, bm), 0x7fffffffffffffffffffffffffffffff)
    let carry := slt(product, 0)
    m := shr(add(127, carry), add(product, shl(127, carry)))
    e := add(add(ae, be), carry)
}

// For `b > 0`.
function div_down(am, ae, bm, be) -> m, e {
    let borrow := lt(am, bm)
    m := div(shl(add(127, borrow), am), bm)
    e := sub(sub(ae, be), borrow)
}

// For `b > 0`.
function div_up(am, ae, bm, be) -> m, e {
    let borrow := lt(am, bm)
    m := div(add(shl(add(127, borrow), am), sub(bm, 1)), bm)
    e := sub(sub(ae, be), borrow)
}

// The square root of `n`, rounded down, for zero or `n >= 2^254`.
function floor_root(n) -> root {
    // The first guess is within 2^124. Each of Newton's steps doubles its good bits, and the last ends at most 1 above.
    root := mul(gt(n, 0), add(shr(129, n), 0x70000000000000000000000000000000))
    root := shr(1, add(root, div(n, root)))
    root := shr(1, add(root, div(n, root)))
    root := shr(1, add(root, div(n, root)))
    root := shr(1, add(root, div(n, root)))
    root := shr(1, add(root, div(n, root)))
    root := sub(root, lt(div(n, root), root))
}

function sqrt_down(am, ae) -> m, e {
    m := floor_root(shl(add(127, and(ae, 1)), am))
    e := sar(1, ae)
}

function sqrt_up(am, ae) -> m, e {
    let n := shl(add(127, and(ae, 1)), am)
    let root := floor_root(n)
    root := add(root, lt(mul(root, root), n))
    let carry := shr(128, root)
    m := shr(carry, root)
    e := add(sar(1, ae), carry)
}

// Whether a number with this exponent is below 2^128.
function fits_u128(e) -> flag {
    flag := slt(e, 128)
}

// Whether it is below 2^256.
function fits_u256(e) -> flag {
    flag := slt(e, 256)
}

// For a number that fits.
function to_u128_down(m, e) -> v {
    v := shr(sub(127, e), m)
}

// For a number that fits.
function to_u128_up(m, e) -> v {
    v := sub(0, sar(sub(127, e), sub(0, m)))
}

// For a number that fits.
function to_u256_down(m, e) -> v {
    let large := slt(127, e)
    v := add(mul(large, shl(sub(e, 127), m)), mul(iszero(large), to_u128_down(m, e)))
}

// For a number that fits.
function to_u256_up(m, e) -> v {
    let large := slt(127, e)
    v := add(mul(large, shl(sub(e, 127), m)), mul(iszero(large), to_u128_up(m, e)))
}

// `a * b / d`, for `b < 2^128`, `0 < d < 2^128`, and a result that fits.
function mul_div_down(a, b, d) -> v {
    v := add(mul(div(a, d), b), div(mul(mod(a, d), b), d))
}

// The same, rounded up.
function mul_div_up(a, b, d) -> v {
    v := add(mul(div(a, d), b), div(add(mul(mod(a, d), b), sub(d, 1)), d))
}
