#include "dsp/crash_meter.h"

#include "base/base.h"

/* Steady noise reaches these about once in a thousand: in one measurement, and in the mean of six.
 */
#define CRASH_RATIO 2.8f
#define LONG_CRASH_RATIO 1.6f

void hd_crash_meter_init(hd_crash_meter *meter, hd_pool *pool, double reach, size_t history_samples)
{
    hd_spectrum_init(&meter->spectrum, pool, 2 * (size_t)HD_CRASH_HOP, 1);
    hd_tape_init(&meter->noises, pool, sizeof(float), history_samples / HD_CRASH_HOP + 8, 1);
    meter->reach_bins = (int)(2 * HD_CRASH_HOP * reach);
}

void hd_crash_meter_advance(hd_crash_meter *meter, const hd_tape *samples)
{
    for (int64_t end; (end = (meter->noises.end + 1) * HD_CRASH_HOP) <= samples->end;) {
        hd_spectrum_advance(&meter->spectrum, samples, end);
        *(float *)hd_tape_append(&meter->noises, 1) =
            hd_spectrum_noise(&meter->spectrum, 1, 0, meter->reach_bins);
    }
}

float hd_crash_meter_excess(const hd_crash_meter *meter, int64_t sample, float usual_noise)
{
    const float *around =
        hd_tape_at(&meter->noises, HD_CLAMP(sample / HD_CRASH_HOP, -1, meter->noises.end - 4));
    const float noise = HD_MAX(around[0], around[1]);
    float mean = 0;
    for (int i = -2; i < 4; i++)
        mean += HD_MIN(around[i], 2 * noise) / 6;
    /* The measurements are rough, so a crash is taken to be half as loud again. */
    return noise > CRASH_RATIO * usual_noise || mean > LONG_CRASH_RATIO * usual_noise
               ? 1.5f * HD_MAX(noise, mean) / (usual_noise + 1e-30f)
               : 1;
}

void hd_crash_meter_reset(hd_crash_meter *meter)
{
    hd_spectrum_reset(&meter->spectrum);
    hd_tape_reset(&meter->noises);
}
