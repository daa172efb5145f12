"""What the functions of `core` and ruint mean, in the terms of `Rust.v`. These tables are trusted.

A row is the types of the arguments and of the result, and a Coq term. A capital letter is any type, `{0}` is
the first argument, and `{T}` names a type. A comment `(*! Name *)` keeps the error that Coq drops, for the Yul.
"""

Row = tuple[str, str]

ANY_INTEGER: dict[str, Row] = {
    "wrapping_add": ("T, T, T", "{fit} {T} ({0} + {1})"),
    "wrapping_sub": ("T, T, T", "{fit} {T} ({0} - {1})"),
    "wrapping_mul": ("T, T, T", "{fit} {T} ({0} * {1})"),
    "wrapping_pow": ("T, u32, T", "{fit} {T} ({0} ^ {1})"),
    "pow": ("T, u32, T", "{fit} {T} ({0} ^ {1})"),
    "checked_add": ("T, T, option(T)", "if_fits {T} ({0} + {1})"),
    "checked_sub": ("T, T, option(T)", "if_fits {T} ({0} - {1})"),
    "overflowing_add": ("T, T, tuple(T, bool)", "overflowing {T} ({0} + {1})"),
    "overflowing_sub": ("T, T, tuple(T, bool)", "overflowing {T} ({0} - {1})"),
    "saturating_add": ("T, T, T", "saturating {T} ({0} + {1})"),
    "saturating_sub": ("T, T, T", "saturating {T} ({0} - {1})"),
    "abs_diff": ("T, T, T", "Z.abs ({0} - {1})"),
    "min": ("T, T, T", "Z.min {0} {1}"),
    "max": ("T, T, T", "Z.max {0} {1}"),
    "into": ("T, R", "{0}"),
    "try_into": ("T, option(R)", "if_fits {R} {0}"),
}

UNSIGNED = ANY_INTEGER | {
    "midpoint": ("T, T, T", "({0} + {1}) / 2"),
    "leading_zeros": ("T, u32", "width_of {T} - bit_len {0}"),
    "trailing_zeros": ("T, u32", "trailing_zeros {T} {0}"),
    "wrapping_shl": ("T, u32, T", "wrap {T} ({0} * 2 ^ ({1} mod width_of {T}))"),
    "unbounded_shr": ("T, u32, T", "unbounded_shr {T} {0} {1}"),
}

RUINT = ANY_INTEGER | {
    "is_zero": ("T, bool", "{0} =? 0"),
    "bit_len": ("T, usize", "bit_len {0}"),
    "trailing_zeros": ("T, usize", "trailing_zeros {T} {0}"),
    "wrapping_shr": ("T, usize, T", "unbounded_shr {T} {0} {1}"),
    "checked_shl": ("T, usize, option(T)", "if_fits {T} ({0} * 2 ^ {1})"),
    "wrapping_to": ("T, R", "wrap {R} {0}"),
    "as_limbs": ("U256, list(u64)", "to_limbs {0}"),
    "into_limbs": ("U256, list(u64)", "to_limbs {0}"),
}

METHODS: dict[str, dict[str, Row]] = {
    **dict.fromkeys(("u8", "u32", "u64", "u128", "usize"), UNSIGNED),
    "i32": ANY_INTEGER,
    "U256": RUINT,
    "Uint": RUINT,
    "bool": {"into": ("bool, R", "Z.b2z {0}")},
    "Ordering": {"is_lt": ("Ordering, bool", "is_lt {0}")},
    "RangeInclusive": {"contains": ("RangeInclusive(A), A, bool", "(fst {0} <=? {1}) && ({1} <=? snd {0})")},
    "option": {
        "ok": ("T, T", "{0} (*! ok *)"),
        "ok_or": ("T, Error, T", "{0} (*! {1} *)"),
        "map": ("option(A), fn(A, B), option(B)", "option_map {1} {0}"),
        "map_or": ("option(A), B, fn(A, B), B", "map_or {0} {1} {2}"),
        "and_then": ("option(A), fn(A, option(B)), option(B)", "map_or {0} None {1}"),
        "unwrap_or": ("option(A), A, A", "map_or {0} {1} (fun x => x)"),
        "is_none": ("T, bool", "map_or {0} true (fun _ => false)"),
        "is_some": ("T, bool", "map_or {0} false (fun _ => true)"),
        "is_none_or": ("option(A), fn(A, bool), bool", "map_or {0} true {1}"),
        "is_some_and": ("option(A), fn(A, bool), bool", "map_or {0} false {1}"),
        "filter": ("option(A), fn(A, bool), option(A)", "keep_if {0} {1}"),
        "transpose": ("T, T", "transpose {0}"),
    },
    "list": {
        "iter": ("T, T", "{0}"),
        "to_vec": ("T, T", "{0}"),
        "len": ("T, usize", "len {0}"),
        "get": ("list(A), usize, option(A)", "get {0} {1}"),
        "map": ("list(A), fn(A, B), list(B)", "List.map {1} {0}"),
        "zip": ("list(A), list(B), list(tuple(A, B))", "List.combine {0} {1}"),
        "take": ("T, usize, T", "List.firstn (Z.to_nat {1}) {0}"),
        "contains": ("list(bool), bool, bool", "List.existsb (Bool.eqb {1}) {0}"),
    },
}

