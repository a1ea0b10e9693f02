"""WINMOR's stage blocks, and its verbs."""

import pmt
from gnuradio import blocks, gr, gr_unittest, hamdigi
from gnuradio.hamdigi.messages import event_from_pdu, make_pdu

from support import (FolderTestCase, payload, post, random_frames, run_to_events, run_to_messages,
                     run_to_stream)

RATE_HZ = 12000
(DATA,) = random_frames([300])


class Stages(gr_unittest.TestCase):
    def test_the_stages_send_what_the_receiver_hears(self):
        builder = hamdigi.winmor_frame_builder(frame="1600-8psk")
        frames = run_to_messages([DATA], builder, port="frames")
        samples = run_to_stream([b"\x05 not a frame", *frames], hamdigi.winmor_modulator(RATE_HZ))
        self.assertEqual(payload(run_to_events(samples, hamdigi.receiver("winmor", RATE_HZ))), DATA)

    def test_the_stages_hear_what_the_transmitter_sends(self):
        samples = [0] * 6000 + run_to_stream([DATA], hamdigi.transmitter(
            "winmor", RATE_HZ, True, frame="500-16psk", freq=40))
        leaders = run_to_messages(samples, hamdigi.winmor_leader_detector(RATE_HZ, True))
        self.assertEqual([(fields["frame"], round(fields["time"], 2), round(fields["freq"]))
                          for fields in (pmt.to_python(pmt.car(pdu)) for pdu in leaders)],
                         [("500-16psk", 0.5, 40), ("500-16psk", 4.91, 40)])
        soft = run_to_messages(samples, hamdigi.winmor_demodulator(RATE_HZ, True))
        events = run_to_messages([pmt.PMT_T, make_pdu(b"x"), leaders[0], *soft],
                                 hamdigi.winmor_frame_parser(), in_port="frames")
        self.assertEqual(payload(map(event_from_pdu, events)), DATA)

    def test_the_strong_code_corrects_more_than_the_weak(self):
        for strong, size in ((False, 48), (True, 86)):
            coded = run_to_stream(list(DATA[:40]), hamdigi.winmor_rs_encoder("500-4psk", strong))
            self.assertEqual(len(coded), size)
            coded[5:20] = [byte ^ 1 for byte in coded[5:20]]
            received = run_to_stream(coded, hamdigi.ptcm_encoder(2, size),
                                     blocks.multiply_const_cc(3j), hamdigi.ptcm_decoder(2, size),
                                     hamdigi.winmor_rs_decoder("500-4psk", strong))
            self.assertEqual(bytes(received) == DATA[:40], strong)

    def test_an_abort_drops_what_is_waiting_and_identifies(self):
        sender = hamdigi.transmitter("winmor-fec500", RATE_HZ)
        head, flowgraph = blocks.head(gr.sizeof_float, RATE_HZ), gr.top_block()
        for _ in range(3):
            post(sender, "pdus", make_pdu(b"x" * 500))
        flowgraph.connect(sender, head, blocks.null_sink(gr.sizeof_float))
        flowgraph.run()
        flowgraph.disconnect_all()
        post(sender, "abort", pmt.PMT_T)
        rest = run_to_stream([], sender)
        self.assertLess(len(rest), 6 * RATE_HZ)
        events = run_to_events(rest, hamdigi.receiver("winmor", RATE_HZ), port="events")
        self.assertEqual([event["monitor"] for event in events], ["id N0CALL"])


class Command(FolderTestCase):
    def test_a_file_goes_out_as_packets_with_their_session_and_psn(self):
        (self.folder / "data").write_bytes(DATA)
        self.hamdigi("tx", "winmor", "-i", "data", "--frame", "500-8psk", "--call", "n0call",
                     "--target", "W1AW-12", "-o", "a.wav")
        events = self.events("winmor", "a.wav")
        self.assertEqual(payload(events), DATA)
        self.assertEqual([(event["session"], event["psn"]) for event in events],
                         [(0x6131, psn) for psn in range(1, 6)])

    def test_other_frames_and_broadcasts_are_shown(self):
        self.hamdigi("tx", "winmor", "N0CALL W1AW", "--frame", "connect", "-o", "a.wav")
        self.assertRegex(self.hamdigi("rx", "winmor", "a.wav"), rb"dB\] connect N0CALL W1AW\n$")
        self.hamdigi("tx", "winmor-fec1600", "QST", "--call", "W1AW", "--grid", "fn31", "-o",
                     "a.wav")
        self.assertRegex(self.hamdigi("rx", "winmor", "a.wav"), rb"^QST\n.*id W1AW FN31\n$")

    def test_bad_names_are_refused(self):
        for words, *arguments in (("SSID", "winmor", "hi", "--call", "N0CALL-99"),
                                  ("'N0 CALL'", "winmor", "hi", "--call", "N0 CALL"),
                                  ("two call signs", "winmor", "hi", "--frame", "connect"),
                                  ("U+0003", "winmor-fec500", "a\x03")):
            result = self.attempt("tx", *arguments, "-o", "a.wav")
            self.assertNotEqual(result.returncode, 0)
            self.assertIn(words, result.stderr.decode())
            self.assertFalse((self.folder / "a.wav").exists())


if __name__ == "__main__":
    gr_unittest.main()
