"""The page's chart. Its widths are shares, so a style sheet alone can zoom and recolour it."""

import base64
import html

import numpy as np

from .._base.types import Array
from .._frames.display import escape, texts
from .._results.plan import Plan
from . import _colours, _style
from ._chart import Bars, Chart
from ._files import picture
from ._fold import spaced, whole_hours
from ._timeline import KEPT, Timeline

_MOST_BARS = 30_000
# The pixels that the chart has at the least, and each zoom.
_WIDTH, _ZOOMS = 860, (1, 2, 4, 8, 16, 32, 64)
_ABOUT = "When each order runs"
# In pixels, the height of the dates, and the width of a letter and of a date.
_HEAD, _LETTER, _TICK = 22, 6.2, 74


def chart(plan: Plan) -> str:
    line = Timeline(plan._case.shop, 0, 1.005 * min(plan.makespan, 1e20) or 24)
    layout = Chart(plan, line, by="machine")
    if len(plan) > _MOST_BARS or not layout.can_part(_MOST_BARS):
        image = base64.b64encode(picture(plan, "svg", "machine")).decode()
        source = f"data:image/svg+xml;base64,{image}"
        return f'<div class="wide"><img alt="{_ABOUT}" src="{source}"></div>'
    lanes, bars = layout.lanes(), layout.single_bars(layout.places)
    each = 34 if len(lanes) <= 8 else 22 if len(lanes) <= 40 else 16
    kinds = [it for it in _colours.KINDS if it != "family" or plan._case.terms.family]
    groups = {kind: _colours.groups(plan, bars, kind) for kind in kinds}
    names = "".join(
        f'<div style="height:{each}px;line-height:{each}px">{escape(it)}</div>' for it in lanes
    )
    canvas, height = _Canvas(layout, each), _HEAD + each * len(lanes)
    shapes = canvas.centres() + canvas.ticks() + canvas.bars(bars, groups) + canvas.closed()
    return (
        f'<style>{_styles(groups)}</style><section class="chart">{_controls(groups)}'
        f'<div class="frame"><div class="lanes" style="padding-top:{_HEAD}px">{names}</div>'
        f'<div class="view"><svg role="img" aria-label="{_ABOUT}" height="{height}">{shapes}</svg>'
        '</div></div><ol id="picked" aria-live="polite"></ol></section>'
    )


def _controls(groups: dict[str, list[_colours.Group]]) -> str:
    def choices(name: str, options: dict[str, str]) -> str:
        buttons = (
            f'<label><input type="radio" name="{name}" id="{id}"{" checked" * (not at)}>'
            f"{text}</label>"
            for at, (id, text) in enumerate(options.items())
        )
        return f"<fieldset><legend>{name.capitalize()}</legend>{''.join(buttons)}</fieldset>"

    keys = "".join(
        f'<span class="key {kind}"><i style="background:{it.colour}"></i>{escape(it.name)}</span>'
        for kind, own in groups.items()
        for it in own
        if it.name
    )
    zooms = {f"z{at}": f"{it}×" for at, it in enumerate(_ZOOMS)}
    return (
        f'<div class="controls">{choices("zoom", zooms)}'
        f"{choices('colour', {kind: kind for kind in groups})}"
        '<label id="finder" hidden>Order <input type="search" size="10"></label></div>'
        f'<p class="keys">{keys}<span class="key"><i class="switch"></i>Changeover</span></p>'
    )


def _styles(groups: dict[str, list[_colours.Group]]) -> str:
    rules = []
    for at, zoom in enumerate(_ZOOMS):
        shown = ",".join(f".z{it}" for it in range(at + 1))
        rule = f"svg{{width:{100 * zoom}%}}{shown},.t{at}{{display:inline}}"
        rules.append(f".chart:has(#z{at}:checked){{{rule}}}")
    for kind, own in groups.items():
        colours = "".join(
            f".{kind[0]}{at}{{--bar:{it.colour};--ink:{_style.ink_on(it.colour)}}}"
            for at, it in enumerate(own)
        )
        # The first kind also serves a browser that cannot tell which is chosen.
        rules.append(
            f".chart:has(#{kind}:checked){{{colours}.key.{kind}{{display:inline}}}}"
            + colours * (kind == "lateness")
        )
    return "".join(rules)


