id: hamdigi_scamp_transmitter
label: SCAMP Transmitter
category: '[Ham Digi]/SCAMP'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: enum
    default: scamp-fsk
    options: [scamp-fsk, scamp-fsk-fast, scamp-fsk-slow, scamp-fsk-vslow, scamp-ook, scamp-ook-slow]
    option_labels: [FSK, FSK fast, FSK slow, FSK very slow, OOK, OOK slow]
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
-   id: repeat
    label: Repeat
    dtype: int
    default: '1'
-   id: resync
    label: Resync (words)
    dtype: int
    default: '0'
    hide: part
-   id: revision
    label: Revision
    dtype: enum
    default: '0.91'
    options: ['0.91', '0.5']
    hide: part
-   id: diacritics
    label: Diacritics
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
    hide: part
-   id: binary
    label: Binary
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
- ${ (2000 if type == 'float' else 400) <= sample_rate <= 64e6 }
- ${ freq is None or (20 if type == 'float' else -sample_rate / 2) <= freq < sample_rate / 2 }
- ${ revision != '0.5' or mode != 'scamp-fsk-vslow' }
- ${ 0.001 <= level <= 1 }
- ${ 1 <= repeat <= 9 }
- ${ 0 <= resync <= 1000 }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "${mode}",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            revision="${revision}",
            level=${level},
            repeat=${repeat},
            resync=${resync},
            diacritics=${diacritics},
            binary=${binary},
        )

documentation: |-
    Sends text as SCAMP.

    Input pdus: a PDU of UTF-8 text, or a string. Each is one transmission, unless its metadata \
    has "more" true: then the next continues it, and with "idle" true as well the transmitter \
    idles until then. An empty PDU ends a transmission.
    Input abort: any message drops what has not begun to go out.
    Output: float audio or complex I/Q. A burst's first sample is tagged tx_sob and its last \
    tx_eob.

    Frequency: the signal's centre in Hz. None means the mode's own tones in audio, and 0 in I/Q.
    Level: peak amplitude, 0.001 to 1.
    Repeat: 1 to 9 copies of each text word.
    Resync: send the sync again after this many words, or never for 0.
    Revision: the draft of the protocol. Radios on the air use 0.91; draft 0.5 has no very slow \
    mode.
    Diacritics: an accented letter stands as the letter and one of ' ^ ` ~ or a backslash.
    Binary: send every byte as a data word, unchanged.

file_format: 1
