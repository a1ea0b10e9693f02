#include "modem/demodulators.h"

#include "base/base.h"
#include "dsp/front_end.h"

#include <complex.h>
#include <math.h>

struct hd_demodulator {
    hd_pool pool;
    hd_symbol_handler handler;
    void *context;
    bool is_reversed, has_front;
    double freq_hz, end_s;
    const hd_demodulator_ops *ops;
    void *state;
    hd_demodulator_needs needs;
    hd_front_end front;
    hd_tape samples;
};

static void take_symbol(void *context, const hd_symbol *found)
{
    const hd_demodulator *demodulator = context;
    hd_symbol symbol = *found;
    symbol.freq_hz = demodulator->freq_hz + (demodulator->is_reversed ? -1 : 1) * found->freq_hz;
    if (symbol.time_s < demodulator->end_s)
        demodulator->handler(demodulator->context, &symbol);
}

static void take_samples(void *context, const float *values, size_t count)
{
    hd_demodulator *demodulator = context;
    const hd_complex *samples = (const hd_complex *)values;
    for (size_t done = 0; done < count; done += HD_DEMODULATOR_CHUNK) {
        const size_t taken = HD_MIN(count - done, HD_DEMODULATOR_CHUNK);
        hd_complex *room = hd_tape_append(&demodulator->samples, taken);
        for (size_t i = 0; i < taken; i++)
            room[i] = demodulator->is_reversed ? conjf(samples[done + i]) : samples[done + i];
        demodulator->ops->advance(demodulator->state, &demodulator->samples);
    }
}

hd_demodulator *hd_demodulator_create_baseband(const hd_waveform *waveform, hd_band *band,
                                               hd_symbol_handler handler, void *context,
                                               hd_error *error)
{
    hd_demodulator *demodulator = hd_object_create(sizeof *demodulator, error);
    if (!demodulator)
        return NULL;
    demodulator->handler = handler;
    demodulator->context = context;
    demodulator->is_reversed = waveform->is_reversed;
    demodulator->end_s = INFINITY;
    demodulator->ops = waveform->keying == HD_PSK ? &hd_psk_demodulator : &hd_fsk_demodulator;
    demodulator->state = hd_pool_adopt(
        &demodulator->pool,
        demodulator->ops->create(waveform, &demodulator->needs, take_symbol, demodulator, error));
    hd_tape_init(&demodulator->samples, &demodulator->pool, sizeof(hd_complex),
                 demodulator->needs.history_samples, HD_DEMODULATOR_CHUNK);
    *band = demodulator->needs.band;
    return hd_object_finish(demodulator, true, error);
}

hd_demodulator *hd_demodulator_create(const char *modem, double sample_rate_hz, hd_sample_type type,
                                      const char *settings, hd_symbol_handler handler,
                                      void *context, hd_error *error)
{
    hd_waveform waveform;
    double freq_hz;
    hd_band band;
    if (!hd_waveform_parse(&waveform, &freq_hz, modem, sample_rate_hz, type, settings, error))
        return NULL;
    hd_demodulator *demodulator =
        hd_demodulator_create_baseband(&waveform, &band, handler, context, error);
    if (!demodulator)
        return NULL;
    demodulator->has_front = true;
    demodulator->freq_hz = freq_hz;
    hd_front_end_init(&demodulator->front, &demodulator->pool, sample_rate_hz, type, &band,
                      take_samples, demodulator);
    hd_front_end_tune(&demodulator->front, freq_hz);
    return hd_object_finish(demodulator, true, error);
}

void hd_demodulator_push(hd_demodulator *demodulator, const float *samples, size_t count)
{
    if (demodulator->has_front)
        hd_front_end_push(&demodulator->front, samples, count);
    else
        take_samples(demodulator, samples, count);
}

void hd_demodulator_flush(hd_demodulator *demodulator)
{
    static const float silence[HD_COMPLEX * HD_DEMODULATOR_CHUNK];
    if (demodulator->has_front)
        hd_front_end_flush(&demodulator->front);
    demodulator->end_s = (double)demodulator->samples.end / demodulator->needs.band.rate_hz;
    for (size_t done = 0; done < demodulator->needs.lag_samples; done += HD_DEMODULATOR_CHUNK)
        take_samples(demodulator, silence, HD_DEMODULATOR_CHUNK);
    hd_demodulator_reset(demodulator);
}

void hd_demodulator_reset(hd_demodulator *demodulator)
{
    if (demodulator->has_front)
        hd_front_end_reset(&demodulator->front);
    hd_tape_reset(&demodulator->samples);
    demodulator->ops->reset(demodulator->state);
    demodulator->end_s = INFINITY;
}

void hd_demodulator_destroy(hd_demodulator *demodulator)
{
    hd_object_destroy(demodulator);
}
