"""CPU and memory that each family's receiver takes for 2.4 MS/s of I/Q from a pipe."""

import argparse
import os
import random
import re
import subprocess
import sys

from gnuradio import hamdigi

RATE_HZ = 2400000
MAX_CORE_SHARE = 0.15
MAX_GROWTH_MB = 2


def usage(process_id: int) -> tuple[float, float]:
    """CPU seconds so far, and peak megabytes."""
    with open(f"/proc/{process_id}/stat") as stat, open(f"/proc/{process_id}/status") as status:
        ticks = sum(map(int, stat.read().rpartition(")")[2].split()[11:13]))
        return (ticks / os.sysconf("SC_CLK_TCK"),
                int(re.findall(r"VmHWM:\s*(\d+)", status.read())[0]) / 1024)


def one_of_each_family() -> list[str]:
    firsts: dict[str, str] = {}
    for mode in hamdigi.modes():
        firsts.setdefault(mode["family"], mode["name"])
    return list(firsts.values())


def measure(mode: str, seconds: int) -> bool:
    noise = random.Random(1).randbytes(2 * RATE_HZ)
    command = [os.environ["HAMDIGI"], "rx", mode, "-", "--format", "cu8", "--rate", str(RATE_HZ),
               "--freq", "250e3"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        assert process.stdin
        marks = []
        for count in (20, seconds):  # the first stretch takes start-up out
            for _ in range(count):
                process.stdin.write(noise)
            marks.append(usage(process.pid))
    share, growth_mb = (marks[1][0] - marks[0][0]) / seconds, marks[1][1] - marks[0][1]
    holds = share < MAX_CORE_SHARE and growth_mb < MAX_GROWTH_MB
    print(f"{'ok   ' if holds else 'SHORT'} {mode:20} {share:5.1%} of a core, "
          f"{marks[1][1]:.0f} MB, {growth_mb:+.1f} MB in {seconds} s", flush=True)
    return holds


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench decimation", description=__doc__)
    parser.add_argument("modes", metavar="MODE", nargs="*", help="default: one of each family")
    parser.add_argument("--seconds", type=int, default=60, help="of input; 3600 for an hour")
    args = parser.parse_args()
    modes = args.modes or one_of_each_family()
    sys.exit(not all([measure(mode, args.seconds) for mode in modes]))


if __name__ == "__main__":
    main()
