/* The recursive FIR tone filter of the SCAMP document: the size of one tone over the last length
 * samples, at two multiplications a sample. One value comes out for each that goes in. */
#ifndef HAMDIGI_TONE_FILTER_H
#define HAMDIGI_TONE_FILTER_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

#define HD_TONE_FILTER_MAX_LENGTH 65536
#define HD_TONE_FILTER_INTEGER_SCALE 16384

typedef struct hd_tone_filter hd_tone_filter;

/* length must hold a whole number of the tone's cycles. Use one kind of push on each filter. */
HD_API hd_tone_filter *hd_tone_filter_create(double sample_rate_hz, double freq_hz, size_t length,
                                             hd_error *error);

/* Writes the tone's amplitude. */
HD_API void hd_tone_filter_push(hd_tone_filter *filter, float *amplitudes, const float *samples,
                                size_t count);

/* Exactly as a microcontroller does it: tables of round(16384 cos) and round(16384 sin), and
 * max(|i|, |q|) + (|i| + |q|) / 2 for the magnitude. */
HD_API void hd_tone_filter_push_integer(hd_tone_filter *filter, int64_t *magnitudes,
                                        const int16_t *samples, size_t count);

HD_API void hd_tone_filter_reset(hd_tone_filter *filter);
HD_API void hd_tone_filter_destroy(hd_tone_filter *filter);

/* The mark's amplitude less the space's, from two such filters; a space of 0 Hz is left out. The
 * integer form rounds its input to 16 bits, and is scaled to about the same size. */
typedef struct hd_tone_demodulator hd_tone_demodulator;

HD_API hd_tone_demodulator *hd_tone_demodulator_create(double sample_rate_hz, double mark_hz,
                                                       double space_hz, size_t length,
                                                       bool is_integer, hd_error *error);
HD_API void hd_tone_demodulator_push(hd_tone_demodulator *demodulator, float *out,
                                     const float *samples, size_t count);
HD_API void hd_tone_demodulator_reset(hd_tone_demodulator *demodulator);
HD_API void hd_tone_demodulator_destroy(hd_tone_demodulator *demodulator);

HD_END_DECLS
#endif
