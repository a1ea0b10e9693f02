/* A descrambler multiplies the stream by a polynomial over GF(2), and a scrambler divides by it.
 * NRZI is the same with 1 + x, on inverted data. */
#include <hamdigi/line_coder.h>

#include "base/base.h"
#include "base/bit_writer.h"
#include "base/pool.h"

struct hd_line_coder {
    hd_pool pool;
    uint64_t delays; /* the polynomial without its 1 */
    uint64_t data_inversion;
    bool divides;
    uint64_t line_history;
};

static hd_line_coder *create(uint64_t polynomial, bool divides, bool inverts, hd_error *error)
{
    if (!(polynomial & 1) || polynomial == 1) {
        hd_fail(error,
                "the polynomial 0x%llx needs its 1 and one more term; bit k stands for x^k, "
                "so 1 + x^12 + x^17 is 0x21001",
                (unsigned long long)polynomial);
        return NULL;
    }
    hd_line_coder *coder = hd_object_create(sizeof *coder, error);
    if (coder)
        *coder = (hd_line_coder){.delays = polynomial - 1,
                                 .data_inversion = inverts ? UINT64_MAX : 0,
                                 .divides = divides};
    return coder;
}

hd_line_coder *hd_line_coder_create_scrambler(uint64_t polynomial, hd_error *error)
{
    return create(polynomial, true, false, error);
}

hd_line_coder *hd_line_coder_create_descrambler(uint64_t polynomial, hd_error *error)
{
    return create(polynomial, false, false, error);
}

hd_line_coder *hd_line_coder_create_nrzi_encoder(hd_error *error)
{
    return create(3, true, true, error);
}

hd_line_coder *hd_line_coder_create_nrzi_decoder(hd_error *error)
{
    return create(3, false, true, error);
}

static uint64_t multiply(uint64_t word, uint64_t history, uint64_t delays)
{
    uint64_t product = word;
    for (; delays; delays &= delays - 1) {
        const int delay = __builtin_ctzll(delays);
        product ^= word << delay | history >> (64 - delay);
    }
    return product;
}

/* Squaring doubles every delay, so p times p p^2 p^4 ... soon has none left within a word:
 * that product is 1 / p. */
static uint64_t divide(uint64_t word, uint64_t history, uint64_t delays)
{
    word ^= multiply(0, history, delays);
    for (int scale = 1; __builtin_ctzll(delays) * scale < 64; scale *= 2) {
        const uint64_t factor = word;
        for (uint64_t rest = delays; rest && __builtin_ctzll(rest) * scale < 64; rest &= rest - 1)
            word ^= factor << __builtin_ctzll(rest) * scale;
    }
    return word;
}

void hd_line_coder_push(hd_line_coder *coder, uint64_t *out, const uint64_t *in, size_t bit_count)
{
    uint64_t history = coder->line_history;
    for (size_t done = 0; done < bit_count; done += 64) {
        const unsigned count = (unsigned)HD_MIN(bit_count - done, 64);
        const uint64_t word = *in++;
        const uint64_t coded = coder->divides
                                   ? divide(word ^ coder->data_inversion, history, coder->delays)
                                   : multiply(word, history, coder->delays) ^ coder->data_inversion;
        history = hd_shift_in(history, coder->divides ? coded : word, count);
        *out++ = hd_low_bits(coded, count);
    }
    coder->line_history = history;
}

void hd_line_coder_reset(hd_line_coder *coder)
{
    coder->line_history = 0;
}

void hd_line_coder_destroy(hd_line_coder *coder)
{
    hd_object_destroy(coder);
}
