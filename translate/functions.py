"""Calls, and the definitions that they need."""

import ast
from collections import defaultdict
from collections.abc import Sequence
from textwrap import indent

from tree_sitter import Node

from . import library
from .declarations import Declarations
from .expressions import Argument, Expressions
from .scope import NOTHING, Exits, Value
from .source import Item, Refused, children, field, text
from .unify import INTEGERS, OPPOSITE, UNIT, USIZE, Type

# These wrap on purpose. In all others, an overflow gives an arbitrary value.
TWOS_COMPLEMENT = ("div_wide",)


class Function(Expressions):
    """Translates one function or constant, after those that it uses."""

    def argument(self, argument: Argument, ty: Type) -> Value:
        if isinstance(argument, Node):
            if self.types.resolve(ty).name != "list":
                return self.expression(argument, ty)
            argument = self.items(argument)
        self.types.unify(argument.type, ty)
        return argument

    def row(self, row: library.Row, arguments: Sequence[Argument]) -> Value:
        letters: dict[str, Type] = defaultdict(self.types.fresh)

        def read(node: ast.expr) -> Type:
            if isinstance(node, ast.Call):
                return Type(ast.unparse(node.func), tuple(map(read, node.args)))
            name = ast.unparse(node)
            return letters[name] if len(name) == 1 else Type(name)

        *types, result = read(ast.parse(f"row({row[0]})", mode="eval").body).args
        values = [self.argument(*pair) for pair in zip(arguments, types, strict=True)]
        names = {letter: self.types.later(ty) for letter, ty in letters.items()}
        names["fit"] = "wrap" if self.item.name in TWOS_COMPLEMENT else "fit"
        if "{compare}" in row[1]:
            names["compare"] = self.declarations.compare(self.type_of(values[0]))
        term = row[1].format(*(value.term for value in values), **names)
        return Value(term if row[1] in ("{0}", "None", "0") else f"({term})", result)

    def call(self, function: Node, arguments: Sequence[Argument]) -> Value:
        explicit: list[Type] = []
        if function.type == "generic_function":
            explicit = [self.declarations.read(each, self.generics) for each in children(field(function, "type_arguments"))]
            function = field(function, "function")
        if function.type == "field_expression":
            return self.method(field(function, "value"), text(field(function, "field")), arguments, explicit)
        source = text(function)
        *path, name = source.split("::")
        if source in self.names:
            closure = self.variables[self.names[source]]
            *types, result = self.type_of(closure).args
            values = [self.argument(*pair) for pair in zip(arguments, types, strict=True)] or [NOTHING]
            return Value(f"({closure.term} {' '.join(value.term for value in values)})", result)
        if row := (library.FUNCTIONS | library.CONSTANTS).get(source):
            if "MAX_TOKENS" in row[1]:
                define(self.declarations, self.declarations.item(None, "MAX_TOKENS"))
            return self.row(row, arguments)
        if name == "from" and path[0] in INTEGERS:
            return self.argument(self.method(arguments[0], "into", []), Type(path[0]))
        if path == ["Error"]:
            return Value(name, Type("Error"))
        if not path and len(arguments) == 2 and isinstance(arguments[1], Node) and text(arguments[1]) == "PhantomData":
            ty = self.generics.get(name, Type(name, (self.types.fresh(),)))
            return Value(self.argument(arguments[0], self.declarations.fields(ty)["0"]).term, ty)
        if not path or path[-1].islower():
            module = path[-1] if path else self.item.module
            return self.use(self.declarations.item(None, name, module), None, arguments, explicit)
        owner = self.generics.get(path[0], Type(path[0]))
        for step in path[1:]:
            owner = Type({"Opposite": OPPOSITE}[step], (owner,))
        if self.declarations.variants(owner.name).get(name) == []:
            return Value(f"{self.declarations.coq(owner)}_{name}", owner)
        if owner.name in ("S", OPPOSITE, *self.declarations.opposites):
            return self.use(self.declarations.item("Side", name), owner, arguments, explicit)
        bare = owner if path[0] in self.generics else None
        return self.use(self.declarations.item(owner.name, name), bare, arguments, explicit)

    def method(self, receiver: Argument, name: str, arguments: Sequence[Argument], explicit: Sequence[Type] = ()) -> Value:
        if isinstance(receiver, Node) and (value := self.mutation(receiver, name, arguments)):
            return value
        value = self.items(receiver) if isinstance(receiver, Node) else receiver
        if self.type_of(value).name == "slot":
            value = self.deref(value)
        ty, source = self.type_of(value), self.declarations.source
        if row := library.METHODS.get(ty.name, {}).get(name):
            return self.row(row, [value, *arguments])
        if name == "into" and ty.name in ("Bound", "Dyadic"):
            return value if ty.name == "Bound" else self.use(self.declarations.item("Bound", "from"), None, [value], [])
        if item := source.find(ty.name, name) or ty.name == "AnyCurve" and source.find("Curve", name):
            borrows = text(field(item.node, "parameters")).startswith("(&mut self")
            return self.use(item, ty, [receiver if borrows else value, *arguments], explicit)
        if name in library.ORDERED:
            return self.row(library.ORDERED[name], [value, *arguments])
        raise Refused(f"the method `{name}` of `{ty.name}`")

    def mutation(self, receiver: Node, name: str, arguments: Sequence[Argument]) -> Value | None:
        """The library's methods that borrow mutably."""
        given = ", ".join(text(each) for each in arguments if isinstance(each, Node))
        if name == "iter_mut":
            return self.view(receiver)
        if name == "get_mut" and ".." not in given:
            view = self.view(receiver)
            if view.term == "0" and view.type.base is not None:
                index, whole = self.argument(arguments[0], USIZE), self.variables[view.type.base]
                slot = Type("slot", view.type.args, view.type.base)
                return Value(f"(position {whole.term} {index.term})", Type("option", (slot,)))
        if name == "unwrap_or_default" and text(receiver).endswith(".get_mut(1..)"):
            view = self.view(field(field(receiver, "function"), "value"))
            return Value(f"({view.term} + 1)", view.type)
        if (name, given) == ("set_bit", "0, true"):
            old = self.variables[self.place(receiver)]
            self.assign(self.place(receiver), Value(f"(Z.lor {old.term} 1)", old.type))
            return NOTHING
        return None

    def use(self, item: Item, owner: Type | None, arguments: Sequence[Argument], explicit: Sequence[Type]) -> Value:
        """A call of one of the crate's functions, or one of its constants."""
        kinds = generics(item)
        scope = {name: self.types.fresh() for name in kinds}
        for name, ty in zip(list(kinds)[len(kinds) - len(explicit) :], explicit, strict=True):
            self.types.unify(scope[name], ty)
        add_self(self.declarations, item, scope)
        if owner:
            self.types.unify(scope["Self"], owner)
        terms, borrowed = [], None
        for argument, (_, ty, mutable) in zip(arguments, parameters(self.declarations, item, scope), strict=True):
            if mutable and isinstance(argument, Node):
                flat = text(argument).endswith(".as_flattened_mut()")
                borrowed = self.place(field(field(argument, "function"), "value") if flat else argument), flat
                argument = self.variables[borrowed[0]]
                if flat:
                    argument = self.row(("list(list(A)), list(A)", "List.concat {0}"), [argument])
            terms.append(self.argument(argument, ty).term)
        instance = {}
        for name, kind in kinds.items():
            ty = self.types.resolve(scope[name])
            if kind == "into self" and ty.name == scope["Self"].name:
                self.types.unify(ty, scope["Self"])
            if kind in ("type", "into self"):
                instance[name] = ty
        passed = [self.types.later(scope[name]) for name, kind in kinds.items() if kind in ("Side", "int")]
        words = [define(self.declarations, item, instance), *passed, *terms]
        value = Value(f"({' '.join(words)})" if words[1:] else words[0], result_type(self.declarations, item, scope))
        if borrowed is None:
            return value
        # What a function borrows mutably comes back beside its result.
        old = self.variables[borrowed[0]]
        value, new = self.split(Value(value.term, Type("tuple", (value.type, old.type))), ["result", "changed"])
        if borrowed[1]:
            new = Value(f"(chunks (len (item {old.term} 0)) (len {old.term}) {new.term})", old.type)
        self.assign(borrowed[0], new)
        return value

    def definition(self, name: str, instance: dict[str, Type]) -> str:
        item, declarations, binders = self.item, self.declarations, []
        for generic, kind in generics(item).items():
            rigid = Type("S" if kind == "Side" else generic)
            if kind in ("Side", "int"):
                binders.append(f"({rigid.name} : {kind})")
            ty = instance.get(generic)
            self.generics[generic] = Type(ty.name, tuple(self.types.fresh() for _ in ty.args)) if ty else rigid
        add_self(declarations, item, self.generics)
        result, borrowed = result_type(declarations, item, self.generics), []
        for parameter, ty, mutable in parameters(declarations, item, self.generics):
            value = self.declare(parameter, Value(self.fresh(parameter), ty))
            binders.append(f"({value.term} : {declarations.coq(ty)})")
            if mutable:
                borrowed.append(self.names[parameter])
                if ty.name == "list":
                    self.declare(parameter, self.let("start", Value("0", Type("view", ty.args, borrowed[-1]))))

        def with_borrowed(term: str) -> str:
            return f"({term}, {self.variables[borrowed[0]].term})" if borrowed else term

        def finish(value: Value) -> str:
            self.types.unify(value.type, result)
            return with_borrowed(value.term)

        if len(borrowed) > 1:
            raise Refused("two mutable borrows")
        self.exits = Exits(finish, lambda: with_borrowed("None"))
        if item.owner == "Side" and item.node.type == "const_item":
            arms = (f"{side} => {define(declarations, declarations.item(side, item.name))}" for side in declarations.opposites)
            last = f"match S with {' | '.join(arms)} end"
        else:
            last = self.run(field(item.node, "value" if item.node.type == "const_item" else "body"), finish)
        returned = declarations.coq(Type("tuple", (result, self.variables[borrowed[0]].type)) if borrowed else result)
        body = indent("\n".join([*self.lines, last]), "  ")
        return self.types.fill(f"Definition {' '.join([name, *binders])} : {returned} :=\n{body}.")


