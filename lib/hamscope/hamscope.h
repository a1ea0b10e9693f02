#ifndef HD_HAMSCOPE_HAMSCOPE_H
#define HD_HAMSCOPE_HAMSCOPE_H

#include "modem/waveform.h"

#include <hamdigi/hamscope.h>

/* The most frames that may lie between a block's start and the moment that it is reported. */
#define HD_HAMSCOPE_MAX_DELAY_FRAMES 10

typedef enum {
    HD_HAMSCOPE_3N,
    HD_HAMSCOPE_GOLAY,
    HD_HAMSCOPE_TURBO,
    HD_HAMSCOPE_RS,
    HD_HAMSCOPE_RAW
} hd_hamscope_coding;

typedef struct {
    char mode[32];
    hd_waveform waveform;
    hd_hamscope_coding coding;
    bool is_low_bit_first; /* on the air */
    hd_hamscope_layout layout;
} hd_hamscope_format;

extern const hd_protocol hd_hamscope_protocol;
extern const hd_receiver_ops hd_hamscope_receiver;
extern const hd_transmitter_ops hd_hamscope_transmitter;

bool hd_hamscope_find_format(hd_hamscope_format *format, const char *mode, hd_error *error);

static inline bool hd_hamscope_has_parity(const hd_hamscope_format *format)
{
    return format->layout.word_bits == 8 && format->coding != HD_HAMSCOPE_RAW;
}

/* Where a bit of the register goes among the words on the air, and the other way round. */
static inline size_t hd_hamscope_sent_place(const hd_hamscope_format *format, size_t bit)
{
    const size_t width = format->layout.word_bits;
    return format->is_low_bit_first ? bit : bit - bit % width + (width - 1 - bit % width);
}

bool hd_hamscope_check_text(const hd_hamscope_format *format, const uint8_t *text, size_t size,
                            hd_error *error);

#endif
