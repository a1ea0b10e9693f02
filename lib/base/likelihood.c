#include "base/likelihood.h"

#include "base/cpu.h"

HD_WIDEST float hd_sum_exp(const float *values, size_t count, float largest)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += hd_fast_exp(values[i] - largest);
    return sum;
}

float hd_score_of_chance(const float *soft_bits, size_t count)
{
    float score = 0;
#pragma omp simd reduction(+ : score)
    for (size_t i = 0; i < count; i++)
        score +=
            fabsf(soft_bits[i]) / 2 + hd_fast_log(0.5f + 0.5f * hd_fast_exp(-fabsf(soft_bits[i])));
    return score;
}
