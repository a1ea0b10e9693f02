#include "hdlc/g3ruh.h"

#include "hdlc/monitor.h"
#include "modem/fm_demodulator.h"

#include <hamdigi/baseband.h>

typedef struct {
    hd_pool pool;
    hd_baseband_demodulator *audio; /* one of these two is NULL */
    hd_fm_demodulator *fm;
    hd_hdlc_monitor monitor;
} g3ruh_receiver;

static void locate(void *state, const hd_hdlc_frame *frame, hd_event *event)
{
    const g3ruh_receiver *receiver = state;
    if (receiver->audio) {
        event->time_s = hd_baseband_demodulator_time_s(receiver->audio, frame->first_bit);
    } else {
        event->time_s = hd_fm_demodulator_time_s(receiver->fm, frame->first_bit);
        event->freq_hz = hd_fm_demodulator_freq_hz(receiver->fm, frame->first_bit, frame->end_bit);
    }
}

static void *create(const hd_setup *setup, hd_band *band, hd_event_handler handler, void *context,
                    hd_error *error)
{
    g3ruh_receiver *receiver = hd_object_create(sizeof *receiver, error);
    if (!receiver)
        return NULL;
    const hd_settings *settings = &setup->settings;
    const double baud = hd_setting(settings, "baud");
    hd_pool *pool = &receiver->pool;
    hd_hdlc_monitor *monitor = &receiver->monitor;
    *monitor = (hd_hdlc_monitor){handler, context, locate, receiver, .baud = baud};
    hd_hdlc_monitor_init(monitor, pool, hd_setting(settings, "scrambler"),
                         hd_setting(settings, "repair"));
    *band = hd_g3ruh_band(setup);
    if (setup->type == HD_REAL)
        receiver->audio = hd_pool_adopt(
            pool, hd_baseband_demodulator_create(setup->sample_rate_hz, baud, hd_hdlc_monitor_push,
                                                 monitor, error));
    else
        receiver->fm =
            hd_pool_adopt(pool, hd_fm_demodulator_create(baud, hd_g3ruh_deviation_hz(setup),
                                                         hd_setting(settings, "search"), band,
                                                         hd_hdlc_monitor_push, monitor, error));
    return hd_object_finish(receiver, receiver->audio || receiver->fm, error);
}

static void push(void *state, const float *samples, size_t count)
{
    g3ruh_receiver *receiver = state;
    if (receiver->audio)
        hd_baseband_demodulator_push(receiver->audio, samples, count);
    else
        hd_fm_demodulator_push(receiver->fm, (const hd_complex *)samples, count);
}

static void flush(void *state)
{
    g3ruh_receiver *receiver = state;
    if (receiver->audio)
        hd_baseband_demodulator_flush(receiver->audio);
    else
        hd_fm_demodulator_flush(receiver->fm);
}

static void reset(void *state)
{
    g3ruh_receiver *receiver = state;
    if (receiver->audio)
        hd_baseband_demodulator_reset(receiver->audio);
    else
        hd_fm_demodulator_reset(receiver->fm);
    hd_hdlc_monitor_reset(&receiver->monitor);
}

static bool is_busy(const void *state)
{
    return hd_hdlc_monitor_is_busy(&((const g3ruh_receiver *)state)->monitor);
}

const hd_receiver_ops hd_g3ruh_receiver = {create, push, flush, reset, is_busy};
