"""Start-up time, speed and memory of each family's receiver, and of the skimmer, on a busy channel.

The same stretch of audio is piped in again and again. Speed and memory are read after a tenth of
the hours and at their end.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy
from gnuradio import hamdigi
from gnuradio.hamdigi.simulation import record

from decimation import MAX_GROWTH_MB, one_of_each_family, usage
from sensitivity import ALPHABET, lowest_rate_hz

MAX_START_S = 1
MAX_MB = 150
MIN_SKIMMER_SPEED = 50
CROWD_RATE_HZ = 8000
CROWD_MODES = ("scamp-fsk", "scamp-fsk-slow", "scamp-ook")
NOISE_BANDWIDTH_HZ = 2500


def in_noise(signal: Any, power: float, snr_db: float, rate_hz: int) -> bytes:
    """As 16-bit samples."""
    variance = power / 10 ** (snr_db / 10) * rate_hz / 2 / NOISE_BANDWIDTH_HZ
    noisy = signal + numpy.random.default_rng(1).normal(0, variance ** 0.5, len(signal))
    return bytes((noisy * 30000 / abs(noisy).max()).astype("<i2"))


def one_station(name: str, rate_hz: int) -> bytes:
    """The mode's example, at the demonstration's SNR, for four fifths of the time."""
    mode = hamdigi.find_mode(name)
    recording = record(name, rate_hz, [mode["example"].encode()] * 3)
    signal = numpy.pad(recording.samples, (len(recording.samples) // 4, 0))
    return in_noise(signal, recording.keyed_power, mode["demo_snr"], rate_hz)


def twelve_stations() -> bytes:
    """200 Hz apart, of mixed modes, at SNRs from -10 to 10 dB."""
    generator = random.Random(1)
    band = numpy.zeros(100 * CROWD_RATE_HZ)
    for freq_hz in range(400, 2800, 200):
        text = "".join(generator.choices(ALPHABET, k=60)).encode()
        recording = record(generator.choice(CROWD_MODES), CROWD_RATE_HZ, [text], freq=freq_hz)
        gain = 10 ** generator.uniform(-0.5, 0.5) / recording.keyed_power ** 0.5
        start = generator.randrange(len(band) - len(recording.samples))
        band[start:start + len(recording.samples)] += gain * numpy.array(recording.samples)
    return in_noise(band, 1, 0, CROWD_RATE_HZ)


def measure(verb: str, mode: str, audio: bytes, rate_hz: int, hours: float) -> bool:
    command = [os.environ["HAMDIGI"], verb, mode, "-", "--format", "s16", "--rate", str(rate_hz)]
    began_s = time.monotonic()
    subprocess.run(command, input=audio[:2000], capture_output=True, check=True)
    start_s = time.monotonic() - began_s
    audio_s = len(audio) / 2 / rate_hz
    repeats = max(1, round(hours * 360 / audio_s))
    with tempfile.TemporaryFile() as printed, subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=printed, stderr=subprocess.DEVNULL) as process:
        assert process.stdin
        marks = []
        for count in (1, repeats, 9 * repeats):  # the first takes start-up out
            for _ in range(count):
                process.stdin.write(audio)
            marks.append(usage(process.pid))
        has_decoded = os.fstat(printed.fileno()).st_size > 10 * repeats
    (ready_s, _), (early_s, early_mb), (late_s, late_mb) = marks
    early_speed = repeats * audio_s / max(early_s - ready_s, 0.01)
    late_speed = 9 * repeats * audio_s / max(late_s - early_s, 0.01)
    holds = (has_decoded and start_s < MAX_START_S and
             late_mb < min(MAX_MB, early_mb + MAX_GROWTH_MB) and
             (verb != "skim" or late_speed >= MIN_SKIMMER_SPEED))
    print(f"{'ok   ' if holds else 'SHORT'} {verb:4} {mode:18} {rate_hz:5} Hz: starts in "
          f"{start_s:.2f} s; {early_speed:.0f} then {late_speed:.0f} x real time; "
          f"{early_mb:.0f} then {late_mb:.0f} MB{'' if has_decoded else '; decoded nothing'}",
          flush=True)
    return holds


def measure_mode(mode: str, hours: float) -> bool:
    if mode == "skimmer":
        return measure("skim", "scamp", twelve_stations(), CROWD_RATE_HZ, hours)
    rate_hz = lowest_rate_hz(mode)
    return measure("rx", mode, one_station(mode, rate_hz), rate_hz, hours)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench receivers", description=__doc__)
    parser.add_argument("modes", metavar="MODE", nargs="*",
                        help="a mode, or skimmer (default: that, and one of each family)")
    parser.add_argument("--hours", type=float, default=1, help="of input (default: 1)")
    args = parser.parse_args()
    modes = args.modes or [*one_of_each_family(), "skimmer"]
    sys.exit(not all([measure_mode(mode, args.hours) for mode in modes]))


if __name__ == "__main__":
    main()
