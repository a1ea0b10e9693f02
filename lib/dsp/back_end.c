#include "dsp/back_end.h"

#include "base/base.h"

void hd_back_end_init(hd_back_end *back, hd_pool *pool, const hd_band *band, double rate_hz,
                      hd_sample_type type, double freq_hz)
{
    back->step_samples = hd_converter_init_for_band(&back->converter, pool, band, rate_hz, type);
    hd_converter_tune(&back->converter, freq_hz);
}

static bool render(hd_back_end *back, bool is_closing)
{
    size_t count = back->is_rung_out ? 0 : back->render(back->context, back->rendered);
    if (!count && is_closing && !back->is_rung_out) {
        back->is_rung_out = true;
        count = HD_MIN(back->converter.parts[0].lag, HD_PROTOCOL_CHUNK);
        memset(back->rendered, 0, sizeof back->rendered);
    }
    back->rendered_count = count;
    back->rendered_used = 0;
    return count > 0;
}

size_t hd_back_end_pull(hd_back_end *back, float *samples, size_t capacity, bool is_closing)
{
    hd_converter *converter = &back->converter;
    size_t done = 0;
    while (done < capacity) {
        if (back->converted_count) {
            const size_t count = HD_MIN(back->converted_count, capacity - done);
            for (size_t i = 0; i < count * converter->out_type; i++)
                *samples++ = back->level * *back->converted++;
            back->converted_count -= count;
            done += count;
        } else if (back->rendered_used < back->rendered_count) {
            const size_t count =
                HD_MIN(back->rendered_count - back->rendered_used, back->step_samples);
            back->converted_count = hd_converter_push(
                converter, back->rendered + back->rendered_used * converter->in_type, count,
                &back->converted);
            back->rendered_used += count;
        } else if (!render(back, is_closing)) {
            break;
        }
    }
    return done;
}

void hd_back_end_reset(hd_back_end *back)
{
    hd_converter_reset(&back->converter);
    back->is_rung_out = false;
    back->rendered_count = back->rendered_used = back->converted_count = 0;
}
