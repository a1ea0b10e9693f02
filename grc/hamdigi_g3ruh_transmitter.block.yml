id: hamdigi_g3ruh_transmitter
label: G3RUH Transmitter
category: '[Ham Digi]/G3RUH'
flags: [python]

parameters:
-   id: type
    label: Output Type
    dtype: enum
    default: float
    options: [float, complex]
    option_labels: [Float (audio), Complex (FM signal)]
    hide: part
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: freq
    label: Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if type == 'complex' else 'all' }
-   id: baud
    label: Baud Rate
    dtype: real
    default: '9600'
-   id: deviation
    label: Deviation (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if type == 'complex' else 'all' }
-   id: scrambler
    label: Scrambler
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
-   id: pulse
    label: Pulse
    dtype: enum
    default: gaussian
    options: [gaussian, raised-cosine]
    option_labels: [Gaussian, Raised cosine]
    hide: part
-   id: lead_flags
    label: Lead Flags
    dtype: int
    default: '64'
    hide: part
-   id: tail_flags
    label: Tail Flags
    dtype: int
    default: '8'
    hide: part
-   id: level
    label: Level
    dtype: real
    default: '0.7'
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
- ${ 1200 <= baud <= 57600 }
- ${ 1.5 * baud <= sample_rate <= 64e6 }
- ${ type == 'float' or deviation is None or 200 <= deviation <= 50000 }
- ${ type == 'float' or sample_rate >= 2 * (abs(freq) + (deviation or baud * 5 / 16)) + baud }
- ${ 4 <= lead_flags <= 4096 }
- ${ 1 <= tail_flags <= 4096 }
- ${ 0.001 <= level <= 1 }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "g3ruh",
            ${sample_rate},
            iq=${type == 'complex'},
        % if type == 'complex':
            freq=${freq},
            deviation=${deviation},
        % endif
            baud=${baud},
            scrambler=${scrambler},
            pulse="${pulse}",
            lead_flags=${lead_flags},
            tail_flags=${tail_flags},
            level=${level},
        )

documentation: |-
    Sends frames as G3RUH packet: HDLC, scrambler, NRZI and pulse shaping in one block.

    Input pdus: a PDU of bytes, or a string: one frame of 4 to 4096 bytes, without its checksum. \
    Each is one burst, unless its metadata has "more" true: then the next continues it. An empty \
    PDU ends a burst. Anything else is dropped with a warning.
    Input abort: any message drops what has not begun to go out.
    Output: float audio for an FM radio's data port, or the complex FM signal. A burst's first \
    sample is tagged tx_sob and its last tx_eob. There are no samples between bursts.

    Sample Rate: at least 1.5 times the baud rate for audio. I/Q must hold the whole signal: the \
    baud rate plus twice the deviation, around Frequency.
    Frequency: the signal's offset from the middle of I/Q, in Hz.
    Baud Rate: 1200 to 57600 bits a second.
    Deviation: the FM signal's peak deviation, 200 to 50000 Hz, or None for 5/16 of the baud \
    rate.
    Scrambler: 1 + x^12 + x^17. Off gives plain NRZI.
    Pulse: Gaussian with a BT of 0.5, or raised cosine with a roll-off of 0.5.
    Lead Flags: 4 to 4096 flags of 8 bits before a burst's first frame.
    Tail Flags: 1 to 4096 after its last.
    Level: peak amplitude, 0.001 to 1 of full scale.

file_format: 1
