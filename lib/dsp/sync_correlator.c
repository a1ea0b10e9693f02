#include <hamdigi/sync_correlator.h>

#include "base/base.h"
#include "base/tape.h"

#include <math.h>

enum { MAX_BITS = 64, LANES = 16, CHUNK_BITS = 1024 };

struct hd_sync_correlator {
    hd_pool pool;
    hd_sync_handler handler;
    void *context;
    int bit_count;
    float signs[MAX_BITS];
    float min_squared; /* of a correlation, over the power */
    hd_tape soft_bits;
};

hd_sync_correlator *hd_sync_correlator_create(uint64_t word, int bit_count, double min_quality,
                                              hd_sync_handler handler, void *context,
                                              hd_error *error)
{
    if (!hd_check_range("the word's length in bits", bit_count, 2, MAX_BITS, error) ||
        !hd_check_range("the least quality", min_quality, 0.1, 1, error))
        return NULL;
    if (bit_count < MAX_BITS && word >> bit_count) {
        hd_fail(error, "the word 0x%llx is longer than %d bits", (unsigned long long)word,
                bit_count);
        return NULL;
    }
    hd_sync_correlator *correlator = hd_object_create(sizeof *correlator, error);
    if (!correlator)
        return NULL;
    correlator->handler = handler;
    correlator->context = context;
    correlator->bit_count = bit_count;
    for (int i = 0; i < bit_count; i++)
        correlator->signs[i] = word >> (bit_count - 1 - i) & 1 ? 1 : -1;
    /* Just under, so that rounding cannot hide a perfect match. */
    correlator->min_squared = (float)(min_quality * min_quality * bit_count * (1 - 1e-5));
    hd_tape_init(&correlator->soft_bits, &correlator->pool, sizeof(float), MAX_BITS + LANES,
                 CHUNK_BITS);
    return hd_object_finish(correlator, true, error);
}

/* Correlates at LANES places from first, and reports those from first_new on. */
static void search(const hd_sync_correlator *correlator, int64_t first, int64_t first_new)
{
    const float *soft_bits = hd_tape_at(&correlator->soft_bits, first);
    float sums[LANES] = {0}, powers[LANES] = {0};
    for (int i = 0; i < correlator->bit_count; i++) {
#pragma omp simd
        for (int lane = 0; lane < LANES; lane++) {
            sums[lane] += correlator->signs[i] * soft_bits[i + lane];
            powers[lane] += soft_bits[i + lane] * soft_bits[i + lane];
        }
    }
    for (int lane = 0; lane < LANES; lane++)
        if (sums[lane] * sums[lane] > correlator->min_squared * powers[lane] &&
            first + lane >= first_new) {
            const hd_sync_match match = {
                first + lane, sums[lane] > 0 ? 1 : -1,
                fminf(fabsf(sums[lane]) / sqrtf(powers[lane] * (float)correlator->bit_count), 1)};
            correlator->handler(correlator->context, &match);
        }
}

void hd_sync_correlator_push(hd_sync_correlator *correlator, const float *soft_bits, size_t count)
{
    for (size_t done = 0; done < count; done += CHUNK_BITS) {
        const size_t size = HD_MIN(count - done, CHUNK_BITS);
        hd_sanitise(hd_tape_append(&correlator->soft_bits, size), soft_bits + done, size);
        const int64_t end = correlator->soft_bits.end + 1 - correlator->bit_count;
        for (int64_t first = HD_MAX(end - (int64_t)size, 0); first < end; first += LANES)
            search(correlator, HD_MIN(first, end - LANES), first);
    }
}

void hd_sync_correlator_reset(hd_sync_correlator *correlator)
{
    hd_tape_reset(&correlator->soft_bits);
}

void hd_sync_correlator_destroy(hd_sync_correlator *correlator)
{
    hd_object_destroy(correlator);
}
