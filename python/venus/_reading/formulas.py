"""Formulas over columns, such as `Setup + Qty * Run / 100`. Nothing is passed to `eval`."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from .. import _core
from .._base import arguments
from .._base.messages import printable
from .._core import InputError

MOST_CHARACTERS, MOST_DEPTH = 1000, 32
_SIGNS = re.compile(r"[-+*×/()]|$")
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?\s*%?(?=\s*([-+*×/)]|$))", re.I)


class Name(NamedTuple):
    column: int


class Constant(NamedTuple):
    text: str
    number: float
    is_duration: bool
    """Its `number` is then in hours."""


class Chain(NamedTuple):
    """A sum or a product. Each operand has the sign before it, which is + or * for the first."""

    is_sum: bool
    operands: "list[tuple[str, Formula]]"


Formula: TypeAlias = Name | Constant | Chain


def parse(text: str, names: list[str], option: str) -> Formula:
    """`names` are the columns'. A column's own name wins over an operator within it."""
    if (text := arguments.text(text)) in names:
        return Name(_core.find_column(names, text, option))
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"`{option}` is over the limit of 1,000 characters; work it out beforehand"
        )
    parser = _Parser(text, names, option)
    formula = parser.chain(0, is_sum=True)
    if parser.next():
        raise parser.error("this bracket closes none" if parser.next() == ")" else _NO_SIGN)
    return formula


def leaves(formula: Formula) -> Iterator[Name | Constant]:
    if isinstance(formula, Chain):
        for _, operand in formula.operands:
            yield from leaves(operand)
    else:
        yield formula


def columns(formula: Formula) -> list[int]:
    return [leaf.column for leaf in leaves(formula) if isinstance(leaf, Name)]


_NO_SIGN = "a sign such as + or * is missing here"


def _loose(name: str) -> str:
    return "".join(name.casefold().replace("_", " ").split())


class _Parser:
    def __init__(self, text: str, names: list[str], option: str) -> None:
        self.text, self.names, self.option, self.at = text, names, option, 0
        self.known = set(map(_loose, names)) - {""}
        self.longest = 2 * max(map(len, names), default=0)

    def error(self, cause: str) -> InputError:
        shown = f"{self.text[max(0, self.at - 30) : self.at]}▶{self.text[self.at :][:30]}"
        where = f'`{self.option}`: at character {self.at + 1} of "{shown}"'
        return InputError(printable(f"{where}, {cause}; correct it, or put a name in backticks"))

    def next(self) -> str:
        self.at = len(self.text) - len(self.text[self.at :].lstrip())
        return self.text[self.at : self.at + 1]

    def chain(self, depth: int, *, is_sum: bool) -> Formula:
        signs, operands = "+-" if is_sum else "*×/", list[tuple[str, Formula]]()
        sign = signs[0]
        if is_sum and self.next() == "-" and not self._name_end():
            sign, self.at = "-", self.at + 1
        while True:
            operand = self.chain(depth, is_sum=False) if is_sum else self.operand(depth)
            operands.append((sign.replace("×", "*"), operand))
            if not (sign := self.next()) or sign not in signs:
                is_alone = len(operands) == 1 and operands[0][0] != "-"
                return operand if is_alone else Chain(is_sum, operands)
            self.at += 1

    def operand(self, depth: int) -> Formula:
        first = self.next()
        if first == "`":
            if (end := self.text.find("`", self.at + 1)) < 0:
                raise self.error("this backtick is never closed")
            name, self.at = self.text[self.at + 1 : end], end + 1
            return Name(_core.find_column(self.names, name, self.option))
        if end := self._name_end():
            return Name(_core.find_column(self.names, self._take(end), self.option))
        if first == "(":
            return self._bracketed(depth)
        if not first or first in "-+*×/)":
            raise self.error("a column or a number is missing")
        if number := _NUMBER.match(self.text, self.at):
            text = self._take(number.end())
            return Constant(text, float(text.rstrip("%")) / (100 if "%" in text else 1), False)
        return self._other()

    def _bracketed(self, depth: int) -> Formula:
        if depth == MOST_DEPTH:
            raise self.error(f"brackets are over the limit of {MOST_DEPTH} deep")
        opening, self.at = self.at, self.at + 1
        inner = self.chain(depth + 1, is_sum=True)
        if self.next() != ")":
            is_end, self.at = not self.next(), self.at if self.next() else opening
            raise self.error("this bracket is never closed" if is_end else _NO_SIGN)
        self.at += 1
        return inner

    def _name_end(self) -> int:
        """Where the longest name ends that begins here, or 0."""
        ends = [sign.start() for sign in _SIGNS.finditer(self.text, self.at)]
        near = (end for end in reversed(ends) if end - self.at <= self.longest + 20)
        return next((end for end in near if _loose(self.text[self.at : end]) in self.known), 0)

    def _other(self) -> Formula:
        """A duration, or a name that is spelled another way. It may have brackets of its own."""
        word = re.compile(r"(\([^()]*\)|[^-+*×/()])+").match(self.text, self.at)
        assert word
        if arguments.is_duration(text := word[0].strip()):
            hours = arguments.duration(self._take(word.end())) / arguments.HOUR
            return Constant(text, hours, not re.fullmatch(r"[\d.,]+", text))
        try:
            column = _core.find_column(self.names, text, self.option)
        except InputError as error:
            try:
                # A slip in a name may look like a formula, as `Run-time` does for `Run time`.
                column = _core.find_column(self.names, self.text, self.option)
            except InputError:
                where = f" (at character {self.at + 1})" * (text != self.text.strip())
                raise InputError(str(error).replace(";", f"{where};", 1)) from None
            if self.at:
                raise error from None
            self.at = len(self.text)
            return Name(column)
        self.at = word.end()
        return Name(column)

    def _take(self, end: int) -> str:
        text, self.at = self.text[self.at : end].strip(), end
        return text