FUNCTIONS: dict[str, Row] = {
    "Some": ("A, option(A)", "Some {0}"),
    "Ok": ("A, option(A)", "Some {0} (*! Ok *)"),
    "Err": ("Error, option(A)", "None (*! {0} *)"),
    "core::hint::black_box": ("A, A", "{0}"),
    "u64::try_from": ("A, option(u64)", "if_fits u64 {0}"),
    "U256::from_limbs": ("list(u64), U256", "from_limbs {0}"),
    "Uint::wrapping_from": ("A, Uint", "wrap Uint {0}"),
    # The only such array has one entry for each token.
    "core::array::from_fn": ("fn(usize, A), list(A)", "List.map {0} (range 0 curve_MAX_TOKENS)"),
}

CONSTANTS: dict[str, Row] = {
    "None": ("option(A)", "None"),
    "U256::ZERO": ("U256", "0"),
    "u128::MAX": ("u128", "greatest u128"),
    "i32::MIN": ("i32", "least i32"),
    "core::cmp::Ordering::Greater": ("Ordering", "Gt"),
    "core::cmp::Ordering::Less": ("Ordering", "Lt"),
}

UNSIGNED_OPERATORS: dict[str, Row] = {
    "/": ("T, T, T", "{0} / {1}"),
    "%": ("T, T, T", "{0} mod {1}"),
}

INTEGER_OPERATORS: dict[str, Row] = {
    "+": ANY_INTEGER["wrapping_add"],
    "-": ANY_INTEGER["wrapping_sub"],
    "*": ANY_INTEGER["wrapping_mul"],
    "/": ("T, T, T", "Z.quot {0} {1}"),
    "&": ("T, T, T", "Z.land {0} {1}"),
    "|": ("T, T, T", "Z.lor {0} {1}"),
    # The translator takes these with a literal count only, which rustc keeps below the width.
    "<<": ("T, N, T", "wrap {T} ({0} * 2 ^ {1})"),
    ">>": ("T, N, T", "{0} / 2 ^ {1}"),
    "==": ("T, T, bool", "{0} =? {1}"),
    "!=": ("T, T, bool", "negb ({0} =? {1})"),
    "<": ("T, T, bool", "{0} <? {1}"),
    "<=": ("T, T, bool", "{0} <=? {1}"),
    ">": ("T, T, bool", "{1} <? {0}"),
    ">=": ("T, T, bool", "{1} <=? {0}"),
}

BOOL_OPERATORS: dict[str, Row] = {
    **dict.fromkeys(("&", "&&"), ("bool, bool, bool", "{0} && {1}")),
    **dict.fromkeys(("|", "||"), ("bool, bool, bool", "{0} || {1}")),
}

# For pairs, options and structs that derive `Ord`.
ORDERED: dict[str, Row] = {
    "cmp": ("T, T, Ordering", "{compare} {0} {1}"),
    "==": ("T, T, bool", "is_eq ({compare} {0} {1})"),
    "!=": ("T, T, bool", "negb (is_eq ({compare} {0} {1}))"),
    "<": ("T, T, bool", "is_lt ({compare} {0} {1})"),
    "<=": ("T, T, bool", "negb (is_gt ({compare} {0} {1}))"),
    ">": ("T, T, bool", "is_gt ({compare} {0} {1})"),
    ">=": ("T, T, bool", "negb (is_lt ({compare} {0} {1}))"),
    "min": ("T, T, T", "if is_gt ({compare} {0} {1}) then {1} else {0}"),
    "max": ("T, T, T", "if is_gt ({compare} {0} {1}) then {0} else {1}"),
}
