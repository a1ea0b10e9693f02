"""Throughput of a WINMOR link against SNR, as CSV and as a plot."""

import argparse
import concurrent.futures
import csv
import itertools
import json
import os
import random
import subprocess
import tempfile

from matplotlib.figure import Figure

BANDWIDTHS, PROFILES, SNRS_DB = (500, 1600), ("awgn", "good", "poor"), range(-5, 31, 5)


def bytes_a_minute(point: tuple[int, str, int], seed: int) -> int:
    """0 for a link that fails."""
    bandwidth, profile, snr_db = point
    with tempfile.NamedTemporaryFile() as sent:
        sent.write(random.Random(seed).randbytes(30 * bandwidth))
        sent.flush()
        options = {"send": sent.name, "save": os.devnull, "bandwidth": bandwidth,
                   "profile": profile, "pep-snr": snr_db, "seed": seed}
        result = subprocess.run([os.environ["HAMDIGI"], "link", "winmor", "--json",
                                 *(f"--{name}={value}" for name, value in options.items())],
                                capture_output=True)
    summary = json.loads(result.stdout.splitlines()[-1])
    return int(summary["bytes_per_minute"] * summary["complete"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench link", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", default="link", metavar="STEM", help="of STEM.csv and STEM.png")
    args = parser.parse_args()
    points = list(itertools.product(BANDWIDTHS, PROFILES, SNRS_DB))
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        rates = dict(zip(points, pool.map(lambda each: bytes_a_minute(each, args.seed), points)))
    with open(f"{args.out}.csv", "w", newline="") as table:
        csv.writer(table).writerows([("bandwidth", "profile", "pep_snr_db", "bytes_per_minute"),
                                     *((*point, rate) for point, rate in rates.items())])
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for panel, bandwidth in zip(figure.subplots(1, 2), BANDWIDTHS):
        for profile in PROFILES:
            curve = [rates[bandwidth, profile, snr_db] for snr_db in SNRS_DB]
            print(f"{bandwidth:4} Hz {profile:4}", *(f"{rate:5}" for rate in curve))
            panel.plot(SNRS_DB, curve, marker=".", label=profile)
        panel.set(title=f"{bandwidth} Hz", xlabel="peak envelope power over noise in 3 kHz, dB",
                  ylabel="bytes a minute")
        panel.grid(True, alpha=0.3)
        panel.legend()
    figure.savefig(f"{args.out}.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
