"""What a column's name says about its content."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .._base.arguments import HOUR


def _vocabulary(text: str) -> set[str]:
    return set(text.split())


_UNITS = {
    "milliseconds": (HOUR // 3_600_000, "ms msec millis millisecond milliseconds"),
    "seconds": (
        HOUR // 3600,
        "s sec secs second seconds secunde sek sekunden secondes segundos secondi",
    ),
    "minutes": (HOUR // 60, "min mins minute minutes minuten minutos minuti mn"),
    "hours": (HOUR, "h hr hrs hour hours ore std stunden heures horas"),
    "days": (24 * HOUR, "d days zile tage jours dias giorni"),
    "weeks": (168 * HOUR, "w wk wks weeks saptamani wochen semaines semanas settimane"),
}
_UNIT_OF = {word: name for name, (_, words) in _UNITS.items() for word in words.split()}
# After a deadline's name these number a period, and after a duration's they count it.
_PERIODS = {"day": "days", "week": "weeks"}
_VAGUE = _vocabulary("m month months year years shift shifts kw cw workdays points")
DATE = _vocabulary(
    "date datum data fecha timestamp datetime liefertermin lieferdatum falligkeitsdatum"
)
TIME = _vocabulary("time hour ora uhrzeit zeit heure hora orario")
COUNT = _vocabulary(
    "qty quantity quantities pcs pieces units menge anzahl stk quantite qte cantidad quantita "
    "cantitate buc"
)
PRICE = _vocabulary("price pret pretul preis prix precio prezzo")
TOTAL = _vocabulary("total amount value extended net gross valoare betrag montant importe importo")
PAID = _vocabulary("paid balance payment payments outstanding received")
CURRENCY = _vocabulary("currency ccy curr moneda valuta wahrung devise divisa")


class Unit(NamedTuple):
    name: str
    micros: int | None
    """`None` for a unit that has no fixed length."""


@lru_cache(4096)
def words(name: str) -> tuple[str, ...]:
    """In lower case and without accents. `requiredDate` has two."""
    plain = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode()
    return tuple(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).lower()))


def says(name: str, vocabulary: set[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


@lru_cache(4096)
def unit(name: str, below: str, *, of_duration: bool) -> Unit | None:
    """The unit of time that ends a name, or that a row of units has `below` it."""
    for text, is_marked in (below, True), (name, bool(re.search(r"[(\[_/]\s*\w+\W*$", name))):
        # "Minutes per piece" has its unit first.
        found = words(re.split(r"\bper\b|/(?=\s*(?:pc|piece|unit|item))", text, flags=re.I)[0])
        last = found[-1] if found else ""
        last = _PERIODS.get(last, last) if of_duration else last
        if len(last) < 2 and not is_marked:
            continue
        if last in _UNIT_OF:
            return Unit(_UNIT_OF[last], _UNITS[_UNIT_OF[last]][0])
        if last in _VAGUE or last in _PERIODS:
            return Unit(last, None)
    return None
