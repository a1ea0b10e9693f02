/* SCAMP's frames and words. */
#ifndef HD_SCAMP_FORMAT_H
#define HD_SCAMP_FORMAT_H

#include <hamdigi/golay.h>
#include <hamdigi/scamp.h>

#define HD_SCAMP_GROUP_BITS 5 /* a complement bit and four of the codeword */

/* Frames that are not words, high bit first. */
#define HD_SCAMP_MARKS 0x3FFFFFFFu
#define HD_SCAMP_DOTS 0x2AAAAAAAu
#define HD_SCAMP_OPENING 0x3FFFFFD5u
#define HD_SCAMP_OPENING_DRAFT_0_5 0x3FFFFFC3u

#define HD_SCAMP_END_WORD 0x03C
#define HD_SCAMP_DATA_WORD 0xF00 /* with the byte below it */
#define HD_SCAMP_SYMBOL_COUNT 60

/* The character of each six-bit symbol. A word holds its first symbol in its low bits. */
extern const char hd_scamp_symbols[HD_SCAMP_SYMBOL_COUNT + 1];

static inline bool hd_scamp_is_data_word(unsigned word)
{
    return word >= HD_SCAMP_DATA_WORD;
}

static inline bool hd_scamp_is_reserved_word(unsigned word)
{
    return !hd_scamp_is_data_word(word) && (word & 63) >= HD_SCAMP_SYMBOL_COUNT;
}

/* A word's 30 bits, with the code made from hd_scamp_golay_rows. */
uint32_t hd_scamp_frame_of(const hd_golay *golay, uint16_t word);

#endif
