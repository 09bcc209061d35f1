"""From the command's flags to the arguments of `solve`."""

import argparse
import os
from typing import Any

from .._core import InputError
from .._model.calendar import Calendar
from .._model.machine import Machine
from .._model.options import OPTIONS
from .flags import MACHINE_FLAGS


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    given = {name: it for name, it in vars(args).items() if name in OPTIONS}
    if args.closed and "calendar" not in given:
        raise InputError('--closed needs opening hours, such as --calendar "Daily 00:00-24:00"')
    if "calendar" in given:
        given["calendar"] = Calendar(given["calendar"], args.closed)
    if "=" in given.get("changeover", "") and not os.path.exists(given["changeover"]):
        parts = given["changeover"].split(",")
        given["changeover"] = dict(pair(part, "--changeover") for part in parts)
    if any(getattr(args, flag) for flag in MACHINE_FLAGS):
        given["machines"] = _machines(args, given.get("machines", 1))
    return given


def durations(text: str | None, headers: list[str]) -> Any:
    """`-t`, which may give each machine its own."""
    if text is None or "=" not in text or text in headers:
        return text
    return dict(pair(part, "-t") for part in text.split(","))


def pair(text: str, flag: str) -> tuple[str, str]:
    name, sign, rest = text.partition("=")
    if not sign:
        raise InputError(f"{flag}: {text!r} lacks a name; write it like name={text}")
    return name.strip(), rest.strip()


def _machines(args: argparse.Namespace, given: Any) -> Any:
    if isinstance(given, int) and given > 100_000:
        raise InputError("flags for single machines need a shop of at most 100,000")
    speeds = [1] * given if isinstance(given, int) else given
    named = speeds.items() if isinstance(speeds, dict) else enumerate(speeds)
    own: dict[str, Any] = {str(name): {"speed": speed, "down": []} for name, speed in named}
    for field in MACHINE_FLAGS:
        flag = "--" + field.replace("_", "-")
        for name, text in (pair(item, flag) for item in getattr(args, field)):
            if name not in own:
                raise InputError(f"{flag}: there is no machine {name!r}; add it to --machines")
            if field != "down":
                own[name][field.removeprefix("machine_")] = text
            elif text.count("..") == 1:
                own[name]["down"].append(text.split(".."))
            else:
                raise InputError(f"--down: {text!r} is not a span; write it like {name}=8..12")
    machines = {name: Machine(**fields) for name, fields in own.items()}
    return machines if isinstance(speeds, dict) else list(machines.values())
