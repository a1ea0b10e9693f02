#include "base/text.h"

#include "base/base.h"
#include "base/utf8.h"

bool hd_is_ascii(uint32_t character)
{
    return character && character < 128;
}

bool hd_check_characters(const uint8_t *text, size_t size, bool (*has)(uint32_t character),
                         const char *mode, const char *alphabet, hd_error *error)
{
    hd_utf8_reader reader = {0};
    for (size_t i = 0; i <= size; i++) {
        char bytes[HD_UTF8_MAX_OUTPUT];
        if (!(i < size ? hd_utf8_reader_push(&reader, text[i], bytes)
                       : hd_utf8_reader_flush(&reader, bytes)))
            continue;
        const uint8_t lead = (uint8_t)bytes[0];
        const int length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
        uint32_t character = length == 1 ? lead : lead & 0x7Fu >> length;
        for (int j = 1; j < length; j++)
            character = character << 6 | ((uint8_t)bytes[j] & 0x3F);
        if (has(character))
            continue;
        if (character < 0x20 || (character >= 0x7F && character < 0xA0))
            return hd_fail(error, "%s cannot carry the control character U+%04X, only %s", mode,
                           character, alphabet);
        return hd_fail(error, "%s cannot carry '%.*s' (U+%04X), only %s", mode, length, bytes,
                       character, alphabet);
    }
    return true;
}
