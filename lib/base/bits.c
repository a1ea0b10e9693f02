#include <hamdigi/bits.h>

#include "base/base.h"

#include <string.h>

#define LOW_BIT_OF_EACH_BYTE UINT64_C(0x0101010101010101)

/* Converts between a word and its bytes in memory, lowest first. */
static uint64_t little_endian(uint64_t word)
{
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

static uint64_t pack_word(const uint8_t *bits)
{
    uint64_t word = 0;
    for (size_t i = 0; i < 64; i += 8) {
        uint64_t eight;
        memcpy(&eight, bits + i, 8);
        /* The product gathers the eight bits in its top byte. */
        eight = (little_endian(eight) & LOW_BIT_OF_EACH_BYTE) * UINT64_C(0x0102040810204080);
        word |= eight >> 56 << i;
    }
    return word;
}

static void unpack_word(uint8_t *bits, uint64_t word)
{
    for (size_t i = 0; i < 64; i += 8) {
        /* Byte k keeps bit k of its copy; the sum carries that to its top. */
        uint64_t eight = (word >> i & 0xFF) * LOW_BIT_OF_EACH_BYTE & UINT64_C(0x8040201008040201);
        eight = little_endian((eight + 0x7F * LOW_BIT_OF_EACH_BYTE) >> 7 & LOW_BIT_OF_EACH_BYTE);
        memcpy(bits + i, &eight, 8);
    }
}

void hd_bits_pack(uint64_t *words, const uint8_t *bits, size_t bit_count)
{
    for (; bit_count >= 64; bit_count -= 64, bits += 64)
        *words++ = pack_word(bits);
    if (bit_count) {
        uint8_t padded[64] = {0};
        *words = pack_word(memcpy(padded, bits, bit_count));
    }
}

void hd_bits_unpack(uint8_t *bits, const uint64_t *words, size_t bit_count)
{
    for (; bit_count >= 64; bit_count -= 64, bits += 64)
        unpack_word(bits, *words++);
    if (bit_count) {
        uint8_t padded[64];
        unpack_word(padded, *words);
        memcpy(bits, padded, bit_count);
    }
}

void hd_bits_slice(uint64_t *words, const float *soft_bits, size_t bit_count)
{
    for (size_t done = 0; done < bit_count; done += 64) {
        uint8_t bits[64] = {0};
        const size_t count = HD_MIN(bit_count - done, 64);
        for (size_t i = 0; i < count; i++)
            bits[i] = soft_bits[done + i] > 0;
        *words++ = pack_word(bits);
    }
}
