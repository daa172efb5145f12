"""Running a term on values that are partly unknown, and writing the Yul for the rest."""

import operator
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..source import Refused
from .control import Control
from .integers import AT_BUILD_TIME, TYPES
from .numbers import PARTS, Numbers
from .terms import Definition, Term
from .values import NOTHING, Data, Flag, Function, Maybe, Number, Value, Word, both, either, negation
from .writer import is_number, zip_words

Scope = dict[str, Value]

CONSTANTS: Scope = {
    "true": True,
    "false": False,
    "None": NOTHING,
    "tt": (),
    **{name: Data(name) for name in (*TYPES, "Up", "Down")},
}
# On constants, these run their own Rust.
FOLDED = ("Dyadic_new", "Dyadic_shift")
# These become Yul functions. All else is written out where it is called.
SHARED = ("Token_unit",)
# The translator's names for values that have none in the Rust.
UNNAMED = re.compile(r"(value|array|part|front|result|changed|argument|self|other)(_\d+)?")


class Evaluator(Control):
    """Evaluates the definitions of the translation."""

    def __init__(self, definitions: dict[str, Definition], records: dict[str, list[str]]) -> None:
        super().__init__()
        self.definitions, self.records = definitions, records
        # The writer of each shared function that this one calls, with its parameters and its result.
        self.shared: dict[str, tuple[Evaluator, list[Word], Number]] = {}
        # Each is an arity and a function.
        self.library: dict[str, tuple[int, Callable[..., Value]]] = {
            "+": (2, partial(self.growing, "add", operator.add)),
            "*": (2, partial(self.growing, "mul", operator.mul)),
            "^": (2, partial(self.growing, "exp", operator.pow)),
            "-": (2, partial(self.pending, "-")),
            "Z.max": (2, partial(self.pending, "max")),
            "Z.abs": (1, self.distance),
            "=?": (2, self.equal),
            "<?": (2, self.less),
            "<=?": (2, lambda left, right: negation(self.less(right, left))),
            "&&": (2, both),
            "||": (2, either),
            "negb": (1, negation),
            "fit": (2, self.wrap),
            "wrap": (2, self.wrap),
            "if_fits": (2, self.if_fits),
            "saturating": (2, self.saturating),
            "Dyadic_compare": (2, lambda left, right: (left, right)),
            "is_lt": (1, lambda pair: self.is_less(*pair)),
            "is_gt": (1, lambda pair: self.is_less(*reversed(pair))),
            "Some": (1, partial(Maybe, True)),
            "map_or": (3, self.map_or),
            "option_map": (2, self.option_map),
            "keep_if": (2, self.keep_if),
            "transpose": (1, self.transpose),
            "len": (1, len),
            "item": (2, self.item),
            "get": (2, self.get),
            "position": (2, self.position),
            "update": (3, self.update),
            "range": (2, lambda low, high: list(range(low, high))),
            "Z.to_nat": (1, operator.index),
            "List.repeat": (2, lambda value, count: [value] * count),
            "List.combine": (2, lambda left, right: list(zip(left, right, strict=False))),
            "for_each": (4, self.for_each),
            "Next": (1, partial(self.ending, "Next")),
            "Return": (1, partial(self.ending, "Return")),
        }

    def apply(self, name: str, *arguments: Value) -> Value:
        """A call of something that no `let` or parameter names."""
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in self.library and self.library[name][0] == len(arguments):
            return self.library[name][1](*arguments)
        if name in AT_BUILD_TIME and all(isinstance(each, int | Data) for each in arguments):
            return AT_BUILD_TIME[name](*arguments)
        if name in vars(Numbers) and not (name in FOLDED and isinstance(arguments[0], int | Data)):
            return getattr(self, name)(*arguments)
        if name in SHARED:
            return self.call_shared(self.definitions[name], arguments)
        if name in self.definitions:
            # The same arguments give the same value, and have passed the same checks.
            key = f"{name}{arguments}"
            if key not in self.block.results or "Function(" in key:
                value = self.enter(self.definitions[name], arguments)
                self.block.results[key] = value
            return self.block.results[key]
        record, _, field = name.partition("'")
        if field and isinstance(arguments[0], Data):
            return arguments[0].fields[self.records[record].index(field)]
        if re.fullmatch(r"[A-Z]\w*_[A-Z]\w*", name):
            return Data(name.removeprefix("Build_"), arguments)
        raise Refused(f"`{name}` at run time")

    def call_shared(self, definition: Definition, arguments: tuple[Value, ...]) -> Maybe:
        """A call of a function from a side and a struct to a number. Each word or flag of the struct is a parameter."""
        callee, given, parameters = Evaluator(self.definitions, self.records), list[Value](), list[Word]()

        def parameter(name: str, words: list[Value], _: str) -> Value:
            [word], variable = words, callee.variable()
            callee.name(variable, f"has_{name}" if isinstance(word, Flag) else name)
            given.append(word)
            parameters.append(variable)
            return Flag("code", (variable.code,)) if isinstance(word, Flag) else Word(variable.code, word.low, word.high)

        side, struct = arguments
        fields = [
            zip_words([field], partial(parameter, name))
            for name, field in zip(self.records[struct.name], struct.fields, strict=True)
        ]
        result = callee.enter(definition, (side, Data(struct.name, tuple(fields))))
        if result.is_there is not True:
            raise Refused(f"a failure of `{definition.place}` that has no error")
        name = f"{definition.place.split()[-1]}_{side.name.lower()}"
        self.shared[name] = callee, parameters, result.value
        return Maybe(True, Number(*self.call(name, given, PARTS)), is_result=True)

    def enter(self, definition: Definition, arguments: tuple[Value, ...]) -> Value:
        is_told = definition.place and not definition.place.startswith("num/")
        if is_told:
            self.write(f"// {definition.place}")
        value = self.evaluate(definition.body, dict(zip(definition.parameters, arguments, strict=True)))
        # A function that has left no code needs no heading.
        if is_told and self.block.statements[-1].text == f"// {definition.place}":
            self.block.statements.pop()
        return value

    def evaluate(self, term: Term, scope: Scope) -> Value:
        def later(part: Term) -> Callable[[], Value]:
            return lambda: self.evaluate(part, scope)

        def function(names: tuple[str, ...], body: Term) -> Function:
            return Function(len(names), lambda *values: self.evaluate(body, scope | self.bound(names, values)))

        match term.kind, term.parts:
            case "number", _:
                return int(term.text)
            case "name", _:
                return scope[term.text] if term.text in scope else self.apply(term.text)
            case "list" | "pair", parts:
                values = [self.evaluate(part, scope) for part in parts]
                return values if term.kind == "list" else tuple(values)
            case "call", (callee, *parts):
                values = [self.evaluate(part, scope) for part in parts]
                return scope[callee.text].run(*values) if callee.text in scope else self.apply(callee.text, *values)
            case "fun", (body,):
                return function(term.names, body)
            case "let", (value, body):
                whole = self.evaluate(value, scope)
                return function(term.names, body).run(*(whole if term.names[1:] else [whole]))
            case "try", (value, failure, body):
                return self.unwrapped(self.evaluate(value, scope), Function(0, later(failure)), function(term.names, body))
            case "if", (condition, then, otherwise):
                return self.branch(self.evaluate(condition, scope), later(then), later(otherwise))
            case "match", (value, *arms):
                return self.match(self.evaluate(value, scope), arms, scope)
            case "result", (value,) if term.text != "ok":
                option = self.evaluate(value, scope)
                return self.branch(option.is_there, lambda: Maybe(True, option.value, True), lambda: self.exit(f"{term.text}()"))
            case "result", (value,) if not (option := self.evaluate(value, scope)).is_result:
                return replace(option)
        raise Refused(f"the term `{term.kind} {term.text}`")

    def bound(self, names: tuple[str, ...], values: tuple[Value, ...]) -> Scope:
        scope = dict(zip(names, values, strict=True))
        for name, value in scope.items():
            if not UNNAMED.fullmatch(name) and (is_number(value) or name != "_"):
                self.name(value, re.sub(r"_\d+$", "", name))
        return scope

    def match(self, value: Value, arms: list[Term], scope: Scope) -> Value:
        """A match on a variant that is known at build time."""
        for pattern, body in (arm.parts for arm in arms if isinstance(value, Data)):
            variant, *names = pattern.parts or [pattern]
            if variant.text in ("_", value.name):
                return self.evaluate(body, scope | {name.text: field for name, field in zip(names, value.fields, strict=False)})
        raise Refused(f"a match on {value}")
