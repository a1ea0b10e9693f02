"""The stages of packet radio, alone, chained, and against GNU Radio's own blocks."""

import math

import pmt
from gnuradio import digital, gr_unittest, hamdigi
from gnuradio.hamdigi.messages import make_pdu

from support import (RATE_HZ, burst_tags, random_bits, random_frames, run_to_events, run_to_frames,
                     run_to_sink, run_to_stream)

FLAG = [0, 1, 1, 1, 1, 1, 1, 0]
FRAMES = random_frames([20, 64, 255]) + [b"\xff" * 30, b"\x7e" * 30]

# Our polynomial, and GNU Radio's mask and length for the same one.
POLYNOMIALS = [(0x21001, 0x21, 16), (0xC1, 0x03, 6), (0x840001, 0x21, 22)]


def sending_stages(**framing):
    return [hamdigi.hdlc_framer(**framing), hamdigi.scrambler(), hamdigi.nrzi_encoder(),
            hamdigi.pulse_shaper(RATE_HZ)]


def hard_stages():
    return [hamdigi.baseband_demodulator(RATE_HZ), digital.binary_slicer_fb(),
            hamdigi.nrzi_decoder(), hamdigi.descrambler(), hamdigi.hdlc_deframer()]


def soft_stages():
    return [hamdigi.baseband_demodulator(RATE_HZ), hamdigi.hdlc_soft_decoder()]


class AgainstGnuRadio(gr_unittest.TestCase):
    def test_descrambler(self):
        bits = random_bits(20000)
        for polynomial, mask, length in POLYNOMIALS:
            with self.subTest(polynomial=hex(polynomial)):
                self.assertEqual(run_to_stream(bits, hamdigi.descrambler(polynomial)),
                                 run_to_stream(bits, digital.descrambler_bb(mask, 0, length)))

    def test_scrambler(self):
        bits = random_bits(20000)
        for polynomial, mask, length in POLYNOMIALS:
            with self.subTest(polynomial=hex(polynomial)):
                delay = length + 1  # GNU Radio's bits come from the far end of its register
                ours = run_to_stream(bits, hamdigi.scrambler(polynomial))
                theirs = run_to_stream(bits, digital.scrambler_bb(mask, 0, length))
                self.assertEqual(ours[:-delay], theirs[delay:])

    def test_framer_gives_the_same_bits(self):
        for frame in FRAMES:
            self.assertEqual(run_to_stream([frame], hamdigi.hdlc_framer(1, 1)),
                             run_to_stream([frame], digital.hdlc_framer_pb("length"), port="in"))

    def test_deframers_find_the_same_frames(self):
        bits = random_bits(999) + run_to_stream(FRAMES, hamdigi.hdlc_framer(2, 1))
        bits[1050] ^= 1  # within the first frame
        bits += FLAG * 2000  # GNU Radio's deframer leaves the end of its input unread
        self.assertEqual(run_to_frames(bits, digital.hdlc_deframer_bp(6, 300), port="out"),
                         FRAMES[1:])
        self.assertEqual(run_to_frames(bits, hamdigi.hdlc_deframer(6, 300)), FRAMES[1:])


class SingleStages(gr_unittest.TestCase):
    def test_nrzi(self):
        bits, levels = [0, 1, 1, 0, 0, 1, 0], [1, 1, 1, 0, 1, 1, 0]
        self.assertEqual(run_to_stream(bits, hamdigi.nrzi_encoder()), levels)
        self.assertEqual(run_to_stream(levels, hamdigi.nrzi_decoder()), bits)

    def test_deframer_keeps_to_its_lengths(self):
        frames = random_frames([9, 10, 20, 21])
        self.assertEqual(
            run_to_frames(frames, hamdigi.hdlc_framer(), hamdigi.hdlc_deframer(10, 20)),
            frames[1:3])

    def test_deframer_says_where_the_frame_began(self):
        (event,) = run_to_events(FRAMES[:1], hamdigi.hdlc_framer(5), hamdigi.hdlc_deframer())
        self.assertEqual((event["offset"], event["corrected"]), (5 * len(FLAG), 0))

    def test_soft_decoder_repairs_a_doubtful_bit_unless_told_not_to(self):
        levels = run_to_stream(FRAMES[:1], *sending_stages(lead_flags=8)[:-1])
        soft = [12.0 if level else -12.0 for level in levels]
        soft[120] *= -0.05
        (event,) = run_to_events(soft, hamdigi.hdlc_soft_decoder())
        self.assertEqual((event["hex"], event["corrected"]), (FRAMES[0].hex(), 1))
        self.assertEqual(run_to_events(soft, hamdigi.hdlc_soft_decoder(repair=False)), [])

    def test_wrong_arguments_name_the_cause(self):
        for cause, block, *arguments in [
            ("lead_flags", hamdigi.hdlc_framer, 0, 1),
            ("tail_flags", hamdigi.hdlc_framer, 1, 4097),
            ("shortest", hamdigi.hdlc_deframer, 20, 10),
            ("shortest", hamdigi.hdlc_deframer, -1, 10),
            ("longest", hamdigi.hdlc_deframer, 6, 4097),
            ("polynomial", hamdigi.hdlc_soft_decoder, 0x21000),
            ("polynomial", hamdigi.scrambler, 0),
            ("polynomial", hamdigi.descrambler, 1),
            ("rate", hamdigi.pulse_shaper, 8000),
            ("baud", hamdigi.pulse_shaper, RATE_HZ, 0),
            ("pulse", hamdigi.pulse_shaper, RATE_HZ, 9600, "square"),
            ("BT", hamdigi.pulse_shaper, RATE_HZ, 9600, "gaussian", 0),
            ("rate", hamdigi.baseband_demodulator, 8000),
            ("rate", hamdigi.baseband_demodulator, math.nan),
            ("baud", hamdigi.baseband_demodulator, RATE_HZ, -1),
        ]:
            with self.subTest(block=block.__name__, arguments=arguments):
                self.assertRaisesRegex(ValueError, cause, block, *arguments)


