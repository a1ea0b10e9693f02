"""Keys a transmitter, and makes sure that it is released."""

import atexit
import socket
import threading
from typing import Any, Callable, Optional

import pmt
from gnuradio import gr

DEFAULT_LIMIT_S = 180.0
_TIMEOUT_S = 3
_MAX_REPLY_BYTES = 256


class PttError(Exception):
    """The transmitter could not be keyed or released, or was keyed for too long."""


class Rigctld:
    """PTT through Hamlib's daemon. address is HOST:PORT, HOST, PORT or empty."""

    def __init__(self, address: str) -> None:
        host, _, port = address.rpartition(":")
        if not port.isdigit():
            host, port = address, "4532"
        if not 0 < int(port) < 65536:
            raise PttError(f"rigctld's port must be from 1 to 65535, not {port}")
        self._address = (host.strip("[]") or "127.0.0.1", int(port))
        self._socket: Optional[socket.socket] = None
        self(False)

    def __call__(self, is_on: bool) -> None:
        name = "rigctld at {}:{}".format(*self._address)
        try:
            try:
                reply = self._exchange(is_on)
            except OSError:  # it may have been restarted since
                reply = self._exchange(is_on)
        except OSError as error:
            raise PttError(f"{name}: {error.strerror or error}; start it first, from the package "
                           "libhamlib-utils") from None
        if reply.strip() != b"RPRT 0":
            raise PttError(f"{name} refused PTT with {reply.strip().decode(errors='replace')!r}; "
                           "check its model and its --ptt-type")

    def _exchange(self, is_on: bool) -> bytes:
        connection, self._socket = self._socket, None
        connection = connection or socket.create_connection(self._address, _TIMEOUT_S)
        try:
            connection.sendall(b"T %d\n" % is_on)
            with connection.makefile("rb", buffering=0) as lines:
                reply = lines.readline(_MAX_REPLY_BYTES)
            if not reply:
                raise ConnectionError("it hung up")
        except OSError:
            connection.close()
            raise
        self._socket = connection
        return reply


class Ptt:
    """Works some switches together. After a failure or the time limit they stay released."""

    def __init__(self, switches: list[Callable[[bool], Any]], limit_s: float,
                 on_failure: Callable[[PttError], None]) -> None:
        self._switches, self._limit_s, self._on_failure = switches, limit_s, on_failure
        self._lock = threading.RLock()
        self._timer: Optional[threading.Timer] = None  # runs while keyed
        self.is_closed = False
        atexit.register(self.close)

    def key(self, is_on: bool) -> None:
        with self._lock:
            if is_on == (self._timer is not None) or (is_on and self.is_closed):
                return
            if self._timer:
                self._timer.cancel()
            self._timer = threading.Timer(self._limit_s, self._time_out) if is_on else None
            if self._timer:
                self._timer.daemon = True
                self._timer.start()
            for switch in self._switches if is_on else reversed(self._switches):
                self._work(switch, is_on)

    def release_unless_keyed(self) -> None:
        with self._lock:
            for switch in [] if self._timer else self._switches:
                self._work(switch, False)

    def _work(self, switch: Callable[[bool], Any], is_on: bool) -> None:
        try:
            if not (is_on and self.is_closed):
                switch(is_on)
        except (PttError, RuntimeError) as error:
            self._fail(PttError(error))

    def close(self) -> None:
        with self._lock:
            self.is_closed = True
            self.key(False)

    def _time_out(self) -> None:
        self._fail(PttError(f"PTT was released at its time limit of {self._limit_s:g} s"))

    def _fail(self, error: PttError) -> None:
        self.close()
        self._on_failure(error)


class rigctld_ptt(gr.basic_block):
    """Keys a transmitter through rigctld, from True and False on its port "ptt"."""

    def __init__(self, address: str = "127.0.0.1:4532", limit: float = DEFAULT_LIMIT_S) -> None:
        super().__init__(name="rigctld_ptt", in_sig=None, out_sig=None)
        self._address, self._limit_s = address, limit
        self._ptt: Optional[Ptt] = None
        self.message_port_register_in(pmt.intern("ptt"))
        self.set_msg_handler(pmt.intern("ptt"), self.key)

    def start(self) -> bool:
        try:
            self._ptt = Ptt([Rigctld(self._address)], self._limit_s, self._report)
        except PttError as error:
            self._report(error)
        return True

    def key(self, message: Any) -> None:
        if self._ptt:
            self._ptt.key(pmt.is_bool(message) and pmt.to_bool(message))

    def stop(self) -> bool:
        if self._ptt:
            self._ptt.close()
        return True

    def _report(self, error: PttError) -> None:
        self.logger.error(str(error))
