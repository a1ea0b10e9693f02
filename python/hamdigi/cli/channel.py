"""Pass a recording through a simulated HF channel."""

import argparse
import math
import os
from typing import Any, Optional

from gnuradio import gr

from ..hamdigi_python import channel_profiles, hf_channel
from .endpoints import Source, add_input_arguments, check_was_read, layout, open_input, open_output
from .errors import InputError, UsageError, say
from .options import Mode
from .running import run_to_end

EXAMPLES = """
  hamdigi channel clean.wav noisy.wav --snr -10 --profile poor
  hamdigi channel clean.wav off.wav --offset 30 --drift 0.2 --ppm 500 --seed 7
  hamdigi channel clean.wav echo.wav --path 0,0.5 --path 4,2,1.5,-6"""

# Signal and noise together. Gaussian peaks then clip less than once in a billion samples.
_MAX_RMS = 0.15
_SNR_BANDWIDTH_HZ = 2500


def _path(text: str) -> tuple[float, ...]:
    try:
        delay_ms, spread_hz, *rest = map(float, text.split(","))
        if len(rest) <= 2:
            return (delay_ms / 1000, spread_hz, *rest, 0.0, 0.0)[:4]
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not DELAY_MS,SPREAD_HZ[,SHIFT_HZ[,GAIN_DB]]")


def add_fading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--profile", metavar="NAME", choices=list(channel_profiles()),
                        help="the fading: %(choices)s (default: awgn, which is none)")
    parser.add_argument("--seed", type=int, metavar="N", help="of the fading and the noise")


def add_arguments(parser: argparse.ArgumentParser, _: Optional[Mode]) -> None:
    add_input_arguments(parser)
    parser.add_argument("output", metavar="OUTPUT", help="the file to replace, or -")
    parser.add_argument("--snr", type=float, metavar="DB",
                        help="power while keyed over the noise in 2500 Hz (default: no noise)")
    add_fading_arguments(parser)
    parser.add_argument("--path", type=_path, action="append", default=[], metavar="MS,HZ[,HZ,DB]",
                        help="in place of a profile, once for each path: its delay and Doppler "
                             "spread, and perhaps its shift and gain")
    parser.add_argument("--offset", type=float, metavar="HZ", help="mistuning")
    parser.add_argument("--drift", type=float, metavar="HZ_PER_S", help="change of the offset")
    parser.add_argument("--ppm", type=float, metavar="N", help="by which the sender's clock is fast")


def _keyed_power(args: argparse.Namespace) -> Optional[float]:
    """From a first pass over a file. A stream is measured as it goes."""
    from gnuradio import blocks  # slow to import

    if not os.path.isfile(args.input):
        return None
    source = open_input(args)
    meter = _channel(source)
    flowgraph = gr.top_block()
    flowgraph.connect(source.block, meter,
                      blocks.null_sink(meter.output_signature().sizeof_stream_item(0)))
    run_to_end(flowgraph)
    check_was_read(source)
    if not meter.keyed_power() and args.snr is not None:
        raise InputError(f"{source.name}: it is silent, so there is no signal to set --snr against")
    return float(meter.keyed_power()) or None


def _channel(source: Source, **settings: Any) -> Any:
    try:
        return hf_channel(source.rate_hz, source.iq, **settings)
    except ValueError as error:
        raise UsageError(str(error)) from None


def _gain(source: Source, power: Optional[float], args: argparse.Namespace) -> float:
    """Leaves room for the noise and the crests of the fading."""
    if args.snr is None and args.profile in (None, "awgn") and not args.path:
        return 1
    band_hz = source.rate_hz if source.iq else source.rate_hz / 2
    noise = 0 if args.snr is None else 10 ** (-args.snr / 10) * band_hz / _SNR_BANDWIDTH_HZ
    return min(1, _MAX_RMS / math.sqrt((power or 0.5) * (1 + noise)))


def run(args: argparse.Namespace) -> None:
    from gnuradio import blocks

    if args.path and args.profile:
        raise UsageError("give either --profile or --path")
    source = open_input(args)
    settings = {name: getattr(args, name)
                for name in ("snr", "profile", "offset", "drift", "ppm", "seed")}
    channel = _channel(source, paths=args.path, **settings)
    power = _keyed_power(args)
    channel.adjust(power=power)
    gain = _gain(source, power, args)
    # --format is the input's, and the output's only where that has no name to go by.
    raw_format, is_iq_format = layout(args.output, args.format if args.output == "-" else None)
    if is_iq_format and not source.iq:
        raise UsageError(f"{args.output} is for I/Q, and {source.name} is audio")
    with open_output(args.output, source.rate_hz, raw_format, source.iq) as sink:
        scale = (blocks.multiply_const_cc if source.iq else blocks.multiply_const_ff)(gain)
        flowgraph = gr.top_block()
        flowgraph.connect(source.block, channel, scale, sink)
        run_to_end(flowgraph)
        check_was_read(source)
    if gain < 1 and args.output != "-":
        say(f"lowered by {-20 * math.log10(gain):.1f} dB, so that nothing clips")
