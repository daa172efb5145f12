"""The functions of `crates/math` that `primitives.yul` stands in for."""

from ..source import Refused
from .integers import Integer, Integers
from .values import WORD_MAX, Data, Flag, Maybe, Number, Value, Word, code, negation
from .writer import number

PARTS = (".m", ".e")


def words(*values: Value) -> list[Integer]:
    return [word for value in map(number, values) for word in (value.mantissa, value.exponent)]


def directed(name: str, rounding: Data) -> str:
    return f"{name}_{rounding.name.removeprefix('Rounding_').lower()}"


class Numbers(Integers):
    """Each method is named after the definition that it replaces."""

    def operation(self, name: str, arguments: list[Integer]) -> Number:
        return Number(*self.call(name, arguments, PARTS))

    def Dyadic_new(self, value: Word) -> Number:
        if self.bounds(value)[1] >= 2**128:
            raise Refused(f"a dyadic of {value}")
        return self.operation("whole", [value])

    def Dyadic_shift(self, value: Number, bits: int) -> Number:
        exponent = code(value.exponent)
        return Number(value.mantissa, Word(f"add({exponent}, {bits})" if bits > 0 else f"sub({exponent}, {-bits})"))

    def Dyadic_is_zero(self, value: Value) -> Flag | bool:
        return self.equal(number(value).mantissa, 0)

    def Dyadic_add(self, left: Value, right: Value, rounding: Data) -> Number:
        return self.operation(directed("add", rounding), words(left, right))

    def Dyadic_mul(self, left: Value, right: Value, rounding: Data) -> Number:
        return self.operation(directed("mul", rounding), words(left, right))

    def Dyadic_sqrt(self, value: Value, rounding: Data) -> Number:
        return self.operation(directed("sqrt", rounding), words(value))

    def Dyadic_div(self, left: Value, right: Value, rounding: Data) -> Maybe:
        return Maybe(negation(self.Dyadic_is_zero(right)), self.operation(directed("div", rounding), words(left, right)))

    def Dyadic_sub(self, left: Value, right: Value, rounding: Data) -> Maybe:
        return Maybe(negation(self.is_less(left, right)), self.operation(directed("sub", rounding), words(left, right)))

    def is_less(self, left: Value, right: Value) -> Flag:
        return Flag("code", (f"is_less({', '.join(map(code, words(left, right)))})",))

    def integer(self, bits: int, value: Value, rounding: Data) -> Maybe:
        [result] = self.call(directed(f"to_u{bits}", rounding), words(value))
        fits = Flag("code", (f"fits_u{bits}({code(number(value).exponent)})",))
        return Maybe(fits, Word(result.code, 0, 2**bits - 1))

    def Dyadic_to_u128(self, value: Value, rounding: Data) -> Maybe:
        return self.integer(128, value, rounding)

    def Dyadic_to_uint(self, ty: Data, value: Value, rounding: Data) -> Maybe:
        if ty.name != "U256":
            raise Refused(f"a conversion to {ty.name}")
        return self.integer(256, value, rounding)

    def fixed_mul_div(self, value: Integer, factor: Integer, divisor: Integer, rounding: Data) -> Maybe:
        (least, most), factor_bound = self.bounds(divisor), self.bounds(factor)[1]
        high = -(-self.bounds(value)[1] * factor_bound // max(least, 1))
        if least == 0 or max(most, factor_bound) >= 2**128 or high > WORD_MAX:
            raise Refused("a `mul_div` that could fail, or whose factor or divisor could pass 128 bits")
        [result] = self.call(directed("mul_div", rounding), [value, factor, divisor])
        return Maybe(True, Word(result.code, 0, high), is_result=True)
