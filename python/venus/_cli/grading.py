"""Grades an answer as the contest does."""

import codecs
from decimal import Decimal, InvalidOperation

import numpy as np

from .._api.parse import parse_file
from .._api.solve import evaluate, solve
from .._core import InputError


def grade(problem: str, answer: str) -> tuple[int, str]:
    """The score out of 100, and the reason for it."""
    orders, t = parse_file(problem)
    if t is None:
        raise InputError(f'{problem}: this is not contest text, whose first line is "N T"')
    with open(answer, "rb") as file:
        content = file.read()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    words = content.decode("utf-16" if wide else "utf-8-sig", errors="replace").split()
    least = solve(orders, t).loss
    if not words:
        return 0, f"the answer is empty; the least loss is {least}"
    if not _equals(words[0], least):
        return 0, f"the answer's loss is {words[0][:40]!r}, but the least loss is {least}"
    if fault := _fault(words[1:], len(orders)):
        return 50, f"the loss is right, but {fault}"
    loss = evaluate(orders, t, np.array(words[1:], dtype=np.int64) - 1).loss
    if loss != least:
        return 50, f"the loss is right, but the sequence loses {loss}, not {least}"
    return 100, f"the loss is {least}, and the sequence achieves it"


def _equals(word: str, loss: float) -> bool:
    try:
        return Decimal(word) == Decimal(str(loss))
    except InvalidOperation:
        return False


def _fault(words: list[str], count: int) -> str | None:
    if len(words) != count:
        return f"the sequence has {len(words)} orders, not {count}"
    seen = set()
    for word in words:
        if not (word.isascii() and word.isdigit() and len(word) < 19 and 1 <= int(word) <= count):
            return f"{word[:40]!r} is not an order number from 1 to {count}"
        if int(word) in seen:
            return f"order {int(word)} appears twice"
        seen.add(int(word))
    return None
