"""Pipes and devices. Waiting for one is done here, where Ctrl-C can end it."""

import contextlib
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator

from .. import _core
from .._core import InputError

_STEP, _MOST = 1 << 20, 16 << 30


def is_stream(path: str) -> bool:
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)


def read(path: str) -> bytes:
    content, is_sound = bytearray(), False
    with open(path, "rb") as file:
        while piece := file.read(_STEP):
            content += piece
            is_sound = is_sound or _core.is_head_enough(path, bytes(content))
            if len(content) > _MOST:
                raise InputError(f"{path}: the file is over the limit of 16 GB; split it")
    return bytes(content)


@contextlib.contextmanager
def destination(path: str) -> Iterator[str]:
    """The path to write to. What is meant for a pipe goes there once it is whole."""
    if not is_stream(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        yield (whole := os.path.join(folder, os.path.basename(path)))
        with open(whole, "rb") as source, open(path, "ab") as pipe:
            shutil.copyfileobj(source, pipe)
