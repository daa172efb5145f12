"""What a term evaluates to. Python's integers, booleans, lists and pairs stand for what is known at build time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# Any of the classes here, or a plain Python value. The Rust's types have been checked already.
Value = Any

WORD_MAX = 2**256 - 1


@dataclass(frozen=True)
class Word:
    """An integer that a pure Yul expression gives, and its bounds."""

    code: str
    low: int = 0
    high: int = WORD_MAX


@dataclass(frozen=True)
class Pending:
    """A difference or a maximum. What uses it decides its code."""

    operator: str
    left: Word | int
    right: Word | int


@dataclass(frozen=True)
class Flag:
    """A boolean that is 0 or 1 at run time: `lt` or `eq` of two integers, `not`, `and` or `or` of flags, or `code`."""

    operator: str
    operands: tuple[Value, ...]


@dataclass(frozen=True)
class Number:
    """A `Dyadic`, as the two words of `primitives.yul`."""

    mantissa: Word | int
    exponent: Word | int


@dataclass(frozen=True)
class Maybe:
    """An `Option`. A `Result` is always there, since its error has ended the call."""

    is_there: Flag | bool
    value: Value = None
    is_result: bool = False


@dataclass(frozen=True)
class Data:
    """A struct, a variant of an enum, or a side."""

    name: str
    fields: tuple[Value, ...] = ()


@dataclass(frozen=True)
class Function:
    """A closure, or a function with some of its arguments."""

    arity: int
    run: Callable[..., Value]


class Exited(Exception):
    """The code so far never goes on: it has reverted, or ended a round of a loop."""


NOTHING = Maybe(False)


def code(value: Word | Flag | int) -> str:
    """A word's or a flag's Yul."""
    match value:
        case Word():
            return value.code
        case Flag("code", (text,)):
            return str(text)
        case Flag():
            return f"{value.operator.replace('not', 'iszero')}({', '.join(map(code, value.operands))})"
    if value < 0:
        return f"sub(0, {code(-value)})"
    return str(int(value)) if value < 2**16 or value % 1000 == 0 else hex(value)


def negation(flag: Flag | bool) -> Flag | bool:
    if isinstance(flag, bool):
        return not flag
    return flag.operands[0] if flag.operator == "not" else Flag("not", (flag,))


def both(left: Flag | bool, right: Flag | bool) -> Flag | bool:
    if isinstance(left, bool):
        return left and right
    return (right and left) if isinstance(right, bool) else Flag("and", (left, right))


def either(left: Flag | bool, right: Flag | bool) -> Flag | bool:
    if isinstance(left, bool):
        return left or right
    return (right or left) if isinstance(right, bool) else Flag("or", (left, right))
