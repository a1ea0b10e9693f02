/* A FIR filter that can be read between samples: the kernel of all resampling. */
#ifndef HD_DSP_FILTER_BANK_H
#define HD_DSP_FILTER_BANK_H

#include "base/pool.h"

/* Positions and steps count input samples, with 32 bits of fraction. */
#define HD_ONE_SAMPLE (UINT64_C(1) << 32)

/* An impulse response, at a time in input samples from its centre. */
typedef double (*hd_impulse)(double time, const void *shape);

typedef struct hd_filter_bank hd_filter_bank;

/* out[i] is the filtered input at position + i * step. It reads taps / 2 samples to each side.
 * An output does not depend on its place in the call, so any chunking gives the same values. */
typedef void hd_filter_bank_kernel(const hd_filter_bank *bank, float *out, const float *in,
                                   uint64_t position, uint64_t step, size_t count);

struct hd_filter_bank {
    float *arms;         /* 2^phase_bits + 1 of them */
    size_t taps;         /* in each arm; a multiple of 8 */
    unsigned phase_bits; /* positions are rounded to this many bits of fraction */
    hd_filter_bank_kernel *run;
};

void hd_filter_bank_init(hd_filter_bank *bank, hd_pool *pool, size_t taps, unsigned phase_bits,
                         hd_impulse impulse, const void *shape);

/* The twin that every SIMD path is tested against. */
hd_filter_bank_kernel hd_filter_bank_run_plain;

/* A Kaiser-windowed low-pass response of unit gain. */
typedef struct {
    double cutoff; /* cycles a sample */
    double attenuation_db;
    size_t taps;
} hd_lowpass;

/* pass and stop are in cycles a sample. */
hd_lowpass hd_lowpass_design(double pass, double stop, double attenuation_db);
double hd_lowpass_impulse(double time, const void *lowpass);

double hd_sinc(double x);

#endif
