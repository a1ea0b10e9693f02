id: hamdigi_hf_channel
label: HF Channel
category: '[Ham Digi]/Tools'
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
-   id: profile
    label: Profile
    dtype: enum
    default: awgn
    options: [awgn, good, moderate, poor, low-quiet, low-moderate, low-disturbed, mid-quiet, mid-moderate, mid-disturbed, mid-nvis, high-quiet, high-moderate, high-disturbed, custom]
    option_labels: [No fading, Good, Moderate, Poor, 'F.1487 low latitude, quiet', 'F.1487 low latitude, moderate', 'F.1487 low latitude, disturbed', 'F.1487 mid latitude, quiet', 'F.1487 mid latitude, moderate', 'F.1487 mid latitude, disturbed', 'F.1487 mid latitude, NVIS', 'F.1487 high latitude, quiet', 'F.1487 high latitude, moderate', 'F.1487 high latitude, disturbed', Custom paths]
-   id: paths
    label: Paths
    dtype: raw
    default: '[(0, 0.5, 0, 0), (0.002, 1, 0, -3)]'
    hide: ${ 'none' if profile == 'custom' else 'all' }
-   id: snr
    label: SNR (dB)
    dtype: raw
    default: '10'
-   id: power
    label: Signal Power
    dtype: raw
    default: None
    hide: part
-   id: offset
    label: Offset (Hz)
    dtype: real
    default: '0'
-   id: drift
    label: Drift (Hz/s)
    dtype: real
    default: '0'
    hide: part
-   id: ppm
    label: Clock Error (ppm)
    dtype: real
    default: '0'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ 100 <= sample_rate <= 64e6 }
- ${ snr is None or -60 <= snr <= 150 }
- ${ power is None or power > 0 }
- ${ abs(ppm) <= 50000 }
- ${ 0 <= seed < 2 ** 32 }
- ${ profile != 'custom' or 1 <= len(paths) <= 8 and all(len(path) == 4 for path in paths) }

templates:
    imports: from gnuradio import hamdigi
    make: |-
        hamdigi.hf_channel(
            ${sample_rate},
            iq=${type == 'complex'},
        % if profile == 'custom':
            paths=${paths},
        % else:
            profile="${profile}",
        % endif
            snr=${snr},
            power=${power},
            offset=${offset},
            drift=${drift},
            ppm=${ppm},
            seed=${seed},
        )
    callbacks:
    - set_snr(${snr})
    - set_offset(${offset})
    - set_drift(${drift})

documentation: |-
    A Watterson channel: paths that fade with a Gaussian Doppler spectrum, then mistuning, clock \
    error and white noise.

    Input: float audio or complex I/Q. After a transmitter, put a Burst Filler first to hear \
    noise between its bursts.
    Output: the same, in step with the input. Fading leaves the mean power as it was.

    Profile: good, moderate and poor have two paths 0.5, 1 and 2 ms apart, with Doppler spreads \
    of 0.1, 0.5 and 1 Hz.
    Paths: up to 8 of (delay in seconds, spread in Hz, shift in Hz, gain in dB).
    SNR: the signal's power while keyed, over the noise in 2500 Hz. None means no noise.
    Signal Power: that power. None measures it as the signal passes.
    Clock Error: by which the sender's clock is fast.
    SNR, Offset and Drift can change while running.

file_format: 1
