"""Expected failures. Each message gives the cause and the remedy, and is shown as it is."""

from collections.abc import Iterator
from contextlib import contextmanager


class WindsvcError(Exception):
    """The base of every failure that a user can put right."""


class UsageError(WindsvcError):
    """An option has a value that can never be right."""


class InputError(WindsvcError):
    """A file cannot be used. Trying again with the same options gives the same answer."""


class UnavailableError(WindsvcError):
    """The database or a file cannot be reached now. The same call may work later."""


@contextmanager
def explained(kind: type[WindsvcError] = WindsvcError) -> Iterator[None]:
    """Show a ValueError as an expected failure: that is how `analysis` refuses its arguments."""
    try:
        yield
    except ValueError as error:
        raise kind(str(error)) from error
