"""Writing a function's statements: shared terms, branches whose values merge, and what each branch knows."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ..source import Refused
from .statements import Statement, variables_in
from .values import Data, Exited, Flag, Maybe, Number, Value, Word, both, code, either, negation

# The exponent of zero in `primitives.yul`, before any operation has moved it.
ZERO_EXPONENT = -(2**76)
TEMPORARY = "t"


@dataclass
class Block:
    """Statements, and what holds after them."""

    statements: list[Statement] = field(default_factory=list)
    # The result of each call, by its text.
    results: dict[str, Value] = field(default_factory=dict)
    # The bounds that conditions have given to expressions, and the flags whose values they have settled.
    bounds: dict[str, tuple[int, int]] = field(default_factory=dict)
    flags: dict[Flag, bool] = field(default_factory=dict)

    def inner(self) -> "Block":
        return Block([], dict(self.results), dict(self.bounds), dict(self.flags))


def number(value: Value) -> Number:
    """A `Dyadic` in the form of the primitives."""
    if isinstance(value, Number):
        return value
    exponent, mantissa = value.fields
    return Number(mantissa, exponent + 127 if mantissa else ZERO_EXPONENT)


def is_number(value: Value) -> bool:
    return isinstance(value, Number) or isinstance(value, Data) and value.name == "Dyadic"


def zip_words(
    values: list[Value], combine: Callable[[list[Value], str], Value], keep: Callable[[list[Value]], bool] = lambda _: False
) -> Value:
    """The value of their common shape, with `combine` of the words and flags at each place that `keep` does not take whole."""
    first = values[0]
    if keep(values):
        return first
    if is_number(first):
        numbers = list(map(number, values))
        return Number(combine([each.mantissa for each in numbers], ".m"), combine([each.exponent for each in numbers], ".e"))
    match first:
        case list() | tuple():
            return type(first)(zip_words(list(place), combine, keep) for place in zip(*values, strict=True))
        case Data() if all(each.name == first.name for each in values):
            return Data(first.name, zip_words([each.fields for each in values], combine, keep))
        case Maybe():
            # What an absent value holds does not matter.
            present = [each.value for each in values if each.is_there is not False]
            held = [present[0] if each.is_there is False else each.value for each in values] if present else []
            is_there, is_result = combine([each.is_there for each in values], ""), any(each.is_result for each in values)
            return Maybe(is_there, zip_words(held, combine, keep) if held else None, is_result)
        case Word() | Flag() | int():
            return combine(values, "")
    raise Refused(f"a choice between {values} at run time")


class Writer:
    """The body of one Yul function."""

    def __init__(self) -> None:
        self.block = Block()
        self.names: list[str] = []

    def write(self, text: str, targets: tuple[int, ...] = (), has_effect: bool = False) -> None:
        self.block.statements.append(Statement(text, targets, has_effect=has_effect))

    def exit(self, text: str) -> Value:
        self.write(text, has_effect=True)
        raise Exited

    def variable(self, suffix: str = "") -> Word:
        self.names.append(TEMPORARY + suffix)
        return Word(f"«{len(self.names) - 1}»")

    def name(self, value: Value, name: str) -> None:
        """Gives a temporary the name that the Rust has for it."""
        for word in (value.mantissa, value.exponent) if isinstance(value, Number) else (value,):
            if isinstance(word, Word) and word.code.startswith("«"):
                [index] = variables_in(word.code)
                stem, dot, part = self.names[index].partition(".")
                self.names[index] = (name if stem == TEMPORARY else stem) + dot + part

    def call(self, primitive: str, arguments: list[Word | int], suffixes: tuple[str, ...] = ("",)) -> list[Word]:
        """The results of a primitive, which is called once for the same arguments."""
        text = f"{primitive}({', '.join(map(code, arguments))})"
        if text not in self.block.results:
            results = self.block.results[text] = [self.variable(suffix) for suffix in suffixes]
            targets = ", ".join(map(code, results))
            self.write(f"let {targets} := {text}", tuple(variables_in(targets)))
        return list(self.block.results[text])

    def bounds(self, value: Word | int) -> tuple[int, int]:
        if isinstance(value, int):
            return value, value
        low, high = self.block.bounds.get(value.code, (value.low, value.high))
        return max(low, value.low), min(high, value.high)

    def known(self, flag: Flag | bool) -> Flag | bool:
        """The flag, with what the conditions so far settle of it."""
        if isinstance(flag, bool):
            return flag
        if flag in self.block.flags:
            return self.block.flags[flag]
        if flag.operator == "not":
            return negation(self.known(flag.operands[0]))
        if flag.operator in ("and", "or"):
            return (both if flag.operator == "and" else either)(*map(self.known, flag.operands))
        if flag.operator == "code":
            return flag
        (low, high), (other_low, other_high) = map(self.bounds, flag.operands)
        if flag.operator == "lt":
            return True if high < other_low else low < other_high and flag
        return True if low == high == other_low == other_high else low <= other_high and other_low <= high and flag

    def assume(self, flag: Flag, holds: bool) -> None:
        self.block.flags[flag] = holds
        if flag.operator == "not":
            self.assume(flag.operands[0], not holds)
        elif flag.operator == ("and" if holds else "or"):
            for operand in flag.operands:
                self.assume(operand, holds)
        elif flag.operator == "lt":
            smaller, larger = flag.operands if holds else reversed(flag.operands)
            (low, high), (other_low, other_high) = self.bounds(smaller), self.bounds(larger)
            for word, bounds in (
                (smaller, (low, min(high, other_high - holds))),
                (larger, (max(other_low, low + holds), other_high)),
            ):
                if isinstance(word, Word):
                    self.block.bounds[word.code] = bounds

    def within(self, flag: Flag, holds: bool, make: Callable[[], Value]) -> tuple[Block, list[Value]]:
        """The block of one side of a branch, and its value unless it exits."""
        outer, self.block = self.block, self.block.inner()
        inner = self.block
        self.assume(flag, holds)
        try:
            value = make()
            return inner, [self.settled(value)]
        except Exited:
            return inner, []
        finally:
            inner.results, inner.bounds, inner.flags = self.block.results, self.block.bounds, self.block.flags
            self.block = outer

    def settled(self, value: Value) -> Value:
        """The value, with the bounds that are known here."""

        def settle(words: list[Value], _: str) -> Value:
            [word] = words
            return Word(word.code, *self.bounds(word)) if isinstance(word, Word) else word

        return zip_words([value], settle)

    def branch(self, condition: Flag | bool, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
        flag = self.known(condition)
        if isinstance(flag, bool):
            return then() if flag else otherwise()
        first_local = len(self.names)
        (yes, yes_values), (no, no_values) = self.within(flag, True, then), self.within(flag, False, otherwise)
        if yes_values and no_values:
            return self.merge(flag, [yes, no], yes_values + no_values, first_local)
        # One side exits, and the other is what follows.
        guard, ended, rest = (negation(flag), no, yes) if yes_values else (flag, yes, no)
        guarded = Statement(f"if {code(guard)}", body=ended.statements)
        self.block.statements += [guarded, *rest.statements]
        self.block.results, self.block.bounds, self.block.flags = rest.results, rest.bounds, rest.flags
        if not yes_values + no_values:
            raise Exited
        return (yes_values + no_values)[0]

    def merge(self, flag: Flag, blocks: list[Block], values: list[Value], first_local: int) -> Value:
        """One value for two sides. A side without statements gives its words first, and the other replaces them."""
        default = next((side for side in (1, 0) if not blocks[side].statements), None)

        def is_outer(value: Value) -> bool:
            return all(variable < first_local for variable in variables_in(repr(value)))

        def combine(words: list[Value], suffix: str) -> Value:
            is_flag = isinstance(words[0], Flag | bool)
            if is_outer(words) and not suffix:
                if code(words[0]) == code(words[1]):
                    return words[0] if is_flag else self.spanning(words[0], words)
                if is_flag and isinstance(words[1], bool):
                    return either(negation(flag), words[0]) if words[1] else both(flag, words[0])
            variable = self.variable(suffix)
            target = tuple(variables_in(variable.code))
            # The value of an option that one side lacks is the other side's, and may be out of reach here.
            sides = [side for side in (0, 1) if variables_in(code(words[side])) <= self.visible(blocks[side], first_local)]
            first = default if default in sides else None
            self.write(f"let {variable.code}" + ("" if first is None else f" := {code(words[first])}"), target)
            for side in sides:
                if side != first:
                    blocks[side].statements.append(Statement(f"{variable.code} := {code(words[side])}", target))
            return Flag("code", (variable.code,)) if is_flag else self.spanning(variable, words)

        merged = zip_words(values, combine, lambda values: values[0] == values[1] and is_outer(values))
        for side, guard in enumerate((flag, negation(flag))):
            self.block.statements.append(Statement(f"if {code(guard)}", body=blocks[side].statements))
        return merged

    def visible(self, block: Block, first_local: int) -> set[int]:
        return {*range(first_local), *(target for statement in block.statements for target in statement.targets)}

    def spanning(self, word: Word | int, words: list[Word | int]) -> Word | int:
        """`word`, which may be any of `words`."""
        bounds = [bound for each in words for bound in self.bounds(each)]
        return replace(word, low=min(bounds), high=max(bounds)) if isinstance(word, Word) else word
