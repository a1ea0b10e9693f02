#include <hamdigi/transmitter.h>

#include "base/base.h"
#include "dsp/converter.h"
#include "modes/table.h"

#include <string.h>

struct hd_transmitter {
    hd_pool pool;
    hd_band band;
    hd_sample_type type;
    float level;
    const hd_transmitter_ops *ops;
    void *state;
    hd_converter converter;
    size_t step_samples; /* converted at a time, so that any ratio needs little memory */

    bool is_open, is_busy, is_rung_out;
    hd_outbox outbox;
    uint8_t message[HD_MAX_MESSAGE_BYTES];
    float rendered[HD_COMPLEX * HD_PROTOCOL_CHUNK];
    size_t rendered_count, rendered_used;
    const float *converted;
    size_t converted_count;
};

static bool init(hd_transmitter *transmitter, const hd_setup *setup, hd_error *error)
{
    const hd_band *band = &transmitter->band;
    transmitter->state = hd_pool_adopt(&transmitter->pool,
                                       transmitter->ops->create(setup, &transmitter->band, error));
    if (!transmitter->state || !hd_setup_check_tuning(setup, band, setup->freq_hz, error))
        return false;
    transmitter->type = setup->type;
    transmitter->level = (float)hd_setting(&setup->settings, "level");
    transmitter->step_samples = hd_converter_init_for_band(
        &transmitter->converter, &transmitter->pool, band, setup->sample_rate_hz, setup->type);
    hd_converter_tune(&transmitter->converter, setup->freq_hz);
    return true;
}

hd_transmitter *hd_transmitter_create(const char *mode, double sample_rate_hz, hd_sample_type type,
                                      const char *settings, hd_error *error)
{
    hd_transmitter *transmitter = hd_object_create(sizeof *transmitter, error);
    if (!transmitter)
        return NULL;
    hd_setup setup;
    const hd_protocol *protocol =
        hd_setup_parse(&setup, mode, sample_rate_hz, type, settings, error);
    transmitter->ops = protocol ? protocol->transmitter : NULL;
    return hd_object_finish(transmitter, protocol && init(transmitter, &setup, error), error);
}

bool hd_transmitter_check(const hd_transmitter *transmitter, const uint8_t *message, size_t size,
                          hd_error *error)
{
    const hd_transmitter_ops *ops = transmitter->ops;
    return (!ops->check || ops->check(transmitter->state, message, size, error)) &&
           hd_check_range("the size of a message in bytes", size, 1, HD_MAX_MESSAGE_BYTES, error);
}

bool hd_transmitter_push(hd_transmitter *transmitter, const uint8_t *message, size_t size,
                         hd_error *error)
{
    if (transmitter->is_busy || transmitter->outbox.is_closing)
        return hd_fail(error, "the last message is still being sent: pull until nothing comes");
    if (!hd_transmitter_check(transmitter, message, size, error))
        return false;
    transmitter->outbox = (hd_outbox){memcpy(transmitter->message, message, size), .size = size};
    transmitter->is_open = transmitter->is_busy = true;
    return true;
}

bool hd_transmitter_idle(hd_transmitter *transmitter)
{
    if (!transmitter->ops->can_idle || !transmitter->is_open || transmitter->is_busy ||
        transmitter->outbox.is_closing)
        return false;
    transmitter->outbox.is_idle_due = transmitter->is_busy = true;
    return true;
}

void hd_transmitter_set_padding(hd_transmitter *transmitter, double lead_s, double tail_s)
{
    transmitter->ops->set_padding(transmitter->state, lead_s, tail_s);
}

void hd_transmitter_flush(hd_transmitter *transmitter)
{
    transmitter->outbox.is_closing = transmitter->is_open;
}

void hd_transmitter_abort(hd_transmitter *transmitter)
{
    if (transmitter->is_open)
        transmitter->outbox = (hd_outbox){.is_closing = true, .is_aborted = true};
}

/* Everything pushed so far has been taken. */
static void run_dry(hd_transmitter *transmitter)
{
    transmitter->is_busy = transmitter->outbox.is_idle_due = false;
    if (transmitter->outbox.is_closing)
        hd_transmitter_reset(transmitter);
}

static bool render(hd_transmitter *transmitter)
{
    size_t count = transmitter->ops->next_samples(transmitter->state, &transmitter->outbox,
                                                  transmitter->rendered);
    if (!count && transmitter->outbox.is_closing && !transmitter->is_rung_out) {
        transmitter->is_rung_out = true;
        count = HD_MIN(transmitter->converter.parts[0].lag, HD_PROTOCOL_CHUNK);
        memset(transmitter->rendered, 0, sizeof transmitter->rendered);
    }
    transmitter->rendered_count = count;
    transmitter->rendered_used = 0;
    return count > 0;
}

size_t hd_transmitter_pull(hd_transmitter *transmitter, float *samples, size_t capacity)
{
    size_t done = 0;
    while (transmitter->is_open && done < capacity) {
        if (transmitter->converted_count) {
            const size_t count = HD_MIN(transmitter->converted_count, capacity - done);
            for (size_t i = 0; i < count * transmitter->type; i++)
                *samples++ = transmitter->level * *transmitter->converted++;
            transmitter->converted_count -= count;
            done += count;
        } else if (transmitter->rendered_used < transmitter->rendered_count) {
            const size_t used = transmitter->rendered_used;
            const size_t count =
                HD_MIN(transmitter->rendered_count - used, transmitter->step_samples);
            transmitter->converted_count = hd_converter_push(
                &transmitter->converter, transmitter->rendered + used * transmitter->band.type,
                count, &transmitter->converted);
            transmitter->rendered_used += count;
        } else if (!render(transmitter)) {
            run_dry(transmitter);
            break;
        }
    }
    return done;
}

size_t hd_transmitter_pull_bits(hd_transmitter *transmitter, const uint8_t **bits)
{
    const size_t count =
        transmitter->is_open
            ? transmitter->ops->next_bits(transmitter->state, &transmitter->outbox, bits)
            : 0;
    if (!count)
        run_dry(transmitter);
    return count;
}

void hd_transmitter_reset(hd_transmitter *transmitter)
{
    transmitter->ops->reset(transmitter->state);
    hd_converter_reset(&transmitter->converter);
    transmitter->is_open = transmitter->is_busy = false;
    transmitter->is_rung_out = false;
    transmitter->outbox = (hd_outbox){0};
    transmitter->rendered_count = transmitter->rendered_used = transmitter->converted_count = 0;
}

void hd_transmitter_destroy(hd_transmitter *transmitter)
{
    hd_object_destroy(transmitter);
}
