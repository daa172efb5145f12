"""The integers of `Rust.v`, on words. A word holds its integer exactly, so a result that could leave it is refused."""

import operator
import re
from collections.abc import Callable

from ..source import Refused
from .values import WORD_MAX, Data, Flag, Maybe, Pending, Value, Word, both, code, either, negation
from .writer import Writer

Integer = Word | int

# Each type's least and greatest value. `usize` is wasm32's.
TYPES = {
    **{f"u{bits}": (0, 2**bits - 1) for bits in (8, 32, 64, 128)},
    "usize": (0, 2**32 - 1),
    "U256": (0, WORD_MAX),
    "i32": (-(2**31), 2**31 - 1),
}

# These are only ever applied to constants.
AT_BUILD_TIME: dict[str, Callable[..., Value]] = {
    "/": operator.floordiv,
    "mod": operator.mod,
    "Z.land": operator.and_,
    "Z.lor": operator.or_,
    "Z.quot": lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1),
    "bit_len": int.bit_length,
    "least": lambda ty: TYPES[ty.name][0],
    "width_of": lambda ty: (TYPES[ty.name][1] - TYPES[ty.name][0]).bit_length(),
}


class Integers(Writer):
    """Arithmetic, with the checks that the bounds leave open."""

    def word(self, value: Integer | Pending) -> Integer:
        if isinstance(value, Pending):
            if value.operator != "-" or self.less(value.left, value.right) is not False:
                raise Refused(f"this use of {value}")
            return self.excess(value.left, value.right)
        return value

    def growing(self, instruction: str, function: Callable[[int, int], int], left: Value, right: Value) -> Integer:
        """An operation that grows with both operands."""
        left, right = self.word(left), self.word(right)
        if isinstance(left, int) and isinstance(right, int):
            return function(left, right)
        (low, high), (other_low, other_high) = self.bounds(left), self.bounds(right)
        if min(low, other_low) < 0 or instruction == "exp" and (low < 1 or other_high > 256):
            raise Refused(f"`{instruction}` of {left} and {right}")
        if function(high, other_high) > WORD_MAX:
            raise Refused(f"`{instruction}` of {left} and {right}, which may not fit a word")
        return Word(f"{instruction}({code(left)}, {code(right)})", function(low, other_low), function(high, other_high))

    def pending(self, name: str, left: Value, right: Value) -> Integer | Pending:
        left, right = self.word(left), self.word(right)
        if isinstance(left, int) and isinstance(right, int):
            return left - right if name == "-" else max(left, right)
        return Pending(name, left, right)

    def excess(self, larger: Integer, smaller: Integer) -> Word:
        """`larger − smaller`, for where that is not negative."""
        (low, high), (other_low, other_high) = self.bounds(larger), self.bounds(smaller)
        return Word(f"sub({code(larger)}, {code(smaller)})", max(0, low - other_high), high - other_low)

    def less(self, left: Value, right: Value) -> Flag | bool:
        if isinstance(left, Pending) and left.operator == "max":
            return both(self.less(left.left, right), self.less(left.right, right))
        return self.known(Flag("lt", (self.word(left), self.word(right))))

    def equal(self, left: Value, right: Value) -> Flag | bool:
        left, right = self.word(left), self.word(right)
        # A power of ten is 1 only if its exponent is zero.
        if right == 1 and (power := re.fullmatch(r"exp\(10, (.*)\)", code(left))):
            return self.equal(Word(power[1]), 0)
        return negation(self.less(0, left)) if right == 0 <= self.bounds(left)[0] else self.known(Flag("eq", (left, right)))

    def if_fits(self, ty: Data, value: Integer | Pending) -> Maybe:
        low, high = TYPES[ty.name]
        if isinstance(value, int):
            return Maybe(low <= value <= high, value)
        is_negative: Flag | bool = False
        if isinstance(value, Pending) and value.operator == "-" and low == 0:
            is_negative, value = self.less(value.left, value.right), self.excess(value.left, value.right)
        word = self.word(value)
        bounds = self.bounds(word)
        return Maybe(negation(either(is_negative, self.less(high, word))), Word(code(word), bounds[0], min(bounds[1], high)))

    def wrap(self, ty: Data, value: Integer | Pending) -> Integer:
        """What the machine gives on overflow."""
        (low, high), value = TYPES[ty.name], self.word(value)
        if isinstance(value, int):
            return (value - low) % (high - low + 1) + low
        if low < 0:
            raise Refused("a signed integer at run time")
        return value if self.bounds(value)[1] <= high else Word(f"and({value.code}, {code(high)})", 0, high)

    def distance(self, difference: Integer | Pending) -> Value:
        if not isinstance(difference, Pending):
            return abs(difference) if isinstance(difference, int) else difference
        left, right = difference.left, difference.right
        return self.branch(self.less(left, right), lambda: self.excess(right, left), lambda: self.excess(left, right))

    def saturating(self, ty: Data, difference: Pending) -> Word:
        excess = self.excess(difference.left, difference.right)
        if difference.operator != "-" or TYPES[ty.name][0] != 0 or excess.high > TYPES[ty.name][1]:
            raise Refused(f"the saturation of {difference}")
        return Word(f"mul({code(self.less(difference.right, difference.left))}, {excess.code})", 0, excess.high)
