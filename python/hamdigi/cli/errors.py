"""How the command fails."""

import contextlib
import sys
from typing import Iterator

from ..display import escaped


class InputError(Exception):
    """Input or output that cannot be used."""

    status = 1


class UsageError(InputError):
    """A command line that makes no sense."""

    status = 2


def say(message: str) -> None:
    print(f"hamdigi: {escaped(message)}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def blaming(subject: str = "") -> Iterator[None]:
    """Turns the refusals of the blocks and of the system into an InputError about subject."""
    prefix = f"{subject}: " if subject else ""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{prefix}{error}") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{prefix}{error.strerror}") from None
