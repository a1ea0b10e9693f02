/* Appends runs of bits to packed words. */
#ifndef HD_BASE_BIT_WRITER_H
#define HD_BASE_BIT_WRITER_H

#include <hamdigi/bits.h>

typedef struct {
    uint64_t *words;
    size_t count;
} hd_bit_writer;

/* count is 0 to 64. */
static inline uint64_t hd_low_bits(uint64_t bits, unsigned count)
{
    return count < 64 ? bits & ((UINT64_C(1) << count) - 1) : bits;
}

/* The last 64 bits of a stream, newest highest, once the low count (1 to 64) bits have come. */
static inline uint64_t hd_shift_in(uint64_t history, uint64_t bits, unsigned count)
{
    return count < 64 ? history >> count | bits << (64 - count) : bits;
}

/* Appends the low count (0 to 64) bits. */
static inline void hd_bit_writer_put(hd_bit_writer *writer, uint64_t bits, unsigned count)
{
    if (!count)
        return;
    uint64_t *word = writer->words + writer->count / 64;
    const unsigned used = writer->count % 64;
    bits = hd_low_bits(bits, count);
    word[0] = used ? word[0] | bits << used : bits;
    if (used + count > 64)
        word[1] = bits >> (64 - used);
    writer->count += count;
}

#endif
