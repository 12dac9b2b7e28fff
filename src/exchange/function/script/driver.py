"""Runs one function of a user's file on batches of pairs: see interpreter.rs."""

from __future__ import annotations

import ast
import contextlib
import os
import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import SupportsInt, cast

from dspbench_setup import DEFINITIONS, IMPORTS, UnsettledError, needed


def load(
    name: str, function: str, variables: dict[str, object], missing: list[str]
) -> Callable[..., SupportsInt]:
    module = sys.modules["dspbench_model"] = types.ModuleType("dspbench_model")
    module.__file__ = os.path.abspath(name)
    text = Path(__file__).with_name("model.txt").read_text(encoding="utf-8")
    module.__dict__.update(variables)
    for node in needed(ast.parse(text, name).body, function, set(variables)):
        try:
            exec(compile(ast.Module([node], []), name, "exec"), module.__dict__)  # noqa: S102
        except (ImportError, NameError) as error:
            # A library for plots need not be installed, nor what is defined in its terms.
            if not isinstance(node, DEFINITIONS + IMPORTS):
                raise
            missing.append(str(error))
        module.__dict__.update(variables)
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
    arguments, variables = (
        {key: value(text) for key, text in (own.split("=", 1) for own in part.split())}
        for part in f" {' '.join(settings)} ".split(" -- ")
    )
    sys.path[0], sys.argv = os.getcwd(), [name]
    function = None
    missing: list[str] = []
    while header := requests.read(21):
        numbers = [int(number) for number in requests.read(42 * int(header)).split()]
        pairs = [numbers[at : at + 2] for at in range(0, len(numbers), 2)]
        doing, words = "cannot be loaded", ["ok"]
        try:
            function = function or load(name, function_name, variables, missing)
            for a, b in pairs:
                doing = f"fails on {a} and {b}"
                words.append(word(function(a, b, **arguments)))
        except (Exception, SystemExit) as error:  # noqa: BLE001
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == name]
            line = lines[-1] if lines else getattr(error, "lineno", 0)
            hints = missing if isinstance(error, (NameError, AttributeError)) else []
            kind = "" if isinstance(error, UnsettledError) else f"{type(error).__name__}: "
            cause = "; ".join([f"{kind}{error}", *hints])
            words = ["failed", str(line or 0), f"{doing}:", *cause.split()]
        print("dspbench:", *words, file=answers, flush=True)


main()
