"""Decode a recording or a stream of samples."""

import argparse
import sys
from typing import Any, Optional

from gnuradio import gr

from ..display import BinaryWriter, Event, Writer, writer_for
from ..hamdigi_python import receiver
from .endpoints import Source, add_input_arguments, check_was_read, open_input
from .errors import UsageError, blaming, say
from .options import Mode, add_mode_options, has_option, mode_and_settings
from .running import on_signals

EXAMPLES = """
  hamdigi rx g3ruh pass.wav
  hamdigi rx g3ruh pass.ogg --baud 4800 --json
  hamdigi rx scamp-fsk qso.wav --freq 1500
  hamdigi rx g3ruh capture.cu8 --rate 1.024e6 --freq 100e3
  rtl_fm -f 437.5M -s 48k | hamdigi rx g3ruh - --format s16 --rate 48000"""

_BUFFER_SAMPLES = 1 << 16  # fewer, larger calls cost less


def add_arguments(parser: argparse.ArgumentParser, mode: Optional[Mode]) -> None:
    parser.add_argument("mode", metavar="MODE", help="see 'hamdigi modes'")
    add_input_arguments(parser)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="one JSON event a line")
    if has_option(mode, "binary"):
        form.add_argument("--binary", action="store_true",
                          help="write only the bytes of data words, unchanged")
    add_mode_options(parser, mode, "receive")


def listen(source: Source, block: Any, writer: Writer) -> bool:
    """Writes the block's events until the source ends. Returns whether anything was heard."""
    is_heard = False
    failures: list[OSError] = []

    def take(event: Event) -> None:
        nonlocal is_heard
        is_heard = is_heard or event["type"] in ("packet", "text", "control")
        try:
            writer.write(event)
        except OSError as error:
            failures[:] = [error]
            source.block.finish()

    block.on_event(take)
    source.block.set_min_output_buffer(_BUFFER_SAMPLES)
    flowgraph = gr.top_block()
    flowgraph.connect(source.block, block)
    with on_signals(source.block.finish):
        flowgraph.run()
    if failures:
        raise failures[0]
    writer.close()
    check_was_read(source)
    return is_heard


def say_nothing_heard(source: Source, mode: Mode) -> None:
    if source.block.channels() == 2 and not source.iq:
        hint = "if its two channels are I and Q give --iq, or else try --channel 1"
    elif mode["payload"] == "frames" and not source.iq:
        hint = "check --baud and --no-scrambler, and that the audio is flat, from a discriminator"
    else:
        hint = "check the mode and --freq"
    seconds = source.block.samples_read() / source.rate_hz
    say(f"no {mode['name']} heard in {seconds:.1f} s of {source.name}; {hint}")


def _writer(args: argparse.Namespace) -> Writer:
    if not getattr(args, "binary", False):
        return writer_for(sys.stdout, args.json)
    if sys.stdout.isatty():
        raise UsageError("--binary writes raw bytes: send standard output to a file or a pipe")
    return BinaryWriter(sys.stdout.buffer)


def run(args: argparse.Namespace) -> None:
    mode, settings = mode_and_settings(args)
    source = open_input(args)
    with blaming(source.name):
        block = receiver(mode["name"], source.rate_hz, source.iq, **settings)
    if not listen(source, block, _writer(args)):
        say_nothing_heard(source, mode)
