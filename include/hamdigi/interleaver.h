/* The (k, n) block interleaver: k items are written in rows of n, and read by columns. */
#ifndef HAMDIGI_INTERLEAVER_H
#define HAMDIGI_INTERLEAVER_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

/* Items are of any size, such as bits one a byte or float soft bits. columns must divide count,
 * and out must not overlap in. */
HD_API void hd_interleave(void *out, const void *in, size_t count, size_t columns,
                          size_t item_size);
HD_API void hd_deinterleave(void *out, const void *in, size_t count, size_t columns,
                            size_t item_size);

HD_END_DECLS
#endif
