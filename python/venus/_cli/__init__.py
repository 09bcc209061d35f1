"""The `venus` command."""

from .command import main

__all__ = ["main"]
