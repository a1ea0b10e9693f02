/* The turbo code's trellis. States j and j + 8 both lead to 2j and 2j + 1. From j to 2j the input
 * is bit 0 of j and the parity is bit 1 plus bit 2; a change at either end inverts both. */
#include "fec/turbo.h"

#include "base/base.h"
#include "base/cpu.h"

#include <string.h>

#define STATES 16
#define HALF 8
#define IMPOSSIBLE (-1e9f)

static const float input_signs[HALF] = {-0.5f, 0.5f, -0.5f, 0.5f, -0.5f, 0.5f, -0.5f, 0.5f};
static const float parity_signs[HALF] = {-0.5f, -0.5f, 0.5f, 0.5f, 0.5f, 0.5f, -0.5f, -0.5f};

static void start_in_zero(float metrics[STATES], bool is_known)
{
    for (int state = 0; state < STATES; state++)
        metrics[state] = state && is_known ? IMPOSSIBLE : 0;
}

void hd_bcjr_plain(float *posterior, const float *input, const float *parity, size_t count,
                   bool is_terminated)
{
    float forward[HD_TURBO_MAX_BITS + 1][STATES], backward[STATES], earlier[STATES];
    start_in_zero(forward[0], true);
    for (size_t i = 0; i < count; i++)
        for (int j = 0; j < HALF; j++) {
            const float branch = input_signs[j] * input[i] + parity_signs[j] * parity[i];
            const float low = forward[i][j], high = forward[i][j + HALF];
            forward[i + 1][2 * j] = HD_MAX(low + branch, high - branch);
            forward[i + 1][2 * j + 1] = HD_MAX(low - branch, high + branch);
        }
    start_in_zero(backward, is_terminated);
    for (size_t i = count; i--;) {
        float best[2] = {4 * IMPOSSIBLE, 4 * IMPOSSIBLE};
        for (int j = 0; j < HALF; j++) {
            const float branch = input_signs[j] * input[i] + parity_signs[j] * parity[i];
            const float low = forward[i][j], high = forward[i][j + HALF];
            const float even_with = backward[2 * j] + branch, even_less = backward[2 * j] - branch;
            const float odd_with = backward[2 * j + 1] + branch;
            const float odd_less = backward[2 * j + 1] - branch;
            const float same = HD_MAX(low + even_with, high + odd_with);
            const float inverted = HD_MAX(low + odd_less, high + even_less);
            best[j & 1] = HD_MAX(best[j & 1], same);
            best[~j & 1] = HD_MAX(best[~j & 1], inverted);
            earlier[j] = HD_MAX(even_with, odd_less);
            earlier[j + HALF] = HD_MAX(even_less, odd_with);
        }
        posterior[i] = best[1] - best[0];
        memcpy(backward, earlier, sizeof backward);
    }
}

#if HD_X86
#include <immintrin.h>

HD_TARGET_AVX2 static __m256 swap_middle_pairs(__m256 values)
{
    return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(values), 0xD8));
}

HD_TARGET_AVX2 static void bcjr_avx2(float *posterior, const float *input, const float *parity,
                                     size_t count, bool is_terminated)
{
    __m256 forward[HD_TURBO_MAX_BITS][2], branches[HD_TURBO_MAX_BITS];
    float ends[STATES];
    start_in_zero(ends, true);
    __m256 low = _mm256_loadu_ps(ends), high = _mm256_loadu_ps(ends + HALF);
    for (size_t i = 0; i < count; i++) {
        const __m256 branch = branches[i] =
            _mm256_loadu_ps(input_signs) * input[i] + _mm256_loadu_ps(parity_signs) * parity[i];
        forward[i][0] = low;
        forward[i][1] = high;
        const __m256 even = swap_middle_pairs(_mm256_max_ps(low + branch, high - branch));
        const __m256 odd = swap_middle_pairs(_mm256_max_ps(low - branch, high + branch));
        low = _mm256_unpacklo_ps(even, odd);
        high = _mm256_unpackhi_ps(even, odd);
    }
    start_in_zero(ends, is_terminated);
    low = _mm256_loadu_ps(ends);
    high = _mm256_loadu_ps(ends + HALF);
    for (size_t i = count; i--;) {
        const __m256 even = swap_middle_pairs(_mm256_shuffle_ps(low, high, 0x88));
        const __m256 odd = swap_middle_pairs(_mm256_shuffle_ps(low, high, 0xDD));
        const __m256 even_with = even + branches[i], even_less = even - branches[i];
        const __m256 odd_with = odd + branches[i], odd_less = odd - branches[i];
        const __m256 same = _mm256_max_ps(forward[i][0] + even_with, forward[i][1] + odd_with);
        const __m256 inverted = _mm256_max_ps(forward[i][0] + odd_less, forward[i][1] + even_less);
        /* Even lanes now stand for an input of 0, and odd ones for 1. */
        const __m256 eight = _mm256_max_ps(same, _mm256_permute_ps(inverted, 0xB1));
        const __m128 four =
            _mm_max_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps(eight, 1));
        const __m128 two = _mm_max_ps(four, _mm_movehl_ps(four, four));
        posterior[i] = two[1] - two[0];
        low = _mm256_max_ps(even_with, odd_less);
        high = _mm256_max_ps(even_less, odd_with);
    }
}
#endif

hd_bcjr_kernel *hd_bcjr_fastest(void)
{
#if HD_X86
    if (hd_cpu_has_avx2())
        return bcjr_avx2;
#endif
    return hd_bcjr_plain;
}
