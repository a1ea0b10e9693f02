#include <hamdigi/interleaver.h>

#include <string.h>

static inline void read_by_columns(void *out, const void *in, size_t count, size_t columns,
                                   size_t item_size)
{
    unsigned char *next = out;
    for (size_t column = 0; column < columns; column++)
        for (size_t i = column; i < count; i += columns, next += item_size)
            memcpy(next, (const unsigned char *)in + i * item_size, item_size);
}

void hd_interleave(void *out, const void *in, size_t count, size_t columns, size_t item_size)
{
    /* A size known in advance turns each copy into one move. */
    if (item_size == sizeof(float))
        read_by_columns(out, in, count, columns, sizeof(float));
    else
        read_by_columns(out, in, count, columns, item_size);
}

void hd_deinterleave(void *out, const void *in, size_t count, size_t columns, size_t item_size)
{
    hd_interleave(out, in, count, count / columns, item_size);
}
