"""Terms and hours as people write them."""

import datetime as dt
import pickle

import holidays
import numpy as np
import openpyxl
import pytest
import venus

MONDAY = "2026-03-02 08:00"


def parsed(saved, text, **options):
    return venus.parse_file(saved(text), **options).orders


@pytest.mark.parametrize(
    ("header", "loss"),
    [
        ("Penalty per day", 20),
        ("Fee (EUR/day)", 20),
        ("Daily penalty", 20),
        ("Strafe pro Tag", 20),
        ("penalty_per_hour", 480),
        ("Penalty (% per day)", 400),
        ("Penalty pct/week", 2000 / 35),
    ],
)
def test_a_penalty_is_what_its_header_says(header, loss):
    book = {"value": [2000], "due": [0], header: [10]}
    assert venus.solve(book, 48, penalty=header).loss == pytest.approx(loss)


def test_a_header_that_cannot_be_followed_gets_a_warning():
    book = {"value": [2000], "due": [0], "Fee per month": [10], "Fee per day": [10]}
    with pytest.warns(UserWarning, match=r"no fixed length.*`penalty_per`"):
        venus.solve(book, 48, penalty="Fee per month")
    with pytest.warns(UserWarning, match="speaks of days, but `penalty_per` counts"):
        assert venus.solve(book, 48, penalty="Fee per day", penalty_per="2d").loss == 10


def test_a_percent_cell_leaves_the_decimal_mark_to_the_text(tmp_path):
    book = openpyxl.Workbook()
    for row in ["value", "due", "Fee"], [100, 0, 0.025], [100, 0, "1,5"], [100, 0, 1.125]:
        book.active.append(row)
    book.active["C2"].number_format = "0.0%"
    book.save(path := tmp_path / "book.xlsx")
    plan = venus.solve(venus.parse_file(path).orders, 1, machines=3, penalty="Fee")
    assert plan.losses.tolist() == [2.5, 1.5, 1.125]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("value,Due date,In date,In time\n5,2026-03-25,2026-03-04,09:00", {}),
        ("value,Due date,In date\n5,25/03/2026,04/03/2026 09:00", {}),
        ("value,Due date,In date\n5,03/25/2026,03/04/2026 09:00", {}),
        ("value,Due date,In date\n5,09/03/2026,04/03/2026 09:00", {"dayfirst": True}),
        ("value,Due date,In date\n5,46106,46085.375", {}),
        ("value,due,In date,In time\n5,260325,260304,9:00", {"deadline_format": "%y%m%d"}),
        ("value,due,In date,In time\n5,126084,126063,9", {"deadline_format": "day_of_year"}),
    ],
)
def test_a_release_is_read_as_a_deadline_is(text, options, saved):
    plan = venus.solve(parsed(saved, text, **options), 1, start=MONDAY, release="In date")
    assert plan.start_times[0] == np.datetime64("2026-03-04T09:00")


def test_a_release_that_looks_like_a_date_gets_a_warning():
    book = {"value": [5], "due": ["2026-03-25"], "release": [20260304]}
    with pytest.warns(UserWarning, match="20260304 is read as hours"):
        venus.solve(book, 1, start=MONDAY, release="release")


def test_one_more_order_is_read_as_the_book_was(saved):
    book = parsed(saved, 'value,due\n"1.200,50",25/03/2026 09:00\n')
    plan = pickle.loads(pickle.dumps(venus.solve(book, 24 * 20, start="02/03/2026 08:00")))
    assert plan.quote("1.100", "04/03/2026", t=99) == (False, 1100, None)
    assert plan.earliest_promise(1, release="01/04/2026") == dt.datetime(2026, 4, 1, 1)
    plan = venus.solve(parsed(saved, "value,due date\n5,20260325\n"), 99, start=MONDAY)
    assert not plan.quote(7, 20260303).on_time


def test_a_quote_keeps_a_penalty_that_is_for_all():
    plan = venus.solve([(900, 4)], 4, penalty="2%", penalty_per=4)
    for own in plan, pickle.loads(pickle.dumps(plan)):
        assert own.quote(100, 4).extra_loss == 2
    assert plan.quote(100, 4, penalty=1).extra_loss == 1


