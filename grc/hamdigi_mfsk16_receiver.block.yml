id: hamdigi_mfsk16_receiver
label: MFSK16 Receiver
category: '[Ham Digi]/Keyboard'
flags: [python]

parameters:
-   id: type
    label: Sample Type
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
-   id: search
    label: Search (Hz)
    dtype: real
    default: '40'
    hide: part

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
- ${ 0 <= search <= 150 }
- ${ sample_rate >= 2 * (abs(freq if freq is not None else 1500 if type == 'float' else 0) + 133) }
- ${ sample_rate <= 64e6 }
- ${ freq is None or type == 'complex' or freq >= 133 }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.receiver(
            "mfsk16",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            search=${search},
        )
    callbacks:
    - set_freq(${freq})

documentation: |-
    Decodes MFSK16, on either sideband.

    Input: float audio or complex I/Q, at any level.
    Input freq: a new Frequency in Hz, as a number, or a pair or dictionary with the key "freq".
    Output pdus: each piece of text, as UTF-8. The metadata holds type, mode, time (seconds from \
    the start of the input), freq (Hz), snr (dB in 2500 Hz) and corrected.
    Output events: those, and the events start and end, told apart by type.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q. It can \
    change while running.
    Search: Hz to each side of Frequency in which to find the signal.

file_format: 1
