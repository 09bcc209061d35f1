"""Folded nights, names and colours of bars, and the charts of routes."""

import re

import numpy as np
import pytest
import venus

SHOP = {"start": "2026-03-06 08:00", "calendar": "Mon-Fri 08:00-16:00"}
BOOK = {"id": [*"AAB"], "value": [9, 9, 5], "due": ["2026-03-20"] * 3, "Colour": [*"rrg"]}
ROUTES = {"t": [8, 4, 2], "step": [1, 2, 1], "at": ["Saw", "Mill", "Paint"]} | SHOP


def drawn(ax, name):
    """The left and right edges of the boxes with that label, as shares of the chart's width."""
    boxes = next(it for it in ax.collections if it.get_label().startswith(name))
    to_shares = boxes.get_transform() - ax.transAxes
    return [to_shares.transform(it.vertices[:2])[:, 0] for it in boxes.get_paths()]


def legend(ax):
    return [it.get_text() for it in ax.get_legend().get_texts()]


def test_a_weekend_takes_no_width_unless_time_is_elapsed():
    schedule = venus.solve(BOOK, **ROUTES)
    widths = {}
    for elapsed in False, True:
        ax = schedule.plot(elapsed=elapsed)
        ax.figure.canvas.draw()
        widths[elapsed] = max(right - left for left, right in drawn(ax, "On time"))
    assert widths[False] > 0.3 > 0.12 > widths[True]


def test_days_are_marked_and_bars_named():
    ax = venus.solve(BOOK, **ROUTES).plot()
    ax.figure.canvas.draw()
    days = " ".join(it.get_text() for it in ax.get_xticklabels())
    assert ("Fri" in days, "Sat" in days, "Mon" in days) == (True, False, True)
    assert sorted(it.get_text() for it in ax.texts if it.get_text() in "AB") == [*"AAB"]
    assert [it.get_text() for it in ax.get_yticklabels()] == ["Saw", "Mill", "Paint"]


def test_colour_by_family():
    schedule = venus.solve(BOOK, **ROUTES, family="Colour", changeover=0.5)
    ax = schedule.plot(colour="family")
    assert (len(drawn(ax, "r")), len(drawn(ax, "g"))) == (2, 1)
    assert legend(ax)[:2] == ["g", "r"]


@pytest.mark.parametrize(("colour", "remedy"), [("family", "solved with"), ("red", "give")])
def test_a_colour_that_cannot_be_had(colour, remedy):
    with pytest.raises(venus.InputError, match=remedy):
        venus.solve(BOOK, **ROUTES).plot(colour=colour)


def test_a_row_for_each_order_shows_its_waiting():
    ax = venus.solve(BOOK, **ROUTES, wait=70).plot(by="order")
    assert sorted(it.get_text() for it in ax.get_yticklabels()) == ["A", "B"]
    assert "Waiting" in legend(ax)


def test_load_by_centre_and_working_day():
    ax = venus.plot.load(venus.solve(BOOK, **ROUTES))
    assert [it.get_text() for it in ax.get_xticklabels()] == ["6 Mar", "9 Mar"]
    shares = ax.collections[0].get_array().reshape(3, 2)
    np.testing.assert_allclose(shares, [[1, 0], [0, 0.5], [0.25, 0]])


def test_the_page_shows_a_release_once(tmp_path):
    book = {"value": [5], "due": [9], "Material in": [2], "Note": ["x"]}
    venus.solve(book, 1, release="Material in").write(tmp_path / "plan.html")
    heads = re.findall("<th(?: [^>]*)?>([^<]*)", (tmp_path / "plan.html").read_text())
    assert (heads.count("Release") + heads.count("Material in"), heads.count("Note")) == (1, 1)
