#include "hdlc/g3ruh.h"

#include "base/base.h"
#include "hdlc/keyer.h"

#include <hamdigi/baseband.h>

#include <complex.h>
#include <math.h>

#define PULSE_BANDWIDTH 0.5
#define RAISED_COSINE_PEAK 1.5f
#define SHAPER_TAIL_BITS 8
#define RAMP_BITS 3 /* the carrier rises and falls while the shaper gives silence */

typedef struct {
    hd_pool pool;
    hd_hdlc_keyer keyer;
    hd_pulse_shaper *shaper;
    bool is_fm;
    float audio_gain;
    double baud, turns_per_level;
    size_t chunk_bits, ramp_samples;

    const uint8_t *bits; /* keyed, and not yet shaped */
    size_t bit_count;
    double turns;
    size_t samples_sent;
    float *out;
    size_t out_count;
} g3ruh_transmitter;

static float ramp(size_t sample, size_t length)
{
    return sample < length ? (float)(0.5 - 0.5 * cos(HD_PI * sample / length)) : 1;
}

static void take_levels(void *context, const float *levels, size_t count)
{
    g3ruh_transmitter *transmitter = context;
    for (size_t i = 0; i < count; i++, transmitter->out_count++) {
        if (!transmitter->is_fm) {
            transmitter->out[transmitter->out_count] = transmitter->audio_gain * levels[i];
            continue;
        }
        transmitter->turns = fmod(transmitter->turns + transmitter->turns_per_level * levels[i], 1);
        ((hd_complex *)transmitter->out)[transmitter->out_count] =
            ramp(transmitter->samples_sent++, transmitter->ramp_samples) *
            cexpf((float)(2 * HD_PI * transmitter->turns) * I);
    }
}

static void *create(const hd_setup *setup, hd_band *band, hd_error *error)
{
    g3ruh_transmitter *transmitter = hd_object_create(sizeof *transmitter, error);
    if (!transmitter)
        return NULL;
    const hd_settings *settings = &setup->settings;
    const double baud = transmitter->baud = hd_setting(settings, "baud");
    const hd_pulse pulse = (hd_pulse)hd_setting(settings, "pulse");
    *band = hd_g3ruh_band(setup);
    /* Wide filters, which leave the pulses' shape and the constant envelope alone. */
    band->pass_hz = band->rate_hz / 3;
    band->stop_hz = band->rate_hz / 2;

    const size_t samples_per_bit = (size_t)lround(band->rate_hz / baud);
    transmitter->is_fm = setup->type == HD_COMPLEX;
    transmitter->audio_gain = pulse == HD_PULSE_GAUSSIAN ? 1 : 1 / RAISED_COSINE_PEAK;
    transmitter->turns_per_level = hd_g3ruh_deviation_hz(setup) / band->rate_hz;
    transmitter->chunk_bits = HD_PROTOCOL_CHUNK / samples_per_bit - SHAPER_TAIL_BITS;
    transmitter->ramp_samples = RAMP_BITS * samples_per_bit;
    transmitter->shaper = hd_pool_adopt(
        &transmitter->pool, hd_pulse_shaper_create(band->rate_hz, baud, pulse, PULSE_BANDWIDTH,
                                                   take_levels, transmitter, error));
    hd_hdlc_keyer_init(&transmitter->keyer, &transmitter->pool, hd_setting(settings, "scrambler"),
                       (size_t)hd_setting(settings, "lead-flags"),
                       (size_t)hd_setting(settings, "tail-flags"));
    return hd_object_finish(transmitter, transmitter->shaper, error);
}

static bool check(const void *state, const uint8_t *message, size_t size, hd_error *error)
{
    (void)state;
    (void)message;
    return hd_hdlc_check_size(size, error);
}

static size_t next_bits(void *state, hd_outbox *outbox, const uint8_t **bits)
{
    return hd_hdlc_keyer_next(&((g3ruh_transmitter *)state)->keyer, outbox, bits);
}

static size_t next_samples(void *state, hd_outbox *outbox, float *samples)
{
    g3ruh_transmitter *transmitter = state;
    transmitter->out = samples;
    transmitter->out_count = 0;
    if (!transmitter->bit_count)
        transmitter->bit_count = next_bits(state, outbox, &transmitter->bits);
    if (transmitter->bit_count) {
        const size_t count = HD_MIN(transmitter->bit_count, transmitter->chunk_bits);
        hd_pulse_shaper_push(transmitter->shaper, transmitter->bits, count);
        transmitter->bits += count;
        transmitter->bit_count -= count;
    } else if (outbox->is_closing) {
        hd_pulse_shaper_flush(transmitter->shaper);
        for (size_t i = 0; transmitter->is_fm && i < transmitter->out_count; i++)
            ((hd_complex *)samples)[i] *=
                ramp(transmitter->out_count - 1 - i, transmitter->ramp_samples);
    }
    return transmitter->out_count;
}

static void reset(void *state)
{
    g3ruh_transmitter *transmitter = state;
    hd_hdlc_keyer_reset(&transmitter->keyer);
    hd_pulse_shaper_reset(transmitter->shaper);
    transmitter->bit_count = transmitter->samples_sent = 0;
    transmitter->turns = 0;
}

static void set_padding(void *state, double lead_s, double tail_s)
{
    g3ruh_transmitter *transmitter = state;
    hd_hdlc_keyer_set_padding(&transmitter->keyer, lead_s * transmitter->baud,
                              tail_s * transmitter->baud);
}

const hd_transmitter_ops hd_g3ruh_transmitter = {create, check, next_bits,  next_samples,
                                                 reset,  false, set_padding};
