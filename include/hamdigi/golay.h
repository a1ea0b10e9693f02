/* The extended Golay (24,12) code. A codeword is parity << 12 | data. */
#ifndef HAMDIGI_GOLAY_H
#define HAMDIGI_GOLAY_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

#define HD_GOLAY_BITS 24
#define HD_GOLAY_WORDS 4096

/* Read-only once created, so threads may share one. */
typedef struct hd_golay hd_golay;

/* parity_rows[i] is the parity of the data word 0x800 >> i. The code must have distance 8. */
HD_API hd_golay *hd_golay_create(const uint16_t parity_rows[12], hd_error *error);

HD_API uint32_t hd_golay_encode(const hd_golay *golay, uint16_t data);

/* Corrects three errors and detects four. errors[i] becomes the number corrected, or -1 with
 * data[i] left as it was received. */
HD_API void hd_golay_decode(const hd_golay *golay, uint16_t *data, int8_t *errors,
                            const uint32_t *codewords, size_t count);

/* The likeliest data word for 24 soft bits, high bit first. probability, unless NULL, becomes the
 * chance that it is right, taking the soft bits as log-likelihood ratios. */
HD_API uint16_t hd_golay_decode_soft(const hd_golay *golay, const float *soft_bits,
                                     float *probability);

/* For decoders that know more: for every data word, half the correlation of its codeword with
 * the soft bits, which is its log-likelihood but for a constant. */
HD_API void hd_golay_score_all(const hd_golay *golay, float scores[HD_GOLAY_WORDS],
                               const float *soft_bits);

HD_API void hd_golay_destroy(hd_golay *golay);

HD_END_DECLS
#endif
