id: hamdigi_g3ruh_receiver
label: G3RUH Receiver
category: '[Ham Digi]/G3RUH'
flags: [python]

parameters:
-   id: type
    label: Input Type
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
-   id: search
    label: Search (Hz)
    dtype: real
    default: '3000'
    hide: ${ 'part' if type == 'complex' else 'all' }
-   id: scrambler
    label: Scrambler
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
-   id: repair
    label: Repair
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['On', 'Off']

inputs:
-   domain: stream
    dtype: ${ type }
-   domain: message
    id: freq
    optional: true
    hide: ${ type != 'complex' }

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: events
    optional: true

asserts:
- ${ 1200 <= baud <= 57600 }
- ${ 0 <= search <= 20000 }
- ${ 1.5 * baud <= sample_rate <= 64e6 }
- ${ type == 'float' or deviation is None or 200 <= deviation <= 50000 }
- ${ type == 'float' or sample_rate >= 2 * (abs(freq) + (deviation or baud * 5 / 16)) + baud }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.receiver(
            "g3ruh",
            ${sample_rate},
            iq=${type == 'complex'},
        % if type == 'complex':
            freq=${freq},
            deviation=${deviation},
            search=${search},
        % endif
            baud=${baud},
            scrambler=${scrambler},
            repair=${repair},
        )
    callbacks:
    - set_freq(${freq if type == 'complex' else 0})

documentation: |-
    Decodes G3RUH packet. It finds the level, timing and polarity by itself.

    Input: flat float audio from an FM discriminator, or the complex FM signal, at any level.
    Input freq: a new Frequency in Hz, as a number, or a pair or dictionary with the key "freq".
    Output pdus: each frame whose checksum is good, without the checksum. The metadata holds \
    type, mode, time (seconds from the start of the input), freq (Hz), snr (dB in 2500 Hz) and \
    corrected (channel bits).
    Output events: those, and any other event, told apart by type.

    Sample Rate: at least 1.5 times the baud rate for audio. I/Q must hold the whole signal: the \
    baud rate plus twice the deviation, around Frequency.
    Frequency: the signal's offset from the middle of I/Q, in Hz. It can change while running.
    Baud Rate: 1200 to 57600 bits a second. The sender's clock may be 3% off.
    Deviation: the FM signal's peak deviation, 200 to 50000 Hz, or None for 5/16 of the baud \
    rate. It need only be roughly right: the true one is measured.
    Search: how far to each side the carrier may lie, 0 to 20000 Hz.
    Scrambler: 1 + x^12 + x^17. Off gives plain NRZI.
    Repair: where a checksum fails, try changing the least certain bits. A repaired frame has \
    corrected above 0, and a small chance of being wrong.

file_format: 1
