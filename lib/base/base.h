/* Small helpers that every layer uses. */
#ifndef HD_BASE_BASE_H
#define HD_BASE_BASE_H

#include <hamdigi/common.h>

#define HD_PI 3.14159265358979323846
#define HD_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define HD_MIN(a, b) ((a) < (b) ? (a) : (b))
#define HD_MAX(a, b) ((a) > (b) ? (a) : (b))
#define HD_CLAMP(value, low, high) HD_MIN(HD_MAX(value, low), high)

#define HD_MAX_SAMPLE_RATE_HZ 64e6
/* Every SNR is stated for noise in this bandwidth. */
#define HD_SNR_BANDWIDTH_HZ 2500.0

/* Fills error, if there is one, and returns false. */
bool hd_fail(hd_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Fails, naming what and the range, unless value lies within it. NaN fails. */
bool hd_check_range(const char *what, double value, double minimum, double maximum,
                    hd_error *error);

/* Fails unless the rate is at least minimum_hz and no more than the library takes. */
bool hd_check_sample_rate(double rate_hz, double minimum_hz, hd_error *error);

/* Fails unless such samples can hold a signal that reaches edge_hz to each side of freq_hz. */
bool hd_check_signal_fits(double rate_hz, hd_sample_type type, double freq_hz, double edge_hz,
                          hd_error *error);

/* Copies floats, with NaN, infinities and the vanishingly small as 0, and the huge clipped. */
void hd_sanitise(float *out, const float *in, size_t count);

#endif
