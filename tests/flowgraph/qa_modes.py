"""The transmitter and receiver blocks, for every row of the table of modes."""

import functools
import math
import random
import time

import numpy
import pmt
from gnuradio import blocks, gr, gr_unittest, hamdigi
from gnuradio.hamdigi.messages import make_pdu

from support import (RATE_HZ, burst_tags, example_message, families, payload, post,
                     run_to_events, run_to_sink, run_to_stream)

OFFSET_HZ = 12000  # further from the middle of I/Q than any receiver searches


def for_modes(modes):
    def decorate(test):
        @functools.wraps(test)
        def each(self):
            for mode in modes:
                with self.subTest(mode=mode["name"]):
                    test(self, mode)
        return each
    return decorate


for_every_mode = for_modes(hamdigi.modes())
# The blocks treat all modes alike, and the core's tests take each one.
for_every_family = for_modes([modes[min(1, len(modes) - 1)] for modes in families().values()])


def sender(mode, iq=False, **settings):
    return hamdigi.transmitter(mode["name"], RATE_HZ, iq, **settings)


def listener(mode, iq=False, **settings):
    return hamdigi.receiver(mode["name"], RATE_HZ, iq, **settings)


def signal(mode, iq=False, **settings):
    return run_to_stream([example_message(mode)], sender(mode, iq, **settings))


class EveryMode(gr_unittest.TestCase):
    def assert_copied(self, mode, events):
        self.assertEqual(payload(events), example_message(mode))

    @for_every_mode
    def test_float_loopback(self, mode):
        self.assert_copied(mode, run_to_events(signal(mode), listener(mode)))

    @for_every_family
    def test_complex_loopback(self, mode):
        self.assert_copied(mode, run_to_events(signal(mode, True), listener(mode, True)))

    @for_every_family
    def test_metadata_holds_the_fields_of_the_event(self, mode):
        samples = signal(mode, True, freq=OFFSET_HZ)
        block, called = listener(mode, True, freq=OFFSET_HZ), []
        block.on_event(called.append)
        events = run_to_events([0j] * RATE_HZ + samples, block, port="events")
        self.assert_copied(mode, events)
        self.assertEqual([set(event) for event in events], [set(event) for event in called])
        for event in events:
            self.assertEqual(event["mode"], mode["name"])
            if event["type"] in ("packet", "text"):
                self.assertTrue(0.9 < event["time"] < 1 + len(samples) / RATE_HZ, event)
                self.assertAlmostEqual(event["freq"] / OFFSET_HZ, 1, 1)
                self.assertTrue(math.isfinite(event["snr"]))
                self.assertEqual(event["corrected"], 0)

    @for_every_family
    def test_retuning(self, mode):
        samples = signal(mode, True, freq=OFFSET_HZ)
        mistuned = functools.partial(listener, mode, True, freq=-OFFSET_HZ)
        # Noise hides what little of the signal leaks through the filters of a mistuned receiver.
        noise = numpy.random.default_rng(1).normal(0, 0.02, 2 * len(samples)).view(complex)
        samples = list(samples + noise)
        self.assertEqual(payload(run_to_events(samples, mistuned())), b"")

        block = mistuned()
        block.set_freq(OFFSET_HZ)
        self.assert_copied(mode, run_to_events(samples, block))

        refused = [pmt.intern("up"), pmt.PMT_NIL, pmt.to_pmt(1e9), pmt.to_pmt(math.nan)]
        for request in (pmt.to_pmt(OFFSET_HZ), pmt.to_pmt({"gain": 1, "freq": OFFSET_HZ}),
                        pmt.cons(pmt.intern("freq"), pmt.from_double(OFFSET_HZ))):
            block = mistuned()
            for message in (request, *refused):
                post(block, "freq", message)
            self.assert_copied(mode, run_to_events(samples, block))

    @for_every_family
    def test_bursts_are_tagged(self, mode):
        message, first = example_message(mode), len(signal(mode))
        apart = run_to_sink([message, pmt.from_long(5), message], sender(mode))
        self.assertEqual(burst_tags(apart), [(0, "tx_sob"), (first - 1, "tx_eob"),
                                             (first, "tx_sob"), (len(apart.data()) - 1, "tx_eob")])
        joined = run_to_sink([make_pdu(message, more=True), message], sender(mode))
        self.assertEqual(burst_tags(joined), [(0, "tx_sob"), (len(joined.data()) - 1, "tx_eob")])
        self.assertEqual(payload(run_to_events(joined.data(), listener(mode))), 2 * message)

    @for_every_family
    def test_any_chunking_gives_the_same_output(self, mode):
        samples = signal(mode)
        events = run_to_events(samples, listener(mode))
        for max_items in (61, 1000):
            self.assertTrue(samples == run_to_stream([example_message(mode)], sender(mode),
                                                     max_items=max_items))
            self.assertEqual(run_to_events(samples, listener(mode), max_items=max_items), events)

    @for_every_family
    def test_level_is_the_peak(self, mode):
        for iq in (False, True):
            peak = numpy.abs(signal(mode, iq, level=0.5)).max()
            self.assertTrue(0.35 < peak < 0.51, peak)

    @for_every_mode
    def test_malformed_pdus_are_dropped_and_the_next_is_sent(self, mode):
        wrong = [pmt.PMT_NIL, pmt.from_long(7), pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 1)),
                 make_pdu(b"\0" * (hamdigi.max_message_bytes + 1))]
        sent = [run_to_stream([*before, example_message(mode)], sender(mode))
                for before in (wrong, [])]
        self.assertTrue(sent[0] and sent[0] == sent[1])

    @for_every_mode
    def test_tuning_that_changes_while_it_runs_does_no_lasting_harm(self, mode):
        generator, block, events = random.Random(1), listener(mode, True), []
        block.on_event(events.append)
        noise = numpy.random.default_rng(1).normal(0, 0.01, 9998).view(complex)
        source = blocks.vector_source_c(noise, True)
        flowgraph = gr.top_block()
        flowgraph.connect(source, block)
        flowgraph.start()
        for _ in range(20):
            count = source.nitems_written(0)
            block.set_freq(generator.uniform(-OFFSET_HZ, OFFSET_HZ))
            post(block, "freq", pmt.to_pmt(generator.choice((math.nan, 1e9, "up"))))
            while source.nitems_written(0) == count:
                time.sleep(0.001)
        flowgraph.stop()
        flowgraph.wait()
        flowgraph.disconnect_all()
        block.set_freq(OFFSET_HZ)
        events.clear()
        run_to_events([0j] * RATE_HZ + signal(mode, True, freq=OFFSET_HZ), block)
        self.assertTrue(payload(events).endswith(example_message(mode)))

    @for_every_mode
    def test_wrong_arguments_name_the_cause(self, mode):
        for block in (hamdigi.transmitter, hamdigi.receiver):
            self.assertRaisesRegex(ValueError, "unknown mode", block, mode["name"] + "?", RATE_HZ)
            self.assertRaisesRegex(ValueError, "rate", block, mode["name"], 10)
            self.assertRaisesRegex(ValueError, "colour", block, mode["name"], RATE_HZ, colour=1)
        for option in mode["options"]:
            with self.assertRaisesRegex(ValueError, option["name"]):
                make = listener if option["receive"] else sender
                make(mode, **{option["name"].replace("-", "_"): "9" * 30})
        self.assertRaisesRegex(ValueError, "rate", listener(mode, True).set_freq, RATE_HZ)


if __name__ == "__main__":
    gr_unittest.main()
