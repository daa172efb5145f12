"""The crate's types, and the Coq files that its definitions go to."""

from collections.abc import Mapping

from tree_sitter import Node

from .source import Item, Refused, Source, children, field, text
from .unify import INTEGERS, OPPOSITE, Type

# A change to one layer leaves the proofs of those before it compiled.
LAYERS = ("Limbs", "Numbers", "Pool")


class Declarations:
    """The output so far, in the order in which Coq needs it."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.layers: dict[str, list[str]] = {layer: [] for layer in LAYERS}
        self.declared: set[str] = set()
        # `Up` and `Down` are types in Rust, and values in Coq.
        self.opposites = {side: text(field(self.item(side, "Opposite").node, "type")) for side in source.implementors("Side")}
        if any(source.find(side, "select") for side in self.opposites):
            raise Refused("a side overrides `select`")
        cases = " | ".join(f"{side} => {opposite}" for side, opposite in self.opposites.items())
        self.layers["Numbers"] += [
            f"Inductive Side := {' | '.join(self.opposites)}.",
            f"Definition {OPPOSITE} side := match side with {cases} end.",
        ]

    def item(self, owner: str | None, name: str, module: str | None = None) -> Item:
        item = self.source.find(owner, name, module)
        if item is None:
            raise Refused(f"`{name}` is not defined")
        return item

    def emit(self, item: Item, code: str) -> None:
        layer = "Limbs" if item.module == "limbs" else "Numbers" if item.path.parts[0] == "num" else "Pool"
        self.layers[layer].append(f"(* {item.path}: {item.name} *)\n{code}")

    def read(self, node: Node, scope: Mapping[str, Type]) -> Type:
        """The type that `node` names. A shared reference is its value."""
        name, parts = text(node), children(node)
        if name in scope:
            return scope[name]
        if name.endswith("::Opposite"):
            return Type(OPPOSITE, (scope[name.removesuffix("::Opposite")],))
        # Contracts trade on `AnyCurve`, which passes each call on to one of the three.
        if name == "impl Curve":
            return Type("AnyCurve")
        if name.startswith("impl FnOnce() -> "):
            return Type("fn", (scope[name.split()[-1]],))
        match node.type:
            case "reference_type":
                return self.read(field(node, "type"), scope)
            case "array_type":
                return Type("list", (self.read(field(node, "element"), scope),))
            case "tuple_type" | "unit_type":
                return Type("tuple", tuple(self.read(part, scope) for part in parts))
            case "generic_type":
                name = text(field(node, "type")).split("::")[-1]
                if name == "Uint":
                    return scope[name]
                args = tuple(self.read(arg, scope) for arg in children(field(node, "type_arguments")))
                return Type({"Option": "option", "Result": "option", "Vec": "list"}.get(name, name), args)
            case "primitive_type" | "type_identifier":
                return Type(name)
        raise Refused(f"the type `{name}`")

    def fields(self, ty: Type) -> dict[str, Type]:
        """A struct's fields. One that only adds a `PhantomData` to its field `0` stands for that field."""
        body = field(self.item(None, ty.name).node, "body")
        if body.type == "field_declaration_list":
            return {text(field(each, "name")): self.read(field(each, "type"), {}) for each in children(body)}
        parts = children(body)
        if len(parts) == 2 and text(parts[1]).startswith("PhantomData<"):
            return {"0": self.read(parts[0], {})}
        raise Refused(f"the fields of `{ty.name}`")

    def variants(self, name: str) -> dict[str, list[Type]]:
        """An enum's variants and their fields. Any other type has none."""
        item = self.source.find(None, name)
        if item is None or item.node.type != "enum_item":
            return {}
        variants = {}
        for variant in children(field(item.node, "body")):
            body = variant.child_by_field_name("body")
            variants[text(field(variant, "name"))] = [self.read(each, {}) for each in children(body)] if body else []
        return variants

    def coq(self, ty: Type) -> str:
        """The Coq type, which is declared at its first use."""
        if ty.name in INTEGERS:
            return "Z"
        args = (self.coq(arg) for arg in ty.args)
        match ty.name:
            case "bool":
                return "bool"
            case "option" | "list":
                return f"({ty.name} {next(args)})"
            case "tuple":
                return f"({' * '.join(args)})" if ty.args else "unit"
            case "RangeInclusive":
                return "(Z * Z)"
            case "fn":
                return f"(unit -> {next(args)})"
        if not self.variants(ty.name) and "0" in self.fields(ty):
            return self.coq(self.fields(ty)["0"])
        if ty.name not in self.declared:
            self.declared.add(ty.name)
            self.emit(self.item(None, ty.name), self.declaration(ty))
        return ty.name

    def declaration(self, ty: Type) -> str:
        name = ty.name
        if variants := self.variants(name):
            cases = [f"{name}_{v}" + "".join(f" (_ : {self.coq(t)})" for t in types) for v, types in variants.items()]
            first, types = next(iter(variants.items()))
            code, example = f"Inductive {name} := {' | '.join(cases)}.", f"{name}_{first}" + " any" * len(types)
        else:
            fields = self.fields(ty)
            entries = "; ".join(f"{name}'{key} : {self.coq(value)}" for key, value in fields.items())
            code, example = f"Record {name} := {{ {entries} }}.", f"Build_{name}" + " any" * len(fields)
            if "PartialOrd, Ord" in self.item(None, name).attributes:
                order = "Eq"
                for key, value in reversed(fields.items()):
                    order = f"then_by ({self.compare(value)} ({name}'{key} a) ({name}'{key} b)) ({order})"
                code += f"\nDefinition {name}_compare a b := {order}."
        return f"{code}\n#[global] Instance any_{name} : Any {name} := {example}."

    def compare(self, ty: Type) -> str:
        """The order of a type. Coq refuses that of a struct that does not derive one."""
        if ty.name in INTEGERS:
            return "Z.compare"
        if (ty.name, len(ty.args)) in (("tuple", 2), ("option", 1)):
            kind = "pair" if ty.name == "tuple" else "option"
            return f"(compare_{kind} {' '.join(map(self.compare, ty.args))})"
        return f"{self.coq(ty)}_compare"
