"""Blocks with windows. Import this only in a Qt flowgraph."""

from typing import Any

import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtGui, QtWidgets

from .display import Event, PlainWriter, escaped
from .messages import event_from_pdu, make_pdu

_EVENTS, _TYPED = pmt.intern("events"), pmt.intern("typed")
_KEPT_LINES = 2000
_LONGEST_LINE = 500


class _ChatWidget(QtWidgets.QWidget):
    # Events come in the block's thread; a signal carries them to the window's.
    arrived = QtCore.pyqtSignal(dict)

    def __init__(self) -> None:
        super().__init__()
        self.log = QtWidgets.QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setMaximumBlockCount(_KEPT_LINES)
        self.status = QtWidgets.QLabel("Listening")
        self.status.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.entry = QtWidgets.QLineEdit()
        self.entry.setPlaceholderText("Type a line and press Enter")
        layout = QtWidgets.QVBoxLayout(self)
        for part in (self.log, self.status, self.entry):
            layout.addWidget(part)
        self._writer = PlainWriter(self)
        self.arrived.connect(self.show_event)

    def show_event(self, event: Event) -> None:
        self._writer.write(event)
        if event["type"] == "end":
            self.status.setText("Listening")
        elif "snr" in event:
            self.status.setText("{mode} at {freq:.0f} Hz, {snr:.0f} dB".format(**event))

    def show_sent(self, line: str) -> None:
        self._writer.close()
        self.write(f"> {escaped(line)}\n")

    def write(self, text: str) -> None:
        cursor = self.log.textCursor()
        cursor.movePosition(QtGui.QTextCursor.End)
        for index, piece in enumerate(text.split("\b \b")):
            if index:
                cursor.deletePreviousChar()
            cursor.insertText("\n" * (cursor.positionInBlock() > _LONGEST_LINE) + piece)
        self.log.setTextCursor(cursor)

    def flush(self) -> None:
        self.log.ensureCursorVisible()

    def isatty(self) -> bool:
        """A backspace erases here, as on a terminal."""
        return True


class chat_window(gr.basic_block):
    """Shows the events on its port "events", and sends typed lines on "typed"."""

    def __init__(self) -> None:
        super().__init__(name="chat_window", in_sig=None, out_sig=None)
        self.widget = _ChatWidget()
        self.widget.entry.returnPressed.connect(self._send_line)
        self.message_port_register_out(_TYPED)
        self.message_port_register_in(_EVENTS)
        self.set_msg_handler(_EVENTS, self.show_pdu)

    def show_pdu(self, pdu: Any) -> None:
        try:
            self.widget.arrived.emit(event_from_pdu(pdu))
        except (ValueError, TypeError, KeyError, AttributeError, RuntimeError) as error:
            self.logger.warn(f"dropped a message that is not a PDU of bytes: {error}")

    def _send_line(self) -> None:
        line = self.widget.entry.text()
        self.widget.entry.clear()
        self.widget.show_sent(line)
        self.message_port_pub(_TYPED, make_pdu(f"{line}\n".encode(errors="replace")))
