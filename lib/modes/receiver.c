/* Cuts the input into blocks of one fixed size, so that nothing after this sees its chunking. */
#include <hamdigi/receiver.h>

#include "base/base.h"
#include "dsp/converter.h"
#include "modes/table.h"

#include <math.h>
#include <string.h>

#define BLOCK_S 0.02
#define ATTENUATION_DB 70

struct hd_receiver {
    hd_pool pool;
    hd_event_handler handler;
    void *context;
    hd_setup setup;
    hd_band band;
    const hd_receiver_ops *ops;
    void *state;
    hd_converter converter;

    float *block;
    size_t block_samples, filled;
};

static void take_event(void *context, const hd_event *found)
{
    const hd_receiver *receiver = context;
    hd_event event = *found;
    event.mode = event.mode ? event.mode : receiver->setup.mode->name;
    event.freq_hz += receiver->setup.freq_hz;
    event.time_s = fmax(event.time_s, 0);
    event.snr_db = fmin(fmax(event.snr_db, -99), 99);
    receiver->handler(receiver->context, &event);
}

static bool init(hd_receiver *receiver, hd_error *error)
{
    const hd_setup *setup = &receiver->setup;
    const hd_band *band = &receiver->band;
    receiver->state =
        hd_pool_adopt(&receiver->pool,
                      receiver->ops->create(setup, &receiver->band, take_event, receiver, error));
    if (!receiver->state || !hd_setup_check_tuning(setup, band, setup->freq_hz, error))
        return false;
    receiver->block_samples =
        (size_t)HD_CLAMP(setup->sample_rate_hz * BLOCK_S, 16, HD_PROTOCOL_CHUNK);
    receiver->block =
        hd_pool_alloc(&receiver->pool, receiver->block_samples, setup->type * sizeof(float));
    if (band->type == HD_COMPLEX) {
        hd_converter_init_down(&receiver->converter, &receiver->pool, setup->type,
                               (hd_resampler_design){setup->sample_rate_hz, band->rate_hz,
                                                     band->pass_hz, band->stop_hz, ATTENUATION_DB,
                                                     receiver->block_samples});
        hd_converter_tune(&receiver->converter, setup->freq_hz);
    }
    return true;
}

/* protocol is NULL where the setup was refused. */
static hd_receiver *create(const hd_protocol *protocol, const hd_setup *setup,
                           hd_event_handler handler, void *context, hd_error *error)
{
    hd_receiver *receiver = protocol ? hd_object_create(sizeof *receiver, error) : NULL;
    if (!receiver)
        return NULL;
    receiver->handler = handler;
    receiver->context = context;
    receiver->setup = *setup;
    receiver->ops = protocol->receiver;
    return hd_object_finish(receiver, init(receiver, error), error);
}

hd_receiver *hd_receiver_create(const char *mode, double sample_rate_hz, hd_sample_type type,
                                const char *settings, hd_event_handler handler, void *context,
                                hd_error *error)
{
    hd_setup setup;
    return create(hd_setup_parse(&setup, mode, sample_rate_hz, type, settings, error), &setup,
                  handler, context, error);
}

hd_receiver *hd_receiver_create_skimmer(const char *family, double sample_rate_hz,
                                        hd_sample_type type, const char *settings,
                                        hd_event_handler handler, void *context, hd_error *error)
{
    hd_setup setup;
    return create(hd_setup_parse_skimmer(&setup, family, sample_rate_hz, type, settings, error),
                  &setup, handler, context, error);
}

static void run_block(hd_receiver *receiver)
{
    const float *samples = receiver->block;
    size_t count = receiver->filled;
    if (receiver->band.type == HD_COMPLEX)
        count = hd_converter_push(&receiver->converter, samples, count, &samples);
    for (size_t done = 0; done < count; done += HD_PROTOCOL_CHUNK)
        receiver->ops->push(receiver->state, samples + done * receiver->band.type,
                            HD_MIN(count - done, HD_PROTOCOL_CHUNK));
    receiver->filled = 0;
}

void hd_receiver_push(hd_receiver *receiver, const float *samples, size_t count)
{
    const size_t floats = receiver->setup.type;
    while (count) {
        const size_t taken = HD_MIN(count, receiver->block_samples - receiver->filled);
        hd_sanitise(receiver->block + receiver->filled * floats, samples, taken * floats);
        samples += taken * floats;
        count -= taken;
        receiver->filled += taken;
        if (receiver->filled == receiver->block_samples)
            run_block(receiver);
    }
}

bool hd_receiver_tune(hd_receiver *receiver, double freq_hz, hd_error *error)
{
    if (!hd_setup_check_tuning(&receiver->setup, &receiver->band, freq_hz, error))
        return false;
    receiver->setup.freq_hz = freq_hz;
    if (receiver->band.type == HD_COMPLEX)
        hd_converter_tune(&receiver->converter, freq_hz);
    return true;
}

void hd_receiver_flush(hd_receiver *receiver)
{
    run_block(receiver);
    memset(receiver->block, 0, receiver->block_samples * receiver->setup.type * sizeof(float));
    for (size_t lag = receiver->converter.parts[0].lag; lag;) {
        receiver->filled = HD_MIN(lag, receiver->block_samples);
        lag -= receiver->filled;
        run_block(receiver);
    }
    receiver->ops->flush(receiver->state);
    hd_receiver_reset(receiver);
}

void hd_receiver_reset(hd_receiver *receiver)
{
    receiver->filled = 0;
    hd_converter_reset(&receiver->converter);
    receiver->ops->reset(receiver->state);
}

void hd_receiver_destroy(hd_receiver *receiver)
{
    hd_object_destroy(receiver);
}
