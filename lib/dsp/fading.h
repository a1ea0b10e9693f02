/* The gain of one path of a Watterson channel: complex Gaussian, with a Gaussian spectrum. */
#ifndef HD_DSP_FADING_H
#define HD_DSP_FADING_H

#include "dsp/converter.h"

#define HD_FADING_TAPS 65

typedef struct {
    double step; /* knots a sample; 0 for a steady gain */
    float taps[HD_FADING_TAPS], gain;
    uint64_t random;
    hd_complex white[HD_FADING_TAPS], knots[2]; /* the gain runs straight from knot to knot */
    double place;
    hd_mixer shift;
} hd_fading;

/* spread and shift are in cycles a sample, and gain is the RMS amplitude. */
void hd_fading_init(hd_fading *fading, double spread, double shift, double gain, uint64_t seed);

/* Writes the next gains. */
void hd_fading_run(hd_fading *fading, hd_complex *gains, size_t count);

#endif
