#include "hamscope/raw_reader.h"

#include "base/base.h"
#include "base/likelihood.h"

#define OPENING_CHARACTERS 8
#define MAX_LEAD 14.0f /* nats, of one pairing of symbols over the other */
#define END_SYMBOLS 32

static const float *symbol_at(const hd_raw_reader *reader, int64_t place)
{
    return reader->symbols[place % (int64_t)HD_COUNT(reader->symbols)];
}

static bool is_heard(const hd_raw_reader *reader, int64_t place)
{
    const float *bits = symbol_at(reader, place);
    return bits[0] != 0 || bits[1] != 0;
}

static uint8_t character_at(const hd_raw_reader *reader, int64_t place)
{
    unsigned character = 0;
    for (int i = 1; i < 8; i++)
        character = character << 1 | (symbol_at(reader, place + i / 4)[i % 4] > 0);
    return (uint8_t)character;
}

/* The opening reads as backspaces, some of them perhaps damaged. Returns its length. */
static int64_t opening_symbols(const hd_raw_reader *reader)
{
    int64_t length = 0, found = 0;
    for (int64_t i = 0; i < OPENING_CHARACTERS + 2 && found < OPENING_CHARACTERS; i++)
        if (character_at(reader, reader->next + 2 * i) == '\b') {
            found++;
            length = 2 * i + 2;
        }
    return found >= 3 ? length : 0;
}

/* Whether this character is part of a steady tone that lasts as long as the delay. */
static bool is_carrier(const hd_raw_reader *reader, int64_t place)
{
    int same = 0;
    for (int64_t other = HD_MAX(place - HD_RAW_DELAY_SYMBOLS + 1, 0); other < reader->count;
         other++) {
        bool is_same = is_heard(reader, other);
        for (int bit = 0; bit < 4; bit++)
            is_same &= (symbol_at(reader, other)[bit] > 0) == (symbol_at(reader, place)[bit] > 0);
        if (!is_same && other > place)
            break;
        same = is_same ? same + 1 : 0;
    }
    return same >= HD_RAW_DELAY_SYMBOLS;
}

static void announce(hd_raw_reader *reader, hd_event_type type, int64_t symbol)
{
    reader->is_open = type == HD_EVENT_START;
    reader->handler(reader->context, &(hd_hamscope_block){.type = type, .first_bit = 4 * symbol});
}

static void read_next(hd_raw_reader *reader)
{
    const int64_t place = reader->next;
    if (reader->is_open && place > reader->last_end + END_SYMBOLS)
        announce(reader, HD_EVENT_END, reader->last_end);
    if (reader->scores[place % 2] < reader->scores[1 - place % 2] || !is_heard(reader, place) ||
        !is_heard(reader, place + 1) || is_carrier(reader, place)) {
        reader->next++;
        return;
    }
    const int64_t opening =
        place > reader->last_end + 2 || !reader->is_open ? opening_symbols(reader) : 0;
    if (!reader->is_open)
        announce(reader, HD_EVENT_START, place);
    if (opening || place > reader->last_end + 2 || !reader->text_start)
        reader->text_start = place + 2 * (OPENING_CHARACTERS + 4);
    const uint8_t character = character_at(reader, place);
    if (!opening && (character != '\b' || place >= reader->text_start)) {
        if (place > reader->text_start - 8)
            reader->text_start = place;
        uint8_t data[8];
        for (int i = 0; i < 8; i++)
            data[i] = character >> i & 1;
        reader->handler(reader->context,
                        &(hd_hamscope_block){HD_EVENT_TEXT, 4 * place, NULL, data, 0});
    }
    reader->last_end = reader->next += opening ? opening : 2;
}

void hd_raw_reader_push(hd_raw_reader *reader, const float soft_bits[4])
{
    const int64_t place = reader->count++;
    memcpy(reader->symbols[place % (int64_t)HD_COUNT(reader->symbols)], soft_bits,
           4 * sizeof(float));
    float *own = &reader->scores[place % 2], *other = &reader->scores[1 - place % 2];
    const float lead = *own - *other - hd_log_add(0, HD_MIN(soft_bits[0], 6)) + HD_LN2;
    *own = HD_CLAMP(lead, -MAX_LEAD, MAX_LEAD);
    *other = 0;
    while (reader->next + HD_RAW_DELAY_SYMBOLS <= reader->count)
        read_next(reader);
}

void hd_raw_reader_flush(hd_raw_reader *reader)
{
    for (int i = 0; i < HD_RAW_DELAY_SYMBOLS; i++)
        hd_raw_reader_push(reader, (const float[4]){0});
    if (reader->is_open)
        announce(reader, HD_EVENT_END, reader->last_end);
    hd_raw_reader_reset(reader);
}

void hd_raw_reader_reset(hd_raw_reader *reader)
{
    *reader = (hd_raw_reader){.handler = reader->handler, .context = reader->context};
}
