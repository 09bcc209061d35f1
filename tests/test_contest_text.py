import datetime as dt

import pytest
import venus

TEXT = "4 25\n90 10 ianuarie 20\n50 2 ianuarie 8\n20 4 ianuarie 3\n70 2 ianuarie 9\n"
MONTHS = (
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie "
    "decembrie"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \n\n  "),
        (" ", "\t"),
        (" ", " \N{NO-BREAK SPACE}"),
        ("9\n", "9"),
        *(("ianuarie", name) for name in ("IANUARIE", "January", "jan", "Ian.")),
    ],
)
def test_text_as_people_save_it(saved, encoding, old, new):
    orders, t = venus.parse_file(saved(TEXT.replace(old, new), "orders.txt", encoding))
    assert (t, orders.values.tolist()) == (25, [90, 50, 20, 70])
    assert venus.solve(orders, t).sequence_ids.tolist() == [4, 3, 1, 2]


def year_of_orders(years):
    times = [dt.datetime(2020, 1, 1) + dt.timedelta(hours=hour) for hour in range(366 * 24)] * years
    names = MONTHS.split()
    lines = [f"{at} {t.day} {names[t.month - 1]} {t.hour}\n" for at, t in enumerate(times)]
    return times, [f"{len(times)} 1\n", *lines]


def test_every_hour_of_2020(saved):
    times, lines = year_of_orders(20)
    orders, _ = venus.parse_file(saved("".join(lines)))
    assert orders.deadlines.tolist() == times
    assert orders.values.tolist() == list(range(len(times)))


def test_an_error_deep_in_a_large_file_names_its_line(saved):
    _, lines = year_of_orders(20)
    lines[150_000] = lines[170_000] = "1 31 aprilie 0\n"
    with pytest.raises(venus.InputError, match="line 150001: aprilie 2020 has no day"):
        venus.parse_file(saved("".join(lines)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 ianuarie 8", "30 februarie 8", 'line 3: februarie 2020 has no day "30"'),
        ("ianuarie 3", "ianuarie 24", "line 4: .*0 to 23"),
        ("50 2", "-50 2", "line 3: .*negative"),
        ("ianuarie 9", "ianuarei 9", 'line 5: "ianuarei" is not a month'),
        ("ianuarie 9", "ianuarie", "line 5: found"),
        ("4 25", "4 0", "line 1: T is"),
        ("4 25", "4 -1", "line 1: T is"),
        ("4 25", "5 25", "line 1: N is 5, but 4 orders follow"),
        ("4 25", "3 25", "line 5: .*announces 3"),
        ("4 25", f"{10**18} 25", "line 1: N is 1000000000000000000"),
        (TEXT, "", "empty"),
    ],
)
def test_errors_name_the_line(saved, old, new, message):
    with pytest.raises(venus.InputError, match=f"venus.in: .*{message}"):
        venus.parse_file(saved(TEXT.replace(old, new), "venus.in"))


def test_unusual_values_are_exact(saved):
    path = saved(f"3 1\n0.1 1 ian 0\n{10**20} 2 ian 0\n0.2 1 ian 0")
    assert venus.solve(*venus.parse_file(path)).loss == 0.3


def test_no_orders_lose_nothing(saved):
    assert venus.solve(*venus.parse_file(saved("0 5\n"))).loss == 0


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        venus.parse_file(tmp_path / "absent.in")
