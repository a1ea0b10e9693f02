#include <hamdigi/sync_correlator.h>

#include "base/base.h"
#include "base/cpu.h"
#include "base/pool.h"
#include "dsp/word_search.h"

#include <math.h>
#include <string.h>

#define RUN 32 /* places that are passed over together */

struct hd_sync_correlator {
    hd_pool pool;
    hd_sync_handler handler;
    void *context;
    hd_word word;
    hd_word_kernel *search;
    int64_t first_bit; /* the place of the first that is kept */
    size_t kept;
    float soft_bits[HD_WORD_PLACES + HD_WORD_OVERREAD];
};

hd_sync_correlator *hd_sync_correlator_create(uint64_t word, int bit_count, double min_quality,
                                              hd_sync_handler handler, void *context,
                                              hd_error *error)
{
    if (!hd_check_range("the word's length in bits", bit_count, 2, HD_WORD_MAX_BITS, error) ||
        !hd_check_range("the least quality", min_quality, 0.1, 1, error))
        return NULL;
    if (bit_count < HD_WORD_MAX_BITS && word >> bit_count) {
        hd_fail(error, "the word 0x%llx is longer than %d bits", (unsigned long long)word,
                bit_count);
        return NULL;
    }
    hd_sync_correlator *correlator = hd_object_create(sizeof *correlator, error);
    if (!correlator)
        return NULL;
    correlator->handler = handler;
    correlator->context = context;
    /* Just under, so that rounding cannot hide a perfect match. */
    hd_word_init(&correlator->word, word, bit_count,
                 (float)(min_quality * min_quality * bit_count * (1 - 1e-5)));
    correlator->search = hd_word_search_fastest();
    return hd_object_finish(correlator, true, error);
}

HD_WIDEST static void search(const hd_sync_correlator *correlator, size_t places)
{
    const hd_word *word = &correlator->word;
    _Alignas(64) float sums[HD_WORD_PLACES], powers[HD_WORD_PLACES];
    if (!correlator->search(word, sums, powers, correlator->soft_bits, places))
        return;
    for (size_t first = 0; first < places; first += RUN) {
        int count = 0;
#pragma omp simd reduction(+ : count)
        for (size_t i = first; i < first + RUN; i++)
            count += sums[i] * sums[i] > word->min_squared * powers[i];
        for (size_t i = first; count && i < HD_MIN(first + RUN, places); i++)
            if (sums[i] * sums[i] > word->min_squared * powers[i]) {
                const hd_sync_match match = {
                    correlator->first_bit + (int64_t)i, sums[i] > 0 ? 1 : -1,
                    fminf(fabsf(sums[i]) / sqrtf(powers[i] * (float)word->bit_count), 1)};
                correlator->handler(correlator->context, &match);
            }
    }
}

void hd_sync_correlator_push(hd_sync_correlator *correlator, const float *soft_bits, size_t count)
{
    const size_t overlap = (size_t)correlator->word.bit_count - 1;
    while (count) {
        const size_t taken = HD_MIN(count, HD_WORD_PLACES);
        hd_sanitise(correlator->soft_bits + correlator->kept, soft_bits, taken);
        correlator->kept += taken;
        soft_bits += taken;
        count -= taken;
        if (correlator->kept <= overlap)
            continue;
        const size_t places = correlator->kept - overlap;
        search(correlator, places);
        memmove(correlator->soft_bits, correlator->soft_bits + places, overlap * sizeof(float));
        correlator->kept = overlap;
        correlator->first_bit += (int64_t)places;
    }
}

void hd_sync_correlator_reset(hd_sync_correlator *correlator)
{
    correlator->first_bit = 0;
    correlator->kept = 0;
}

void hd_sync_correlator_destroy(hd_sync_correlator *correlator)
{
    hd_object_destroy(correlator);
}
