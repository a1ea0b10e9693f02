/* Two-level baseband, as it enters an FM modulator and leaves a discriminator. */
#ifndef HAMDIGI_BASEBAND_H
#define HAMDIGI_BASEBAND_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

/* The lowest sample rate, as a multiple of the baud rate. */
#define HD_BASEBAND_MIN_SAMPLES_PER_BIT 1.5

typedef enum { HD_PULSE_GAUSSIAN, HD_PULSE_RAISED_COSINE } hd_pulse;

/* Bits, one a byte, in; levels of -1 and 1 out. Bit k is centred 4 + k bit times in. */
typedef struct hd_pulse_shaper hd_pulse_shaper;

/* bandwidth is BT for a Gaussian pulse and the roll-off for a raised cosine: 0.25 to 1. */
HD_API hd_pulse_shaper *hd_pulse_shaper_create(double sample_rate_hz, double baud, hd_pulse pulse,
                                               double bandwidth, hd_float_handler handler,
                                               void *context, hd_error *error);
HD_API void hd_pulse_shaper_push(hd_pulse_shaper *shaper, const uint8_t *bits, size_t count);
HD_API void hd_pulse_shaper_flush(hd_pulse_shaper *shaper);
HD_API void hd_pulse_shaper_reset(hd_pulse_shaper *shaper);
HD_API void hd_pulse_shaper_destroy(hd_pulse_shaper *shaper);

/* Samples in; log-likelihood ratios out, positive for the higher level and near 0 in noise.
 * It finds the level, DC, timing and channel response itself, and lags by about 1000 bits. */
typedef struct hd_baseband_demodulator hd_baseband_demodulator;

HD_API hd_baseband_demodulator *hd_baseband_demodulator_create(double sample_rate_hz, double baud,
                                                               hd_float_handler handler,
                                                               void *context, hd_error *error);
HD_API void hd_baseband_demodulator_push(hd_baseband_demodulator *demodulator, const float *samples,
                                         size_t count);

/* When a bit was centred, in seconds from the start; for any of the last 65536 bits delivered. */
HD_API double hd_baseband_demodulator_time_s(const hd_baseband_demodulator *demodulator,
                                             int64_t bit);

HD_API void hd_baseband_demodulator_flush(hd_baseband_demodulator *demodulator);
HD_API void hd_baseband_demodulator_reset(hd_baseband_demodulator *demodulator);
HD_API void hd_baseband_demodulator_destroy(hd_baseband_demodulator *demodulator);

HD_END_DECLS
#endif
