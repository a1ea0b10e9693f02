id: hamdigi_winmor_transmitter
label: WINMOR Transmitter
category: '[Ham Digi]/WINMOR'
flags: [python]

parameters:
-   id: frame
    label: Frame
    dtype: enum
    default: 500-4psk
    options: [connect, control, ack, 500-4fsk-short, 500-4fsk, 500-4psk, 500-8psk, 500-16psk, 1600-4fsk, 1600-4psk, 1600-8psk, 1600-16psk, id]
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
-   id: target
    label: Target
    dtype: string
    default: N0CALL
-   id: copies
    label: Copies
    dtype: int
    default: '1'
    hide: part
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
- ${ 1 <= copies <= 16 }
- ${ 3 <= len(call.partition('-')[0]) <= 7 and call.replace('-', '', 1).isalnum() }
- ${ 3 <= len(target.partition('-')[0]) <= 7 and target.replace('-', '', 1).isalnum() }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.transmitter(
            "winmor",
            ${sample_rate},
            iq=${type == 'complex'},
            freq=${freq},
            level=${level},
            leader_extension=${leader_extension},
            call=${call},
            target=${target},
            frame="${frame}",
            copies=${copies},
        )

documentation: |-
    Sends WINMOR frames one after another, without waiting for replies.

    Input pdus: a PDU of up to 65536 bytes, or a string. Each is one transmission, unless its \
    metadata has "more" true: then the next continues it. An empty PDU ends a transmission.
    Input abort: any message drops what has not begun to go out.
    Output: float audio or complex I/Q. A burst's first sample is tagged tx_sob and its last \
    tx_eob.

    Frequency: the signal's centre in Hz. None means 1500 Hz in audio, and 0 in I/Q.
    Level: peak amplitude, 0.001 to 1.
    Frame: a data frame carries the message's bytes. For connect the message is 'CALL TARGET', \
    for id 'CALL GRID', for control one of idle, request-psn, over, break and disconnect, and \
    for ack a byte in hex.
    Call Sign, Target: together they make the session ID.
    Copies: 1 to 16 of each frame. Data takes the weak and the strong form in turn.
    Leader Extension: 0 to 12 symbols of 10.7 ms, for VOX or a slow relay.

file_format: 1
