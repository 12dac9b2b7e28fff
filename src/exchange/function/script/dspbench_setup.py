"""Tells the statements that set a function up from the experiment that uses it."""

from __future__ import annotations

import ast
import builtins
import dis
import importlib.util
import re
import sys
import sysconfig
import types
from collections.abc import Iterator
from dataclasses import dataclass, field

DEFINITIONS = (ast.FunctionDef, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)

# Statements that change what any code does, without naming anything of the function's.
AMBIENT = re.compile(r"sys\.path|\bsite\.|environ|chdir|seed\(|context\(|globals\(|\bexec\(")
OUTPUT = re.compile(r"""open\(.*['"][wax][bt+]*['"]|\.(save|write|show|dump|to_csv|to_excel)""")
# Calls that only look at things.
REPORTS = re.compile(r"plot|print|show|draw|save|write|report|test|eval|check|info|debug|warn")


class UnsettledError(Exception):
    """The function depends on a value that only the experiment gives it."""

    lineno = 0


@dataclass
class Effects:
    """The global names that some code reads, assigns, and changes in place."""

    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    alters: set[str] = field(default_factory=set)


def root(node: ast.AST) -> str:
    while isinstance(node, (ast.Attribute, ast.Subscript, ast.Call)):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""


def holds(node: ast.AST, *kinds: type[ast.AST]) -> bool:
    return any(isinstance(part, kinds) for part in ast.walk(node))


def instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from (own for own in instructions(inner) if own.opname != "STORE_NAME")


def is_library(module: str, has_own_path: bool) -> bool:
    """Whether a module is installed, rather than one of the user's files."""
    spec = importlib.util.find_spec(module) if module not in sys.modules else None
    if spec is None:
        return module in sys.modules or not has_own_path
    origin = spec.origin or ""
    starts = (sysconfig.get_path("stdlib"), "built-in", "frozen")
    return origin.startswith(starts) or "-packages" in origin


