id: hamdigi_winmor_fec_transmitter
label: WINMOR Broadcast Transmitter
category: '[Ham Digi]/WINMOR'
flags: [python]

parameters:
-   id: mode
    label: Bandwidth
    dtype: enum
    default: winmor-fec500
    options: [winmor-fec500, winmor-fec1600]
    option_labels: [500 Hz, 1600 Hz]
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
-   id: call
    label: Call Sign
    dtype: string
    default: N0CALL
-   id: grid
    label: Grid Square
    dtype: string
    default: ''
-   id: leader_extension
    label: Leader Extension
    dtype: int
    default: '0'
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
- ${ sample_rate >= 2 * (abs(freq if freq is not None else 1500 if type == 'float' else 0) + 800) }
- ${ sample_rate <= 64e6 }
- ${ freq is None or type == 'complex' or freq >= 800 }
- ${ 0.001 <= level <= 1 }
- ${ 0 <= leader_extension <= 12 }
- ${ 3 <= len(call.partition('-')[0]) <= 7 and call.replace('-', '', 1).isalnum() }
- ${ len(grid) in (0, 4, 6, 8) }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "${mode}",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            level=${level},
            leader_extension=${leader_extension},
            call=${call},
            grid=${grid},
        )

documentation: |-
    Broadcasts text with each packet sent twice, and ends with an ID frame, also after an abort.

    Input pdus: a PDU of ASCII without STX or ETX, or a string. Each is one transmission, unless \
    its metadata has "more" true: then the next continues it. An empty PDU ends a transmission.
    Input abort: any message drops what has not begun to go out.
    Output: float audio or complex I/Q. A burst's first sample is tagged tx_sob and its last \
    tx_eob.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q.
    Level: peak amplitude, 0.001 to 1.
    Call Sign, Grid Square: for the ID frame. The grid square may be left empty.
    Leader Extension: 0 to 12 symbols of 10.7 ms, for VOX or a slow relay.

file_format: 1
