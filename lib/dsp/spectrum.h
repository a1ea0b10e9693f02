/* The recent short power spectra of a complex stream, and the noise that lies under them. */
#ifndef HD_DSP_SPECTRUM_H
#define HD_DSP_SPECTRUM_H

#include "base/tape.h"
#include "dsp/fft.h"

/* Frame n is centred on sample n * size / 2. It has 0 Hz in its middle bin, and is scaled so that
 * white noise reads as the power of a sample. */
typedef struct {
    hd_fft fft;
    float *window, *mean;
    hd_tape frames;
} hd_spectrum;

void hd_spectrum_init(hd_spectrum *spectrum, hd_pool *pool, size_t size, size_t history_frames);

/* Adds the frames that end before this sample. */
void hd_spectrum_advance(hd_spectrum *spectrum, const hd_tape *samples, int64_t end);

static inline const float *hd_spectrum_frame(const hd_spectrum *spectrum, int64_t frame)
{
    return (const float *)hd_tape_at(&spectrum->frames, frame);
}

/* The noise power of a sample, from the quietest quarter of the bins within reach_bins of 0 Hz,
 * over the latest frames. It leaves out digital silence, and crashes: frames far louder than the
 * one of the given age, the newest being 1, and the two after it. An age of 0 keeps crashes in.
 * With no frames left, it is 0. */
float hd_spectrum_noise(hd_spectrum *spectrum, int frame_count, int age_of_interest,
                        int reach_bins);

void hd_spectrum_reset(hd_spectrum *spectrum);

#endif
