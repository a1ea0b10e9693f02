"""The hamdigi command at work: what tx sends, rx prints."""

import codecs
import json
import wave

from gnuradio import gr_unittest, hamdigi

from support import MONITOR, MONITOR_HEX, FolderTestCase, families, random_frames


class Verbs(FolderTestCase):
    def test_modes_lists_the_table(self):
        names = [line.split()[0] for line in self.hamdigi("modes").decode().splitlines()]
        self.assertEqual(names, [mode["name"] for mode in hamdigi.modes()])
        rows = [json.loads(line) for line in self.hamdigi("modes", "--json").splitlines()]
        self.assertEqual(rows, hamdigi.modes())

    def test_demo_copies_one_mode_of_each_family(self):
        output = self.hamdigi("demo").decode()
        for first, *_ in families().values():
            self.assertGreaterEqual(output.count(first["example"]), 2)

    def test_help_shows_examples_and_the_options_of_the_mode(self):
        self.assertIn(b"hamdigi demo", self.hamdigi("--help"))
        text = self.hamdigi("rx", "g3ruh", "--help").decode()
        self.assertIn("examples:", text)
        self.assertIn("--no-repair", text)
        self.assertNotIn("--lead-flags", text)


class RoundTrips(FolderTestCase):
    def test_monitor_form_and_hex_dump(self):
        lines = [MONITOR, MONITOR_HEX, "A1B>CQ:<0x1b>[2J", "00010203 48656c6c6f"]
        self.hamdigi("tx", "g3ruh", "-i", "-", "-o", "out.wav", stdin="\n".join(lines).encode())
        printed = self.hamdigi("rx", "g3ruh", "out.wav").decode().splitlines()
        self.assertEqual([line.split("] ", 1)[1] for line in printed[:4]],
                         [MONITOR, MONITOR, "A1B>CQ:<0x1b>[2J", "9 bytes"])
        self.assertRegex(printed[4], r"^  0000  00 01 02 03 48 65 6c 6c 6f +\.\.\.\.Hello$")

    def test_wav_layout_and_json_fields(self):
        (self.folder / "out.wav").write_bytes(b"to be replaced")
        self.hamdigi("tx", "g3ruh", MONITOR, "--lead-flags", 120, "-o", "out.wav")
        with wave.open(str(self.folder / "out.wav")) as sound:
            self.assertEqual(sound.getparams()[:3], (1, 2, 48000))
        (event,) = self.events("g3ruh", "out.wav")
        self.assertAlmostEqual(event.pop("time"), 120 * 8 / 9600, 2)
        self.assertGreater(event.pop("snr"), 15)
        self.assertEqual(event, {"type": "packet", "mode": "g3ruh", "freq": 0, "corrected": 0,
                                 "hex": MONITOR_HEX, "monitor": MONITOR})

    def test_repeated_and_longest_frames_arrive_in_order(self):
        frames = [frame.hex() for frame in random_frames([4096, 20])] + [MONITOR_HEX] * 200
        self.hamdigi("tx", "g3ruh", "-i", "-", "--tail-flags", 1, "-o", "out.wav",
                     stdin="\n".join(frames).encode())
        self.assertEqual(self.received_hex("g3ruh", "out.wav"), frames)

    def test_formats_rates_and_settings(self):
        # The file, options for both ends, and options for tx alone.
        for name, both, sending in [
            ("slow.wav", "--baud 1200 --no-scrambler", "--rate 8000"),
            ("odd.flac", "", "--rate 22050 --pulse raised-cosine"),
            ("fast.f32", "--baud 57600 --rate 192e3", ""),
            ("iq.wav", "--iq --freq -1e4", ""),
            ("wide.cu8", "--rate 1.024e6 --freq 100e3", ""),
            ("iq.cs8", "--rate 250e3 --deviation 4800", ""),
            ("iq.raw", "--rate 44100 --format cs16", ""),
            ("iq.cf32", "--rate 96000", ""),
        ]:
            with self.subTest(name=name):
                self.hamdigi("tx", "g3ruh", MONITOR, "-o", name, *both.split(), *sending.split())
                self.assertEqual(self.received_hex("g3ruh", name, *both.split()), [MONITOR_HEX])

    def test_pipes(self):
        samples = self.hamdigi("tx", "g3ruh", MONITOR, "-o", "-")
        self.assertEqual(
            self.received_hex("g3ruh", "-", "--format", "s16", "--rate", 48000,
                              stdin=samples + b"\0"), [MONITOR_HEX])
        with wave.open(str(self.folder / "long.wav"), "wb") as sound:
            sound.setparams((1, 2, 48000, 0, "NONE", ""))
            sound.writeframes(samples + bytes(100000))
        shorter_than_its_header = (self.folder / "long.wav").read_bytes()[:-90000]
        self.assertEqual(self.received_hex("g3ruh", "-", stdin=shorter_than_its_header),
                         [MONITOR_HEX])

    def test_silence_gives_a_hint_and_succeeds(self):
        result = self.attempt("rx", "g3ruh", "-", "--format", "s16", "--rate", 48000,
                              stdin=bytes(96000))
        self.assertEqual((result.returncode, result.stdout), (0, b""))
        self.assertRegex(result.stderr.decode(), r"^hamdigi: no g3ruh heard in 1.0 s.*--baud.*\n$")


class Messages(FolderTestCase):
    def test_bits_are_the_nrzi_levels_of_the_frame(self):
        (levels,) = self.hamdigi("tx", "g3ruh", b"123456789".hex(), "--bits", "--no-scrambler",
                                 "--lead-flags", 4, "--tail-flags", 1).decode().split()
        bits = "".join("01"[a == b] for a, b in zip("0" + levels, levels))
        checked = b"123456789\x6e\x90"  # with the published check value of CRC-16/X-25
        body = "".join(f"{byte:08b}"[::-1] for byte in checked).replace("11111", "111110")
        self.assertEqual(bits, "01111110" * 4 + body + "01111110")

    def test_files_from_any_editor_send_the_same(self):
        text = f"{MONITOR}\nN0CALL>CQ:gr\u00fc\u00df dich\n\n{MONITOR_HEX}\n"
        expected = self.hamdigi("tx", "g3ruh", "-i", "-", "--bits", stdin=text.encode())
        self.assertEqual(len(expected.splitlines()), 3)
        for name, data in {
            "UTF-8 with a mark": codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
            "UTF-16LE": codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
            "UTF-16BE": codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
            "CR, and none at the end": text.replace("\n", "\r").rstrip().encode(),
        }.items():
            with self.subTest(name=name):
                (self.folder / "frames.txt").write_bytes(data)
                self.assertEqual(self.hamdigi("tx", "g3ruh", "-i", "frames.txt", "--bits"),
                                 expected)


if __name__ == "__main__":
    gr_unittest.main()