class Bursts(gr_unittest.TestCase):
    def test_each_message_is_a_tagged_burst(self):
        for count in (1, 4):  # the framer alone, and all the way to samples
            with self.subTest(stages=count):
                first = len(run_to_stream(FRAMES[:1], *sending_stages()[:count]))
                sink = run_to_sink(FRAMES[:2], *sending_stages()[:count])
                self.assertEqual(burst_tags(sink), [(0, "tx_sob"), (first - 1, "tx_eob"),
                                                    (first, "tx_sob"),
                                                    (len(sink.data()) - 1, "tx_eob")])

    def test_more_continues_the_burst(self):
        first, second = (run_to_stream([frame], hamdigi.hdlc_framer(1, 1)) for frame in FRAMES[:2])
        joined = FLAG * 3 + first + second[len(FLAG):] + FLAG * 2
        opening = make_pdu(FRAMES[0], more=True)
        for ending, messages in {
            "a last frame": [FRAMES[1]],
            "an empty PDU": [make_pdu(FRAMES[1], more=True), b""],
            "the end of the flowgraph": [make_pdu(FRAMES[1], more=True)],
        }.items():
            with self.subTest(ending=ending):
                sink = run_to_sink([opening, *messages], hamdigi.hdlc_framer(4, 3))
                self.assertEqual(list(sink.data()), joined)
                self.assertEqual(burst_tags(sink), [(0, "tx_sob"), (len(joined) - 1, "tx_eob")])

    def test_malformed_messages_are_dropped(self):
        malformed = [pmt.PMT_NIL, pmt.from_long(5), pmt.to_pmt({"more": True}), b"", b"abc",
                     bytes(4097), pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(8, [1.0] * 8))]
        clean = run_to_sink(FRAMES[:2], hamdigi.hdlc_framer())
        sink = run_to_sink([*malformed, FRAMES[0], *malformed, FRAMES[1], *malformed],
                           hamdigi.hdlc_framer())
        self.assertEqual((sink.data(), burst_tags(sink)), (clean.data(), burst_tags(clean)))

    def test_a_string_and_odd_metadata_are_accepted(self):
        messages = [pmt.intern("from an edit box"),
                    pmt.cons(pmt.from_long(1), pmt.cdr(make_pdu(FRAMES[0])))]
        self.assertEqual(run_to_frames(messages, hamdigi.hdlc_framer(), hamdigi.hdlc_deframer()),
                         [b"from an edit box", FRAMES[0]])


class Link(gr_unittest.TestCase):
    def test_the_last_frame_of_a_stream_is_not_lost(self):
        frames = FRAMES + random_frames([4096])
        for stages in (hard_stages, soft_stages):
            with self.subTest(stages=stages.__name__):
                self.assertEqual(run_to_frames(frames, *sending_stages(tail_flags=1), *stages()),
                                 frames)

    def test_an_empty_stream_ends(self):
        self.assertEqual(run_to_frames([], *sending_stages(), *soft_stages()), [])

    def test_stages_and_whole_mode_understand_each_other(self):
        self.assertEqual(
            run_to_frames(FRAMES, *sending_stages(), hamdigi.receiver("g3ruh", RATE_HZ)), FRAMES)
        self.assertEqual(
            run_to_frames(FRAMES, hamdigi.transmitter("g3ruh", RATE_HZ), *hard_stages()), FRAMES)

    def test_any_chunking_gives_the_same_output(self):
        def outputs(**limit):
            sent = run_to_sink(FRAMES[:2], *sending_stages(lead_flags=16), **limit)
            return (sent.data(), burst_tags(sent),
                    run_to_stream(sent.data(), hamdigi.baseband_demodulator(RATE_HZ), **limit),
                    run_to_events(sent.data(), *hard_stages(), **limit),
                    run_to_events(sent.data(), *soft_stages(), **limit))

        expected = outputs()
        self.assertEqual([len(events) for events in expected[-2:]], [2, 2])
        for max_items in (1, 7, 64, 1000):
            with self.subTest(max_items=max_items):
                self.assertTrue(outputs(max_items=max_items) == expected)


if __name__ == "__main__":
    gr_unittest.main()
