"""Variables and patterns. Each assignment makes a new Coq name, so no term changes its meaning."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tree_sitter import Node

from .declarations import Declarations
from .library import CONSTANTS
from .source import Item, Refused, children, field, text
from .unify import UNIT, Inference, Type

PRELUDE = (Path(__file__).parent.parent / "proofs/coq/Rust.v").read_text()
RESERVED = {
    *re.findall(r"(?:Definition|Fixpoint|Notation) (\w+)", PRELUDE),
    *("at", "end", "exists", "fix", "forall", "fun", "then", "using", "with"),
    *("any", "fst", "negb", "opposite", "option_map", "overflow", "snd", "tt"),
}


@dataclass(frozen=True)
class Value:
    """A Coq term that needs no parentheses, and its Rust type."""

    term: str
    type: Type
    # The elements, if it is a tuple or an array that is written out.
    parts: tuple["Value", ...] | None = None


NOTHING = Value("tt", UNIT)

# Makes the rest of the code from the value of a block.
Rest = Callable[[Value], str]


@dataclass(frozen=True)
class Exits:
    """Where `return`, `?` and `break` lead. `None` refuses them."""

    on_return: Rest | None = None
    on_failure: Callable[[], str] | None = None
    on_break: Callable[[], str] | None = None
    # Variables with lower numbers cannot be assigned here.
    first_mutable: int = 0


class Scope(ABC):
    """The state of one function's translation."""

    def __init__(self, declarations: Declarations, item: Item) -> None:
        self.declarations, self.item = declarations, item
        self.types = Inference(declarations.opposites)
        self.generics: dict[str, Type] = {}
        self.names: dict[str, int] = {}
        self.variables: list[Value] = []
        self.used = set(RESERVED)
        # The bindings that the term at hand needs before it.
        self.lines: list[str] = []
        self.exits = Exits()

    @abstractmethod
    def expression(self, node: Node, expected: Type | None = None) -> Value:
        """Translates `node`, and adds to `lines` whatever must run first."""

    def fresh(self, name: str) -> str:
        candidates = (f"{name}_{count}" if count else name for count in range(len(self.used) + 1))
        name = next(each for each in candidates if each not in self.used and each not in self.declarations.declared)
        self.used.add(name)
        return name

    def type_of(self, value: Value) -> Type:
        return self.types.resolve(value.type)

    def let(self, name: str, value: Value) -> Value:
        name = self.fresh(name)
        self.lines.append(f"let* {name} := {value.term} in")
        return Value(name, value.type)

    def declare(self, name: str, value: Value) -> Value:
        self.names[name] = len(self.variables)
        self.variables.append(value)
        return value

    def assign(self, variable: int, value: Value) -> None:
        if variable < self.exits.first_mutable:
            raise Refused("an assignment inside an expression")
        old = self.variables[variable]
        self.variables[variable] = self.let(re.sub(r"_\d+$", "", old.term), Value(value.term, old.type))

    def place(self, node: Node) -> int:
        """The variable that `node` borrows."""
        if node.type in ("identifier", "self"):
            return self.names[text(node)]
        if node.type == "reference_expression" or node.type == "unary_expression" and text(node)[0] == "*":
            return self.place(children(node)[-1])
        if node.type == "field_expression" and text(field(node, "field")) == "0":
            variable = self.place(field(node, "value"))
            if "0" in self.declarations.fields(self.type_of(self.variables[variable])):
                return variable
        raise Refused(f"a change of `{text(node)}`")

    def branch(self, make: Callable[[], str]) -> str:
        """The code that `make` gives, with its bindings. Its effects end with it."""
        saved = self.lines, dict(self.names), list(self.variables)
        self.lines = []
        last = make()
        code = "\n".join([*self.lines, last])
        self.lines, self.names, self.variables = saved
        return code

    @contextmanager
    def leaving_by(self, exits: Exits) -> Iterator[None]:
        saved, self.exits = self.exits, exits
        yield
        self.exits = saved

    def split(self, value: Value, names: list[str]) -> list[Value]:
        """The elements of a tuple, under these names."""
        types = tuple(self.types.fresh() for _ in names)
        self.types.unify(value.type, Type("tuple", types))
        names = [self.fresh(name) for name in names]
        term = value.term
        for index in range(len(names) - 1, 0, -1):
            front = names[0] if index == 1 else self.fresh("front")
            self.lines.append(f"let* {front}, {names[index]} := {term} in")
            term = front
        return [Value(name, ty) for name, ty in zip(names, types, strict=True)]

    def bind(self, pattern: Node, value: Value, named: bool = False) -> None:
        """Declares the variables of a pattern that cannot fail. A `named` value needs no `let`."""
        parts = [part for part in pattern.children if part.is_named or part.type == "_"]
        match pattern.type:
            case "_" | "remaining_field_pattern":
                pass
            case "identifier":
                self.declare(text(pattern), value if named else self.let(text(pattern), value))
            case "mut_pattern" | "reference_pattern":
                self.bind(parts[-1], value, named)
            case "tuple_pattern":
                for part, each in zip(parts, value.parts or self.split(value, list(map(hint, parts))), strict=True):
                    self.bind(part, each, named=value.parts is None)
            case "slice_pattern" if all(text(part) != ".." for part in parts[:-1]):
                whole = value if value.parts or value.term.isidentifier() else self.let("array", value)
                [element] = self.type_of(value).args
                for index, part in enumerate(parts):
                    self.bind(part, whole.parts[index] if whole.parts else Value(f"(item {whole.term} {index})", element))
            case _:
                raise Refused(f"the pattern `{text(pattern)}`")

    def case(self, pattern: Node, ty: Type) -> str:
        """A pattern of `match`, in Coq."""
        ty, source = self.types.resolve(ty), text(pattern)
        parts = [part for part in pattern.children if part.is_named or part.type == "_"]
        if source in ("_", "true", "false"):
            return source
        if source in CONSTANTS and ty.name in ("option", "Ordering"):
            return CONSTANTS[source][1]
        if pattern.type == "identifier" and source.islower():
            return self.declare(source, Value(self.fresh(source), ty)).term
        if pattern.type == "match_pattern" and len(parts) == 1:
            return self.case(parts[0], ty)
        if pattern.type == "tuple_pattern":
            pairs = zip(parts, ty.args if len(parts) > 1 else [ty], strict=True)
            return f"({', '.join(self.case(*pair) for pair in pairs)})"
        if pattern.type == "tuple_struct_pattern" and text(parts[0]) == "Some":
            return f"Some ({self.case(parts[1], ty.args[0])})"
        if pattern.type in ("tuple_struct_pattern", "scoped_identifier"):
            path, inner = (parts[0], parts[1:]) if pattern.type == "tuple_struct_pattern" else (pattern, [])
            variant = text(field(path, "name"))
            pairs = zip(inner, self.declarations.variants(ty.name)[variant], strict=True)
            return " ".join([f"{self.declarations.coq(ty)}_{variant}", *(self.case(*pair) for pair in pairs)])
        raise Refused(f"the pattern `{source}`")


def hint(pattern: Node) -> str:
    """A name for the value that a pattern takes apart."""
    name = re.sub(r"^(mut |&|\*)", "", text(pattern))
    return name if name.isidentifier() and name != "_" else "part"
