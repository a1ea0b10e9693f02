/* What every hamdigi header shares.
 *
 * Objects are opaque handles with one life cycle: create, push, flush, reset, destroy. Only
 * create allocates; it returns NULL, and fills the hd_error, when a setting is wrong. Flush ends
 * a stream, delivers what was held back and leaves the object as new; reset drops it instead.
 * Destroy accepts NULL. A handle belongs to one thread at a time, and handles share nothing.
 */
#ifndef HAMDIGI_COMMON_H
#define HAMDIGI_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HD_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C++" {
#include <complex>
typedef std::complex<float> hd_complex;
}
#define HD_BEGIN_DECLS extern "C" {
#define HD_END_DECLS }
#else
typedef float _Complex hd_complex;
#define HD_BEGIN_DECLS
#define HD_END_DECLS
#endif

HD_BEGIN_DECLS

/* Why a call failed: one line that names the cause and what is allowed. May be passed as NULL. */
typedef struct {
    char message[512];
} hd_error;

/* A real sample is one float; a complex one is two, I then Q. Full scale is 1. */
typedef enum { HD_REAL = 1, HD_COMPLEX = 2 } hd_sample_type;

/* Takes the output of a stage. The memory is valid during the call only. */
typedef void (*hd_float_handler)(void *context, const float *values, size_t count);

HD_API const char *hd_version(void);

HD_END_DECLS
#endif
