"""Turn a message into samples."""

import argparse
import os
from typing import Any, Iterable, Optional

from gnuradio import gr

from ..hamdigi_python import keyed_bits, transmitter
from .endpoints import DEFAULT_RATE_HZ, add_sample_arguments, layout, open_output
from .errors import UsageError, blaming
from .options import Mode, add_mode_options, mode_and_settings
from .outgoing import decode_text, messages_from, read_file
from .running import send

EXAMPLES = """
  hamdigi tx g3ruh 'N0CALL-7>APRS,WIDE1-1:>on the air' -o beacon.wav
  hamdigi tx g3ruh 86a240404040e09c6086829898e103f06869 --bits
  hamdigi tx g3ruh -i frames.txt -o burst.cs8 --rate 2e6 --freq 100e3"""

_AMPLE_RATE_HZ = 1e6  # for --bits, where no samples are made


def add_arguments(parser: argparse.ArgumentParser, mode: Optional[Mode]) -> None:
    parser.add_argument("mode", metavar="MODE", help="see 'hamdigi modes'")
    parser.add_argument("text", metavar="TEXT", nargs="?",
                        help="the message; a frame is SRC>DEST,PATH:text or hex")
    parser.add_argument("-i", "--input", metavar="FILE",
                        help="send this file, or - for standard input; frames go one to a line")
    output = parser.add_mutually_exclusive_group(required=True)
    output.add_argument("-o", "--output", metavar="OUTPUT",
                        help="the file to replace, or - for s16 samples on standard output")
    output.add_argument("--bits", action="store_true",
                        help="print what would be keyed, one frame or word a line")
    add_sample_arguments(parser, f"sample rate (default: {DEFAULT_RATE_HZ:.0f})")
    add_mode_options(parser, mode, "transmit")


def _messages(args: argparse.Namespace, mode: Mode, block: Any) -> Iterable[bytes]:
    with blaming({None: "TEXT", "-": "standard input"}.get(args.input, args.input)):
        text = decode_text(os.fsencode(args.text) if args.input is None else read_file(args.input))
    return messages_from(text, mode, block)


def run(args: argparse.Namespace) -> None:
    mode, settings = mode_and_settings(args)
    if (args.text is None) == (args.input is None):
        raise UsageError("give the message either as TEXT or with -i FILE")
    raw_format, iq = layout(args.output or "", args)
    rate_hz = _AMPLE_RATE_HZ if args.bits else args.rate or DEFAULT_RATE_HZ
    with blaming():
        block = transmitter(mode["name"], rate_hz, iq, **settings)
    messages = _messages(args, mode, block)
    if args.bits:
        keyed_bits(mode["name"], messages, print, **settings)
        return
    with open_output(args.output, rate_hz, raw_format, iq) as sink:
        flowgraph = gr.top_block()
        flowgraph.connect(block, sink)
        send(flowgraph, block, messages)
