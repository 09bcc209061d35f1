"""From the command's flags to the arguments of `solve`."""

import argparse
import os
from typing import Any

from .. import _core
from .._core import InputError
from .._options.calendar import ALWAYS, Calendar, ClosedDays
from .._options.machine import Adjustments, Machine
from .._options.options import OPTIONS
from .flags import MACHINE_FLAGS


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    given = {name: value for name, value in vars(args).items() if name in OPTIONS}
    if "calendar" in given:
        given["calendar"] = Calendar(given["calendar"], args.closed, args.extra)
    elif args.extra or (args.closed and not (args.machine_calendar or "centres" in given)):
        flag = "--extra" if args.extra else "--closed"
        raise InputError(f'{flag} needs opening hours, such as --calendar "Daily 00:00-24:00"')
    elif args.closed:
        given["calendar"] = ClosedDays(Calendar(ALWAYS._hours, args.closed)._closed)
    for option in given.keys() & {"id", "routing_on"}:
        given[option] = given[option] if given[option][1:] else given[option][0]
    if "units" in given:
        given["units"] = dict(pair(item, "--units") for item in given["units"])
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
                own.setdefault(name, {})[field.removeprefix("machine_")] = _field(field, text)
            elif text.count("..") == 1:
                own.setdefault(name, {}).setdefault("down", []).append(text.split(".."))
            else:
                raise InputError(f"--down: {text!r} is not a span; write it like {name}=8..12")
    return own


def _field(flag: str, text: str) -> Any:
    if flag == "machine_capacity":
        return amounts(text, "--machine-capacity")
    if flag != "machine_pauses":
        return text
    if (pauses := _core.yes_or_no(text)) is None:
        raise InputError(f"--machine-pauses: {text!r} is neither yes nor no; write one of those")
    return pauses


def amounts(text: str, flag: str) -> Any:
    """A number, or one for each of some names."""
    if "=" in text:
        return {
            name: amounts(text, flag)
            for name, text in (pair(part, flag) for part in text.split(","))
        }
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a number; write it like 40") from None


def _machines(own: Adjustments, given: Any) -> Any:
    if isinstance(given, int) and given > 100_000:
        raise InputError("flags for single machines need a shop of at most 100,000")
    speeds = [1] * given if isinstance(given, int) else given
    named = speeds.items() if isinstance(speeds, dict) else enumerate(speeds)
    machines = {str(name): Machine(speed, **own.get(str(name), {})) for name, speed in named}
    for name in (name for name in own if name not in machines):
        flag = next(
            flag for flag in MACHINE_FLAGS if flag.removeprefix("machine_") in own[name]
        ).replace("_", "-")
        raise InputError(f"--{flag}: there is no machine {name!r}; add it to --machines")
    return machines if isinstance(speeds, dict) else list(machines.values())
