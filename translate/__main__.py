"""Usage: python -m translate RUST_SOURCE_DIRECTORY COQ_DIRECTORY"""

import sys
from pathlib import Path

from .declarations import Declarations
from .functions import define
from .source import Refused, Source

# What the theorems speak of. All that these call is translated too.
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


def main(source: Path, output: Path) -> None:
    declarations = Declarations(Source(source))
    for owner, name in (root.split("::") for root in ROOTS):
        define(declarations, declarations.item(None, name, owner) if owner.islower() else declarations.item(owner, name))
    previous = "Rust"
    for layer, definitions in declarations.layers.items():
        header = f"(* Generated from the Rust source. *)\nFrom Clp Require Export {previous}."
        code = "\n\n".join([header, "Section Code.\nContext {overflow : Overflow}.", *definitions, "End Code.\n"])
        previous = f"Code{layer}"
        path = output / f"{previous}.v"
        if not path.exists() or path.read_text() != code:
            path.write_text(code)


try:
    main(*map(Path, sys.argv[1:]))
except Refused as refusal:
    sys.exit(f"error: the translator does not understand {refusal}")
