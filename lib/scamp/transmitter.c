#include "scamp/scamp.h"

#include "base/base.h"
#include "base/pool.h"

#include <string.h>

enum {
    /* The most that one byte, or the flush, can cause: the opening, then three words and the end,
     * each with its idle word and its sync. */
    MAX_FRAMES = 4 + 2 * HD_SCAMP_MAX_REPEAT + 4 * (2 * HD_SCAMP_MAX_REPEAT + 2),
    CHUNK_BITS = 10,
};

typedef struct {
    hd_pool pool;
    hd_scamp_text_encoder *encoder;
    hd_scamp_framer *framer;
    hd_scamp_modulator *modulator;

    uint8_t bits[MAX_FRAMES * HD_SCAMP_FRAME_BITS];
    size_t bit_count, bits_taken;
    hd_sample_writer out;
} scamp_transmitter;

static void take_word(void *context, uint16_t word)
{
    hd_scamp_framer_push(((scamp_transmitter *)context)->framer, word);
}

static void take_frame(void *context, const uint8_t bits[HD_SCAMP_FRAME_BITS])
{
    scamp_transmitter *transmitter = context;
    memcpy(transmitter->bits + transmitter->bit_count, bits, HD_SCAMP_FRAME_BITS);
    transmitter->bit_count += HD_SCAMP_FRAME_BITS;
}

static void *create(const hd_setup *setup, hd_band *band, hd_error *error)
{
    const hd_settings *settings = &setup->settings;
    const hd_scamp_revision revision = (hd_scamp_revision)hd_setting(settings, "revision");
    hd_scamp_waveform waveform;
    if (!hd_scamp_find_waveform(&waveform, setup->mode->name, revision, error))
        return NULL;
    scamp_transmitter *transmitter = hd_object_create(sizeof *transmitter, error);
    if (!transmitter)
        return NULL;
    *band = (hd_band){HD_COMPLEX, HD_SCAMP_CLOCK_HZ, hd_scamp_edge_hz(&waveform),
                      HD_SCAMP_CLOCK_HZ / 4, HD_SCAMP_CLOCK_HZ / 2};
    hd_pool *pool = &transmitter->pool;
    transmitter->encoder =
        hd_pool_adopt(pool, hd_scamp_text_encoder_create(hd_setting(settings, "binary"),
                                                         hd_setting(settings, "diacritics"),
                                                         take_word, transmitter, error));
    transmitter->framer = hd_pool_adopt(
        pool, hd_scamp_framer_create(waveform.mode, revision, (int)hd_setting(settings, "repeat"),
                                     (int)hd_setting(settings, "resync"), take_frame, transmitter,
                                     error));
    transmitter->modulator = hd_pool_adopt(
        pool, hd_scamp_modulator_create(waveform.mode, revision, band->rate_hz, HD_COMPLEX, 0,
                                        hd_write_complex, &transmitter->out, error));
    return hd_object_finish(transmitter, true, error);
}

static size_t take_bits(scamp_transmitter *transmitter, hd_outbox *outbox, const uint8_t **bits,
                        size_t wanted)
{
    if (transmitter->bits_taken == transmitter->bit_count) {
        transmitter->bits_taken = transmitter->bit_count = 0;
        for (; outbox->size && !transmitter->bit_count; outbox->size--)
            hd_scamp_text_encoder_push(transmitter->encoder, outbox->message++, 1);
    }
    if (!transmitter->bit_count && (outbox->is_idle_due || outbox->is_closing)) {
        hd_scamp_text_encoder_flush(transmitter->encoder);
        if (outbox->is_closing)
            hd_scamp_framer_flush(transmitter->framer);
        else if (!transmitter->bit_count)
            hd_scamp_framer_push(transmitter->framer, HD_SCAMP_IDLE_WORD);
        outbox->is_idle_due = false;
    }
    const size_t count = HD_MIN(wanted, transmitter->bit_count - transmitter->bits_taken);
    *bits = transmitter->bits + transmitter->bits_taken;
    transmitter->bits_taken += count;
    return count;
}

static size_t next_bits(void *state, hd_outbox *outbox, const uint8_t **bits)
{
    return take_bits(state, outbox, bits, HD_SCAMP_FRAME_BITS);
}

static size_t next_samples(void *state, hd_outbox *outbox, float *samples)
{
    scamp_transmitter *transmitter = state;
    hd_sample_writer_start(&transmitter->out, samples);
    const uint8_t *bits;
    const size_t count = take_bits(transmitter, outbox, &bits, CHUNK_BITS);
    hd_scamp_modulator_push(transmitter->modulator, bits, count);
    if (!count && outbox->is_closing)
        hd_scamp_modulator_flush(transmitter->modulator);
    return transmitter->out.count;
}

static void reset(void *state)
{
    scamp_transmitter *transmitter = state;
    hd_scamp_text_encoder_reset(transmitter->encoder);
    hd_scamp_framer_reset(transmitter->framer);
    hd_scamp_modulator_reset(transmitter->modulator);
    transmitter->bit_count = transmitter->bits_taken = 0;
}

const hd_transmitter_ops hd_scamp_transmitter = {create,       NULL,  next_bits,
                                                 next_samples, reset, .can_idle = true};
