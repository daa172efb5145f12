"""Yul statements, and their text. A variable is `«number»` until it is printed under its name."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass
class Statement:
    """A line, or the head of a block. One that only sets `targets` is dropped if nothing uses them."""

    text: str
    targets: tuple[int, ...] = ()
    body: list["Statement"] = field(default_factory=list)
    # It reverts, returns or leaves a loop.
    has_effect: bool = False


def variables_in(text: str) -> set[int]:
    return set(map(int, re.findall(r"«(\d+)»", text)))


def is_comment(statement: Statement) -> bool:
    return statement.text.startswith("//")


def needed(statements: list[Statement], used: set[int]) -> list[Statement]:
    """The statements that have an effect or set something of `used`, which grows by what they use."""
    kept: list[Statement] = []
    for statement in reversed(statements):
        body = needed(statement.body, used)
        introduces = is_comment(statement) and kept and not is_comment(kept[-1])
        if body or introduces or statement.has_effect or used.intersection(statement.targets):
            used |= variables_in(statement.text)
            kept.append(Statement(statement.text, statement.targets, body, statement.has_effect))
    return kept[::-1]


def lines(statements: list[Statement]) -> Iterator[str]:
    for statement in statements:
        inner = list(lines(statement.body))
        if not inner:
            yield statement.text
        elif len(inner) == 1:
            yield f"{statement.text} {{ {inner[0]} }}"
        else:
            yield from [f"{statement.text} {{", *(f"    {line}" for line in inner), "}"]


def render(statements: list[Statement], names: list[str], reserved: set[str]) -> str:
    """The needed statements. Each variable gets its name, numbered where that is taken."""
    used, count = set[int](), -1
    # A loop's later statements can need its earlier ones.
    while count != len(used):
        count, kept = len(used), needed(statements, used)
    taken, chosen = Counter(reserved), dict[str, str]()

    def name(found: re.Match[str]) -> str:
        stem, dot, part = names[int(found[1])].partition(".")
        # The two words of a number are made one after the other, and share their count.
        key = str(int(found[1]) - (part == "e"))
        if key not in chosen:
            taken[stem] += 1
            chosen[key] = f"{stem}_{taken[stem]}" if taken[stem] > 1 else stem
        return chosen[key] + dot + part

    return re.sub(r"«(\d+)»", name, "\n".join(lines(kept)))
