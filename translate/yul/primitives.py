"""The primitives of the kernels that ship, as Coq functions on words. `Evm.v` gives each instruction its meaning."""

import re

from ..source import Refused

START = "// The operations of `Dyadic`"
INSTRUCTIONS = {"add", "sub", "mul", "div", "mod", "shl", "shr", "sar", "byte", "and", "lt", "gt", "slt", "iszero"}
FUNCTION = re.compile(r"\s*function (\w+)\(([\w, ]*)\) -> ([\w, ]+) \{([^{}]*)\}")
STATEMENT = re.compile(r"(?:let )?([\w, ]+) := (.+)")


def expression(text: str, defined: set[str]) -> str:
    def callee(found: re.Match[str]) -> str:
        if found[1] not in INSTRUCTIONS | defined:
            raise Refused(f"`{found[1]}` in a primitive")
        return f"({'Evm' if found[1] in INSTRUCTIONS else 'Yul'}_{found[1]} "

    if not re.fullmatch(r"[\w(), ]+", text):
        raise Refused(f"the Yul `{text}`")
    return re.sub(r"(\w+)\(", callee, text).replace(",", "")


def to_coq(kernels: list[str]) -> str:
    """It takes only straight lines, one statement on each, in which every result is assigned."""
    copies = {kernel[kernel.index(START) :] for kernel in kernels}
    if len(copies) != 1:
        raise Refused("kernels whose primitives differ")
    text = re.sub(r"//.*", "", copies.pop()).rstrip("} \n") + "}"
    if FUNCTION.sub("", text).strip():
        raise Refused(f"the Yul `{FUNCTION.sub('', text).strip()[:60]}`")
    definitions, defined = ["(* Generated from the kernels' Yul. *)\nFrom Clp Require Export Evm."], set[str]()
    for name, parameters, results, body in FUNCTION.findall(text):
        lines = [f"Definition Yul_{name} ({parameters.replace(',', '')} : Z) :="]
        for line in filter(None, map(str.strip, body.splitlines())):
            statement = STATEMENT.fullmatch(line)
            if statement is None:
                raise Refused(f"the Yul `{line}`")
            lines.append(f"  let* {statement[1]} := {expression(statement[2], defined)} in")
        definitions.append("\n".join([*lines, f"  ({results})."]))
        defined.add(name)
    return "\n\n".join(definitions) + "\n"
