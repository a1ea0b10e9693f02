/* Seeded random numbers that are the same on every machine. */
#ifndef HD_BASE_RANDOM_H
#define HD_BASE_RANDOM_H

#include "base/base.h"

#include <math.h>

/* SplitMix64: any value is a good state. */
static inline uint64_t hd_random(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

/* Writes two independent Gaussian values whose powers add up to 1. */
static inline void hd_random_gaussians(uint64_t *state, float pair[2])
{
    const uint64_t bits = hd_random(state);
    const float size = sqrtf(-logf((float)((bits >> 24) + 1) * 0x1p-40f));
    const float angle = (float)(bits & 0xFFFFFF) * (float)(2 * HD_PI * 0x1p-24);
    pair[0] = size * cosf(angle);
    pair[1] = size * sinf(angle);
}

#endif
