"""Where samples come from and go to."""

import argparse
import contextlib
import dataclasses
import os
import shutil
import sys
import tempfile
from typing import Any, Iterator, Optional

from ..hamdigi_python import sample_sink, sample_source
from .errors import InputError, UsageError, blaming, say
from .options import positive_number

FORMATS = ("s16", "f32", "cu8", "cs8", "cs16", "cf32")
DEFAULT_RATE_HZ = 48000.0


@dataclasses.dataclass
class Source:
    name: str
    block: Any
    rate_hz: float
    iq: bool


def add_sample_arguments(parser: argparse.ArgumentParser, rate_help: str) -> None:
    parser.add_argument("--iq", action="store_true", help="two channels are I and Q")
    parser.add_argument("--rate", type=positive_number, metavar="HZ", help=rate_help)
    parser.add_argument("--format", choices=FORMATS,
                        help="samples with no header; an extension such as .cu8 implies it")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a file, or - for standard input")
    add_sample_arguments(parser, "sample rate, where no header gives it or the header is wrong")
    parser.add_argument("--channel", type=int, default=0, metavar="N",
                        help="use only this audio channel, from 1 (default: their mean)")


def layout(path: str, given_format: Optional[str]) -> tuple[str, bool]:
    """The raw format, or "" for a file with a header, and whether it holds I/Q."""
    extension = os.path.splitext(path)[1][1:].lower()
    raw_format = given_format or (extension if extension in FORMATS else "")
    return raw_format, raw_format.startswith("c")


def open_input(args: argparse.Namespace) -> Source:
    name = "standard input" if args.input == "-" else args.input
    raw_format, iq = layout(args.input, args.format)
    iq = iq or args.iq
    if args.input == "-" and sys.stdin.isatty():
        raise UsageError("standard input is a terminal: pipe samples in, or name a file")
    if raw_format and not args.rate:
        raise UsageError(f"{name}: {raw_format} samples have no header, so give their --rate")
    try:
        block = sample_source(os.fsencode(args.input), raw_format, iq, args.channel)
    except ValueError as error:
        hint = "; for samples with no header, give --format and --rate"
        raise InputError(f"{name}: {error}{hint * ('known format' in str(error))}") from None
    return Source(name, block, args.rate or block.sample_rate(), iq)


def check_was_read(source: Source) -> None:
    """Once the source has ended: fails if it gave nothing, and warns if it stopped short."""
    if not source.block.samples_read():
        raise InputError(f"{source.name}: {source.block.error() or 'it is empty of samples'}")
    if source.block.error():
        say(f"{source.name}: could not read it to its end: {source.block.error()}")


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[str]:
    """A new file that takes the place of path only if all goes well."""
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        yield path
        return
    target = os.path.realpath(path)
    with blaming(path):
        folder = tempfile.TemporaryDirectory(prefix=".hamdigi-", dir=os.path.dirname(target))
    with folder:
        draft = os.path.join(folder.name, os.path.basename(path))
        yield draft
        with blaming(path):
            if os.path.exists(target):
                shutil.copymode(target, draft)
            os.replace(draft, target)


@contextlib.contextmanager
def open_output(path: str, rate_hz: float, raw_format: str, iq: bool) -> Iterator[Any]:
    """A sink block. Standard output has no header, since its length is not known in time."""
    if path == "-":
        if sys.stdout.isatty():
            raise UsageError("standard output is a terminal: pipe the samples on, or name a file")
        raw_format = raw_format or "s16"
    with _replacing(path) as draft:
        with blaming(path):
            sink = sample_sink(os.fsencode(draft), rate_hz, raw_format, iq)
        yield sink
        if "Broken pipe" in sink.error():
            raise BrokenPipeError
        if sink.error():
            raise InputError(f"{path}: {sink.error()}")
