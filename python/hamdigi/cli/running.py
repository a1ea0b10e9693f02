"""Runs a flowgraph to its end, and stops it cleanly on a signal."""

import contextlib
import signal
import threading
from typing import Any, Callable, Iterable, Iterator

from gnuradio import gr

from ..messages import PDUS, make_pdu, post_done
from .errors import InputError

_MAX_WAITING_MESSAGES = 64


@contextlib.contextmanager
def on_signals(action: Callable[[], None], is_keying: bool = False) -> Iterator[None]:
    """Calls action on the first Ctrl-C or SIGTERM. A second one ends the program at once,
    unless that could leave a transmitter keyed."""
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def handle(*_: Any) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN if is_keying else signal.SIG_DFL)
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
def running(flowgraph: Any, sink: Any = None) -> Iterator[threading.Event]:
    """Starts a flowgraph, and gives the event of its end. A signal raises KeyboardInterrupt.

    If the sink keys a transmitter, that is released before anything else is stopped.
    """
    ended = threading.Event()

    def wait() -> None:
        flowgraph.wait()
        ended.set()

    with on_signals(_interrupt, bool(sink and sink.ptt)):
        if sink:
            sink.halt = flowgraph.stop
        try:
            flowgraph.start()
        except RuntimeError as error:
            raise InputError(f"the input or the output could not be started: {error}") from None
        if sink and sink.ptt:
            sink.ptt.release_unless_keyed()  # an SDR's stream starts with the flowgraph
        threading.Thread(target=wait, daemon=True).start()
        try:
            yield ended
        finally:
            if sink and sink.ptt:
                sink.ptt.close()
            flowgraph.stop()
            ended.wait()


def run_to_end(flowgraph: Any) -> None:
    with running(flowgraph) as ended:
        ended.wait()


def send(chain: list[Any], sink: Any, messages: Iterable[bytes], idle: bool = False) -> None:
    """Has the transmitter that heads the chain send the messages as one transmission.

    With idle, the transmitter idles while it waits for the next message.
    """
    flowgraph, transmitter = gr.top_block(), chain[0]
    flowgraph.connect(*chain, *sink.blocks)
    port = transmitter.to_basic_block()
    with running(flowgraph, sink) as ended:
        for message in messages:
            while port.nmsgs(PDUS) > _MAX_WAITING_MESSAGES and not ended.wait(0.01):
                pass
            if ended.is_set():
                break
            if message:
                port._post(PDUS, make_pdu(message, more=True, idle=idle))
        post_done(transmitter)
        ended.wait()
