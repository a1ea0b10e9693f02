#include "hamscope/code.h"

#include "base/pool.h"

#include <hamdigi/interleaver.h>

typedef struct {
    hd_pool pool;
    hd_hamscope_code *code;
    const hd_hamscope_format *format;
    hd_hamscope_packer *packer;
    hd_modulator *modulator;
    hd_sample_writer out;

    uint8_t bits[HD_HAMSCOPE_MAX_FRAME_BITS], word[8];
    size_t bit_count, bits_taken;
} hamscope_transmitter;

static void take_block(void *context, const uint8_t *data, size_t count)
{
    (void)count;
    hamscope_transmitter *transmitter = context;
    const hd_hamscope_layout *layout = &transmitter->format->layout;
    uint8_t coded[HD_HAMSCOPE_MAX_CODED_BITS], mixed[HD_HAMSCOPE_MAX_CODED_BITS];
    hd_hamscope_encode(transmitter->code, coded, data);
    hd_interleave(mixed, coded, layout->coded_bits, layout->interleaver_columns, 1);
    hd_hamscope_frame(transmitter->code, transmitter->bits, mixed);
    transmitter->bit_count = layout->frame_bits;
}

static void *create(const hd_setup *setup, hd_band *band, hd_error *error)
{
    hamscope_transmitter *transmitter = hd_object_create(sizeof *transmitter, error);
    if (!transmitter)
        return NULL;
    hd_pool *pool = &transmitter->pool;
    const char *mode = setup->mode->name;
    transmitter->code = hd_pool_adopt(pool, hd_hamscope_code_create(mode, error));
    if (!transmitter->code)
        return hd_object_finish(transmitter, false, error);
    transmitter->format = hd_hamscope_code_format(transmitter->code);
    const hd_waveform waveform =
        hd_waveform_adjusted(transmitter->format->waveform, &setup->settings);
    transmitter->packer =
        hd_pool_adopt(pool, hd_hamscope_packer_create(mode, take_block, transmitter, error));
    transmitter->modulator = hd_pool_adopt(
        pool, hd_modulator_create_baseband(&waveform, band, &transmitter->out, error));
    return hd_object_finish(transmitter, true, error);
}

static bool check(const void *state, const uint8_t *message, size_t size, hd_error *error)
{
    return hd_hamscope_check_text(((const hamscope_transmitter *)state)->format, message, size,
                                  error);
}

/* The next word in sending order, or NULL. */
static const uint8_t *take_word(hamscope_transmitter *transmitter, hd_outbox *outbox)
{
    if (transmitter->bits_taken == transmitter->bit_count) {
        transmitter->bits_taken = transmitter->bit_count = 0;
        for (; outbox->size && !transmitter->bit_count; outbox->size--)
            hd_hamscope_packer_push(transmitter->packer, outbox->message++, 1, NULL);
    }
    if (!transmitter->bit_count && outbox->is_closing)
        hd_hamscope_packer_flush(transmitter->packer);
    else if (!transmitter->bit_count && outbox->is_idle_due)
        hd_hamscope_packer_idle(transmitter->packer);
    outbox->is_idle_due = false;
    if (!transmitter->bit_count)
        return NULL;
    const uint8_t *word = transmitter->bits + transmitter->bits_taken;
    transmitter->bits_taken += transmitter->format->layout.word_bits;
    return word;
}

/* Words are shown high bit first, whichever way they are sent. */
static size_t next_bits(void *state, hd_outbox *outbox, const uint8_t **bits)
{
    hamscope_transmitter *transmitter = state;
    const size_t width = transmitter->format->layout.word_bits;
    const uint8_t *word = take_word(transmitter, outbox);
    for (size_t i = 0; word && i < width; i++)
        transmitter->word[width - 1 - i] = word[hd_hamscope_sent_place(transmitter->format, i)];
    *bits = transmitter->word;
    return word ? width : 0;
}

static size_t next_samples(void *state, hd_outbox *outbox, float *samples)
{
    hamscope_transmitter *transmitter = state;
    hd_sample_writer_start(&transmitter->out, samples);
    const uint8_t *word = take_word(transmitter, outbox);
    if (word)
        hd_modulator_push(transmitter->modulator, word, transmitter->format->layout.word_bits);
    else if (outbox->is_closing)
        hd_modulator_flush(transmitter->modulator);
    return transmitter->out.count;
}

static void reset(void *state)
{
    hamscope_transmitter *transmitter = state;
    hd_hamscope_packer_reset(transmitter->packer);
    hd_modulator_reset(transmitter->modulator);
    transmitter->bit_count = transmitter->bits_taken = 0;
}

const hd_transmitter_ops hd_hamscope_transmitter = {create,       check, next_bits,
                                                    next_samples, reset, .can_idle = true};
