#include "base/utf8.h"

#include <string.h>

static size_t write_replacement(char *text)
{
    static const uint8_t replacement[] = {0xEF, 0xBF, 0xBD};
    memcpy(text, replacement, sizeof replacement);
    return sizeof replacement;
}

/* 0 for a byte that starts no character. */
static size_t length_from_lead(uint8_t byte)
{
    return byte < 0x80   ? 1
           : byte < 0xC2 ? 0
           : byte < 0xE0 ? 2
           : byte < 0xF0 ? 3
           : byte < 0xF5 ? 4
                         : 0;
}

/* The second byte's limits rule out overlong forms, surrogates and anything past U+10FFFF. */
static bool continues(const hd_utf8_reader *reader, uint8_t byte)
{
    const uint8_t lead = reader->count == 1 ? reader->bytes[0] : 0;
    const uint8_t lowest = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const uint8_t highest = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    return byte >= lowest && byte <= highest;
}

size_t hd_utf8_reader_flush(hd_utf8_reader *reader, char *text)
{
    size_t size = reader->count && !reader->falls_back_to_latin ? write_replacement(text) : 0;
    for (size_t i = 0; reader->falls_back_to_latin && i < reader->count; i++)
        if (reader->bytes[i] >= 0xA0) { /* the others are controls, and surely damage */
            text[size++] = (char)(0xC0 | reader->bytes[i] >> 6);
            text[size++] = (char)(reader->bytes[i] & 0xBF);
        }
    reader->count = 0;
    return size;
}

size_t hd_utf8_reader_push(hd_utf8_reader *reader, uint8_t byte, char *text)
{
    const size_t size = continues(reader, byte) ? 0 : hd_utf8_reader_flush(reader, text);
    reader->bytes[reader->count++] = byte;
    const size_t length = length_from_lead(reader->bytes[0]);
    if (!length)
        return size + hd_utf8_reader_flush(reader, text + size);
    if (reader->count < length)
        return size;
    memcpy(text + size, reader->bytes, length);
    reader->count = 0;
    return size + length;
}
