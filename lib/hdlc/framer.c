#include <hamdigi/hdlc.h>

#include "base/base.h"
#include "base/bit_writer.h"
#include "fec/crc.h"

#define FLAG 0x7E
#define CHUNK_BYTES 7 /* leaves room in a word for the ones carried over */

bool hd_hdlc_check_size(size_t size, hd_error *error)
{
    return (size >= HD_HDLC_MIN_BYTES && size <= HD_HDLC_MAX_BYTES) ||
           hd_fail(error, "a frame of %zu bytes is too %s: the limit is %d to %d bytes", size,
                   size < HD_HDLC_MIN_BYTES ? "short" : "long", HD_HDLC_MIN_BYTES,
                   HD_HDLC_MAX_BYTES);
}

/* ones is how many 1s the output ends in; returns the same for afterwards. */
static unsigned put_stuffed(hd_bit_writer *writer, uint64_t bits, unsigned count, unsigned ones)
{
    for (;;) {
        const uint64_t joined = bits << ones | hd_low_bits(UINT64_MAX, ones);
        const uint64_t runs = joined & joined >> 1 & joined >> 2 & joined >> 3 & joined >> 4;
        if (!runs) {
            hd_bit_writer_put(writer, bits, count);
            return count + ones ? (unsigned)__builtin_clzll(~(joined << (64 - count - ones))) : 0;
        }
        const unsigned through_run = (unsigned)__builtin_ctzll(runs) + 5 - ones;
        hd_bit_writer_put(writer, hd_low_bits(bits, through_run), through_run + 1);
        bits >>= through_run;
        count -= through_run;
        ones = 0;
    }
}

static void put_flags(hd_bit_writer *writer, size_t count)
{
    while (count--)
        hd_bit_writer_put(writer, FLAG, 8);
}

size_t hd_hdlc_encode(uint64_t *words, const uint8_t *bytes, size_t size, size_t lead_flags,
                      size_t tail_flags)
{
    hd_bit_writer writer = {.count = 0};
    writer.words = words;
    put_flags(&writer, lead_flags);
    unsigned ones = 0;
    for (size_t done = 0; done < size; done += CHUNK_BYTES) {
        const unsigned count = (unsigned)HD_MIN(size - done, CHUNK_BYTES);
        uint64_t bits = 0;
        for (unsigned i = 0; i < count; i++)
            bits |= (uint64_t)bytes[done + i] << 8 * i;
        ones = put_stuffed(&writer, bits, 8 * count, ones);
    }
    put_stuffed(&writer, hd_crc16_x25(bytes, size), 16, ones);
    put_flags(&writer, tail_flags);
    return writer.count;
}
