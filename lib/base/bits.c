#include <hamdigi/bits.h>

#include "base/base.h"

#include <string.h>

#define LOW_BIT_OF_EACH_BYTE UINT64_C(0x0101010101010101)
#define BIT_K_OF_BYTE_K UINT64_C(0x8040201008040201)

#ifdef __SSE2__
#include <emmintrin.h>

static uint64_t pack_word(const uint8_t *bits)
{
    uint64_t word = 0;
    for (size_t i = 0; i < 64; i += 16)
        word |= (uint64_t)_mm_movemask_epi8(
                    _mm_slli_epi16(_mm_loadu_si128((const __m128i *)(bits + i)), 7))
                << i;
    return word;
}

static void unpack_word(uint8_t *bits, uint64_t word)
{
    const __m128i own_bit = _mm_set1_epi64x((int64_t)BIT_K_OF_BYTE_K),
                  bytes = _mm_set1_epi64x((int64_t)word), twice = _mm_unpacklo_epi8(bytes, bytes);
    for (size_t half = 0; half < 2; half++) {
        const __m128i fours =
            half ? _mm_unpackhi_epi16(twice, twice) : _mm_unpacklo_epi16(twice, twice);
        _mm_storeu_si128(
            (__m128i *)bits + 2 * half,
            _mm_min_epu8(_mm_unpacklo_epi32(fours, fours) & own_bit, _mm_set1_epi8(1)));
        _mm_storeu_si128(
            (__m128i *)bits + 2 * half + 1,
            _mm_min_epu8(_mm_unpackhi_epi32(fours, fours) & own_bit, _mm_set1_epi8(1)));
    }
}
#else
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
        uint64_t eight = (word >> i & 0xFF) * LOW_BIT_OF_EACH_BYTE & BIT_K_OF_BYTE_K;
        eight = little_endian((eight + 0x7F * LOW_BIT_OF_EACH_BYTE) >> 7 & LOW_BIT_OF_EACH_BYTE);
        memcpy(bits + i, &eight, 8);
    }
}
#endif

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
