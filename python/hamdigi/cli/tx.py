"""Turn a message into samples."""

import argparse
import os
import sys
from typing import Any, Iterator, Optional

from gnuradio import gr

from ..hamdigi_python import keyed_bits, transmitter
from .endpoints import DEFAULT_RATE_HZ, add_sample_arguments, layout, open_output
from .errors import UsageError, blaming, say
from .keyboard import keys, read_until_pause, unbuffered_terminal
from .options import Mode, add_mode_options, mode_and_settings
from .outgoing import binary_messages, decode_text, messages_from, read_file, within_limit
from .running import send

EXAMPLES = """
  hamdigi tx g3ruh 'N0CALL-7>APRS,WIDE1-1:>on the air' -o beacon.wav
  hamdigi tx g3ruh 86a240404040e09c6086829898e103f06869 --bits
  hamdigi tx g3ruh -i frames.txt -o burst.cs8 --rate 2e6 --freq 100e3
  hamdigi tx scamp-fsk -i - -o - | aplay -f S16_LE -r 48000"""

_AMPLE_RATE_HZ = 1e6  # for --bits, where no samples are made
_PACE_STEP_S = 0.05
_UNPACED_HZ = 1e12


def add_arguments(parser: argparse.ArgumentParser, mode: Optional[Mode]) -> None:
    parser.add_argument("mode", metavar="MODE", help="see 'hamdigi modes'")
    parser.add_argument("text", metavar="TEXT", nargs="?",
                        help="the message; a frame is SRC>DEST,PATH:text or hex")
    parser.add_argument("-i", "--input", metavar="FILE",
                        help="send this file, with frames one to a line; or - for standard "
                             "input, whose text goes out as it is typed")
    output = parser.add_mutually_exclusive_group(required=True)
    output.add_argument("-o", "--output", metavar="OUTPUT",
                        help="the file to replace, or - for s16 samples on standard output")
    output.add_argument("--bits", action="store_true",
                        help="print what would be keyed, one frame or word a line")
    add_sample_arguments(parser, f"sample rate (default: {DEFAULT_RATE_HZ:.0f})")
    add_mode_options(parser, mode, "transmit")


def _read(args: argparse.Namespace, can_type: bool) -> tuple[bytes, bool]:
    """The message, or its start where it is being typed, and whether that is all of it."""
    if args.input is None:
        return os.fsencode(args.text), True
    if args.input == "-" and can_type:
        data, is_whole = read_until_pause()
        return within_limit(data), is_whole
    return read_file(args.input), True


def _sendable(typed: bytes, block: Any) -> bytes:
    """It is too late to refuse the whole message, so what cannot be sent is left out."""
    try:
        if typed:
            block.check(typed)
        return typed
    except ValueError as error:
        if len(characters := typed.decode(errors="replace")) > 1:
            return b"".join(_sendable(character.encode(), block) for character in characters)
        say(f"left out: {error}")
        return b""


def _send_typing(block: Any, sink: Any, rate_hz: float, start: bytes) -> None:
    from gnuradio import blocks  # slow to import

    # Neither a file nor a pipe would keep the idling to real time.
    pace = blocks.throttle(block.output_signature().sizeof_stream_item(0), rate_hz)
    pace.set_max_noutput_items(max(1, round(rate_hz * _PACE_STEP_S)))

    def typed() -> Iterator[bytes]:
        for piece in keys(start):
            for part in binary_messages(piece) if piece else [b""]:
                yield _sendable(part, block)
        pace.set_sample_rate(_UNPACED_HZ)

    flowgraph = gr.top_block()
    flowgraph.connect(block, pace, sink)
    with unbuffered_terminal():
        if sys.stdin.isatty():
            say("sending as you type; Ctrl-D ends the transmission")
        send(flowgraph, block, typed(), idle=True)


def run(args: argparse.Namespace) -> None:
    mode, settings = mode_and_settings(args)
    if (args.text is None) == (args.input is None):
        raise UsageError("give the message either as TEXT or with -i FILE")
    raw_format, iq = layout(args.output or "", args.format)
    iq = iq or args.iq
    rate_hz = _AMPLE_RATE_HZ if args.bits else args.rate or DEFAULT_RATE_HZ
    with blaming():
        block = transmitter(mode["name"], rate_hz, iq, **settings)
    is_binary = "binary" in settings or mode["payload"] == "bytes"
    with blaming({None: "TEXT", "-": "standard input"}.get(args.input, args.input)):
        data, is_whole = _read(args, mode["payload"] == "text" and not args.bits and not is_binary)
        text = decode_text(data) if is_whole and not is_binary else ""
    if not is_whole:
        with open_output(args.output, rate_hz, raw_format, iq) as sink:
            _send_typing(block, sink, rate_hz, data)
        return
    messages = binary_messages(data) if is_binary else messages_from(text, mode, block)
    with blaming():
        block.check(messages[0])
    if args.bits:
        keyed_bits(mode["name"], messages, print, **settings)
        return
    with open_output(args.output, rate_hz, raw_format, iq) as sink:
        flowgraph = gr.top_block()
        flowgraph.connect(block, sink)
        send(flowgraph, block, messages)
