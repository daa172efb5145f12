"""The options, lists and loops of `Rust.v`."""

import re
from dataclasses import replace

from ..source import Refused
from .integers import Integer
from .numbers import Numbers
from .statements import Statement, variables_in
from .values import NOTHING, Data, Exited, Flag, Function, Maybe, Value, Word, code
from .writer import zip_words

# A longer loop stays a loop.
MOST_UNROLLED = 3
# How the decoding's functions take a token's index.
INDEX = re.compile(r"⟨\d+⟩")


class Control(Numbers):
    """Each method is named after its function in `Rust.v`."""

    def __init__(self) -> None:
        super().__init__()
        # The variables of the loop at hand, for its `Next` and its `Return`.
        self.loop: dict[str, Value] | None = None

    def unwrapped(self, option: Maybe, absent: Function, present: Function) -> Value:
        return self.branch(option.is_there, lambda: present.run(option.value), absent.run)

    def map_or(self, option: Maybe, default: Value, function: Function) -> Value:
        if option.is_result:
            raise Refused("an error that is handled, and not passed on")
        return self.unwrapped(option, Function(0, lambda: default), function)

    def option_map(self, function: Function, option: Maybe) -> Value:
        mapped = Function(1, lambda value: Maybe(True, function.run(value), option.is_result))
        return self.unwrapped(option, Function(0, lambda: NOTHING), mapped)

    def keep_if(self, option: Maybe, test: Function) -> Value:
        def kept(value: Value) -> Value:
            return self.branch(test.run(value), lambda: Maybe(True, value), lambda: NOTHING)

        return self.map_or(option, NOTHING, Function(1, kept))

    def transpose(self, option: Maybe) -> Maybe:
        """An `Option` of a `Result`, whose error has ended the call."""
        return Maybe(True, replace(option, value=option.value and option.value.value), is_result=True)

    def position(self, items: list[Value], index: Integer) -> Maybe:
        return Maybe(self.less(index, len(items)), index)

    def get(self, items: list[Value], index: Integer) -> Value:
        return self.option_map(Function(1, lambda index: self.item(items, index)), self.position(items, index))

    def item(self, items: list[Value], index: Integer) -> Value:
        low, high = self.bounds(index)
        if high >= len(items):
            raise Refused("an index that may be out of bounds")
        if low == high:
            return items[low]
        choices = self.settled(items[low : high + 1])
        # Items that differ only in the token of the call that they read can read the one at `index`.
        are_alike = len({INDEX.sub("", repr(choice)) for choice in choices}) == 1
        if are_alike and all(set(INDEX.findall(repr(each))) == {f"⟨{low + offset}⟩"} for offset, each in enumerate(choices)):
            return zip_words(choices[:1], lambda words, _: at_index(words[0], code(index)))
        return self.branch(self.less(low, index), lambda: self.item(items, index), lambda: items[low])

    def update(self, items: list[Value], index: Integer, value: Value) -> list[Value]:
        def chosen(place: int) -> Value:
            return self.branch(self.equal(index, place), lambda: value, lambda: items[place])

        return list(map(chosen, range(len(items))))

    def for_each(self, items: list[Value], state: Value, body: Function, rest: Function) -> Value:
        if len(items) > MOST_UNROLLED:
            return self.repeat(len(items), state, body, rest)
        for item in items:
            ending = body.run(state, item)
            [state] = ending.fields
            if ending.name != "Next":
                return state if ending.name == "Return" else rest.run(state)
        return rest.run(state)

    def repeat(self, count: int, state: Value, body: Function, rest: Function) -> Value:
        """A loop that ignores its items, and gives a number or an error."""
        if self.loop is not None:
            raise Refused("a loop in a loop")
        self.loop = {"Next": self.declared(state), "Return": Maybe(True, self.declared(state), is_result=True)}
        loop, outer, rounds = self.loop, self.block, self.variable()
        self.name(rounds, "round")
        self.block = outer.inner()
        try:
            is_over = self.equal(rounds, count)
            self.branch(is_over, lambda: self.ending("Return", rest.run(loop["Next"])), lambda: body.run(loop["Next"], None))
            raise Refused("a round of a loop that does not end")
        except Exited:
            head = f"for {{ let {rounds.code} := 0 }} 1 {{ {rounds.code} := add({rounds.code}, 1) }}"
            outer.statements.append(Statement(head, body=self.block.statements))
        self.block, self.loop = outer, None
        return loop["Return"]

    def declared(self, value: Value) -> Value:
        """New variables that start as `value`."""

        def declare(words: list[Value], suffix: str) -> Word:
            if not suffix:
                raise Refused("a loop that changes something other than a number")
            variable = self.variable(suffix)
            self.write(f"let {variable.code} := {code(words[0])}", tuple(variables_in(variable.code)))
            return variable

        return zip_words([value], declare)

    def ending(self, name: str, value: Value) -> Value:
        """`Next` or `Return`."""
        if self.loop is None:
            return Data(name, (value,))

        def assign(words: list[Value], _: str) -> Value:
            variable, word = words
            if isinstance(variable, Word):
                self.write(f"{variable.code} := {code(word)}", tuple(variables_in(variable.code)))
            elif word is not True:
                raise Refused("a loop that may give nothing")
            return variable

        zip_words([self.loop[name], value], assign)
        return self.exit("continue" if name == "Next" else "break")


def at_index(value: Value, index: str) -> Value:
    """A word or a flag of one token, for the token at `index`."""
    match value:
        case str():
            return INDEX.sub(index, value)
        case Word():
            return replace(value, code=at_index(value.code, index))
        case Flag():
            return Flag(value.operator, tuple(at_index(operand, index) for operand in value.operands))
    return value
