"""The translator's output, read back as trees. It is a small pure language."""

import re
from dataclasses import dataclass

from ..source import Refused

TOKEN = re.compile(r"\(\*! \w+ \*\)|let[*?]|[A-Za-z_][\w']*(?:\.\w+)?|\d+|:=|=>|<=\?|[<=]\?|&&|\|\||\S")
KEYWORDS = {"in", "if", "then", "else", "match", "with", "end", "fun", "let*", "let?", "mod"}
# From the loosest to the tightest, as in Coq.
OPERATORS = (("=?", "<?", "<=?"), ("+", "-", "||"), ("*", "/", "mod", "&&"), ("^",))


@dataclass(frozen=True)
class Term:
    """A node. `text` is a name, a number or an error, and `names` are what it binds."""

    kind: str
    parts: tuple["Term", ...] = ()
    text: str = ""
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Definition:
    """A function or constant, and where its Rust is."""

    place: str
    parameters: tuple[str, ...]
    body: Term


def call(name: str, *arguments: Term) -> Term:
    return Term("call", (Term("name", text=name), *arguments))


class Parser:
    """Reads one term."""

    def __init__(self, code: str) -> None:
        self.tokens: list[str] = [*TOKEN.findall(code), "."][::-1]

    def take(self, *wanted: str) -> str:
        if wanted and self.tokens[-1] not in wanted:
            raise Refused(f"`{self.tokens[-1]}` in place of `{wanted[0]}`")
        return self.tokens.pop()

    def accept(self, *tokens: str) -> str | None:
        return self.take() if self.tokens[-1] in tokens else None

    def names_until(self, end: str) -> tuple[str, ...]:
        return tuple(name for name in iter(self.take, end) if name != ",")

    def term_before(self, end: str) -> Term:
        term = self.term()
        self.take(end)
        return term

    def term(self) -> Term:
        match self.accept("let*", "let?", "if", "match", "fun"):
            case "let*":
                names = self.names_until(":=")
                return Term("let", (self.term_before("in"), self.term()), names=names)
            case "let?":
                names = self.names_until(":=")
                return Term("try", (self.term_before("else"), self.term_before("in"), self.term()), names=names)
            case "if":
                return Term("if", (self.term_before("then"), self.term_before("else"), self.term()))
            case "match":
                parts = [self.term_before("with")]
                self.accept("|")
                while not parts[1:] or self.take("|", "end") == "|":
                    parts.append(Term("arm", (self.term_before("=>"), self.term())))
                return Term("match", tuple(parts))
            case "fun":
                names = self.names_until("=>")
                return Term("fun", (self.term(),), names=names)
        term = self.operation(0)
        return Term("result", (term,), self.take().split()[1]) if self.tokens[-1].startswith("(*!") else term

    def operation(self, level: int) -> Term:
        if level == len(OPERATORS):
            return self.application()
        left = self.operation(level + 1)
        while operator := self.accept(*OPERATORS[level]):
            left = call(operator, left, self.operation(level + 1))
        return left

    def application(self) -> Term:
        if self.accept("-"):
            return call("-", Term("number", text="0"), self.atom())
        parts = [self.atom()]
        while self.tokens[-1] in ("(", "[") or self.tokens[-1] not in KEYWORDS and re.match(r"\w", self.tokens[-1]):
            parts.append(self.atom())
        return Term("call", tuple(parts)) if parts[1:] else parts[0]

    def atom(self) -> Term:
        token = self.take()
        if token not in ("(", "["):
            return Term("number" if token.isdigit() else "name", text=token)
        parts = [self.term()]
        while self.take(*((",", ")") if token == "(" else (";", "]"))) in ",;":
            parts.append(self.term())
        if token == "[":
            return Term("list", tuple(parts))
        # Coq's tuples are pairs that nest to the left.
        while parts[1:]:
            parts[:2] = [Term("pair", tuple(parts[:2]))]
        return parts[0]


def read(sources: list[str]) -> tuple[dict[str, Definition], dict[str, list[str]]]:
    """The definitions by name, and the fields of each record."""
    definitions, records = {}, {}
    for source in sources:
        if record := re.search(r"^Record (\w+) := \{(.*)\}", source, re.M):
            records[record[1]] = re.findall(r"'(\w+) :", record[2])
        elif found := re.fullmatch(r"(?:\(\* (.*?) \*\)\n)?Definition (\w+)(.*?):=(.*)\.", source, re.S):
            parameters = re.findall(r"\((\w+) : ", found[3]) if found[1] else found[3].split()
            definitions[found[2]] = Definition(found[1] or "", tuple(parameters), Parser(found[4]).term_before("."))
    return definitions, records
