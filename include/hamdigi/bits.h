/* Packed bits: bit i of a stream is bit i % 64 of word i / 64. */
#ifndef HAMDIGI_BITS_H
#define HAMDIGI_BITS_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

#define HD_WORDS_FOR_BITS(bit_count) (((bit_count) + 63) / 64)

/* From and to one bit a byte, the lowest. Unused bits of the last word become 0. */
HD_API void hd_bits_pack(uint64_t *words, const uint8_t *bits, size_t bit_count);
HD_API void hd_bits_unpack(uint8_t *bits, const uint64_t *words, size_t bit_count);

/* Packs hard decisions: positive means 1. */
HD_API void hd_bits_slice(uint64_t *words, const float *soft_bits, size_t bit_count);

HD_END_DECLS
#endif
