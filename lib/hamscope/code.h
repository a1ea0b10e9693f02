/* What the synchroniser needs to know of a decoded block. */
#ifndef HD_HAMSCOPE_CODE_H
#define HD_HAMSCOPE_CODE_H

#include "hamscope/hamscope.h"

typedef struct {
    uint8_t data[HD_HAMSCOPE_MAX_DATA_BITS];
    int corrected;
    float score; /* log of the mean, over all texts, of exp(half the correlation with the bits) */
    bool is_believed;
} hd_hamscope_reading;

const hd_hamscope_format *hd_hamscope_code_format(const hd_hamscope_code *code);

/* The soft bits are finite, and not interleaved. */
void hd_hamscope_read(const hd_hamscope_code *code, hd_hamscope_reading *reading,
                      const float *soft_bits);

#endif
