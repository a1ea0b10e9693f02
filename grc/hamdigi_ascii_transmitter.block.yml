id: hamdigi_ascii_transmitter
label: ASCII Transmitter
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
-   id: level
    label: Level
    dtype: real
    default: '0.7'
    hide: part
-   id: reverse
    label: Other Sideband
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
    hide: part
-   id: baud
    label: Baud Rate
    dtype: real
    default: '110'
-   id: shift
    label: Shift (Hz)
    dtype: real
    default: '170'
-   id: stop_bits
    label: Stop Bits
    dtype: real
    default: '2'
    hide: part
-   id: data_bits
    label: Data Bits
    dtype: int
    default: '8'
    hide: part
-   id: parity
    label: Parity
    dtype: enum
    default: none
    options: [none, even, odd]
    option_labels: [None, Even, Odd]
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
- ${ 20 <= baud <= 300 }
- ${ 20 <= shift <= 1000 }
- ${ 1 <= stop_bits <= 3 }
- ${ 7 <= data_bits <= 8 }
- ${ sample_rate >= 2 * (abs(freq if freq is not None else 1500 if type == 'float' else 0) + shift / 2 + baud) }
- ${ sample_rate <= 64e6 }
- ${ freq is None or type == 'complex' or freq >= shift / 2 + baud }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "ascii",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            level=${level},
            reverse=${reverse},
            baud=${baud},
            shift=${shift},
            stop_bits=${stop_bits},
            data_bits=${data_bits},
            parity="${parity}",
        )

documentation: |-
    Sends ASCII radioteletype, with mark high.

    Input pdus: text. Each is one transmission, unless its metadata has "more" true: then the \
    next continues it. An empty PDU ends a transmission.
    Input abort: any message drops what has not begun to go out.
    Output: float audio or complex I/Q. A burst's first sample is tagged tx_sob and its last \
    tx_eob.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q.
    Level: peak amplitude, 0.001 to 1.
    Other Sideband: the signal on the other sideband.
    Baud Rate: bits a second.
    Shift: Hz from space up to mark.
    Stop Bits: after each character.
    Data Bits: of a character; 8 carry UTF-8.
    Parity: in place of the eighth data bit.

file_format: 1
