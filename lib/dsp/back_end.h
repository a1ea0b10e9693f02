/* Takes a transmitter's samples, as it renders them, to the user's rate, frequency and level. */
#ifndef HD_DSP_BACK_END_H
#define HD_DSP_BACK_END_H

#include "dsp/converter.h"

/* Writes up to HD_PROTOCOL_CHUNK samples, and returns 0 when there are no more for now. */
typedef size_t (*hd_renderer)(void *context, float *samples);

typedef struct {
    hd_renderer render;
    void *context;
    float level;
    hd_converter converter;
    size_t step_samples;

    bool is_rung_out;
    float rendered[HD_COMPLEX * HD_PROTOCOL_CHUNK];
    size_t rendered_count, rendered_used;
    const float *converted;
    size_t converted_count;
} hd_back_end;

/* The first three members must be set. */
void hd_back_end_init(hd_back_end *back, hd_pool *pool, const hd_band *band, double rate_hz,
                      hd_sample_type type, double freq_hz);

/* Writes fewer than capacity only once the renderer has no more. With is_closing the filters' tail
 * is among them, and reset must follow. */
size_t hd_back_end_pull(hd_back_end *back, float *samples, size_t capacity, bool is_closing);

void hd_back_end_reset(hd_back_end *back);

#endif