class _Canvas:
    def __init__(self, layout: Chart, each: int) -> None:
        self.layout, self.each = layout, each

    def _y(self, lane: Array | float) -> Array:
        return np.asarray(_HEAD + (lane + 0.5) * self.each)

    def _boxes(self, begin: Array, end: Array, low: Array, high: Array) -> list[str]:
        left, right = (100 * self.layout.fold.share(it) for it in (begin, end))
        sides = zip(
            left.tolist(),
            (right - left).tolist(),
            self._y(low).tolist(),
            ((high - low) * self.each).tolist(),
            strict=True,
        )
        return [
            f'x="{x:.3f}%" width="{max(w, 0.002):.3f}%" y="{y:.1f}" height="{h:.1f}"'
            for x, w, y, h in sides
        ]

    def centres(self) -> str:
        return "".join(
            f'<rect class="centre" width="100%" y="{self._y(low):.0f}" '
            f'height="{(high - low) * self.each:.0f}"/>'
            for _, low, high in self.layout.centres()[1::2]
        )

    def closed(self) -> str:
        return "".join(
            f'<rect class="closed" {box}/>' for box in self._boxes(*self.layout.closed().T)
        )

    def ticks(self) -> str:
        """A set of them for each zoom."""
        fold, line, sets = self.layout.fold, self.layout.line, []
        is_dated = line.dated and line.end < 1e6
        days = np.array(fold.days() if is_dated else [])
        for at, zoom in enumerate(_ZOOMS):
            least = fold.width(line.end) * _TICK / (_WIDTH * zoom)
            step = min(
                it * 10.0**power
                for it in (1, 2, 5)
                for power in range(-12, 22)
                if it * 10.0**power >= least
            )
            if not is_dated:
                marks = {it: f"{it:,.10g} h" for it in np.arange(0, line.end, step).tolist()}
            else:
                marks = {
                    it: f"{(day := line.date(it + 1e-6)):%a} {day.day} {day:%b}"
                    for it in spaced(fold, days, least).tolist()
                }
                marks |= {
                    it: f"{line.date(it + 1e-6):%H:%M}"
                    for it in whole_hours(fold, list(marks), (0, line.end), least)
                }
            places = (100 * fold.share(np.array(list(marks)))).tolist()
            lines = "".join(
                f'<line class="{"hour" if ":" in text else "day"}" x1="{x:.3f}%" x2="{x:.3f}%" '
                f'y2="100%"/><text x="{x:.3f}%" dx="4" y="14">{text}</text>'
                for x, text in zip(places, marks.values(), strict=True)
            )
            sets.append(f'<g class="ticks t{at}">{lines}</g>')
        return "".join(sets)

    def bars(self, bars: Bars, groups: dict[str, list[_colours.Group]]) -> str:
        layout, plan = self.layout, self.layout.schedule
        classes = [""] * len(bars.places)
        for kind, own in groups.items():
            for number, group in enumerate(own):
                for at in np.flatnonzero(group.chosen).tolist():
                    classes[at] += f" {kind[0]}{number}"
        left, right = (layout.fold.share(it) for it in bars[:2])
        ids = texts(plan._case.orders._ids.take(plan.sequence[bars.places]), None)
        widths = np.maximum((right - left) * _WIDTH, 1e-9)
        # The first zoom at which each name fits.
        zooms = np.searchsorted(_ZOOMS, (_LETTER * np.array(list(map(len, ids))) + 5) / widths)
        zooms[(bars.high - bars.low) * self.each < 10] = len(_ZOOMS)
        xs, ys = 50 * (left + right), self._y((bars.low + bars.high) / 2)
        orders = plan._orders[bars.places]
        shapes = [
            f'<rect class="switch" {box}/>' for box in self._boxes(*layout.changeovers(bars)[:4])
        ]
        titled = zip(self._boxes(*bars[:4]), self._titles(bars, ids), strict=True)
        for at, (box, title) in enumerate(titled):
            place = f'x="{xs[at]:.3f}%" y="{ys[at] + 3.5:.0f}"'
            name = f'<text class="z{zooms[at]}" {place}>{escape(ids[at])}</text>'
            style = classes[at] + " tardy" * int(bars.fate[at] != KEPT)
            shapes.append(
                f'<g class="bar{style}" data-o="{orders[at]}" '
                f'data-id="{html.escape(ids[at])}"><title>{escape(title)}</title><rect {box}/>'
                f"{name * int(zooms[at] < len(_ZOOMS))}</g>"
            )
        return "\n".join(shapes)

    def _titles(self, bars: Bars, ids: list[str]) -> list[str]:
        layout, numbers = self.layout, self.layout.schedule._case.numbers
        rows, text = layout.schedule.sequence[bars.places], layout.line.text
        steps = (
            [""] * len(ids)
            if numbers is None
            else [f", step {it}" for it in texts(numbers.take(rows))]
        )
        lanes = np.rint((bars.low + bars.high) / 2).astype(int).tolist()
        own = zip(ids, steps, lanes, bars.begin.tolist(), bars.end.tolist(), strict=True)
        return [
            f"{text(a)} to {text(b)}: {id}{step}, on {layout.machine_name(lane)}"
            for id, step, lane, a, b in own
        ]
