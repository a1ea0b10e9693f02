id: hamdigi_hamscope_transmitter
label: HamScope Transmitter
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
    label: Output Type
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
-   id: level
    label: Level
    dtype: real
    default: '0.7'
    hide: part
-   id: reverse
    label: Reverse
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
    hide: part

inputs:
-   domain: message
    id: pdus
-   domain: message
    id: abort
    optional: true

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ modem != 'rtty' or code in ('3n', 'rs') }
- ${ code != 'raw' or modem == 'fsk16' }
- '${ sample_rate >= 2 * (abs(freq if freq is not None else 1500 if type == ''float'' else 0) + {''bpsk'': 32, ''qpsk'': 32, ''fsk16'': 133, ''ascii'': 195, ''rtty'': 131}[str(modem)]) }'
- ${ sample_rate <= 64e6 }
- '${ freq is None or type == ''complex'' or freq >= {''bpsk'': 32, ''qpsk'': 32, ''fsk16'': 133, ''ascii'': 195, ''rtty'': 131}[str(modem)] }'
- ${ 0.001 <= level <= 1 }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "hamscope-${modem}-${code}",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            level=${level},
            reverse=${reverse},
        )

documentation: |-
    Sends text in one of HamScope's FEC modes.

    Input pdus: a PDU of ASCII text, or a string. Each is one transmission, unless its metadata \
    has "more" true: then the next continues it. An empty PDU ends a transmission.
    Input abort: any message drops what has not begun to go out.
    Output: float audio or complex I/Q. A burst's first sample is tagged tx_sob and its last \
    tx_eob.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q.
    Level: peak amplitude, 0.001 to 1.
    Modem, Code: RTTY has only 3N and Reed-Solomon, and only FSK16 goes raw.
    Reverse: the signal on the other sideband.

file_format: 1
