#include "hdlc/keyer.h"

#include "base/base.h"
#include "base/bit_writer.h"

#define FLAG 0x7E

void hd_hdlc_keyer_init(hd_hdlc_keyer *keyer, hd_pool *pool, bool scrambles, size_t lead_flags,
                        size_t tail_flags)
{
    keyer->lead_flags = lead_flags;
    keyer->tail_flags = tail_flags;
    keyer->nrzi = hd_pool_adopt(pool, hd_line_coder_create_nrzi_encoder(NULL));
    if (scrambles)
        keyer->scrambler =
            hd_pool_adopt(pool, hd_line_coder_create_scrambler(HD_G3RUH_POLYNOMIAL, NULL));
}

void hd_hdlc_keyer_set_padding(hd_hdlc_keyer *keyer, double lead_bits, double tail_bits)
{
    /* A descrambler needs 17 bits to fill, and a receiver's filters a few after the last flag. */
    keyer->lead_flags = (size_t)HD_CLAMP(lead_bits / 8, 4, HD_HDLC_MAX_FLAGS);
    keyer->tail_flags = (size_t)HD_CLAMP(tail_bits / 8, 2, HD_HDLC_MAX_FLAGS);
}

size_t hd_hdlc_keyer_next(hd_hdlc_keyer *keyer, hd_outbox *outbox, const uint8_t **bits)
{
    hd_bit_writer writer = {keyer->words, 0};
    if (outbox->size) {
        /* Frames of one transmission share the flag between them. */
        writer.count = hd_hdlc_encode(keyer->words, outbox->message, outbox->size,
                                      keyer->is_open ? 0 : keyer->lead_flags, 1);
        outbox->size = 0;
        keyer->is_open = true;
    }
    if (keyer->is_open && outbox->is_closing) {
        for (size_t i = 1; i < keyer->tail_flags; i++)
            hd_bit_writer_put(&writer, FLAG, 8);
        keyer->is_open = false;
    }
    if (keyer->scrambler)
        hd_line_coder_push(keyer->scrambler, keyer->words, keyer->words, writer.count);
    hd_line_coder_push(keyer->nrzi, keyer->words, keyer->words, writer.count);
    hd_bits_unpack(keyer->bits, keyer->words, writer.count);
    *bits = keyer->bits;
    return writer.count;
}

void hd_hdlc_keyer_reset(hd_hdlc_keyer *keyer)
{
    keyer->is_open = false;
    hd_line_coder_reset(keyer->nrzi);
    if (keyer->scrambler)
        hd_line_coder_reset(keyer->scrambler);
}
