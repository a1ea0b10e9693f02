/* Turns bytes off the air into valid UTF-8, one at a time. */
#ifndef HD_BASE_UTF8_H
#define HD_BASE_UTF8_H

#include <hamdigi/common.h>

#define HD_UTF8_MAX_OUTPUT 8

typedef struct {
    uint8_t bytes[4];
    size_t count;
    bool falls_back_to_latin; /* in place of U+FFFD */
} hd_utf8_reader;

/* Each writes the characters that are now complete, with U+FFFD for what is not UTF-8, and returns
 * their size. */
size_t hd_utf8_reader_push(hd_utf8_reader *reader, uint8_t byte, char *text);
size_t hd_utf8_reader_flush(hd_utf8_reader *reader, char *text);

#endif
