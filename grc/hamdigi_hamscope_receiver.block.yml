id: hamdigi_hamscope_receiver
label: HamScope Receiver
category: '[Ham Digi]/HamScope'
flags: [python]

parameters:
-   id: modem
    label: Modem
    dtype: enum
    default: bpsk
    options: [bpsk, qpsk, fsk16, ascii, rtty]
    option_labels: [BPSK, QPSK, FSK16, ASCII, RTTY]
-   id: code
    label: Code
    dtype: enum
    default: golay
    options: [3n, golay, turbo, rs, raw]
    option_labels: [3N, Golay, Turbo, Reed-Solomon, None (raw)]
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
-   id: search
    label: Search (Hz)
    dtype: real
    default: '50'
    hide: part
-   id: reverse
    label: Reverse
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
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
- ${ modem != 'rtty' or code in ('3n', 'rs') }
- ${ code != 'raw' or modem == 'fsk16' }
- '${ sample_rate >= 2 * (abs(freq if freq is not None else 1500 if type == ''float'' else 0) + {''bpsk'': 32, ''qpsk'': 32, ''fsk16'': 133, ''ascii'': 195, ''rtty'': 131}[str(modem)]) }'
- ${ sample_rate <= 64e6 }
- '${ freq is None or type == ''complex'' or freq >= {''bpsk'': 32, ''qpsk'': 32, ''fsk16'': 133, ''ascii'': 195, ''rtty'': 131}[str(modem)] }'
- ${ 0 <= search <= 150 }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.receiver(
            "hamscope-${modem}-${code}",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            search=${search},
            reverse=${reverse},
        )
    callbacks:
    - set_freq(${freq})

documentation: |-
    Decodes one of HamScope's FEC modes. It finds and follows the signal by itself.

    Input: float audio or complex I/Q, at any level.
    Input freq: a new Frequency in Hz, as a number, or a pair or dictionary with the key "freq".
    Output pdus: the text of each block. The metadata holds type, mode, time (seconds from the \
    start of the input), freq (Hz), snr (dB in 2500 Hz) and corrected.
    Output events: those, and the events start, lost and end, told apart by type.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q. It can \
    change while running.
    Modem, Code: RTTY has only 3N and Reed-Solomon, and only FSK16 goes raw.
    Search: how far to each side to look, 0 to 150 Hz.
    Reverse: the signal is on the other sideband.

file_format: 1
