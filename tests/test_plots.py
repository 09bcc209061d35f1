import io
from html.parser import HTMLParser

import matplotlib
import matplotlib.dates
import matplotlib.pyplot as plt
import numpy as np
import pytest
import venus
from oracles import EXAMPLE, random_book

SHOP = {"start": "2026-03-02[Europe/Bucharest]", "calendar": "Mon-Fri 08:00-16:00", "machines": 3}
PLOTS = [venus.plot.gantt, venus.plot.load, venus.plot.orders]
HOSTILE = ["$x^{$", "<script>alert(1)</script>", "a & b", "_c"]


def labelled(ax, label):
    return next(a for a in ax.get_children() if str(a.get_label()).startswith(label))


def spans(collection):
    return [(path.vertices[0, 0], path.vertices[1, 0]) for path in collection.get_paths()]


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("shop", [{}, SHOP], ids=["robot", "shop"])
@pytest.mark.parametrize("n", [0, 4, 60, 1000, 100_000])
def test_plots_are_labelled_and_the_legend_covers_no_data(plot, n, shop):
    settings = dict(matplotlib.rcParams)
    ax = plot(venus.solve(random_book(0, n, 3 * n), 6, **shop))
    ax.figure.savefig(io.BytesIO(), dpi=ax.figure.dpi)
    assert all((ax.get_title(), ax.get_xlabel(), ax.get_ylabel()))
    assert len(ax.get_children()) < 300
    assert dict(matplotlib.rcParams) == settings
    if n:
        legend = ax.get_legend().get_window_extent()
        assert ax.bbox.y1 <= legend.y0 < legend.y1 <= ax.title.get_window_extent().y0 + 1


@pytest.mark.parametrize("plot", [*PLOTS, venus.plot.interactive])
@pytest.mark.parametrize(
    "schedule",
    [
        venus.solve(EXAMPLE, 10**12, start="2026-03-02"),
        venus.solve([(1e300, 1e300), (0, -1e300), (1e-9, 5)], 1, **SHOP),
        venus.solve([(10**30, 5), (0, 0)], 1e-6),
        venus.solve(random_book(0, 5000, 10), 1, machines=10**6),
        venus.solve(EXAMPLE, [10, 30, 5, 20]),
        venus.evaluate(random_book(0, 900, 900), 1, range(900)),
        venus.solve(EXAMPLE, 10**18, start="2026-03-02", calendar="Mon 08:00-08:00:00.000001"),
    ],
    ids=range(7),
)
def test_extreme_schedules_draw(plot, schedule):
    drawn = plot(schedule)
    if plot is venus.plot.interactive:
        assert sum(len(trace.x) for trace in drawn.data) > 0
    else:
        drawn.figure.savefig(io.BytesIO())
        assert np.isfinite([*drawn.get_xlim(), *drawn.get_ylim()]).all()


def test_gantt_draws_the_schedule_on_the_given_axes():
    _, ax = plt.subplots()
    assert venus.solve(EXAMPLE, 25).plot(ax=ax) is ax
    assert [label.get_text() for label in ax.get_yticklabels()] == ["4", "3", "1", "2"]
    assert spans(labelled(ax, "On time")) == [(0, 25), (25, 50), (50, 75)]
    assert spans(labelled(ax, "Late")) == [(75, 100)]
    assert labelled(ax, "Deadline").get_xdata().tolist() == [33, 75, 236, 32]


def test_a_long_late_tail_is_cut_off():
    ax = venus.solve(random_book(0, 10_000, 100), 1).plot()
    assert ax.get_xlim()[1] <= 200
    assert "goes on until hour 10,000" in ax.get_xlabel()


def test_closed_hours_too_fine_to_shade_leave_no_stripes():
    schedule = venus.solve([(1, 10**6)] * 1000, 4, **SHOP | {"machines": 1})
    begins, ends = zip(*sorted(spans(labelled(schedule.plot(), "On time"))), strict=True)
    assert len(begins) > 100
    assert begins[1:] == ends[:-1]


def test_window_and_closed_hours():
    schedule = venus.solve(random_book(0, 500, 900), 6, **SHOP)
    ax = schedule.plot(window=("2026-03-06", "2026-03-10"), elapsed=True)

    def wall(x):
        return matplotlib.dates.num2date(x + 1e-6, ax.xaxis.get_units()).strftime("%d %H:%M")

    assert list(map(wall, ax.get_xlim())) == ["06 00:00", "10 00:00"]
    closed = [tuple(map(wall, span)) for span in spans(labelled(ax, "Closed"))]
    assert closed == [("06 00:00", "06 08:00"), ("06 16:00", "09 08:00"), ("09 16:00", "10 00:00")]
    with pytest.raises(venus.InputError, match="earlier first"):
        schedule.plot(window=(5, 1))


