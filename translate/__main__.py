"""Usage: python -m translate coq DIRECTORY, or python -m translate yul DIRECTORY, from the repository's root."""

import sys
from pathlib import Path

from .declarations import Declarations
from .functions import define
from .source import Refused, Source
from .yul import kernel, primitives

MATH = Path("crates/math/src")
EVM = Path("contracts/evm")

# What the theorems and the EVM kernel speak of. All that these call is translated too.
ROOTS = (
    "Dyadic::from_uint",
    "Clp2::new",
    "Clp3::new",
    "Curve::invariant",
    "Curve::balance_for_ratio",
    "v2::quote",
    "v2::invariant",
    "v3::quote",
    "shares::amounts_in",
    "shares::amounts_out",
)


def translate() -> dict[str, list[str]]:
    """The Coq definitions of each layer."""
    declarations = Declarations(Source(MATH))
    for owner, name in (root.split("::") for root in ROOTS):
        define(declarations, declarations.item(None, name, owner) if owner.islower() else declarations.item(owner, name))
    return declarations.layers


def coq_files() -> dict[str, str]:
    files, previous = {}, "Rust"
    for layer, definitions in translate().items():
        header = f"(* Generated from the Rust source. *)\nFrom Clp Require Export {previous}."
        previous = f"Code{layer}"
        files[f"{previous}.v"] = "\n\n".join(
            [header, "Section Code.\nContext {overflow : Overflow}.", *definitions, "End Code.\n"]
        )
    shipped = [(EVM / f"{kernel.name_of(curve)}.yul").read_text() for curve in kernel.CURVES]
    return files | {"CodeYul.v": primitives.to_coq(shipped)}


def yul_files() -> dict[str, str]:
    definitions = [definition for layer in translate().values() for definition in layer]
    by_hand = (EVM / "primitives.yul").read_text(), (EVM / "decoding.yul").read_text()
    return {f"{kernel.name_of(curve)}.yul": kernel.generate(curve, definitions, *by_hand) for curve in kernel.CURVES}


def main(language: str, output: str) -> None:
    for name, code in {"coq": coq_files, "yul": yul_files}[language]().items():
        path = Path(output) / name
        # A file that keeps its time is not proved again.
        if not path.exists() or path.read_text() != code:
            path.write_text(code)


try:
    main(*sys.argv[1:])
except Refused as refusal:
    sys.exit(f"error: the translator does not understand {refusal}")
