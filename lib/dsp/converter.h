/* Moves a signal between its place in a stream and 0 Hz at another rate. */
#ifndef HD_DSP_CONVERTER_H
#define HD_DSP_CONVERTER_H

#include "base/protocol.h"
#include "dsp/resampler.h"

#define HD_CONVERTER_ATTENUATION_DB 70

/* Multiplies by a complex tone, keeping the phase between calls. */
typedef struct {
    double turns, turns_per_sample;
} hd_mixer;

void hd_mixer_run(hd_mixer *mixer, hd_complex *out, const hd_complex *in, size_t count);

/* Resamples, and mixes on whichever side holds the signal off centre. A real tone of amplitude 1
 * and a complex one of amplitude 1 convert to each other. */
typedef struct {
    hd_sample_type in_type, out_type;
    bool mixes_input;
    double tuned_rate_hz;
    hd_mixer mixer;
    hd_resampler parts[2]; /* I and Q */
    float *in_parts[2];
    hd_complex *mixed, *output;
} hd_converter;

/* Down: from samples of the given type to complex ones. */
void hd_converter_init_down(hd_converter *converter, hd_pool *pool, hd_sample_type in_type,
                            hd_resampler_design design);

/* Up: from a protocol's complex samples to either type, or from real to real, untuned. Returns how
 * many samples may be pushed at a time, which keeps the memory small at any ratio. */
size_t hd_converter_init_for_band(hd_converter *converter, hd_pool *pool, const hd_band *band,
                                  double out_rate_hz, hd_sample_type out_type);

void hd_converter_tune(hd_converter *converter, double freq_hz);

/* Points out at the new samples, valid until the next push, and returns their number. */
size_t hd_converter_push(hd_converter *converter, const float *in, size_t count, const float **out);

void hd_converter_reset(hd_converter *converter);

#endif
