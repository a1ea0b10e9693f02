#include "fec/viterbi.h"

#include "base/base.h"
#include "base/cpu.h"

#include <math.h>
#include <string.h>

#define HALF (HD_VITERBI_STATES / 2)
#define STEPS_PER_RESCALE 8 /* in which the best metric cannot reach 255 */

static uint8_t saturating_add(uint8_t a, uint8_t b)
{
    return (uint8_t)HD_MIN(a + b, UINT8_MAX);
}

/* Bit 32 * (s & 1) + (s >> 1) of a decision says that state s came from the upper half. */
void hd_viterbi_advance_plain(hd_viterbi *viterbi, uint64_t *decisions, const uint8_t *costs,
                              size_t steps)
{
    for (size_t step = 0; step < steps; step++, costs += 4) {
        uint8_t old[HD_VITERBI_STATES];
        const uint8_t least =
            step % STEPS_PER_RESCALE ? 0 : viterbi->metrics[hd_viterbi_best_state(viterbi)];
        for (int state = 0; state < HD_VITERBI_STATES; state++)
            old[state] = viterbi->metrics[state] - least;
        decisions[step] = 0;
        for (int bit = 0; bit < 2; bit++)
            for (int j = 0; j < HALF; j++) {
                const uint8_t low = saturating_add(old[j], costs[viterbi->pairs[0][bit][j]]);
                const uint8_t high =
                    saturating_add(old[HALF + j], costs[viterbi->pairs[1][bit][j]]);
                viterbi->metrics[2 * j + bit] = HD_MIN(low, high);
                decisions[step] |= (uint64_t)(high <= low) << (HALF * bit + j);
            }
    }
}

#if HD_X86
#include <immintrin.h>

HD_TARGET_AVX2 static __m256i least_of(__m256i bytes)
{
    const __m128i half =
        _mm_min_epu8(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1));
    return _mm256_broadcastb_epi8(_mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16(half, 8))));
}

HD_TARGET_AVX2 static void advance_avx2(hd_viterbi *viterbi, uint64_t *decisions,
                                        const uint8_t *costs, size_t steps)
{
    __m256i pairs[2][2];
    memcpy(pairs, viterbi->pairs, sizeof pairs);
    __m256i low = _mm256_loadu_si256((const __m256i *)viterbi->metrics);
    __m256i high = _mm256_loadu_si256((const __m256i *)(viterbi->metrics + HALF));
    for (size_t step = 0; step < steps; step++) {
        if (step % STEPS_PER_RESCALE == 0) {
            const __m256i least = least_of(_mm256_min_epu8(low, high));
            low = _mm256_sub_epi8(low, least);
            high = _mm256_sub_epi8(high, least);
        }
        int32_t four;
        memcpy(&four, costs + 4 * step, sizeof four);
        const __m256i cost = _mm256_set1_epi32(four);
        __m256i best[2];
        uint32_t from_high[2];
        for (int bit = 0; bit < 2; bit++) {
            const __m256i upper = _mm256_adds_epu8(high, _mm256_shuffle_epi8(cost, pairs[1][bit]));
            best[bit] = _mm256_min_epu8(
                _mm256_adds_epu8(low, _mm256_shuffle_epi8(cost, pairs[0][bit])), upper);
            from_high[bit] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(best[bit], upper));
        }
        decisions[step] = (uint64_t)from_high[1] << HALF | from_high[0];
        const __m256i first = _mm256_unpacklo_epi8(best[0], best[1]);
        const __m256i second = _mm256_unpackhi_epi8(best[0], best[1]);
        low = _mm256_permute2x128_si256(first, second, 0x20);
        high = _mm256_permute2x128_si256(first, second, 0x31);
    }
    _mm256_storeu_si256((__m256i *)viterbi->metrics, low);
    _mm256_storeu_si256((__m256i *)(viterbi->metrics + HALF), high);
}
#endif

void hd_viterbi_init(hd_viterbi *viterbi, unsigned first_mask, unsigned second_mask,
                     bool is_state_known)
{
    memset(viterbi->metrics, is_state_known ? UINT8_MAX : 0, sizeof viterbi->metrics);
    viterbi->metrics[0] = 0;
    for (unsigned history = 0; history < 2 * HD_VITERBI_STATES; history++)
        viterbi->pairs[history >> 6][history & 1][history >> 1 & (HALF - 1)] =
            (uint8_t)hd_convolve(history, first_mask, second_mask);
    viterbi->advance = hd_viterbi_advance_plain;
#if HD_X86
    if (hd_cpu_has_avx2())
        viterbi->advance = advance_avx2;
#endif
}

void hd_viterbi_costs(uint8_t *costs, const float *soft_bits, size_t steps, float scale)
{
    const float limit = (HD_VITERBI_MAX_COST - 1) / 2.0f;
#pragma omp simd
    for (size_t step = 0; step < steps; step++) {
        const float first = scale * soft_bits[2 * step], second = scale * soft_bits[2 * step + 1];
        const int32_t a = (int32_t)(HD_CLAMP(first, -limit, limit) + 64.5f) - 64;
        const int32_t b = (int32_t)(HD_CLAMP(second, -limit, limit) + 64.5f) - 64;
        /* A bit costs nothing where it agrees with its sign. */
        const int32_t none = HD_MAX(a, 0) + HD_MAX(b, 0);
        costs[4 * step] = (uint8_t)none;
        costs[4 * step + 1] = (uint8_t)(none - b);
        costs[4 * step + 2] = (uint8_t)(none - a);
        costs[4 * step + 3] = (uint8_t)(none - a - b);
    }
}

unsigned hd_viterbi_best_state(const hd_viterbi *viterbi)
{
    unsigned best = 0;
    for (unsigned state = 1; state < HD_VITERBI_STATES; state++)
        best = viterbi->metrics[state] < viterbi->metrics[best] ? state : best;
    return best;
}

void hd_viterbi_trace(uint8_t *bits, const uint64_t *decisions, size_t steps, unsigned state)
{
    while (steps--) {
        bits[steps] = state & 1;
        state = state >> 1 | (unsigned)(decisions[steps] >> (HALF * (state & 1) + (state >> 1)) & 1)
                                 << 5;
    }
}
