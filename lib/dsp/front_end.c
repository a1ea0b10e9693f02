#include "dsp/front_end.h"

#include "base/base.h"

#define BLOCK_S 0.02

void hd_front_end_init(hd_front_end *front, hd_pool *pool, double rate_hz, hd_sample_type type,
                       const hd_band *band, hd_float_handler handler, void *context)
{
    *front =
        (hd_front_end){.in_type = type,
                       .out_type = band->type,
                       .handler = handler,
                       .context = context,
                       .block_samples = (size_t)HD_CLAMP(rate_hz * BLOCK_S, 16, HD_PROTOCOL_CHUNK)};
    front->block = hd_pool_alloc(pool, front->block_samples, type * sizeof(float));
    if (band->type == HD_COMPLEX)
        hd_converter_init_down(&front->converter, pool, type,
                               (hd_resampler_design){rate_hz, band->rate_hz, band->pass_hz,
                                                     band->stop_hz, HD_CONVERTER_ATTENUATION_DB,
                                                     front->block_samples});
}

void hd_front_end_tune(hd_front_end *front, double freq_hz)
{
    if (front->out_type == HD_COMPLEX)
        hd_converter_tune(&front->converter, freq_hz);
}

static void run_block(hd_front_end *front)
{
    const float *samples = front->block;
    size_t count = front->filled;
    if (front->out_type == HD_COMPLEX)
        count = hd_converter_push(&front->converter, samples, count, &samples);
    for (size_t done = 0; done < count; done += HD_PROTOCOL_CHUNK)
        front->handler(front->context, samples + done * front->out_type,
                       HD_MIN(count - done, HD_PROTOCOL_CHUNK));
    front->filled = 0;
}

void hd_front_end_push(hd_front_end *front, const float *samples, size_t count)
{
    const size_t floats = front->in_type;
    while (count) {
        const size_t taken = HD_MIN(count, front->block_samples - front->filled);
        hd_sanitise(front->block + front->filled * floats, samples, taken * floats);
        samples += taken * floats;
        count -= taken;
        front->filled += taken;
        if (front->filled == front->block_samples)
            run_block(front);
    }
}

void hd_front_end_flush(hd_front_end *front)
{
    run_block(front);
    memset(front->block, 0, front->block_samples * front->in_type * sizeof(float));
    for (size_t lag = front->converter.parts[0].lag; lag;) {
        front->filled = HD_MIN(lag, front->block_samples);
        lag -= front->filled;
        run_block(front);
    }
}

void hd_front_end_reset(hd_front_end *front)
{
    front->filled = 0;
    hd_converter_reset(&front->converter);
}
