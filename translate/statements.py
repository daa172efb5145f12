"""Control flow. The code after a branching statement is repeated in each branch."""

from collections.abc import Callable
from functools import partial
from textwrap import indent
from typing import ParamSpec

from tree_sitter import Node

from .scope import NOTHING, Exits, Rest, Scope, Value, hint
from .source import Refused, children, field, text
from .unify import BOOL, USIZE, Type

P = ParamSpec("P")


def nest(code: str) -> str:
    return "\n" + indent(code, "  ") + "\n" if "\n" in code else f" {code} "


class Statements(Scope):
    """Translates code in a place where what follows it is known."""

    def run(self, node: Node, rest: Rest) -> str:
        """`node`, and then `rest` with its value."""
        match node.type:
            case "block":
                return self.block(children(node), self.closing(rest))
            case "expression_statement":
                ends = text(node).endswith(";")
                return self.run(children(node)[0], lambda value: rest(NOTHING if ends else value))
            case "else_clause" | "const_block":
                return self.run(children(node)[0], rest)
            case "macro_invocation":
                return self.run(self.declarations.source.expand(node, self.item.module), rest)
            case "let_declaration":
                return self.declaration(node, rest)
            case "if_expression":
                condition, other = field(node, "condition"), node.child_by_field_name("alternative")
                return self.test(
                    children(condition) if condition.type == "let_chain" else [condition],
                    partial(self.run, field(node, "consequence"), self.closing(rest)),
                    lambda: self.run(other, rest) if other else rest(NOTHING),
                )
            case "match_expression":
                return self.match(self.expression(field(node, "value")), children(field(node, "body")), rest)
            case "return_expression" if self.exits.on_return:
                return self.exits.on_return(self.expression(children(node)[0]))
            case "break_expression" if self.exits.on_break and text(node) == "break":
                return self.exits.on_break()
            case "for_expression" if text(node).startswith("for"):
                return self.loop(field(node, "value"), field(node, "pattern"), field(node, "body"), rest)
            case "assignment_expression":
                self.store(field(node, "left"), self.expression(field(node, "right")))
                return rest(NOTHING)
            case "call_expression" if text(field(node, "function")).endswith(".for_each"):
                [closure] = children(field(node, "arguments"))
                [pattern] = children(field(closure, "parameters"))
                return self.loop(field(field(node, "function"), "value"), pattern, field(closure, "body"), rest)
        return rest(self.expression(node))

    def closing(self, rest: Callable[P, str]) -> Callable[P, str]:
        """`rest`, with the names that are in scope now."""
        names = dict(self.names)

        def close(*args: P.args, **kwargs: P.kwargs) -> str:
            self.names = dict(names)
            return rest(*args, **kwargs)

        return close

    def block(self, statements: list[Node], rest: Rest) -> str:
        if not statements:
            return rest(NOTHING)
        first, *others = statements
        return self.run(first, (lambda _: self.block(others, rest)) if others else rest)

    def declaration(self, node: Node, rest: Rest) -> str:
        if otherwise := node.child_by_field_name("alternative"):
            return self.test([node], partial(rest, NOTHING), partial(self.run, otherwise, rest))
        value = self.expression(field(node, "value"))
        if annotation := node.child_by_field_name("type"):
            self.types.unify(value.type, self.declarations.read(annotation, self.generics))
        self.bind(field(node, "pattern"), value)
        return rest(NOTHING)

    def test(self, conditions: list[Node], passed: Callable[[], str], failed: Callable[[], str]) -> str:
        """A chain of conditions and `let` patterns."""
        if not conditions:
            return passed()
        first = conditions[0]
        further = partial(self.test, conditions[1:], passed, self.closing(failed))
        if first.type not in ("let_condition", "let_declaration"):
            value = self.expression(first, BOOL)
            return f"if {value.term} then{nest(self.branch(further))}else\n{self.branch(failed)}"
        value = self.expression(field(first, "value"))
        arm = self.branch(lambda: self.arm(field(first, "pattern"), value, further))
        return f"match {value.term} with\n{arm}\n| _ =>{nest(self.branch(failed))}end"

    def arm(self, pattern: Node, value: Value, body: Callable[[], str]) -> str:
        return f"| {self.case(pattern, value.type)} =>{nest(self.branch(body))}".rstrip()

    def match(self, value: Value, arms: list[Node], rest: Rest) -> str:
        patterns = [field(arm, "pattern") for arm in arms]
        bodies = [partial(self.run, field(arm, "value"), self.closing(rest)) for arm in arms]
        if text(patterns[-1]) == "_" and all(text(pattern).isdigit() for pattern in patterns[:-1]):
            tests = zip(patterns[:-1], bodies[:-1], strict=True)
            code = [f"if {value.term} =? {text(n)} then{nest(self.branch(body))}else" for n, body in tests]
            return "\n".join([*code, self.branch(bodies[-1])])
        code = [self.branch(partial(self.arm, p, value, body)) for p, body in zip(patterns, bodies, strict=True)]
        return "\n".join([f"match {value.term} with", *code, "end"])

    def store(self, target: Node, value: Value) -> None:
        if target.type == "tuple_expression":
            targets = children(target)
            for pair in zip(targets, value.parts or self.split(value, list(map(hint, targets))), strict=True):
                self.store(*pair)
            return
        if target.type == "unary_expression" and text(target)[0] == "*":
            slot = self.expression(children(target)[0])
            ty = self.type_of(slot)
            if ty.name == "slot" and ty.base is not None:
                self.types.unify(ty.args[0], value.type)
                whole = self.variables[ty.base]
                self.assign(ty.base, Value(f"(update {whole.term} {slot.term} {value.term})", whole.type))
                return
        variable = self.place(target)
        self.types.unify(self.variables[variable].type, value.type)
        self.assign(variable, value)

    def items(self, node: Node) -> Value:
        """What an iterator yields. A mutable one yields positions."""
        if text(node).startswith("&mut ") and self.type_of(self.variables[self.place(node)]).name != "view":
            value = self.view(children(node)[-1])
        else:
            value = self.expression(children(node)[-1] if text(node).startswith("&mut ") else node)
        ty = self.type_of(value)
        if ty.name != "view" or ty.base is None:
            return value
        slots = Type("list", (Type("slot", ty.args, ty.base),))
        return Value(f"(range {value.term} (len {self.variables[ty.base].term}))", slots)

    def view(self, node: Node) -> Value:
        """The whole of a list, borrowed mutably."""
        value = self.expression(node)
        ty = self.type_of(value)
        return value if ty.name == "view" else Value("0", Type("view", ty.args, self.place(node)))

    def loop(self, source: Node, pattern: Node, body: Node, rest: Rest) -> str:
        items, outer, before = self.items(source), self.exits, list(self.variables)
        changed: set[int] = set()

        def state(tag: str = "") -> str:
            changed.update(index for index, old in enumerate(before) if self.variables[index] is not old)
            terms = [self.variables[index].term for index in sorted(changed)]
            return f"{tag}({', '.join(terms) or 'tt'})"

        def with_state(parameters: str, code: Callable[[], str]) -> str:
            def unpack() -> str:
                old = [before[index] for index in sorted(changed)]
                whole = Value(name, Type("tuple", tuple(each.type for each in old)))
                new = self.split(whole, [each.term for each in old]) if len(old) > 1 else [Value(name, o.type) for o in old]
                for index, value in zip(sorted(changed), new, strict=True):
                    self.variables[index] = value
                return code()

            name = self.fresh(before[min(changed)].term if len(changed) == 1 else "state")
            return f"(fun {name}{parameters} =>\n{self.branch(unpack)})"

        def one_round() -> str:
            name = self.fresh(hint(pattern))
            on_return, on_failure = outer.on_return, outer.on_failure
            exits = Exits(
                (lambda value: f"Return ({on_return(value)})") if on_return else None,
                (lambda: f"Return ({on_failure()})") if on_failure else None,
                None if body.parent and body.parent.type == "closure_expression" else partial(state, "Break "),
                outer.first_mutable,
            )

            def code() -> str:
                self.bind(pattern, Value(name, self.type_of(items).args[0]), named=True)
                with self.leaving_by(exits):
                    return self.run(body, lambda _: state("Next "))

            return with_state(f" {name}", code)

        def after() -> str:
            # An iterator that the loop only borrowed goes on from where the loop left it.
            for borrowed in descendants(source):
                if borrowed.type == "reference_expression" and text(borrowed).startswith("&mut "):
                    variable = self.variables[self.place(borrowed)]
                    if self.type_of(variable).name == "view":
                        if "break" in text(body) or not text(source).endswith(f".iter().zip({text(borrowed)})"):
                            raise Refused(f"the borrowed iterator in `{text(source)}`")
                        self.assign(self.place(borrowed), Value(f"({variable.term} + len {items.term})", USIZE))
            return rest(NOTHING)

        # A first pass finds the variables that the body changes.
        used = set(self.used)
        one_round()
        self.used = used
        return f"for_each {items.term} {state()}{nest(one_round())}{with_state('', after)}"


def descendants(node: Node) -> list[Node]:
    return [node, *(each for child in children(node) for each in descendants(child))]
