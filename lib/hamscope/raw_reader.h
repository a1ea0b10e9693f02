/* Finds the characters of raw FSK16, whose only sync is that the first bit of each is 0. */
#ifndef HD_HAMSCOPE_RAW_READER_H
#define HD_HAMSCOPE_RAW_READER_H

#include "hamscope/hamscope.h"

#define HD_RAW_DELAY_SYMBOLS 24

typedef struct {
    hd_hamscope_block_handler handler; /* each character is a block */
    void *context;

    /* Zero at the start. */
    float symbols[2 * HD_RAW_DELAY_SYMBOLS][4]; /* a ring */
    int64_t count, next, last_end;              /* in symbols */
    int64_t text_start; /* before it, a backspace is a stray piece of the opening */
    float scores[2];    /* for characters on even symbols, and on odd */
    bool is_open;
} hd_raw_reader;

void hd_raw_reader_push(hd_raw_reader *reader, const float soft_bits[4]);
void hd_raw_reader_flush(hd_raw_reader *reader);
void hd_raw_reader_reset(hd_raw_reader *reader);

#endif
