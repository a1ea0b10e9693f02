"""The blocks that take messages and samples into and out of a flowgraph."""

import contextlib
import io
import json
import time
import wave

import numpy
import pmt
from gnuradio import blocks, gr, gr_unittest, hamdigi
from gnuradio.hamdigi.messages import make_pdu

from support import HANG_S, MONITOR, MONITOR_HEX, RATE_HZ, FolderTestCase


def printed(*messages, **options):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        printer = hamdigi.event_printer(**options)
    for message in messages:
        printer.print_pdu(message)
    printer.stop()
    return output.getvalue()


def with_metadata(metadata, data):
    return pmt.cons(pmt.to_pmt(metadata), pmt.cdr(make_pdu(data)))


def read_all(source):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(source, sink)
    flowgraph.run()
    return sink.data()


class Messages(gr_unittest.TestCase):
    def sent_by(self, source):
        """The frames that come through a framer, once the source has ended the flowgraph."""
        framer, deframer = hamdigi.hdlc_framer(1, 1), hamdigi.hdlc_deframer()
        flowgraph, store = gr.top_block(), blocks.message_debug()
        flowgraph.msg_connect(source, "pdus", framer, "pdus")
        flowgraph.connect(framer, deframer)
        flowgraph.msg_connect(deframer, "pdus", store, "store")
        flowgraph.run()
        return [bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(i))))
                for i in range(store.num_messages())]

    def test_source_sends_once_and_ends_the_flowgraph(self):
        frame = bytes.fromhex(MONITOR_HEX)
        source = hamdigi.message_source([MONITOR, MONITOR_HEX, frame], frames=True)
        self.assertEqual(self.sent_by(source), [frame] * 3)
        self.assertEqual(self.sent_by(hamdigi.message_source("gr\u00fc\u00dfe")),
                         ["gr\u00fc\u00dfe".encode()])

    def test_source_repeats_until_stopped(self):
        source = hamdigi.message_source("again", period=0.001)
        flowgraph, store = gr.top_block(), blocks.message_debug()
        flowgraph.msg_connect(source, "pdus", store, "store")
        flowgraph.start()
        deadline = time.monotonic() + HANG_S
        while store.num_messages() < 3 and time.monotonic() < deadline:
            time.sleep(0.001)
        flowgraph.stop()
        flowgraph.wait()
        self.assertGreaterEqual(store.num_messages(), 3)

    def test_source_refuses_what_is_not_a_message(self):
        self.assertRaisesRegex(ValueError, "neither", hamdigi.message_source, "hello", True)
        self.assertRaisesRegex(ValueError, "strings or bytes", hamdigi.message_source, [1, 2])

    def test_printer_shows_text_with_control_characters_spelled_out(self):
        pieces = [with_metadata({"type": "text"}, data) for data in (b"CQ ", b"\x1b[2J")]
        self.assertEqual(printed(*pieces), "CQ <0x1b>[2J\n")

    def test_printer_takes_the_pdus_of_other_decoders(self):
        for metadata in (None, {"time": 1.5}, {"snr": "good"}, {"time": (1, 0.5), "snr": 3},
                         {"type": "beacon"}, {"taps": numpy.ones(2, "f"), "gain": 1j}):
            with self.subTest(metadata=metadata):
                pdu = with_metadata(metadata, bytes.fromhex(MONITOR_HEX))
                self.assertIn(MONITOR, printed(pdu))
                self.assertEqual(json.loads(printed(pdu, json=True))["hex"], MONITOR_HEX)

    def test_printer_drops_what_is_not_a_pdu(self):
        good = make_pdu(bytes.fromhex(MONITOR_HEX))
        self.assertEqual(printed(pmt.PMT_NIL, pmt.to_pmt(1), pmt.to_pmt({"a": 1}), good),
                         MONITOR + "\n")


class Samples(FolderTestCase):
    def test_sink_clips_and_source_reads_it_back(self):
        path = str(self.folder / "out.wav")
        flowgraph, sink = gr.top_block(), hamdigi.sample_sink(path, 44100)
        flowgraph.connect(blocks.vector_source_f([0, 0.25, -0.5, 3, -3]), sink)
        flowgraph.run()
        source = hamdigi.sample_source(path)
        self.assertEqual((sink.error(), source.sample_rate(), source.channels()), ("", 44100, 1))
        self.assertFloatTuplesAlmostEqual(read_all(source), [0, 0.25, -0.5, 1, -1], 3)

    def test_source_picks_a_channel_or_their_mean(self):
        path = str(self.folder / "stereo.wav")
        with wave.open(path, "wb") as sound:
            sound.setparams((2, 2, RATE_HZ, 0, "NONE", ""))
            sound.writeframes(numpy.array([16384, -8192], "<i2").tobytes())
        self.assertEqual([read_all(hamdigi.sample_source(path, channel=n)) for n in range(3)],
                         [[0.125], [0.5], [-0.25]])
        self.assertRaisesRegex(ValueError, "no channel 3", hamdigi.sample_source, path, channel=3)

    def test_a_wrong_argument_does_not_touch_the_file(self):
        path = self.folder / "out.wav"
        path.write_bytes(b"before")
        for cause, *arguments in [("rate", 0), ("rate", float("nan")), ("format", RATE_HZ, "s24"),
                                  ("iq", RATE_HZ, "cu8")]:
            with self.subTest(arguments=arguments):
                self.assertRaisesRegex(ValueError, cause, hamdigi.sample_sink, str(path),
                                       *arguments)
                self.assertEqual(path.read_bytes(), b"before")


if __name__ == "__main__":
    gr_unittest.main()
