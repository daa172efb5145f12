"""The crate's items, found by name."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

PARSER = Parser(Language(tree_sitter_rust.language()))

# None of these changes what an item computes.
HARMLESS_ATTRIBUTE = re.compile(r"#\[(allow|cold|derive|inline|must_use|non_exhaustive)\b")


class Refused(Exception):
    """The source uses something that has no translation."""


def text(node: Node) -> str:
    return (node.text or b"").decode()


def children(node: Node) -> list[Node]:
    """The named children, without comments."""
    return [child for child in node.named_children if not child.type.endswith("comment")]


def field(node: Node, name: str) -> Node:
    child = node.child_by_field_name(name)
    if child is None:
        raise Refused(f"`{text(node)}` has no {name}")
    return child


def parse(source: str) -> Node:
    root = PARSER.parse(source.encode()).root_node
    if root.has_error:
        raise Refused(f"cannot parse `{source[:60]}`")
    return root


def parse_expression(source: str) -> Node:
    return field(children(parse(f"const X: () = {source};"))[0], "value")


def head(node: Node) -> str:
    """A type's name, without its arguments."""
    return text(node).split("<")[0]


@dataclass(frozen=True)
class Item:
    """A function, constant, type or macro."""

    node: Node
    path: Path
    attributes: str
    # The `impl` or `trait` around it.
    block: Node | None

    @property
    def name(self) -> str:
        return text(field(self.node, "name"))

    @property
    def module(self) -> str:
        return self.path.parent.name if self.path.stem == "mod" else self.path.stem

    @property
    def owner(self) -> str | None:
        if self.block is None:
            return None
        return head(field(self.block, "name" if self.block.type == "trait_item" else "type"))


# No contract is built with this feature, so the line after its attribute is not theirs.
OFF_CHAIN = re.compile(r'^ *#\[cfg\(feature = "uniswap"\)\]\n.*[,;]$', re.M)


class Source:
    """Every item of the files under a directory."""

    def __init__(self, directory: Path) -> None:
        self.items: dict[tuple[str | None, str], list[Item]] = defaultdict(list)
        self.impls: list[Node] = []
        for path in sorted(set(directory.rglob("*.rs")) - {directory / "uniswap.rs"}):
            self.read(parse(OFF_CHAIN.sub("", path.read_text())), path.relative_to(directory), None)

    def read(self, parent: Node, path: Path, block: Node | None) -> None:
        attributes: list[str] = []
        for node in children(parent):
            if node.type == "attribute_item":
                attributes.append(text(node))
                continue
            own, attributes = attributes, []
            if "#[cfg(test)]" in own:
                continue
            if not all(HARMLESS_ATTRIBUTE.match(attribute) for attribute in own):
                raise Refused(f"{path}: the attributes {own}")
            if node.type == "use_declaration" and re.search(r"\bas\b", text(node)):
                raise Refused(f"{path}: the renaming `{text(node)}`")
            if node.type == "impl_item":
                self.impls.append(node)
            if node.type in ("impl_item", "trait_item"):
                self.read(field(node, "body"), path, node)
            elif node.type == "mod_item" and (body := node.child_by_field_name("body")):
                self.read(body, path, None)
            elif node.type not in ("mod_item", "function_signature_item") and node.child_by_field_name("name"):
                item = Item(node, path, " ".join(own), block)
                self.items[item.owner, item.name].append(item)

    def find(self, owner: str | None, name: str, module: str | None = None) -> Item | None:
        """The one item of this name: in `module` if it has one, or else in the whole crate."""
        found = self.items[owner, name]
        found = [item for item in found if item.module == module] or found
        if len(found) > 1:
            raise Refused(f"`{name}` is ambiguous")
        return found[0] if found else None

    def implementors(self, trait: str) -> list[str]:
        traits = [(node, node.child_by_field_name("trait")) for node in self.impls]
        return [head(field(node, "type")) for node, name in traits if name and text(name) == trait]

    def expand(self, invocation: Node, module: str) -> Node:
        """The expansion of `matches!`, or of a macro of the crate that has one rule and no repetition."""
        name, arguments = text(field(invocation, "macro")), text(children(invocation)[-1])[1:-1]
        if name == "matches":
            value, pattern = arguments.split(",")
            return parse_expression(f"match {value} {{ {pattern} => true, _ => false }}")
        macro = self.find(None, name, module)
        rules = children(macro.node)[1:] if macro else []
        if len(rules) != 1:
            raise Refused(f"the macro `{name}`")
        shape = re.sub(r"\$(\w+):(expr|ident)", r"(?P<\1>.+?)", text(field(rules[0], "left"))[1:-1])
        given = re.fullmatch(shape, arguments)
        if given is None:
            raise Refused(f"the arguments of `{name}`")
        return parse_expression(re.sub(r"\$(\w+)", lambda use: f"({given[use[1]]})", text(field(rules[0], "right"))))
