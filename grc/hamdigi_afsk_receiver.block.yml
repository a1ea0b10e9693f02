id: hamdigi_afsk_receiver
label: AFSK Receiver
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
-   id: repair
    label: Repair
    dtype: bool
    default: 'True'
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
- ${ 150 <= baud <= 1200 }
- ${ 400 <= centre <= 3000 }
- ${ 500 <= deviation <= 10000 }
- ${ 2 * (centre + (500 if baud >= 600 else 100)) + baud <= sample_rate <= 64e6 }
- ${ type == 'float' or sample_rate >= 2 * (abs(freq) + centre + (500 + deviation if baud >= 600 else 100 + baud / 2)) }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.receiver(
            "afsk",
            ${sample_rate},
            iq=${type == 'complex'},
        % if type == 'complex':
            freq=${freq},
            deviation=${deviation},
        % endif
            baud=${baud},
            centre=${centre},
            repair=${repair},
        )
    callbacks:
    - set_freq(${freq if type == 'complex' else 0})

documentation: |-
    Decodes AFSK packet: 1200 baud on FM, as for APRS, or 300 baud on HF.

    Input: float audio or complex I/Q, at any level.
    Input freq: a new Frequency in Hz, as a number, or a pair or dictionary with the key "freq".
    Output pdus: each good frame, without its checksum. The metadata holds type, mode, time \
    (seconds from the start of the input), freq (Hz), snr (dB in 2500 Hz) and corrected.
    Output events: those, and the events of any other kind, told apart by type.

    Frequency: in I/Q, where the FM carrier lies, or below 600 baud the dial of an upper \
    sideband. It can change while running.
    Baud Rate: bits a second: 1200 on FM, or 300 on HF, where I/Q is the upper sideband.
    Tone Centre: Hz, midway between the tones, which are 1000 Hz apart, or 200 Hz below 600 \
    baud.
    Deviation: peak FM deviation in Hz, for I/Q only.
    Repair: repair of frames whose checksum fails, by changing their least certain bits.

file_format: 1