@pytest.mark.parametrize(
    "cell",
    [
        "SAW / mill 2",
        "Saw\nMill 2",
        "['Saw', 'Mill 2']",
        "['Saw' 'Mill 2']",
        '{Saw,"Mill 2"}',
        "Saw or Mill  2",
    ],
)
def test_machines_in_a_cell(cell):
    machines = {"Cut/Sew": 1, "Saw": 1, "Mill 2": 1}
    plan = venus.solve([(1, 1)] * 3, 1, machines=machines, allowed=[cell, cell, "cut/sew"])
    assert (plan.loss, sorted(plan.machine[:2]), plan.machine[2]) == (0, [1, 2], 0)


@pytest.mark.parametrize(
    "pair",
    [
        "WAHR FALSCH",
        "Oui non",
        "sí No",
        "VERO FALSO",
        "-1 0",
        "t f",
        "1,0 0,0",
        "✓ -",
        "ADEVĂRAT FALS",
    ],
)
def test_yes_and_no(pair):
    assert venus.solve([(1, 1), (9, 1)], 1, must=pair.split()).loss == 9


def open_hours(calendar, /, start="2026-03-06", hours=40, **machine):
    """The hours from the start in which work begins, for orders of an hour each."""
    shop = {"calendar": calendar, "machines": [venus.Machine(**machine)], "start": start}
    starts = venus.solve([(1, 1000)] * 60, 1, **shop).start_times - np.datetime64(start)
    return [it for it in (starts / np.timedelta64(1, "h")).tolist() if it < hours]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Fri 9-5", range(9, 17)),
        ("Fri 8:00-4:00", range(8, 16)),
        ("Fri 8-12,1-3", [8, 9, 10, 11, 13, 14]),
    ],
)
def test_hours_on_a_clock_of_twelve(text, hours):
    with pytest.warns(UserWarning, match="taken to end in the afternoon"):
        assert open_hours(text) == list(hours)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Fri 22:00-02:00,03:00-05:00", [22, 23, 24, 25, 27, 28]),
        ("Fri 22-2,3-5", [22, 23, 24, 25, 27, 28]),
        ("Fri 22:00-24:00,01:00-02:00", [22, 23, 25]),
        ("Fri 22:00-06:00,06:00-14:00", [*range(6, 14), *range(22, 30)]),
        ("Fri 09:00-05:00", range(9, 29)),
    ],
)
def test_night_shifts(text, hours):
    assert open_hours(text) == list(hours)


@pytest.mark.parametrize("kind", [str, dt.date.fromisoformat, np.datetime64])
def test_a_bare_date_is_down_in_full(kind):
    for last, first_open in ("2026-03-06", 32), ("2026-03-07", 56):
        down = [(kind("2026-03-06"), kind(last))]
        assert open_hours("Daily 8-9", hours=99, down=down)[0] == first_open
    assert open_hours("Daily 8-9", down=[("2026-03-06", "2026-03-07 00:00")]) == [32]


def test_a_holiday_calendar_closes_its_days():
    days = holidays.DE()
    assert open_hours(venus.Calendar("Daily 8-9", days), "2026-12-24", 96) == [8, 80]
    assert not days


def test_a_machines_own_hours_keep_the_shops_holidays():
    shop = venus.Calendar("Daily 8-9", ["2026-03-06"])
    assert open_hours(shop, calendar="Daily 6-7") == [30]
    assert open_hours(shop, calendar=venus.Calendar("Daily 6-7", closed=[])) == [6, 30]
    with pytest.warns(UserWarning, match="works on the shop's closed days"):
        assert open_hours(shop, calendar=venus.Calendar("Daily 6-7")) == [6, 30]


@pytest.mark.parametrize("first", [2026061, 126061, 26061, 202610, 739677])
def test_whole_numbers_that_are_years_off_get_a_warning(first):
    book = {"value": [5, 6, 7], "due": [first, first + 1, first + 9]}
    with pytest.warns(UserWarning, match=r"read as hours.*`deadline_format"):
        venus.solve(book, 30, start=MONDAY)
    assert venus.solve(book, 30, start=MONDAY, deadline_format="hours").loss == 0


def test_a_grouped_export_with_subtotals_above(saved):
    text = "id,value,due,Item\nAcme,30,,\n1,10,5,a\n2,20,5,b\nBolt Ltd,7,,\n3,7,9,c\n"
    with pytest.warns(UserWarning, match="line 2 is a heading with its group's total"):
        assert parsed(saved, text).values.tolist() == [10, 20, 7]
    with pytest.raises(venus.InputError, match=r"line 2.*missing"):
        parsed(saved, "id,value,due,Item\n1,7,,a\n2,7,9,c\n")
