"""Runs a flowgraph to its end, and stops it cleanly on a signal."""

import contextlib
import signal
import threading
from typing import Any, Callable, Iterable, Iterator

from ..messages import PDUS, make_pdu, post_done

_MAX_WAITING_MESSAGES = 64


@contextlib.contextmanager
def on_signals(action: Callable[[], None]) -> Iterator[None]:
    """Calls action on the first Ctrl-C or SIGTERM. A second one ends the program at once."""
    numbers = (signal.SIGINT, signal.SIGTERM)

    def handle(*_: Any) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        action()

    before = [signal.signal(number, handle) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before):
            signal.signal(number, handler)


def _interrupt() -> None:
    raise KeyboardInterrupt


@contextlib.contextmanager
def running(flowgraph: Any) -> Iterator[threading.Event]:
    """Starts a flowgraph, and gives the event of its end. A signal raises KeyboardInterrupt."""
    ended = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        ended.set()

    with on_signals(_interrupt):
        flowgraph.start()
        threading.Thread(target=wait, daemon=True).start()
        try:
            yield ended
        finally:
            flowgraph.stop()
            ended.wait()


def run_to_end(flowgraph: Any) -> None:
    with running(flowgraph) as ended:
        ended.wait()


def send(flowgraph: Any, transmitter: Any, messages: Iterable[bytes], idle: bool = False) -> None:
    """Runs a flowgraph whose transmitter sends the messages as one transmission.

    With idle, the transmitter idles while it waits for the next message.
    """
    port = transmitter.to_basic_block()
    with running(flowgraph) as ended:
        for message in messages:
            while port.nmsgs(PDUS) > _MAX_WAITING_MESSAGES and not ended.wait(0.01):
                pass
            if ended.is_set():
                break
            if message:
                port._post(PDUS, make_pdu(message, more=True, idle=idle))
        post_done(transmitter)
        ended.wait()
