"""Error rate against SNR, for any mode and any profile of the HF channel.

A text mode's rate is edits for each character sent, and a packet mode's is packets missed. A mode
may carry its transmitter's settings, as in scamp-fsk:repeat=3. winmor alone stands for each of its
data frames, and for two of them repeated, which shows the gain from memory ARQ.
"""

import argparse
import concurrent.futures
import csv
import dataclasses
import itertools
import multiprocessing
import pathlib
import random
import string
import sys
import zlib
from typing import Any, Sequence

from gnuradio import hamdigi
from gnuradio.hamdigi.simulation import carried, hear, record

RATES_HZ = (8000, 12000, 48000)
ALPHABET = string.ascii_uppercase + string.digits + " /."
TEXT_LENGTH = 72
FRAME_BYTES = 100
FRAMES = 10
STREAM_BYTES = 432
MAX_OFFSET_HZ = 25
TARGET_RATE = 0.1


@dataclasses.dataclass(frozen=True)
class Point:
    mode: str
    profile: str
    snr_db: float


def split_mode(text: str) -> tuple[dict[str, Any], dict[str, str]]:
    name, _, rest = text.partition(":")
    settings = dict(pair.partition("=")[::2] for pair in rest.split(",") if pair)
    return hamdigi.find_mode(name, **settings), settings


def lowest_rate_hz(name: str) -> int:
    for rate_hz in RATES_HZ[:-1]:
        try:
            hamdigi.transmitter(name, rate_hz)
            return rate_hz
        except ValueError:
            continue
    return RATES_HZ[-1]


def edit_distance(got: bytes, sent: bytes) -> int:
    row = list(range(len(sent) + 1))
    for i, heard in enumerate(got):
        previous, row = row, [i + 1]
        for j, byte in enumerate(sent):
            row.append(min(row[j] + 1, previous[j + 1] + 1, previous[j] + (byte != heard)))
    return row[-1]


def trial(point: Point, seed: int) -> tuple[int, int]:
    """The errors in one transmission, and how many there could have been."""
    mode, settings = split_mode(point.mode)
    generator = random.Random(seed)
    is_text = mode["payload"] == "text"
    messages = {"text": ["".join(generator.choices(ALPHABET, k=TEXT_LENGTH)).encode()],
                "frames": [generator.randbytes(FRAME_BYTES) for _ in range(FRAMES)],
                "bytes": [generator.randbytes(STREAM_BYTES)]}[mode["payload"]]
    recording = record(mode["name"], lowest_rate_hz(mode["name"]), messages, **settings)
    # A baseband signal has no carrier to be off tune.
    offset_hz = generator.uniform(-MAX_OFFSET_HZ, MAX_OFFSET_HZ) if mode["freq"] else 0
    heard = carried(hear(recording, generator.uniform(2, 3), snr=point.snr_db,
                         profile=point.profile, offset=offset_hz, seed=seed))
    if is_text:
        return min(TEXT_LENGTH, edit_distance(b"".join(heard), messages[0])), TEXT_LENGTH
    packets = set(carried(hear(recording, 0)))
    return len(packets - set(heard)), len(packets)


def measure(point: Point, trials: int, seed: int) -> tuple[int, int]:
    seeds = (zlib.crc32(f"{seed} {index}".encode()) for index in range(trials))
    errors, counts = zip(*(trial(point, each) for each in seeds))
    return sum(errors), sum(counts)


def snr_range(text: str) -> list[float]:
    first, last, step = map(float, (text + ":1").split(":")[:3])
    if step <= 0 or last < first:
        raise ValueError
    return [first + step * i for i in range(int((last - first) / step + 1e-6) + 1)]


def expanded(mode: str) -> list[str]:
    if mode != "winmor":
        return [mode]
    (frames,) = (option["choices"] for option in hamdigi.find_mode(mode)["options"]
                 if option["name"] == "frame")
    return ([f"winmor:frame={frame}" for frame in frames if frame[0].isdigit()] +
            [f"winmor:frame={frame},copies={copies}" for frame in ("500-4fsk", "500-4psk")
             for copies in (2, 4)])


def failing_snr_db(mode: str) -> float:
    """The highest of some coarse steps at which most is lost in white noise."""
    snr_db = float(split_mode(mode)[0]["demo_snr"] + (15 if ":" in mode else 0))
    while snr_db > -40:
        errors, sent = trial(Point(mode, "awgn", snr_db), 0)
        if errors > sent / 2:
            break
        snr_db -= 2
    return snr_db


