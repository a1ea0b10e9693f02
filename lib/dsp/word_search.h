/* The sync correlator's kernel. */
#ifndef HD_DSP_WORD_SEARCH_H
#define HD_DSP_WORD_SEARCH_H

#include <hamdigi/common.h>

#define HD_WORD_MAX_BITS 64
#define HD_WORD_PLACES 1024 /* at most, in one call */
#define HD_WORD_OVERREAD                                                                           \
    (2 * HD_WORD_MAX_BITS + 32) /* soft bits past the last place that may be read */

typedef struct {
    int count, places[HD_WORD_MAX_BITS / 2];
} hd_word_terms;

typedef struct {
    int bit_count;
    hd_word_terms terms[2], power_terms; /* the first two are added and subtracted */
    float max_power;                     /* of a match, over the square of its correlation */
} hd_word;

/* The word is the low bits, high bit first. min_squared is the least square of a correlation, over
 * the power, that is a match. */
void hd_word_init(hd_word *word, uint64_t bits, int bit_count, float min_squared);

/* Writes at each place, in whole groups of 64, how much more power there is than a match with that
 * correlation may have. Returns whether any is negative. */
typedef bool hd_word_kernel(const hd_word *word, float *excesses, const float *soft_bits,
                            size_t places);

/* The twin that every SIMD path is tested against. */
hd_word_kernel hd_word_search_plain;
hd_word_kernel *hd_word_search_fastest(void);

#endif
