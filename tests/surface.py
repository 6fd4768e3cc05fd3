"""The public surface of the installed fastfw, as plain data. As a script, it prints it as JSON."""

import argparse
import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
import pkgutil
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import fastfw
from fastfw._cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"


def facts():
    """One line for each thing that a user may rely on."""
    return sorted({*_modules(), *_instances(), *_commands(), *_json_keys()})


def _modules():
    found = (f"fastfw.{module.name}" for module in pkgutil.iter_modules(fastfw.__path__))
    for path in ["fastfw", *(path for path in found if "._" not in path)]:
        module = importlib.import_module(path)
        for name in module.__all__:
            yield from _described(f"{path}.{name}", getattr(module, name))


def _described(name, thing):
    yield name
    if isinstance(thing, enum.EnumType):
        yield from (f"{name}.{member.name} = {member.value}" for member in thing)
    elif inspect.isclass(thing):
        for base in thing.__mro__[1:]:
            if base.__module__ == "builtins" or base.__name__ in fastfw.__all__:
                yield f"{name} is a {base.__name__}"
            if base.__module__.startswith("fastfw"):
                yield from _members(name, base)
        yield from _members(name, thing)
        if inspect.isfunction(thing.__init__):
            yield from _parameters(name, thing)
    elif inspect.isfunction(thing):
        yield from _parameters(name, thing)


def _members(name, kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for member in _public([*vars(kind), *(field.name for field in fields)]):
        yield from _described(f"{name}.{member}", vars(kind).get(member))


def _parameters(name, function):
    """A new argument without a default would break old calls, so the required ones are a fact."""
    parameters = inspect.signature(function).parameters.values()
    required = [p.name for p in parameters if p.default is p.empty]
    yield f"{name} requires {', '.join(_public(required)) or 'nothing'}"
    for place, parameter in enumerate(parameters):
        if not parameter.name.startswith("_"):
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}({parameter.name}{default})"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{name} takes {parameter.name} at place {place}"


def _instances():
    """What is set only when an object is made."""
    domains = fastfw.domains
    for thing in (
        *(domains.Spectrahedron(2), domains.Simplex(2), domains.Box(0, 1, 2)),
        *(domains.L1Ball(2), domains.L2Ball(2), domains.NuclearBall((2, 2))),
        *(domains.Oracle(2, np.negative), fastfw.objectives.Linear([1]), fastfw.Interrupted(None)),
        fastfw.read_sdpa(EXAMPLES / "five-cycle.dat-s"),
        importlib.import_module("fastfw.sklearn").SDPKMeans(1).fit([[0.0]]),
    ):
        yield from (f"{type(thing).__name__} has {name}" for name in _public(vars(thing)))
    yield from (f"build_info has {key}" for key in fastfw.build_info())


def _commands():
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        main([])
    return _arguments("fastfw", parse.call_args.args[0])


def _arguments(command, parser):
    for place, action in enumerate(a for a in parser._actions if not a.option_strings):
        yield f"{command} takes an argument at place {place}"
        for name, subparser in (action.choices or {}).items():
            yield from _arguments(f"{command} {name}", subparser)
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"{command} {flag}{'' if action.nargs == 0 else ' VALUE'}"
            yield from (f"{command} {flag} {choice}" for choice in action.choices or ())


def _json_keys():
    with tempfile.TemporaryDirectory() as folder:
        names = "a.edges", "cut", "points.csv", "start.csv"
        graph, cut, points, start = (str(Path(folder, name)) for name in names)
        program = str(EXAMPLES / "five-cycle.dat-s")
        Path(start).write_text("a,0\nb,1\nc,0\nd,1\n")
        Path(graph).write_text("a b\nb c\nc d\n")
        Path(points).write_text("0,0\n0,1\n5,5\n5,6\n")
        for arguments in (
            ["cut", graph, "--save", cut],
            ["verify", graph, cut],
            ["bisect", graph, "--start", start, "--save", cut],
            ["verify", graph, cut],
            ["cluster", points, "-k", "2", "--save", cut],
            ["verify", points, cut],
            ["solve", program, "--save", cut],
            ["verify", program, cut],
        ):
            with contextlib.redirect_stdout(io.StringIO()) as out:
                main([*arguments, "--json"])
            yield from (f"fastfw {arguments[0]} prints {key}" for key in json.loads(out.getvalue()))


def _public(names):
    return [name for name in names if not name.startswith("_")]


if __name__ == "__main__":
    print(json.dumps(facts(), indent=0))
