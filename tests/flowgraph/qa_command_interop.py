"""The command against other people's signals: Dire Wolf's, and satellites'."""

import json
import re
import shutil
import unittest

from gnuradio import gr_unittest, hamdigi

from support import MONITOR, ROOT, FolderTestCase

SATELLITES = ROOT.parent / "shared" / "data" / "satellites"
FLDIGI = SATELLITES.with_name("fldigi")
LINES = [MONITOR, "N0CALL>CQ:~~~~ flags in the text", "N0CALL-15>ID,RELAY*,WIDE2-1:" + "long " * 40]

# Dire Wolf's options, and ours for the same signal.
DIRE_WOLF_MODES = [("-g -B 9600", "g3ruh"), ("-g -B 4800", "g3ruh --baud 4800"),
                   ("-B 1200", "afsk"), ("-B 300", "afsk --baud 300")]


@unittest.skipUnless(shutil.which("atest") and shutil.which("gen_packets"), "needs Dire Wolf")
class DireWolf(FolderTestCase):
    def setUp(self):
        super().setUp()
        (self.folder / "frames.txt").write_text("\n".join(LINES))

    def test_it_decodes_our_transmitter(self):
        for theirs, ours in DIRE_WOLF_MODES:
            with self.subTest(mode=ours):
                self.hamdigi("tx", *ours.split(), "-i", "frames.txt", "-o", "ours.wav")
                report = self.output_of("atest", *theirs.split(), "ours.wav").decode()
                report = re.sub(r"\x1b\[[0-9;]*[A-Za-z]", "", report).replace("<0x20>", " ")
                self.assertEqual(re.findall(r"^\[0[.0-9]*\] (.*)$", report, re.MULTILINE), LINES)

    def test_we_decode_its_transmitter(self):
        for theirs, ours in DIRE_WOLF_MODES:
            with self.subTest(mode=ours):
                self.output_of("gen_packets", *theirs.split(), "-o", "theirs.wav", "frames.txt")
                events = self.events(*ours.split(), "theirs.wav")
                # gen_packets sends each line's end too.
                self.assertEqual([event["monitor"].removesuffix("<0x0a>") for event in events],
                                 LINES)


@unittest.skipUnless(shutil.which("minimodem"), "needs minimodem")
class Minimodem(FolderTestCase):
    def test_both_ways(self):
        text = b"RYRY DE N0CALL 599 (73)?"
        for mode, *theirs in (("rtty", "rtty"), ("ascii", "--stopbits", 2, 110)):
            command = ("minimodem", "-q", "-f", "a.wav", "-M", 1585, "-S", 1415, *theirs)
            self.hamdigi("tx", mode, text.decode(), "-o", "a.wav")
            self.assertEqual(self.output_of(*command, "--rx"), text)
            self.output_of(*command, "--tx", stdin=text)
            self.assertEqual(self.hamdigi("rx", mode, "a.wav").strip(), text)


@unittest.skipUnless(FLDIGI.is_dir(), f"no recordings in {FLDIGI}")
class Fldigi(FolderTestCase):
    def test_its_recordings_are_copied(self):
        for recording in json.loads((FLDIGI / "texts.json").read_text()):
            text = self.hamdigi("rx", recording["mode"], FLDIGI / recording["file"])
            self.assertEqual(text.decode().strip(), recording["text"])


@unittest.skipUnless(SATELLITES.is_dir(), f"no recordings in {SATELLITES}")
class Satellites(FolderTestCase):
    def test_every_known_frame_of_every_recording(self):
        names = {mode["name"] for mode in hamdigi.modes()}
        recordings = [recording
                      for recording in json.loads((SATELLITES / "frames.json").read_text())
                      if recording["mode"] in names]
        self.assertTrue(recordings)
        for recording in recordings:
            with self.subTest(file=recording["file"]):
                frames = self.received_hex(recording["mode"], SATELLITES / recording["file"],
                                           *recording["options"])
                # The list holds what other decoders found, so there may be more in between.
                known = recording["hex"]
                self.assertEqual([frame for frame in frames if frame in known], known)


if __name__ == "__main__":
    gr_unittest.main(verbosity=2)  # shows why a test was skipped
