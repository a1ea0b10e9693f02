id: hamdigi_winmor_receiver
label: WINMOR Receiver
category: '[Ham Digi]/WINMOR'
flags: [python]

parameters:
-   id: type
    label: Input Type
    dtype: enum
    default: float
    options: [float, complex]
    option_labels: [Float (audio), Complex (I/Q)]
    hide: part
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: freq
    label: Frequency (Hz)
    dtype: raw
    default: None

inputs:
-   domain: stream
    dtype: ${ type }
-   domain: message
    id: freq
    optional: true

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: events
    optional: true

asserts:
- ${ sample_rate >= 2 * (abs(freq if freq is not None else 1500 if type == 'float' else 0) + 800) }
- ${ sample_rate <= 64e6 }
- ${ freq is None or type == 'complex' or freq >= 800 }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.receiver(
            "winmor",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
        )
    callbacks:
    - set_freq(${freq})

documentation: |-
    Monitors every kind of WINMOR frame within 120 Hz, on the upper sideband.

    Input: float audio or complex I/Q, at any level.
    Input freq: a new Frequency in Hz, as a number, or a pair or dictionary with the key "freq".
    Output pdus: each good packet, with its session and psn, and the text of broadcasts. The \
    metadata holds type, mode, time (seconds from the start of the input), freq (Hz), snr (dB in \
    2500 Hz) and corrected.
    Output events: those, and the events control, lost, start and end, told apart by type.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q. It can \
    change while running.

file_format: 1
