"""Any text is a formula that can be worked out, or else an `InputError`."""

import sys
import warnings

import atheris

with atheris.instrument_imports(include=["venus"]):
    import venus

BOOK = {"value": [5], "deadline": [9], "Qty": [4], "Run (min)": [3], "Pcs/Hr": [0], "a+b": [None]}
WORDS = [*BOOK, *"+-*×/()` .%e", "90min", "60", "1"]


def read(data: bytes) -> None:
    text = "".join(WORDS[byte % len(WORDS)] if byte > 127 else chr(byte) for byte in data)
    for options in {"t": text}, {"t": 1, "value": text}, {"t": 1, "send_ahead": text}:
        try:
            venus.solve(BOOK, **options)
        except venus.InputError:
            continue


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
