#include "hdlc/packet.h"

#include "base/base.h"
#include "hdlc/keyer.h"

#include <hamdigi/baseband.h>

#include <complex.h>
#include <math.h>

#define PULSE_BANDWIDTH 0.5
#define AFSK_BANDWIDTH 1.0
#define RAISED_COSINE_PEAK 1.5f
#define SHAPER_TAIL_BITS 8
#define RAMP_BITS 3 /* the carrier rises and falls while the shaper gives silence */

typedef struct {
    hd_pool pool;
    hd_hdlc_keyer keyer;
    hd_pulse_shaper *shaper;
    hd_packet_format format;
    float level_gain;
    size_t chunk_bits, ramp_samples;

    const uint8_t *bits; /* keyed, and not yet shaped */
    size_t bit_count;
    double tone_turns, carrier_turns;
    size_t samples_sent;
    float *out;
    size_t out_count;
} packet_transmitter;

static float ramp(size_t sample, size_t length)
{
    return sample < length ? (float)(0.5 - 0.5 * cos(HD_PI * sample / length)) : 1;
}

static hd_complex turn(double *turns, double freq_hz, double rate_hz)
{
    *turns = fmod(*turns + freq_hz / rate_hz, 1);
    return cexpf((float)(2 * HD_PI * *turns) * I);
}

static bool has_carrier(const hd_packet_format *format)
{
    return format->is_fm || format->modem == HD_PACKET_AFSK;
}

static void take_levels(void *context, const float *levels, size_t count)
{
    packet_transmitter *transmitter = context;
    const hd_packet_format *format = &transmitter->format;
    for (size_t i = 0; i < count; i++, transmitter->out_count++) {
        hd_complex sample = transmitter->level_gain * levels[i];
        if (format->modem == HD_PACKET_AFSK)
            sample =
                turn(&transmitter->tone_turns, format->centre_hz - levels[i] * format->shift_hz / 2,
                     format->band.rate_hz);
        if (format->is_fm)
            sample = turn(&transmitter->carrier_turns, crealf(sample) * format->deviation_hz,
                          format->band.rate_hz);
        if (has_carrier(format))
            sample *= ramp(transmitter->samples_sent++, transmitter->ramp_samples);
        memcpy(transmitter->out + transmitter->out_count * format->band.type, &sample,
               format->band.type * sizeof(float));
    }
}

static void *create(const hd_setup *setup, hd_band *band, hd_error *error)
{
    packet_transmitter *transmitter = hd_object_create(sizeof *transmitter, error);
    if (!transmitter || !hd_packet_format_of(&transmitter->format, setup, error))
        return transmitter ? hd_object_finish(transmitter, false, error) : NULL;
    const hd_settings *settings = &setup->settings;
    const hd_packet_format *format = &transmitter->format;
    const double baud = format->baud;
    const hd_pulse pulse = (hd_pulse)hd_setting_or(
        settings, "pulse",
        format->modem == HD_PACKET_BPSK ? HD_PULSE_RAISED_COSINE : HD_PULSE_GAUSSIAN);
    *band = format->band;
    /* Wide filters, which leave the pulses' shape and the constant envelope alone. */
    band->pass_hz = band->rate_hz / 3;
    band->stop_hz = band->rate_hz / 2;

    const size_t samples_per_bit = (size_t)lround(band->rate_hz / baud);
    transmitter->level_gain =
        pulse == HD_PULSE_GAUSSIAN || format->is_fm ? 1 : 1 / RAISED_COSINE_PEAK;
    transmitter->chunk_bits = HD_PROTOCOL_CHUNK / samples_per_bit - SHAPER_TAIL_BITS;
    transmitter->ramp_samples = RAMP_BITS * samples_per_bit;
    transmitter->shaper = hd_pool_adopt(
        &transmitter->pool,
        hd_pulse_shaper_create(band->rate_hz, baud, pulse,
                               format->modem == HD_PACKET_AFSK ? AFSK_BANDWIDTH : PULSE_BANDWIDTH,
                               take_levels, transmitter, error));
    hd_hdlc_keyer_init(&transmitter->keyer, &transmitter->pool, format->scrambles,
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
    return hd_hdlc_keyer_next(&((packet_transmitter *)state)->keyer, outbox, bits);
}

static size_t next_samples(void *state, hd_outbox *outbox, float *samples)
{
    packet_transmitter *transmitter = state;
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
        const size_t floats = transmitter->format.band.type;
        for (size_t i = 0; has_carrier(&transmitter->format) && i < floats * transmitter->out_count;
             i++)
            samples[i] *= ramp(transmitter->out_count - 1 - i / floats, transmitter->ramp_samples);
    }
    return transmitter->out_count;
}

static void reset(void *state)
{
    packet_transmitter *transmitter = state;
    hd_hdlc_keyer_reset(&transmitter->keyer);
    hd_pulse_shaper_reset(transmitter->shaper);
    transmitter->bit_count = transmitter->samples_sent = 0;
    transmitter->tone_turns = transmitter->carrier_turns = 0;
}

static void set_padding(void *state, double lead_s, double tail_s)
{
    packet_transmitter *transmitter = state;
    hd_hdlc_keyer_set_padding(&transmitter->keyer, lead_s * transmitter->format.baud,
                              tail_s * transmitter->format.baud);
}

const hd_transmitter_ops hd_packet_transmitter = {create, check, next_bits,  next_samples,
                                                  reset,  false, set_padding};
