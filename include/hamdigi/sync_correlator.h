/* Finds a known word, of either polarity, in soft bits of any scale. */
#ifndef HAMDIGI_SYNC_CORRELATOR_H
#define HAMDIGI_SYNC_CORRELATOR_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

/* Owned by the library, which may add members at the end. Valid during the handler's call. */
typedef struct {
    int64_t first_bit; /* place of the word in the stream */
    int polarity;      /* 1, or -1 for the word inverted */
    float quality;     /* normalised correlation: 1 is perfect */
} hd_sync_match;

typedef void (*hd_sync_handler)(void *context, const hd_sync_match *match);

typedef struct hd_sync_correlator hd_sync_correlator;

/* The word is the low 2 to 64 bits, high bit first. Each match of min_quality or more is reported
 * as its last bit arrives, so there is no flush. */
HD_API hd_sync_correlator *hd_sync_correlator_create(uint64_t word, int bit_count,
                                                     double min_quality, hd_sync_handler handler,
                                                     void *context, hd_error *error);
HD_API void hd_sync_correlator_push(hd_sync_correlator *correlator, const float *soft_bits,
                                    size_t count);
HD_API void hd_sync_correlator_reset(hd_sync_correlator *correlator);
HD_API void hd_sync_correlator_destroy(hd_sync_correlator *correlator);

HD_END_DECLS
#endif
