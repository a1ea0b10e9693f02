"""A line of progress on a terminal, which gives way to results."""

import sys
import threading
from typing import Any, Callable

_QUIET_S = 1  # so that a short job shows none
_STEP_S = 0.25


class Progress:
    """describe gives the line, or "" for none."""

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe
        self._ended = threading.Event()
        self._lock = threading.Lock()
        self._is_shown = self._is_held = False

    def __enter__(self) -> "Progress":
        if sys.stderr.isatty():
            threading.Thread(target=self._run, daemon=True).start()
        return self

    def __exit__(self, *_: Any) -> None:
        self._ended.set()
        self.make_way(lambda: None, holds=True)

    def make_way(self, write: Callable[[], None], holds: bool = False) -> None:
        """With holds the line stays away, since what is written has not ended its own."""
        with self._lock:
            if self._is_shown:
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._is_shown, self._is_held = False, holds
            write()

    def _run(self) -> None:
        wait_s: float = _QUIET_S
        while not self._ended.wait(wait_s):
            wait_s = _STEP_S
            with self._lock:
                if not self._is_held and (line := self._describe()):
                    print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
                    self._is_shown = True