def usual_snrs(failing_db: float, profile: str) -> list[float]:
    return [failing_db + step for step in (range(-1, 6) if profile == "awgn" else range(0, 19, 2))]


def threshold_db(curve: Sequence[tuple[float, float]]) -> str:
    """Where the curve last falls through the target rate."""
    for (low_db, high), (high_db, low) in reversed(list(zip(curve, curve[1:]))):
        if high > TARGET_RATE >= low:
            return f"{low_db + (high_db - low_db) * (high - TARGET_RATE) / (high - low):.1f} dB"
    return "outside the range"


def plot(curves: dict[tuple[str, str], list[tuple[float, float]]], path: pathlib.Path) -> None:
    from matplotlib.figure import Figure

    profiles = list(dict.fromkeys(profile for _, profile in curves))
    figure = Figure(figsize=(1 + 4.2 * len(profiles), 3.8), layout="constrained")
    panels = figure.subplots(1, len(profiles), sharey=True, squeeze=False)[0]
    for (mode, profile), curve in curves.items():
        snrs_db, rates = zip(*curve)
        panel = panels[profiles.index(profile)]
        panel.semilogy(snrs_db, [max(rate, 1e-4) for rate in rates], marker=".", label=mode)
        panel.set(title=profile, xlabel="SNR in 2500 Hz, dB", ylim=(2e-3, 1.1))
        panel.grid(True, alpha=0.3)
    panels[0].set_ylabel("error rate")
    panels[0].legend(fontsize="small", loc="upper right")
    figure.savefig(path, dpi=90, metadata={"Software": None})


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench sensitivity", description=__doc__)
    parser.add_argument("modes", metavar="MODE", nargs="*", help="default: every mode")
    parser.add_argument("--profile", action="append", choices=list(hamdigi.channel_profiles()),
                        metavar="NAME", help="may be given again (default: awgn)")
    parser.add_argument("--snr", type=snr_range, metavar="FIRST:LAST[:STEP]",
                        help="write it as --snr=-20:-10 (default: around each mode's limit)")
    parser.add_argument("--trials", type=int, default=16, help="transmissions for each point")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=pathlib.Path, default="sensitivity", metavar="STEM",
                        help="writes STEM.csv and STEM.png (default: sensitivity)")
    args = parser.parse_intermixed_args()
    named = args.modes or [mode["name"] for mode in hamdigi.modes()]
    modes = [mode for name in named for mode in expanded(name)]
    try:
        for mode in modes:
            split_mode(mode)
        if args.trials < 1:
            raise ValueError("--trials must be at least 1")
        table = open(f"{args.out}.csv", "w", newline="")
    except (ValueError, OSError) as error:
        parser.error(str(error))

    curves: dict[tuple[str, str], list[tuple[float, float]]] = {}
    context = multiprocessing.get_context("spawn")  # GNU Radio's threads do not survive a fork
    with table, concurrent.futures.ProcessPoolExecutor(mp_context=context) as pool:
        failing = {} if args.snr else dict(zip(modes, pool.map(failing_snr_db, modes)))
        points = [Point(mode, profile, snr_db) for profile in args.profile or ["awgn"]
                  for mode in modes for snr_db in args.snr or usual_snrs(failing[mode], profile)]
        rows = csv.writer(table)
        rows.writerow(["mode", "profile", "snr_db", "errors", "sent", "error_rate"])
        results = pool.map(measure, points, itertools.repeat(args.trials),
                           itertools.repeat(args.seed))
        for done, (point, (errors, sent)) in enumerate(zip(points, results), 1):
            rows.writerow([*dataclasses.astuple(point), errors, sent, f"{errors / sent:.5f}"])
            table.flush()
            curves.setdefault((point.mode, point.profile), []).append((point.snr_db, errors / sent))
            print(f"{done} of {len(points)} points", file=sys.stderr,
                  end="\r" if sys.stderr.isatty() else "\n")
    for (mode, profile), curve in curves.items():
        print(f"{mode:32} {profile:14} {TARGET_RATE:.0%} wrong at {threshold_db(curve)}")
    plot(curves, pathlib.Path(f"{args.out}.png"))
    print(f"wrote {args.out}.csv and {args.out}.png", file=sys.stderr)


if __name__ == "__main__":
    main()
