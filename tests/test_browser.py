"""The page and the interactive chart, in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
import venus

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not BROWSER, reason="there is no Chromium; .ci/run installs it")
HOSTILE = ["<script>document.title='x'</script>", "<img src=//a.invalid/b>", "a & b", "$x^{$"]


def ask(path, expression, *, zone="UTC", width=1200):
    """What a JavaScript expression gives once the page has loaded."""
    answer = f"document.body.dataset.answer=JSON.stringify({expression})"
    with open(path, "a", encoding="utf-8") as file:
        file.write(
            f"<script>addEventListener('load',()=>setTimeout(()=>{{{answer}}},300))</script>"
        )
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--virtual-time-budget=5000"]
    flags += [f"--user-data-dir={path.parent / 'profile'}", f"--window-size={width},800"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = [BROWSER, *flags, "--dump-dom", path.as_uri()]
    done = subprocess.run(command, env=os.environ | {"TZ": zone}, capture_output=True, timeout=120)
    return json.loads(html.unescape(re.search('data-answer="(.*?)"', done.stdout.decode())[1]))


@pytest.mark.parametrize("zone", ["UTC", "Europe/Bucharest", "America/New_York"])
def test_the_chart_shows_the_shops_time_in_any_browser(zone, tmp_path):
    schedule = venus.solve([(5, "2026-03-02 20:00")], 2, start="2026-03-02 08:00")
    venus.plot.interactive(schedule).write_html(tmp_path / "chart.html")
    drawn = "(it=>[it[0][0].s0,it[0][0].s1,it[1][0].x].map(ms=>new Date(ms).getUTCHours()))"
    chart = "document.querySelector('.js-plotly-plot').calcdata"
    assert ask(tmp_path / "chart.html", f"{drawn}({chart})", zone=zone) == [8, 10, 20]


def test_the_page_keeps_text_as_text_and_fits_a_phone(tmp_path):
    orders = {"id": HOSTILE, "value": [9, 8, 7, 6], "due": [2, 2, 2, 2], HOSTILE[1]: HOSTILE}
    venus.solve(orders, 1.5, machines={HOSTILE[0]: 1, "b": 1}).write(tmp_path / "plan.html")
    facts = """{
        title: document.title,
        bars: [...document.querySelectorAll('.bar')].map(it => it.dataset.id).sort(),
        fetched: performance.getEntriesByType('resource').length,
        spill: document.documentElement.scrollWidth - innerWidth,
        late: [...document.querySelector('tbody').rows].map(row => row.innerText.split('\\t')),
    }"""
    found = ask(tmp_path / "plan.html", facts, width=500)
    assert (found["title"], found["fetched"]) == ("Production plan", 0)
    assert found["bars"] == sorted(HOSTILE)
    assert found["spill"] <= 0
    assert [row[:3] for row in found["late"]] == [
        [HOSTILE[2], "7", "1 h"],
        [HOSTILE[3], "6", "1 h"],
    ]


def test_the_page_lists_ten_thousand_orders(tmp_path):
    schedule = venus.solve([(at, at // 4) for at in range(10_000)], 1, machines=3)
    schedule.write(tmp_path / "plan.html")
    rows = ask(tmp_path / "plan.html", "document.querySelectorAll('tbody tr').length")
    assert rows == 10_000 + (~schedule.on_time).sum()


@pytest.fixture
def routed_page(tmp_path):
    book = {"id": [*"AAABB"], "value": [90] * 3 + [50] * 2, "due": [6] * 3 + [4] * 2}
    steps = {"t": [2, 3, 1, 1, 2], "step": [1, 2, 3, 1, 2], "needs": [None, "Setter", *[None] * 3]}
    schedule = venus.solve(book, at=["Saw", "Mill", "Saw", "Saw", "Mill"], **steps)
    schedule.write(path := tmp_path / "plan.html")
    return path


def test_picking_an_order_lights_up_its_steps(routed_page):
    facts = """(() => {
        const lit = () => [...document.querySelectorAll('.bar.picked')].map(it => it.dataset.id);
        const field = document.querySelector('#finder input');
        document.querySelector('tbody tr').click();
        const clicked = [lit(), field.value, document.querySelectorAll('#picked li').length];
        field.value = 'a';
        field.dispatchEvent(new Event('input'));
        return [...clicked, lit()];
    })()"""
    # The bars of the step that needs the setter are on the mill's lane and on the setter's.
    assert ask(routed_page, facts) == [["B", "B"], "B", 2, ["A"] * 4]


def test_the_page_zooms_and_has_its_lists_without_its_script(routed_page):
    routed_page.write_text(re.sub("(?s)<script>.*</script>", "", routed_page.read_text()))
    facts = """(() => {
        const width = () => document.querySelector('.bar rect').getBoundingClientRect().width;
        const before = width();
        document.getElementById('z2').click();
        const heads = [...document.querySelectorAll('h2')].map(it => it.firstChild.data.trim());
        return [Math.round(width() / before), heads, document.querySelector('tbody').innerText];
    })()"""
    zoom, heads, late = ask(routed_page, facts)
    assert zoom == 4
    assert heads[:3] == ["Late orders", "What would help most", "Load by centre"]
    assert sorted(heads[3:]) == ["Mill", "Saw", "Setter"]
    assert "for Saw, behind A" in late


def test_a_picked_orders_steps_are_in_order_of_time(tmp_path):
    book = {"id": ["A"] * 4, "value": [9] * 4, "due": [20] * 4}
    plan = venus.solve(book, [1.25, 0.25, 9, 1], step=[1, 2, 3, 4], at=[*"wxyz"])
    plan.write(path := tmp_path / "plan.html")
    facts = """(() => {
        const field = document.querySelector('#finder input');
        field.value = 'A';
        field.dispatchEvent(new Event('input'));
        return [...document.querySelectorAll('#picked li')].map(item => item.textContent);
    })()"""
    assert [re.search(r"\b[wxyz]\b", line)[0] for line in ask(path, facts)] == [*"wxyz"]


def test_printed_names_stay_beside_their_bars(tmp_path):
    centres = [f"C{at:02}" for at in range(48)]
    venus.solve([(1, 9)] * 48, 1, at=centres, wait=1).write(path := tmp_path / "plan.html")
    path.write_text(path.read_text().replace("@media print", "@media all"))
    facts = """(() => {
        const middles = selector => [...document.querySelectorAll(selector)]
            .map(item => item.getBoundingClientRect()).map(box => box.top + box.height / 2);
        return [middles('.lanes > *'), middles('.bar rect').sort((a, b) => a - b)];
    })()"""
    names, bars = ask(path, facts)
    assert names == pytest.approx(bars, abs=2)
    assert len(names) == 48


def test_the_pages_styles_have_no_nested_rule(routed_page):
    facts = """(() => {
        const nests = rule => [...rule.cssRules ?? []]
            .some(inner => rule instanceof CSSStyleRule || nests(inner));
        return [...document.styleSheets].map(nests);
    })()"""
    assert set(ask(routed_page, facts)) == {False}
