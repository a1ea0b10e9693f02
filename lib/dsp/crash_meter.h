/* The noise from moment to moment, from the quietest bins of very short spectra. A static crash
 * raises them all, and a signal does not. */
#ifndef HD_DSP_CRASH_METER_H
#define HD_DSP_CRASH_METER_H

#include "dsp/spectrum.h"

#define HD_CRASH_HOP 32 /* samples between measurements */

typedef struct {
    hd_spectrum spectrum;
    hd_tape noises; /* the power of a sample, around each hop */
    int reach_bins;
} hd_crash_meter;

/* reach is the band to each side of 0 Hz, in cycles a sample. */
void hd_crash_meter_init(hd_crash_meter *meter, hd_pool *pool, double reach,
                         size_t history_samples);
void hd_crash_meter_advance(hd_crash_meter *meter, const hd_tape *samples);

/* How many times the usual noise there is around a sample; 1 unless it is clearly more. */
float hd_crash_meter_excess(const hd_crash_meter *meter, int64_t sample, float usual_noise);

void hd_crash_meter_reset(hd_crash_meter *meter);

#endif
