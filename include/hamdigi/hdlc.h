/* HDLC frames: flags, bit stuffing and the FCS, on packed bits (see bits.h). */
#ifndef HAMDIGI_HDLC_H
#define HAMDIGI_HDLC_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

/* The lengths, without the FCS, that are sent and received. */
#define HD_HDLC_MIN_BYTES 4
#define HD_HDLC_MAX_BYTES 4096
#define HD_HDLC_MAX_FLAGS 4096

/* The most bits that hd_hdlc_encode writes. */
#define HD_HDLC_MAX_BITS(size, flag_count)                                                         \
    (((size_t)(size) + 2) * 48 / 5 + 8 * (size_t)(flag_count))

/* Owned by the library, which may add members at the end. Valid during the handler's call. */
typedef struct {
    const uint8_t *bytes; /* without the FCS */
    size_t size;
    int64_t first_bit; /* place in the stream of the bit after the opening flag */
    int64_t end_bit;   /* and of the bit after the closing flag */
    int corrected;     /* channel bits that were repaired */
    double confidence; /* mean size of the soft bits; 0 from hard ones */
} hd_hdlc_frame;

typedef void (*hd_hdlc_handler)(void *context, const hd_hdlc_frame *frame);

/* Whether a frame of this many bytes is within the limits. */
HD_API bool hd_hdlc_check_size(size_t size, hd_error *error);

/* Writes flags, the stuffed bytes and FCS, and flags again. Returns the number of bits. */
HD_API size_t hd_hdlc_encode(uint64_t *words, const uint8_t *bytes, size_t size, size_t lead_flags,
                             size_t tail_flags);

/* Hard bits in, frames with a good FCS out, each as its closing flag ends: there is no flush. */
typedef struct hd_hdlc_deframer hd_hdlc_deframer;

HD_API hd_hdlc_deframer *hd_hdlc_deframer_create(size_t min_bytes, size_t max_bytes,
                                                 hd_hdlc_handler handler, void *context,
                                                 hd_error *error);
HD_API void hd_hdlc_deframer_push(hd_hdlc_deframer *deframer, const uint64_t *words,
                                  size_t bit_count);
HD_API void hd_hdlc_deframer_reset(hd_hdlc_deframer *deframer);
HD_API void hd_hdlc_deframer_destroy(hd_hdlc_deframer *deframer);

/* Soft channel bits in, frames out: NRZI decoder, descrambler and deframer in one, so that it
 * can repair a frame by changing the least certain channel bits. The soft bits must be
 * log-likelihood ratios, of either polarity: their sizes decide what is believed. */
typedef struct hd_hdlc_soft_decoder hd_hdlc_soft_decoder;

/* polynomial is as in line_coder.h, or 0 for no scrambler. */
HD_API hd_hdlc_soft_decoder *hd_hdlc_soft_decoder_create(uint64_t polynomial, bool repair,
                                                         hd_hdlc_handler handler, void *context,
                                                         hd_error *error);
HD_API void hd_hdlc_soft_decoder_push(hd_hdlc_soft_decoder *decoder, const float *soft_bits,
                                      size_t count);
HD_API void hd_hdlc_soft_decoder_reset(hd_hdlc_soft_decoder *decoder);
HD_API void hd_hdlc_soft_decoder_destroy(hd_hdlc_soft_decoder *decoder);

HD_END_DECLS
#endif
