"""The page's chart. Its widths are shares, so a style sheet alone can zoom and recolour it."""

import base64
import html

import numpy as np

from .._base.arguments import HOUR
from .._base.types import Array
from .._frames.display import escape, texts
from .._results.handover import Handover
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
_PRINTED = 620


def chart(handover: Handover) -> str:
    plan, end = handover.plan, None if handover.end is None else handover.end / HOUR
    line = Timeline(plan._case.shop, 0, end or 1.005 * min(plan.makespan, 1e20) or 24)
    layout = Chart(plan, line, by="machine")
    layout.places = handover.places
    if len(layout.places) > _MOST_BARS or not layout.can_part(_MOST_BARS):
        if handover.extract:
            # The picture has the whole plan, and its heights are values.
            return ""
        image = base64.b64encode(picture(plan, "svg", "machine")).decode()
        source = f"data:image/svg+xml;base64,{image}"
        return f'<div class="wide"><img alt="{_ABOUT}" src="{source}"></div>'
    lanes, bars = layout.lanes(), layout.single_bars(layout.places)
    each = 34 if len(lanes) <= 8 else 22 if len(lanes) <= 40 else 16
    kinds = [kind for kind in _colours.KINDS if kind != "family" or plan._case.terms.family]
    groups = {kind: _colours.groups(plan, bars, kind) for kind in kinds}
    names = "".join(f"<div>{escape(name)}</div>" for name in lanes)
    # On paper, a tall chart shrinks with its names, so that no page break parts them.
    sizes = f"--lane:{each}px;--fit:{min(1, _PRINTED / (_HEAD + each * len(lanes))):.3f}"
    canvas, height = _Canvas(layout, each), _HEAD + each * len(lanes)
    shapes = canvas.centres() + canvas.ticks() + canvas.bars(bars, groups) + canvas.closed()
    return (
        f'<style>{_styles(groups)}</style><section class="chart" style="{sizes}">'
        f"{_controls(groups, layout)}"
        f'<div class="frame"><div class="lanes" style="padding-top:{_HEAD}px">{names}</div>'
        f'<div class="view"><svg role="img" aria-label="{_ABOUT}" height="{height}">{shapes}</svg>'
        '</div></div><ol id="picked" aria-live="polite"></ol></section>'
    )


def _controls(groups: dict[str, list[_colours.Group]], layout: Chart) -> str:
    def choices(name: str, options: dict[str, str]) -> str:
        buttons = (
            f'<label><input type="radio" name="{name}" id="{id}"{" checked" * (not at)}>'
            f"{text}</label>"
            for at, (id, text) in enumerate(options.items())
        )
        return f"<fieldset><legend>{name.capitalize()}</legend>{''.join(buttons)}</fieldset>"

    keys = "".join(
        f'<span class="key {kind}"><i style="background:{group.colour}"></i>'
        f"{escape(group.name)}</span>"
        for kind, own in groups.items()
        for group in own
        if group.name
    )
    zooms = {f"z{at}": f"{zoom}×" for at, zoom in enumerate(_ZOOMS)}
    return (
        f'<div class="controls">{choices("zoom", zooms)}'
        f"{choices('colour', {kind: kind for kind in groups})}"
        '<label id="finder" hidden>Order <input type="search" size="10"></label></div>'
        f'<p class="keys">{keys}<span class="key"><i class="switch"></i>{layout.setup_name}</span>'
        '<span class="key nights">● Runs through closed hours</span></p>'
    )


def _styles(groups: dict[str, list[_colours.Group]]) -> str:
    """Rules are not nested, since older browsers have `:has` and no nesting."""
    rules = []
    for at, zoom in enumerate(_ZOOMS):
        chosen, shown = (
            f".chart:has(#z{at}:checked)",
            ",".join(f".z{zoom}" for zoom in range(at + 1)),
        )
        rules += [
            f"{chosen} svg{{width:{100 * zoom}%}}",
            f"{chosen} :is({shown},.t{at}){{display:inline}}",
        ]
    for kind, own in groups.items():
        chosen = f".chart:has(#{kind}:checked)"
        colours = [
            f".{kind[0]}{at}{{--bar:{colour.colour};--ink:{_style.ink_on(colour.colour)}}}"
            for at, colour in enumerate(own)
        ]
        # The first kind also serves a browser that cannot tell which is chosen.
        rules += [f"{chosen} {rule}" for rule in (*colours, f".key.{kind}{{display:inline}}")]
        rules += colours * (kind == "lateness")
    return "".join(rules)


