"""Events as people read them."""

import json
import unicodedata
from typing import Any, TextIO

Event = dict[str, Any]

_DUMP_WIDTH = 16
_NOTES = {"time": "{:.3f} s", "snr": "{:.0f} dB"}
_INVISIBLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def escaped(text: str, keep: str = "") -> str:
    """The text with anything that could drive a terminal spelled out."""
    if text.isprintable():
        return text
    return "".join(
        f"<0x{ord(char):02x}>"
        if char not in keep and unicodedata.category(char) in _INVISIBLE
        else char
        for char in text
    )


def hex_dump(data: bytes) -> str:
    lines = []
    for start in range(0, len(data), _DUMP_WIDTH):
        row = data[start:start + _DUMP_WIDTH]
        letters = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
        lines.append(f"  {start:04x}  {row.hex(' '):{3 * _DUMP_WIDTH}} {letters}")
    return "\n".join(lines)


class JsonWriter:
    """One line for each event."""

    def __init__(self, out: TextIO) -> None:
        self._out = out

    def write(self, event: Event) -> None:
        self._out.write(json.dumps(event) + "\n")
        self._out.flush()

    def close(self) -> None:
        """Every line is already whole."""


class PlainWriter:
    """Packets in monitor form or as a hex dump, and text as it arrives."""

    def __init__(self, out: TextIO) -> None:
        self._out = out
        self._is_mid_line = False

    def write(self, event: Event) -> None:
        if event["type"] == "packet":
            self.close()
            self._out.write(self._packet(event) + "\n")
        elif event["type"] == "text" and event["text"]:
            self._out.write(escaped(event["text"], keep="\n\t"))
            self._is_mid_line = not event["text"].endswith("\n")
        elif event["type"] == "end":
            self.close()
        self._out.flush()

    def close(self) -> None:
        if self._is_mid_line:
            self._out.write("\n")
        self._is_mid_line = False

    @staticmethod
    def _packet(event: Event) -> str:
        notes = [form.format(event[key]) for key, form in _NOTES.items()
                 if isinstance(event.get(key), (int, float))]
        if event.get("corrected"):
            notes.append(f"{event['corrected']} corrected")
        heading = f"[{', '.join(notes)}] " if notes else ""
        if event.get("monitor"):
            return heading + event["monitor"]
        data = bytes.fromhex(event["hex"])
        return f"{heading}{len(data)} bytes\n{hex_dump(data)}"
