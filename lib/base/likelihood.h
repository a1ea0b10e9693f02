/* Arithmetic on log-likelihoods. */
#ifndef HD_BASE_LIKELIHOOD_H
#define HD_BASE_LIKELIHOOD_H

#include <math.h>
#include <stddef.h>

#define HD_LN2 0.69314718f

/* log(exp(a) + exp(b)) */
static inline float hd_log_add(float a, float b)
{
    const float gap = fabsf(a - b), larger = a > b ? a : b;
    return gap < 16 ? larger + logf(1 + expf(-gap)) : larger;
}

/* The probability that log odds stand for. */
static inline float hd_probability(float log_odds)
{
    return log_odds > 30 ? 1 : log_odds < -30 ? 0 : 1 / (1 + expf(-log_odds));
}

/* The sum of exp(value - largest), to four digits. */
float hd_sum_exp(const float *values, size_t count, float largest);

/* log of the mean, over all patterns of the bits, of exp(half their correlation with the soft
 * bits). A word's score less this is its log-likelihood ratio against random bits. */
float hd_score_of_chance(const float *soft_bits, size_t count);

#endif
