"""Argument types that the commands share."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from engine.core.errors import RetouchError

if TYPE_CHECKING:
    Subparsers: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Subparsers = argparse._SubParsersAction

Number = TypeVar("Number", int, float)


class UsageError(Exception):
    """The call is wrong, whatever the photos are."""


@contextmanager
def as_usage_error() -> Iterator[None]:
    try:
        yield
    except RetouchError as error:
        raise UsageError(str(error)) from error


def number(low: float, high: float) -> Callable[[str], float]:
    return _within(float, "a number", low, high)


def whole_number(low: int, high: int) -> Callable[[str], int]:
    return _within(int, "a whole number", low, high)


def _within(
    convert: Callable[[str], Number], kind: str, low: Number, high: Number
) -> Callable[[str], Number]:
    def parse(text: str) -> Number:
        try:
            value = convert(text.replace("−", "-"))
            if low <= value <= high:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {kind} from {low} to {high}")

    return parse