class _Canvas:
    def __init__(self, layout: Chart, each: int) -> None:
        self.layout, self.each = layout, each

    def _y(self, lane: Array | float) -> Array:
        return np.asarray(_HEAD + (lane + 0.5) * self.each)

    def _boxes(self, begin: Array, end: Array, low: Array, high: Array) -> list[str]:
        left, right = (100 * self.layout.fold.share(time) for time in (begin, end))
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
                digit * 10.0**power
                for digit in (1, 2, 5)
                for power in range(-12, 22)
                if digit * 10.0**power >= least
            )
            if not is_dated:
                marks = {time: f"{time:,.10g} h" for time in np.arange(0, line.end, step).tolist()}
            else:
                marks = {
                    time: f"{(day := line.date(time + 1e-6)):%a} {day.day} {day:%b}"
                    for time in spaced(fold, days, least).tolist()
                }
                marks |= {
                    time: f"{line.date(time + 1e-6):%H:%M}"
                    for time in whole_hours(fold, list(marks), (0, line.end), least)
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
        left, right = (layout.fold.share(times) for times in bars[:2])
        loads = [layout.loads.get(at) for at in bars.places.tolist()]
        ids = texts(plan._case.orders._ids.take(plan.sequence[bars.places]), None)
        names = [load.name if load else id for load, id in zip(loads, ids, strict=True)]
        widths = np.maximum((right - left) * _WIDTH, 1e-9)
        # The first zoom at which each name fits.
        zooms = np.searchsorted(_ZOOMS, (_LETTER * np.array(list(map(len, names))) + 5) / widths)
        zooms[(bars.high - bars.low) * self.each < 10] = len(_ZOOMS)
        xs, ys = 50 * (left + right), self._y((bars.low + bars.high) / 2)
        orders = plan._orders[bars.places]
        shapes = [f'<rect class="switch" {box}/>' for box in self._boxes(*layout.setups(bars)[:4])]
        titled = zip(self._boxes(*bars[:4]), self._titles(bars, names), strict=True)
        for at, (box, title) in enumerate(titled):
            place = f'x="{xs[at]:.3f}%" y="{ys[at] + 3.5:.0f}"'
            name = f'<text class="z{zooms[at]}" {place}>{escape(names[at])}</text>'
            style = classes[at] + " tardy" * int(bars.fate[at] != KEPT)
            load = loads[at]
            numbers = orders[at] if load is None else " ".join(map(str, plan._orders[load.places]))
            shapes.append(
                f'<g class="bar{style}" data-o="{numbers}" data-at="{bars.begin[at]:.6f}" '
                f'data-id="{html.escape(ids[at])}"><title>{escape(title)}</title><rect {box}/>'
                f"{name * int(zooms[at] < len(_ZOOMS))}</g>"
            )
        marks = layout.through_the_fold(bars)
        spots = zip(
            layout.fold.share(marks.begin), self._y((marks.low + marks.high) / 2), strict=True
        )
        shapes += [
            f'<circle class="night" cx="{100 * x:.3f}%" cy="{y:.0f}" r="2.5"/>' for x, y in spots
        ]
        return "\n".join(shapes)

    def _titles(self, bars: Bars, ids: list[str]) -> list[str]:
        layout, numbers = self.layout, self.layout.schedule._case.numbers
        rows, text = layout.schedule.sequence[bars.places], layout.line.text
        steps = (
            [""] * len(ids)
            if numbers is None
            else [f", step {step}" for step in texts(numbers.take(rows))]
        )
        lanes = np.rint((bars.low + bars.high) / 2).astype(int).tolist()
        own = zip(ids, steps, lanes, bars.begin.tolist(), bars.end.tolist(), strict=True)
        return [
            f"{text(a)} to {text(b)}: {id}{step}, on {layout.machine_name(lane)}"
            for id, step, lane, a, b in own
        ]
