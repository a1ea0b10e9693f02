"""The command on streams that go on: memory, closed pipes and Ctrl-C."""

import concurrent.futures
import contextlib
import signal
import time

import numpy
from gnuradio import gr_unittest

from support import MONITOR, RATE_HZ, FolderTestCase, peak_memory_kib

RECEIVE_PIPE = ("rx", "g3ruh", "-", "--format", "s16", "--rate", RATE_HZ)
MAX_GROWTH_KIB = 1024


class Streams(FolderTestCase):
    def one_second(self):
        """Noise with one frame in it, as s16 samples."""
        burst = numpy.frombuffer(self.hamdigi("tx", "g3ruh", MONITOR, "-o", "-"), "<i2")
        samples = numpy.random.default_rng(1).normal(0, 2000, RATE_HZ)
        samples[:len(burst)] += burst / 2
        return samples.astype("<i2").tobytes()

    def start_long_transmission(self, output):
        """Starts to send more samples than any test waits for."""
        (self.folder / "frames.txt").write_text(("55" * 4096 + "\n") * 500)
        return self.start("tx", "g3ruh", "-i", "frames.txt", "--baud", 1200, "-o", output)

    def assert_ends_quietly(self, process, status):
        self.assertEqual((process.stderr.read(), process.wait()), (b"", status))

    def test_memory_is_flat_over_an_hour(self):
        second = self.one_second()
        process = self.start(*RECEIVE_PIPE)
        peaks = []
        with concurrent.futures.ThreadPoolExecutor() as pool:
            output = pool.submit(process.stdout.read)
            with process.stdin:
                for minutes in (5, 55):
                    for _ in range(60 * minutes):
                        process.stdin.write(second)
                    peaks.append(peak_memory_kib(process))
        self.assert_ends_quietly(process, 0)
        self.assertEqual(output.result().decode().count(MONITOR), 3600)
        self.assertLess(peaks[1] - peaks[0], MAX_GROWTH_KIB)

    def test_rx_prints_while_the_pipe_is_open_and_ends_on_ctrl_c(self):
        second = self.one_second()
        for stray in (b"", b"\0" * 11):  # a pipe may stall at any byte
            with self.subTest(stray=len(stray)):
                process = self.start(*RECEIVE_PIPE)
                process.stdin.write(second[:1 << 15] + stray)
                self.assertIn(MONITOR, process.stdout.readline().decode())
                process.send_signal(signal.SIGINT)
                self.assert_ends_quietly(process, 0)

    def test_rx_ends_when_its_reader_leaves(self):
        second = self.one_second()
        process = self.start(*RECEIVE_PIPE)
        process.stdout.close()
        with contextlib.suppress(BrokenPipeError):
            while True:
                process.stdin.write(second)
        self.assert_ends_quietly(process, 0)

    def test_tx_ends_when_its_reader_leaves(self):
        process = self.start_long_transmission("-")
        self.assertTrue(process.stdout.read(1000))
        process.stdout.close()
        self.assert_ends_quietly(process, 0)

    def test_ctrl_c_leaves_the_output_of_tx_as_it_was(self):
        (self.folder / "out.wav").write_bytes(b"before")
        process = self.start_long_transmission("out.wav")
        while process.poll() is None and not any(
                draft.stat().st_size > 10000 for draft in self.folder.glob(".*/out.wav")):
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
        self.assert_ends_quietly(process, 130)
        self.assertEqual((self.folder / "out.wav").read_bytes(), b"before")
        self.assertCountEqual([path.name for path in self.folder.iterdir()],
                              ["frames.txt", "out.wav"])


if __name__ == "__main__":
    gr_unittest.main()
