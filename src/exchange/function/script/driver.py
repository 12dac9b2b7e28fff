"""Runs one function of a user's file on batches of pairs: see interpreter.rs."""

from __future__ import annotations

import ast
import contextlib
import os
import struct
import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import SupportsInt, cast

DEFINITIONS = (ast.FunctionDef, ast.ClassDef)
IMPORTS = (ast.Import, ast.ImportFrom)


def needed(body: list[ast.stmt], function: str) -> list[ast.stmt]:
    """The file without the experiment that often follows its functions and writes files."""
    definitions = {node.name: node for node in body if isinstance(node, DEFINITIONS)}

    def reached(node: ast.AST) -> set[str]:
        """The global names that running `node` may touch."""
        names: set[str] = set()
        waiting = [node]
        while waiting:
            last = waiting.pop()
            parts = list(ast.walk(last))
            own = {part.id for part in parts if isinstance(part, ast.Name)}
            if isinstance(last, ast.FunctionDef):
                local = {part.arg for part in parts if isinstance(part, ast.arg)}
                local |= {
                    part.id
                    for part in parts
                    if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
                }
                shared = {name for x in parts if isinstance(x, ast.Global) for name in x.names}
                own -= local - shared
            waiting += [definitions[name] for name in own - names if name in definitions]
            names |= own
        return names

    wanted = reached(definitions[function]) | {function}
    stored = {
        part.id
        for node in body
        for part in ast.walk(node)
        if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
    }
    rest = [
        node
        for node in body
        if not isinstance(node, DEFINITIONS + IMPORTS) and function not in reached(node)
    ]
    # An import may hide in a `try`.
    sets_up = [
        node
        for node in rest
        if reached(node) & wanted & stored or any(isinstance(x, IMPORTS) for x in ast.walk(node))
    ]
    end = max((node.lineno for node in sets_up), default=0)
    kept = {id(node) for node in rest if node.lineno <= end}
    return [node for node in body if isinstance(node, DEFINITIONS + IMPORTS) or id(node) in kept]


def load(name: str, function: str, missing: list[str]) -> Callable[..., SupportsInt]:
    module = sys.modules["dspbench_model"] = types.ModuleType("dspbench_model")
    module.__file__ = os.path.abspath(name)
    text = Path(__file__).with_name("model.txt").read_text(encoding="utf-8")
    for node in needed(ast.parse(text, name).body, function):
        try:
            exec(compile(ast.Module([node], []), name, "exec"), module.__dict__)  # noqa: S102
        except (ImportError, NameError) as error:
            # A library for plots need not be installed, nor what is defined in its terms.
            if not isinstance(node, DEFINITIONS + IMPORTS):
                raise
            missing.append(str(error))
    return cast("Callable[..., SupportsInt]", getattr(module, function))


def value(text: str) -> object:
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        return text


def word(result: SupportsInt) -> str:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if int(result) == result:
            return str(int(result))
    return "".join(repr(result).split())[:80]


def main() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    name, function_name, *settings = sys.argv[1:]
    arguments = {key: value(text) for key, text in (own.split("=", 1) for own in settings)}
    sys.path[0], sys.argv = os.getcwd(), [name]
    function = None
    missing: list[str] = []
    while header := requests.read(8):
        (count,) = struct.unpack("q", header)
        pairs = struct.iter_unpack("qq", requests.read(16 * count))
        doing, words = "cannot be loaded", ["ok"]
        try:
            function = function or load(name, function_name, missing)
            for a, b in pairs:
                doing = f"fails on {a} and {b}"
                words.append(word(function(a, b, **arguments)))
        except (Exception, SystemExit) as error:  # noqa: BLE001
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == name]
            line = lines[-1] if lines else getattr(error, "lineno", 0)
            hints = missing if isinstance(error, (NameError, AttributeError)) else []
            cause = "; ".join([f"{type(error).__name__}: {error}", *hints])
            words = ["failed", str(line or 0), f"{doing}:", *cause.split()]
        print("dspbench:", *words, file=answers, flush=True)


main()
