/* Frames to channel bits: the sending side of the link layer, for any modem. */
#ifndef HD_HDLC_KEYER_H
#define HD_HDLC_KEYER_H

#include "base/pool.h"
#include "base/protocol.h"

#include <hamdigi/bits.h>
#include <hamdigi/hdlc.h>
#include <hamdigi/line_coder.h>

#define HD_HDLC_KEYER_MAX_BITS HD_HDLC_MAX_BITS(HD_HDLC_MAX_BYTES, 2 * HD_HDLC_MAX_FLAGS)

typedef struct {
    size_t lead_flags, tail_flags;
    hd_line_coder *scrambler, *nrzi;

    bool is_open;
    uint64_t words[HD_WORDS_FOR_BITS(HD_HDLC_KEYER_MAX_BITS)];
    uint8_t bits[HD_HDLC_KEYER_MAX_BITS];
} hd_hdlc_keyer;

/* The keyer must start zeroed. The tail's flags include the one that closes the last frame. */
void hd_hdlc_keyer_init(hd_hdlc_keyer *keyer, hd_pool *pool, bool scrambles, size_t lead_flags,
                        size_t tail_flags);

void hd_hdlc_keyer_set_padding(hd_hdlc_keyer *keyer, double lead_bits, double tail_bits);

/* The next frame with its flags, one bit a byte. Returns 0 when there is no more. */
size_t hd_hdlc_keyer_next(hd_hdlc_keyer *keyer, hd_outbox *outbox, const uint8_t **bits);

void hd_hdlc_keyer_reset(hd_hdlc_keyer *keyer);

#endif
