"""Types, and their inference. Only widths and sides matter: rustc has checked the rest."""

import re
from dataclasses import dataclass

from .source import Refused

INTEGERS = ("u8", "u32", "u64", "u128", "usize", "i32", "U256", "Uint")
OPPOSITE = "opposite"


@dataclass(frozen=True)
class Type:
    """A constructor and its arguments. An unknown is named by `?` and a number."""

    name: str
    args: tuple["Type", ...] = ()
    # A `slot` is `&mut` to an element of a list, and a `view` is `&mut` to its tail. Their values are
    # positions, and this is the variable that holds the list.
    base: int | None = None

    @property
    def unknown(self) -> bool:
        return self.name.startswith("?")


BOOL, UNIT, USIZE = Type("bool"), Type("tuple"), Type("usize")


class Inference:
    """The unknowns of one function."""

    def __init__(self, opposites: dict[str, str]) -> None:
        self.opposites = opposites
        self.known: dict[str, Type] = {}
        self.deferred: list[Type] = []
        self.count = 0

    def fresh(self) -> Type:
        self.count += 1
        return Type(f"?{self.count}")

    def resolve(self, ty: Type) -> Type:
        while ty.name in self.known:
            ty = self.known[ty.name]
        args = tuple(self.resolve(arg) for arg in ty.args)
        if ty.name == OPPOSITE and args[0].name == OPPOSITE:
            return args[0].args[0]
        if ty.name == OPPOSITE and args[0].name in self.opposites:
            return Type(self.opposites[args[0].name])
        return Type(ty.name, args, ty.base)

    def unify(self, a: Type, b: Type) -> None:
        a, b = self.resolve(a), self.resolve(b)
        if a == b:
            return
        for one, other in ((a, b), (b, a)):
            if one.unknown:
                self.known[one.name] = other
                return
        for one, other in ((a, b), (b, a)):
            if one.name == OPPOSITE and one.args[0].unknown:
                self.unify(one.args[0], Type(OPPOSITE, (other,)))
                return
        if (a.name, len(a.args), a.base) != (b.name, len(b.args), b.base):
            raise Refused(f"{a} is not {b}")
        for pair in zip(a.args, b.args, strict=True):
            self.unify(*pair)

    def later(self, ty: Type) -> str:
        """A placeholder for an integer type or a side, which may be inferred further down."""
        self.deferred.append(ty)
        return f"«{len(self.deferred) - 1}»"

    def fill(self, code: str) -> str:
        def term(ty: Type) -> str:
            if ty.unknown:
                raise Refused("a type is not inferred")
            return f"({OPPOSITE} {term(ty.args[0])})" if ty.name == OPPOSITE else ty.name

        return re.sub(r"«(\d+)»", lambda found: term(self.resolve(self.deferred[int(found[1])])), code)
