"""Expressions, other than calls."""

import re
from abc import abstractmethod
from collections.abc import Sequence

from tree_sitter import Node

from . import library
from .scope import Exits, Value, hint
from .source import Refused, children, field, text
from .statements import Statements, descendants, nest
from .unify import BOOL, INTEGERS, USIZE, Type

Argument = Node | Value


class Expressions(Statements):
    """Translates code to a term."""

    @abstractmethod
    def call(self, function: Node, arguments: Sequence[Argument]) -> Value:
        """A call of a function, a method or a closure."""

    @abstractmethod
    def method(self, receiver: Argument, name: str, arguments: Sequence[Argument]) -> Value:
        """A call of a method, or of the one behind an operator."""

    @abstractmethod
    def row(self, row: library.Row, arguments: Sequence[Argument]) -> Value:
        """A use of the library."""

    def expression(self, node: Node, expected: Type | None = None) -> Value:
        value = self.value(node, self.types.resolve(expected) if expected else None)
        if expected:
            self.types.unify(value.type, expected)
        return value

    def value(self, node: Node, expected: Type | None) -> Value:
        source, parts = text(node), children(node)
        match node.type:
            case "integer_literal":
                digits, suffix = re.split(r"(?=[ui]\d+$|usize$)|$", source.replace("_", ""))[:2]
                return Value(str(int(digits, 0)), Type(suffix) if suffix else self.types.fresh())
            case "boolean_literal":
                return Value(source, BOOL)
            case "identifier" | "self" if source in self.names:
                return self.variables[self.names[source]]
            case "identifier" | "scoped_identifier" if expected and expected.name == "fn":
                parameters = [Value(self.fresh("argument"), ty) for ty in expected.args[:-1]]
                return self.function(parameters, self.call(node, parameters))
            case "identifier" | "scoped_identifier":
                return self.call(node, [])
            case "parenthesized_expression":
                return self.expression(parts[0], expected)
            case "reference_expression" if not source.startswith("&mut "):
                return self.expression(parts[0], expected)
            case "unit_expression" | "tuple_expression":
                values = tuple(map(self.expression, parts))
                term = f"({', '.join(value.term for value in values)})" if values else "tt"
                return Value(term, Type("tuple", tuple(value.type for value in values)), values)
            case "array_expression":
                return self.array(node)
            case "range_expression" if len(parts) == 2:
                if text(node.children[1]) == "..=":
                    return self.row(("T, T, RangeInclusive(T)", "{0}, {1}"), parts)
                return self.row(("T, T, list(T)", "range {0} {1}"), parts)
            case "index_expression":
                return self.row(("list(A), usize, A", "item {0} {1}"), [self.deref(self.expression(parts[0])), parts[1]])
            case "struct_expression":
                return self.struct(node)
            case "field_expression":
                return self.project(self.expression(parts[0]), text(parts[1]))
            case "type_cast_expression" if text(parts[1]) in INTEGERS:
                return self.row((f"A, {text(parts[1])}", f"wrap {text(parts[1])} {{0}}"), parts[:1])
            case "unary_expression" if source[0] == "*":
                return self.deref(self.expression(parts[0]))
            case "unary_expression" if source[0] == "!":
                return self.row(("bool, bool", "negb {0}"), parts)
            case "unary_expression" if parts[0].type == "integer_literal":
                return self.row(("T, T", "-{0}"), parts)
            case "binary_expression":
                return self.binary(self.expression(parts[0]), text(field(node, "operator")), parts[1])
            case "try_expression":
                return self.unwrap(self.expression(parts[0]))
            case "call_expression":
                return self.call(field(node, "function"), children(field(node, "arguments")))
            case "closure_expression":
                return self.closure(node, expected)
            case "if_expression" | "match_expression" | "block" | "const_block" | "macro_invocation":
                return self.compound(node)
        raise Refused(f"the expression `{source}`")

    def array(self, node: Node) -> Value:
        element = self.types.fresh()
        ty = Type("list", (element,))
        if length := node.child_by_field_name("length"):
            value, count = self.expression(children(node)[0], element), self.expression(length, USIZE)
            return Value(f"(List.repeat {value.term} (Z.to_nat {count.term}))", ty)
        values = tuple(self.expression(part, element) for part in children(node))
        return Value(f"[{'; '.join(value.term for value in values)}]", ty, values)

    def struct(self, node: Node) -> Value:
        ty = self.declarations.read(field(node, "name"), self.generics)
        fields, terms = self.declarations.fields(ty), dict[str, str]()
        for entry in children(field(node, "body")):
            first, last = children(entry)[0], children(entry)[-1]
            if entry.type == "base_field_initializer":
                base = self.expression(first, ty)
                terms = {name: self.project(base, name).term for name in fields} | terms
            else:
                terms[text(first)] = self.expression(last, fields[text(first)]).term
        return Value(f"(Build_{self.declarations.coq(ty)} {' '.join(terms[name] for name in fields)})", ty)

    def project(self, value: Value, name: str) -> Value:
        ty = self.type_of(value)
        if ty.name == "tuple" and len(ty.args) == 2:
            return Value(f"({('fst', 'snd')[int(name)]} {value.term})", ty.args[int(name)])
        term = value.term if name == "0" else f"({self.declarations.coq(ty)}'{name} {value.term})"
        return Value(term, self.declarations.fields(ty)[name])

    def deref(self, value: Value) -> Value:
        ty = self.type_of(value)
        if ty.name == "slot" and ty.base is not None:
            return Value(f"(item {self.variables[ty.base].term} {value.term})", ty.args[0])
        return self.method(value, "deref", []) if self.declarations.source.find(ty.name, "deref") else value

    def binary(self, left: Value, operator: str, right: Node) -> Value:
        ty, lines = self.type_of(left), len(self.lines)
        if ty == BOOL:
            value = self.row(library.BOOL_OPERATORS[operator], [left, right])
            if len(self.lines) != lines:
                raise Refused(f"the effect in `{text(right)}`")
            return value
        if operator in ("<<", ">>") and right.type != "integer_literal":
            raise Refused(f"a shift by `{text(right)}`")
        if ty.name.lower().startswith("u") and operator in library.UNSIGNED_OPERATORS:
            return self.row(library.UNSIGNED_OPERATORS[operator], [left, right])
        # Only a literal's type can still be unknown here.
        if ty.name in INTEGERS or ty.unknown:
            return self.row(library.INTEGER_OPERATORS[operator], [left, right])
        return self.method(left, {"+": "add", "*": "mul"}.get(operator, operator), [right])

    def unwrap(self, value: Value) -> Value:
        if self.exits.on_failure is None:
            raise Refused("a `?` here")
        name = self.fresh("value")
        self.lines.append(f"let? {name} := {value.term} else {self.exits.on_failure()} in")
        return Value(name, self.type_of(value).args[0])

    def function(self, parameters: Sequence[Value], body: Value) -> Value:
        names = " ".join(parameter.term for parameter in parameters) or "_"
        ty = Type("fn", (*(parameter.type for parameter in parameters), body.type))
        return Value(f"(fun {names} =>{nest(body.term).rstrip()})", ty)

    def closure(self, node: Node, expected: Type | None) -> Value:
        patterns, parameters = children(field(node, "parameters")), list[Value]()

        def declare() -> None:
            for index, pattern in enumerate(patterns):
                ty = expected.args[index] if expected and expected.name == "fn" else self.types.fresh()
                if pattern.type == "parameter":
                    ty, pattern = self.declarations.read(field(pattern, "type"), self.generics), field(pattern, "pattern")
                parameters.append(Value(self.fresh(hint(pattern)), ty))
                self.bind(pattern, parameters[-1], named=True)

        result = self.types.fresh()

        def finish(value: Value) -> str:
            self.types.unify(result, value.type)
            return value.term

        def body() -> str:
            declare()
            return self.run(field(node, "body"), finish)

        with self.leaving_by(Exits(finish, lambda: "None", None, len(self.variables))):
            return self.function(parameters, Value(self.branch(body), result))

    def compound(self, node: Node) -> Value:
        """A branching expression. If it can fail, it becomes an option, which is then unwrapped."""
        fails = any(each.type == "try_expression" for each in descendants(node))
        result = self.types.fresh()

        def finish(value: Value) -> str:
            self.types.unify(result, value.type)
            return f"Some {value.term}" if fails else value.term

        with self.leaving_by(Exits(None, (lambda: "None") if fails else None, None, len(self.variables))):
            term = f"({self.branch(lambda: self.run(node, finish))})"
        return self.unwrap(Value(term, Type("option", (result,)))) if fails else Value(term, result)