def generics(item: Item) -> dict[str, str]:
    """Each type parameter's kind. Sides and widths are passed, and other types make a definition each."""
    kinds = {"Self": "Side"} if item.owner == "Side" else {}
    for node in (item.block, item.node):
        declared = node.child_by_field_name("type_parameters") if node else None
        for parameter in map(text, children(declared) if declared else []):
            name, kind = {
                "S: Side": ("S", "Side"),
                "S": ("S", "phantom"),
                "T": ("T", "type"),
                "T: Into<Self>": ("T", "into self"),
                "const B: usize": ("Uint", "int"),
                "const L: usize": ("Uint", "int"),
            }[parameter]
            kinds[name] = kind
    return kinds


def add_self(declarations: Declarations, item: Item, scope: dict[str, Type]) -> None:
    if item.block and item.block.type == "impl_item":
        scope["Self"] = declarations.read(field(item.block, "type"), scope)
        if target := declarations.source.find(item.owner, "Target"):
            scope["Self::Target"] = declarations.read(field(target.node, "type"), scope)
    elif item.owner == "Curve":
        scope["Self"] = Type("AnyCurve")


def parameters(declarations: Declarations, item: Item, scope: dict[str, Type]) -> list[tuple[str, Type, bool]]:
    """Each parameter's name and type, and whether it is borrowed mutably."""
    found, declared = [], item.node.child_by_field_name("parameters")
    for node in children(declared) if declared else []:
        if node.type == "self_parameter":
            found.append(("self", scope["Self"], "&mut" in text(node)))
        else:
            ty = field(node, "type")
            found.append((text(field(node, "pattern")), declarations.read(ty, scope), "&mut" in text(ty)))
    return found


def result_type(declarations: Declarations, item: Item, scope: dict[str, Type]) -> Type:
    node = item.node.child_by_field_name("type" if item.node.type == "const_item" else "return_type")
    return declarations.read(node, scope) if node else UNIT


def define(declarations: Declarations, item: Item, instance: dict[str, Type] | None = None) -> str:
    """The Coq name of an item, which is translated at its first use."""
    name = "_".join([item.owner or item.module, item.name, *(ty.name for ty in (instance or {}).values())])
    if name not in declarations.declared:
        declarations.declared.add(name)
        try:
            declarations.emit(item, Function(declarations, item).definition(name, instance or {}))
        except (Refused, LookupError, ValueError) as error:
            cause = str(error) if isinstance(error, Refused) else repr(error)
            raise Refused(f"{cause}\n  in `{item.name}` of {item.path}") from error
    return name