def test_load_and_break_even_curves():
    schedule = venus.solve(EXAMPLE, 25)
    ax = venus.plot.load(schedule)
    hours, due = labelled(ax, "Due").get_data()
    assert due.tolist() == [sum(deadline <= time for _, deadline in EXAMPLE) for time in hours]
    assert labelled(ax, "Can be done").get_ydata().tolist() == (hours // 25).tolist()
    hours, level = labelled(venus.plot.orders(schedule), "Break-even").get_data()
    assert level[hours >= 25].tolist() == [
        schedule.quote(999, h).extra_loss for h in hours[hours >= 25]
    ]


def test_sweep_puts_the_longer_list_across():
    ax = venus.plot.sweep(venus.sweep(EXAMPLE, t=[40, 10, 25], machines=[1, 2]))
    assert labelled(ax, "1 machine").get_xydata().tolist() == [[10, 0], [25, 50], [40, 120]]
    with pytest.raises(venus.InputError, match=r"venus\.sweep"):
        venus.plot.sweep(venus.compare(EXAMPLE, 25))


def test_users_text_stays_text_in_plots():
    schedule = venus.solve(venus.Orders([1] * 4, [9] * 4, HOSTILE), 1)
    ax = schedule.plot()
    ax.figure.savefig(io.BytesIO())
    assert [label.get_text() for label in ax.get_yticklabels()] == HOSTILE
    figure = venus.plot.interactive(schedule)
    shown = " ".join([*figure.layout.yaxis.ticktext, *figure.data[0].hovertext])
    assert "&lt;script&gt;" in shown
    assert "<script" not in shown
    assert "$" not in shown


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_html_is_escaped_and_short():
    book = random_book(0, 40_000, 10**6) | {"id": HOSTILE * 10_000, "<b>": HOSTILE * 10_000}
    schedule = venus.solve(book, 1)
    for item in (schedule, schedule.explain(), venus.Orders([1] * 4, [1] * 4, HOSTILE)):
        page = Page(item._repr_html_())
        assert set(page.tags) == {"div", "table", "thead", "tbody", "tr", "th", "td"}
        assert page.tags.count("tr") <= 12
        assert HOSTILE[1] in page.texts
    assert {"Loss", "Earned", "Late", "optimal", "<b>"} <= set(Page(schedule._repr_html_()).texts)


def test_labels_stay_text_on_ticks_that_are_made_later():
    ax = venus.solve(venus.Orders([1, 2], [9, 9], ["$\\bad{$", "b"]), 1).plot()
    ax.yaxis.reset_ticks()
    ax.figure.savefig(io.BytesIO())
    assert ax.get_yticklabels()[0].get_text() == "$\\bad{$"


@pytest.mark.parametrize("by", ["order", "machine"])
def test_gantt_shows_the_terms(by):
    options = {"release": [1, 0], "penalty": 1, "family": ["a", "b"], "changeover": 2}
    machines = [venus.Machine(down=[(3, 4)]), venus.Machine(ready=50)]
    schedule = venus.evaluate([(50, 3), (50, 5)], 2, [0, 1], machines=machines, **options)
    ax = schedule.plot(by=by, window=(0, 10))
    assert spans(labelled(ax, "Changeover")) == [(3, 6)]
    assert spans(labelled(ax, "Partly lost")) == [(6, 8)]
    assert set(spans(labelled(ax, "Closed"))) == {(3, 4)} | (
        {(0, 10)} if by == "machine" else set()
    )
    assert by == "machine" or labelled(ax, "Release").get_xdata().tolist() == [1]
    assert "Changeover" in [trace.name for trace in venus.plot.interactive(schedule, by=by).data]


def test_a_crowded_lane_shows_its_value():
    schedule = venus.solve([(1 + at // 2500 * 9, at + 1) for at in range(5000)], 1)
    heights = [np.ptp(it.vertices[:, 1]) for it in labelled(schedule.plot(), "On time").get_paths()]
    assert heights[-2] > 4 * heights[1]


def test_load_counts_speeds_and_downtime():
    schedule = venus.solve(EXAMPLE, [10, 30, 5, 20], machines=[2, venus.Machine(ready=100)])
    hours, done = labelled(venus.plot.load(schedule), "Can be done").get_data()
    assert done == pytest.approx(2 * hours + (hours - 100).clip(0))


def test_progress_ends_at_the_loss_and_the_bound():
    schedule = venus.solve(random_book(0, 90, 900), range(1, 91), machines=3, effort=0.05)
    ax = venus.plot.progress(schedule)
    loss, bound = (labelled(ax, name).get_ydata() for name in ("Best loss", "Lower bound"))
    assert loss[0] > loss[-1] == schedule.loss >= schedule.lower_bound == bound[-1] > bound[0]


def test_both_ends_of_a_display_have_the_same_decimals():
    text = repr(venus.Orders([1.5, *[2.0] * 20], [1] * 21))
    assert text.splitlines()[-2].split() == ["21", "2.00", "1"]
