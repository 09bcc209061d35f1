"""A file with flags as keys, so that a shop's daily command is short."""

import argparse
import os
import sys
from collections.abc import Iterator
from typing import Any

from .._base.arguments import is_duration, path_text
from .._core import InputError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_PATHS = {
    *[
        "file",
        "output",
        "plot",
        "draws",
        "previous",
        "evaluate",
        "centres",
        "routing",
        "materials",
        "stock",
    ]
}


def arguments(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    """The command line outranks the file, flag by flag."""
    args = parser.parse_args(words)
    if args.settings is None:
        return args
    path = path_text(args.settings)
    with open(path, "rb") as file:
        try:
            table = tomllib.loads(file.read().decode("utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InputError(f"{path}: this is not valid TOML ({error}); correct it") from None
    actions = {action.dest: action for action in parser._actions}
    flags = {word.partition("=")[0] if word[:2] == "--" else word[:2] for word in words}
    own = list[str]()
    for key, given in table.items():
        name = {"o": "output", "orders": "file"}.get(key, key.lstrip("-").replace("-", "_"))
        if name not in actions.keys() - {"help", "version", "settings"}:
            raise InputError(f"{path}: there is no flag {key!r}; see venus --help")
        is_path = name in _PATHS or (name == "changeover" and not is_duration(str(given)))
        if isinstance(given, str) and is_path and "=" not in given and given != "-":
            given = os.path.join(os.path.dirname(path), os.path.expanduser(given))
        if name == "file":
            # It goes first, where no flag can take it for one of its own arguments.
            own.insert(0, str(given))
        elif flags.isdisjoint(actions[name].option_strings):
            own += _words(actions[name], given, f"{path}: {key}")
    return _merged(parser, args, parser.parse_args(own), flags)


def _merged(
    parser: argparse.ArgumentParser,
    args: argparse.Namespace,
    filed: argparse.Namespace,
    flags: set[str],
) -> argparse.Namespace:
    for action in parser._actions:
        is_given = (
            args.file is not None
            if action.dest == "file"
            else not flags.isdisjoint(action.option_strings)
        )
        if is_given and hasattr(args, action.dest):
            setattr(filed, action.dest, getattr(args, action.dest))
    return filed


def _words(action: argparse.Action, given: Any, where: str) -> Iterator[str]:
    flag = (
        action.option_strings[0]
        if isinstance(action, argparse.BooleanOptionalAction)
        else action.option_strings[-1]
    )
    if isinstance(given, bool) and action.nargs in (0, "?", "*"):
        yield from (
            [flag]
            if given
            else [flag for flag in action.option_strings if flag.startswith("--no-")]
        )
        return
    if action.nargs == 0 or isinstance(given, bool):
        raise InputError(
            f"{where} is {given!r}; "
            f"give {'true or false' if action.nargs == 0 else 'text or a number'}"
        )
    items = list(map(str, given)) if isinstance(given, list) else [str(given)]
    if isinstance(given, dict):
        items = [
            f"{name}={value}"
            for name, own in given.items()
            for value in (own if isinstance(own, list) else [own])
        ]
    if action.nargs in ("*", 2):
        yield from (flag, *items)
    else:
        repeats = isinstance(action, argparse._AppendAction)
        yield from (f"{flag}={item}" for item in (items if repeats else [",".join(items)]))
