/* The sync correlator's kernel. */
#ifndef HD_DSP_WORD_SEARCH_H
#define HD_DSP_WORD_SEARCH_H

#include <hamdigi/common.h>

#define HD_WORD_MAX_BITS 64
#define HD_WORD_PLACES 512 /* at most, in one call */
#define HD_WORD_OVERREAD                                                                           \
    (2 * HD_WORD_MAX_BITS + 32) /* soft bits past the last place that may be read */

typedef struct {
    int count, places[HD_WORD_MAX_BITS / 2];
} hd_word_terms;

typedef struct {
    int bit_count;
    hd_word_terms terms[2], power_terms; /* the first two are added and subtracted */
    float min_squared;                   /* of a correlation, over the power */
} hd_word;

/* The word is the low bits, high bit first. */
void hd_word_init(hd_word *word, uint64_t bits, int bit_count, float min_squared);

/* Writes the correlation and the power at each place, in whole groups of 64. Returns whether any of
 * them may be a match. */
typedef bool hd_word_kernel(const hd_word *word, float *sums, float *powers, const float *soft_bits,
                            size_t places);

/* The twin that every SIMD path is tested against. */
hd_word_kernel hd_word_search_plain;
hd_word_kernel *hd_word_search_fastest(void);

#endif
