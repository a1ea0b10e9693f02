#include "hdlc/g3ruh.h"

#include "base/base.h"
#include "base/pool.h"

#include <hamdigi/ax25.h>
#include <hamdigi/baseband.h>
#include <hamdigi/line_coder.h>

#include <complex.h>
#include <math.h>

typedef struct {
    hd_pool pool;
    hd_event_handler handler;
    void *context;
    double baud;
    bool is_fm;
    hd_baseband_demodulator *demodulator;
    hd_hdlc_soft_decoder *decoder;

    hd_complex last_sample;
    float audio[HD_PROTOCOL_CHUNK];
    char monitor[HD_AX25_MAX_TEXT];
} g3ruh_receiver;

static void take_frame(void *context, const hd_hdlc_frame *frame)
{
    g3ruh_receiver *receiver = context;
    const hd_event_field monitor = {.name = "monitor", .text = receiver->monitor};
    /* The mean log-likelihood ratio of a two-level signal is 4 Eb/N0. */
    const double snr = frame->confidence / 4 * receiver->baud / HD_SNR_BANDWIDTH_HZ;
    const hd_event event = {
        .type = HD_EVENT_PACKET,
        .time_s = hd_baseband_demodulator_time_s(receiver->demodulator, frame->first_bit),
        .snr_db = 10 * log10(snr),
        .corrected = frame->corrected,
        .bytes = frame->bytes,
        .byte_count = frame->size,
        .fields = &monitor,
        .field_count = hd_ax25_to_monitor(receiver->monitor, frame->bytes, frame->size) > 0};
    receiver->handler(receiver->context, &event);
}

static void take_soft_bits(void *context, const float *soft_bits, size_t count)
{
    hd_hdlc_soft_decoder_push(((g3ruh_receiver *)context)->decoder, soft_bits, count);
}

static void *create(const hd_setup *setup, hd_band *band, hd_event_handler handler, void *context,
                    hd_error *error)
{
    g3ruh_receiver *receiver = hd_object_create(sizeof *receiver, error);
    if (!receiver)
        return NULL;
    const hd_settings *settings = &setup->settings;
    *band = hd_g3ruh_band(setup);
    receiver->handler = handler;
    receiver->context = context;
    receiver->baud = hd_setting(settings, "baud");
    receiver->is_fm = setup->type == HD_COMPLEX;
    receiver->demodulator = hd_pool_adopt(
        &receiver->pool,
        hd_baseband_demodulator_create(receiver->is_fm ? band->rate_hz : setup->sample_rate_hz,
                                       receiver->baud, take_soft_bits, receiver, error));
    receiver->decoder = hd_pool_adopt(
        &receiver->pool,
        hd_hdlc_soft_decoder_create(hd_setting(settings, "scrambler") ? HD_G3RUH_POLYNOMIAL : 0,
                                    hd_setting(settings, "repair"), take_frame, receiver, error));
    return hd_object_finish(receiver, !receiver->pool.failed, error);
}

static void push(void *state, const float *samples, size_t count)
{
    g3ruh_receiver *receiver = state;
    if (receiver->is_fm) {
        const hd_complex *signal = (const hd_complex *)samples;
        for (size_t i = 0; i < count; i++) {
            receiver->audio[i] = cargf(signal[i] * conjf(receiver->last_sample));
            receiver->last_sample = signal[i];
        }
        samples = receiver->audio;
    }
    hd_baseband_demodulator_push(receiver->demodulator, samples, count);
}

static void flush(void *state)
{
    hd_baseband_demodulator_flush(((g3ruh_receiver *)state)->demodulator);
}

static void reset(void *state)
{
    g3ruh_receiver *receiver = state;
    receiver->last_sample = 0;
    hd_baseband_demodulator_reset(receiver->demodulator);
    hd_hdlc_soft_decoder_reset(receiver->decoder);
}

const hd_receiver_ops hd_g3ruh_receiver = {create, push, flush, reset};
