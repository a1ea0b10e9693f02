id: hamdigi_afsk_transmitter
label: AFSK Transmitter
category: '[Ham Digi]/AFSK'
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
    dtype: real
    default: '0'
    hide: ${ 'none' if type == 'complex' else 'all' }
-   id: level
    label: Level
    dtype: real
    default: '0.7'
    hide: part
-   id: baud
    label: Baud Rate
    dtype: real
    default: '1200'
-   id: centre
    label: Tone Centre (Hz)
    dtype: real
    default: '1700'
    hide: part
-   id: deviation
    label: Deviation (Hz)
    dtype: real
    default: '3000'
    hide: ${ 'part' if type == 'complex' else 'all' }
-   id: lead_flags
    label: Lead Flags
    dtype: int
    default: '32'
    hide: part
-   id: tail_flags
    label: Tail Flags
    dtype: int
    default: '8'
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
- ${ 0.001 <= level <= 1 }
- ${ 150 <= baud <= 1200 }
- ${ 400 <= centre <= 3000 }
- ${ 500 <= deviation <= 10000 }
- ${ 4 <= lead_flags <= 4096 }
- ${ 1 <= tail_flags <= 4096 }
- ${ 2 * (centre + (500 if baud >= 600 else 100)) + baud <= sample_rate <= 64e6 }
- ${ type == 'float' or sample_rate >= 2 * (abs(freq) + centre + (500 + deviation if baud >= 600 else 100 + baud / 2)) }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "afsk",
            ${sample_rate},
            iq=${type == 'complex'},
        % if type == 'complex':
            freq=${freq},
            deviation=${deviation},
        % endif
            level=${level},
            baud=${baud},
            centre=${centre},
            lead_flags=${lead_flags},
            tail_flags=${tail_flags},
        )

documentation: |-
    Sends AFSK packet: 1200 baud on FM, as for APRS, or 300 baud on HF.

    Input pdus: frames without a checksum. Each is one transmission, unless its metadata has \
    "more" true: then the next continues it. An empty PDU ends a transmission.
    Input abort: any message drops what has not begun to go out.
    Output: float audio or complex I/Q. A burst's first sample is tagged tx_sob and its last \
    tx_eob.

    Frequency: in I/Q, where the FM carrier lies, or below 600 baud the dial of an upper \
    sideband.
    Level: peak amplitude, 0.001 to 1.
    Baud Rate: bits a second: 1200 on FM, or 300 on HF, where I/Q is the upper sideband.
    Tone Centre: Hz, midway between the tones, which are 1000 Hz apart, or 200 Hz below 600 \
    baud.
    Deviation: peak FM deviation in Hz, for I/Q only.
    Lead Flags: flags before the first frame.
    Tail Flags: flags after the last frame.

file_format: 1
