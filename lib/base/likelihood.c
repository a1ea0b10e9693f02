#include "base/likelihood.h"

#include "base/base.h"

#include <string.h>

float hd_sum_exp(const float *values, size_t count, float largest)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) {
        /* The whole part of the power of two goes in the exponent, and a cubic gives the rest. */
        const float below = (values[i] - largest) / HD_LN2, power = HD_MAX(below, -100.0f) + 127;
        const int32_t whole = (int32_t)power;
        const float part = power - (float)whole;
        const union {
            int32_t bits;
            float value;
        } scale = {whole << 23};
        sum += scale.value * (1 + part * (0.695976f + part * (0.224940f + part * 0.079083f)));
    }
    return sum;
}

float hd_score_of_chance(const float *soft_bits, size_t count)
{
    float score = 0;
    for (size_t i = 0; i < count; i++)
        score += hd_log_add(soft_bits[i] / 2, -soft_bits[i] / 2) - HD_LN2;
    return score;
}
