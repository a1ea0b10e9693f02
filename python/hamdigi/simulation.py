"""A whole link in memory, for the demonstration and the benchmarks."""

import dataclasses
from typing import Any, Sequence

from gnuradio import blocks, gr

from .display import Event
from .hamdigi_python import hf_channel, receiver, transmitter
from .messages import PDUS, make_pdu, post_done


@dataclasses.dataclass
class Recording:
    mode: str
    rate_hz: float
    samples: list[float]
    keyed_power: float


def record(mode: str, rate_hz: float, messages: Sequence[bytes], **settings: Any) -> Recording:
    """The messages as one transmission."""
    sender = transmitter(mode, rate_hz, **settings)
    for message in messages:
        sender.to_basic_block()._post(PDUS, make_pdu(message, more=True))
    post_done(sender)
    meter, sink = hf_channel(rate_hz), blocks.vector_sink_f()
    flowgraph = gr.top_block()
    flowgraph.connect(sender, meter, sink)
    flowgraph.run()
    return Recording(mode, rate_hz, sink.data(), meter.keyed_power())


def hear(recording: Recording, gap_s: float, copies: int = 1, **channel: Any) -> list[Event]:
    """What a receiver makes of the recording, with a gap around each copy, through a channel."""
    gap = [0.0] * round(gap_s * recording.rate_hz)
    listener = receiver(recording.mode, recording.rate_hz)
    events: list[Event] = []
    listener.on_event(events.append)
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_f((gap + recording.samples) * copies + gap),
                      hf_channel(recording.rate_hz, power=recording.keyed_power, **channel),
                      listener)
    flowgraph.run()
    return events


def carried(events: Sequence[Event]) -> list[bytes]:
    """The text or the bytes of each event that has any."""
    return [event["text"].encode() if event["type"] == "text" else bytes.fromhex(event["hex"])
            for event in events if event["type"] in ("packet", "text")]
