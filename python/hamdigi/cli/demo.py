"""Send a message, add noise, and receive it. Needs no radio."""

import argparse
import math
import sys
from typing import Optional

from gnuradio import gr

from ..display import Event, PlainWriter
from ..hamdigi_python import modes, receiver, transmitter
from .endpoints import DEFAULT_RATE_HZ
from .errors import InputError, UsageError
from .options import Mode, checked_mode
from .outgoing import messages_from
from .running import send

EXAMPLES = """
  hamdigi demo
  hamdigi demo g3ruh --snr 12 --seed 3"""

_SNR_BANDWIDTH_HZ = 2500


def add_arguments(parser: argparse.ArgumentParser, _: Optional[Mode]) -> None:
    parser.add_argument("mode", metavar="MODE", nargs="?", help="default: one of each family")
    parser.add_argument("--snr", type=float, metavar="DB",
                        help="in 2500 Hz (default: noisy, but enough for the mode)")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="of the noise")


def _keyed_power(samples: list[float]) -> float:
    """Mean power over the stretches in which the transmitter is keyed."""
    import numpy
    frames = numpy.resize(numpy.square(samples), (len(samples) // 256, 256)).mean(axis=1)
    return float(frames[frames > frames.max() / 4].mean())


def _show(mode: Mode, snr_db: float, seed: int) -> bool:
    from gnuradio import analog, blocks  # slow to import, and no other verb needs them

    sender = transmitter(mode["name"], DEFAULT_RATE_HZ)
    messages = messages_from(mode["example"], mode, sender)
    recording = blocks.vector_sink_f()
    sending = gr.top_block()
    sending.connect(sender, recording)
    send(sending, sender, messages)

    signal = recording.data()
    noise_power = _keyed_power(signal) / 10 ** (snr_db / 10) * DEFAULT_RATE_HZ / 2
    noise = analog.noise_source_f(analog.GR_GAUSSIAN, math.sqrt(noise_power / _SNR_BANDWIDTH_HZ),
                                  seed % 2**31 + 1)
    gap = [0.0] * int(DEFAULT_RATE_HZ / 2)
    air, listener = blocks.add_ff(), receiver(mode["name"], DEFAULT_RATE_HZ)
    events: list[Event] = []
    listener.on_event(events.append)
    listening = gr.top_block()
    listening.connect(blocks.vector_source_f(gap + signal + gap), air, listener)
    listening.connect(noise, (air, 1))
    listening.run()

    print(f"{mode['name']}: {len(signal) / DEFAULT_RATE_HZ:.2f} s of signal, "
          f"at an SNR of {snr_db:g} dB in 2500 Hz")
    print(f"  sent:     {mode['example']}\n  received: ", end="")
    heard = [event for event in events if event["type"] in ("packet", "text")]
    writer = PlainWriter(sys.stdout)
    for event in heard or [{"type": "text", "text": "(nothing)"}]:
        writer.write(event)
    writer.close()
    copy = b"".join(event["text"].encode() if "text" in event else bytes.fromhex(event["hex"])
                    for event in heard)
    return copy == b"".join(messages)


def run(args: argparse.Namespace) -> None:
    if args.snr is not None and not -60 <= args.snr <= 100:
        raise UsageError(f"--snr must be from -60 to 100 dB, not {args.snr:g}")
    first_of_family: dict[str, Mode] = {}
    for mode in [checked_mode(args.mode)] if args.mode else modes():
        first_of_family.setdefault(mode["family"], mode)
    copied = [_show(mode, mode["demo_snr"] if args.snr is None else args.snr, args.seed)
              for mode in first_of_family.values()]
    if args.snr is None and not all(copied):
        raise InputError("the copy differs from what was sent, which it should not at this SNR")
