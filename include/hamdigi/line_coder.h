/* NRZI and self-synchronising scramblers, on packed bits (see bits.h). */
#ifndef HAMDIGI_LINE_CODER_H
#define HAMDIGI_LINE_CODER_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

/* Bit k of a polynomial stands for x^k. This is 1 + x^12 + x^17. */
#define HD_G3RUH_POLYNOMIAL UINT64_C(0x21001)

typedef struct hd_line_coder hd_line_coder;

/* The polynomial needs its 1 and at least one more term. The register starts at zero. */
HD_API hd_line_coder *hd_line_coder_create_scrambler(uint64_t polynomial, hd_error *error);
HD_API hd_line_coder *hd_line_coder_create_descrambler(uint64_t polynomial, hd_error *error);

/* A 0 changes the level, a 1 keeps it. The level starts at 0. */
HD_API hd_line_coder *hd_line_coder_create_nrzi_encoder(hd_error *error);
HD_API hd_line_coder *hd_line_coder_create_nrzi_decoder(hd_error *error);

/* One bit comes out for each that goes in, so there is no flush. out may be in. */
HD_API void hd_line_coder_push(hd_line_coder *coder, uint64_t *out, const uint64_t *in,
                               size_t bit_count);

HD_API void hd_line_coder_reset(hd_line_coder *coder);
HD_API void hd_line_coder_destroy(hd_line_coder *coder);

HD_END_DECLS
#endif
