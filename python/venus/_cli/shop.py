"""From the command's flags to the arguments of `solve`."""

import argparse
import os
from typing import Any

from .._core import InputError
from .._model.calendar import Calendar
from .._model.machine import Adjustments, Machine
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
        own = _adjustments(args)
        given["machines"] = own if "at" in given else _machines(own, given.get("machines", 1))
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


def _adjustments(args: argparse.Namespace) -> Adjustments:
    own = Adjustments()
    for field in MACHINE_FLAGS:
        flag = "--" + field.replace("_", "-")
        for name, text in (pair(item, flag) for item in getattr(args, field)):
            if field != "down":
                own.setdefault(name, {})[field.removeprefix("machine_")] = text
            elif text.count("..") == 1:
                own.setdefault(name, {}).setdefault("down", []).append(text.split(".."))
            else:
                raise InputError(f"--down: {text!r} is not a span; write it like {name}=8..12")
    return own


def _machines(own: Adjustments, given: Any) -> Any:
    if isinstance(given, int) and given > 100_000:
        raise InputError("flags for single machines need a shop of at most 100,000")
    speeds = [1] * given if isinstance(given, int) else given
    named = speeds.items() if isinstance(speeds, dict) else enumerate(speeds)
    machines = {str(name): Machine(speed, **own.get(str(name), {})) for name, speed in named}
    for name in (name for name in own if name not in machines):
        flag = next(it for it in MACHINE_FLAGS if it.removeprefix("machine_") in own[name]).replace(
            "_", "-"
        )
        raise InputError(f"--{flag}: there is no machine {name!r}; add it to --machines")
    return machines if isinstance(speeds, dict) else list(machines.values())