class Script:
    def __init__(self, body: list[ast.stmt], function: str) -> None:
        self.function = function
        self.definitions = {node.name: node for node in body if isinstance(node, DEFINITIONS)}
        self.statements = [node for node in body if not isinstance(node, DEFINITIONS + IMPORTS)]
        has_own_path = any("sys.path" in ast.unparse(node) for node in self.statements)
        self.libraries: set[str] = set()
        for node in ast.walk(ast.Module(body, [])):
            for alias in node.names if isinstance(node, IMPORTS) else []:
                module = getattr(node, "module", None) or alias.name
                if is_library(module.split(".")[0], has_own_path):
                    self.libraries.add(alias.asname or alias.name.split(".")[0])
        self.imported: set[str] = set()
        plain = [self.own(node) for node in body if not isinstance(node, IMPORTS)]
        bound = {name for own in plain for name in own.binds} | set(self.definitions)
        self.libraries |= set(dir(builtins)) - bound
        # What comes from the user's other files. Any of it may change the rest.
        self.imported = {name for own in plain for name in own.reads} - bound - self.libraries
        self.known = {id(node): self.own(node) for node in body if not isinstance(node, IMPORTS)}

    def own(self, node: ast.stmt) -> Effects:
        own = Effects()
        for step in instructions(compile(ast.Module([node], []), "", "exec")):
            if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
                own.reads.add(step.argval)
            elif step.opname in ("STORE_NAME", "STORE_GLOBAL"):
                own.binds.add(step.argval)
        own.binds -= self.libraries | {getattr(node, "name", "")}
        for part in ast.walk(node):
            if isinstance(part, (ast.Attribute, ast.Subscript)) and not isinstance(
                part.ctx, ast.Load
            ):
                own.alters.add(root(part))
            elif isinstance(part, (ast.For, ast.withitem)) and not isinstance(node, DEFINITIONS):
                target = part.target if isinstance(part, ast.For) else part.optional_vars
                own.reads -= {root(name) for name in ast.walk(target)} if target else set()
            elif isinstance(part, ast.Expr) and isinstance(part.value, ast.Call):
                call = part.value
                name = root(call.args[0]) if root(call) == "setattr" else root(call)
                may_set = name in self.imported or not isinstance(call.func, ast.Name)
                is_report = REPORTS.search(ast.unparse(call.func)) or self.function in map(
                    root, call.args
                )
                if root(call) == "setattr" or (
                    may_set and name not in self.libraries and not is_report
                ):
                    own.alters.add(name)
        own.alters &= own.reads
        return own

    def effects(self, node: ast.stmt) -> Effects:
        """Those of `node` and of all that it calls, other than the function."""
        effects, waiting = Effects(), [node]
        while waiting:
            own = self.known[id(waiting.pop())]
            called = (own.reads - effects.reads - {self.function}) & set(self.definitions)
            waiting += [self.definitions[name] for name in called]
            effects.reads |= own.reads
            effects.binds |= own.binds
            effects.alters |= own.alters
        return effects

    def needs(self) -> set[str]:
        """What the function may read when it is called, also through objects and lambdas."""
        names = self.effects(self.definitions[self.function]).reads | {self.function}
        makers = [
            self.effects(node)
            for node in self.statements
            if isinstance(node, ast.Assign) and holds(node, ast.Call, ast.Lambda)
        ]
        while more := [own for own in makers if own.binds & names and own.reads - names]:
            names = names.union(*(own.reads for own in more))
        return names | self.imported if names & self.imported else names

    def without_experiment(self, needs: set[str], given: set[str]) -> Iterator[ast.stmt]:
        """The statements that neither use the function, nor its results, nor the keyboard."""
        results: set[str] = set()
        for node in self.statements:
            own = self.effects(node)
            changes = (own.binds | own.alters) - given
            is_main = isinstance(node, ast.If) and "__name__" in ast.unparse(node.test)
            uses = self.function in own.reads - changes or own.reads & (results | {"input"})
            if not (is_main or uses):
                results -= own.binds
                yield node
            elif changes & needs:
                name = min(changes & needs)
                error = UnsettledError(
                    f"it reads '{name}', which the script's experiment sets, but that is not run. "
                    "Set it before the experiment only, "
                    f"or give a plain value with the key param.{name}=VALUE"
                )
                error.lineno = node.lineno
                raise error
            else:
                results |= changes

    def inert(self) -> set[str]:
        """Names whose mere mention changes nothing: libraries, functions and plain constants."""
        names = {
            name for name, node in self.definitions.items() if not isinstance(node, ast.ClassDef)
        }
        mutable = (ast.List, ast.Dict, ast.Set, ast.comprehension, ast.Call)
        others: set[str] = set()
        for node in self.statements:
            is_constant = (
                isinstance(node, ast.Assign)
                and isinstance(node.value, (ast.Constant, ast.BinOp, ast.UnaryOp))
                and not holds(node, *mutable)
            )
            (names if is_constant else others).update(self.effects(node).binds)
        return (names - others) | self.libraries


def needed(body: list[ast.stmt], function: str, given: set[str]) -> list[ast.stmt]:
    """The imports, the definitions, and each statement that may bear on the function."""
    script = Script(body, function)
    wanted, inert = script.needs(), script.inert()
    decorated = [node for node in script.definitions.values() if node.decorator_list]
    rest = [*script.without_experiment(wanted, given), *decorated]

    def matters(node: ast.stmt) -> bool:
        own, text = script.effects(node), ast.unparse(node)
        if (own.binds | own.alters) & wanted or holds(node, *IMPORTS):
            return True
        return not OUTPUT.search(text) and bool(
            (own.reads & wanted) - inert or AMBIENT.search(text)
        )

    kept: list[ast.stmt] = []
    while more := [node for node in rest if node not in kept and matters(node)]:
        kept += more
        for node in more:
            own = script.effects(node)
            # An assignment may make another name for what the function reads.
            wanted |= own.reads | (own.binds if isinstance(node, ast.Assign) else set())
    if given - wanted:
        message = f"it has no further argument or global variable '{min(given - wanted)}'"
        raise UnsettledError(message)
    return [node for node in body if isinstance(node, DEFINITIONS + IMPORTS) or node in kept]
