#include "plain/printer.h"

#include "base/text.h"

#define END_S 2.5

enum { START_OF_TEXT = 2, END_OF_TRANSMISSION = 4 };

static void report(const hd_printer *printer, hd_event_type type, const uint8_t *text, size_t size,
                   int corrected)
{
    printer->handler(printer->context, &(hd_event){.type = type,
                                                   .time_s = printer->last.time_s,
                                                   .freq_hz = printer->last.freq_hz,
                                                   .snr_db = printer->last.snr_db,
                                                   .corrected = corrected,
                                                   .text = (const char *)text,
                                                   .text_size = size});
}

static void print_held_as_latin(hd_printer *printer)
{
    for (size_t i = 0; i < printer->held_count; i++)
        if (printer->held[i] >= 0xA0) /* the others are controls, and surely damage */
            report(printer, HD_EVENT_TEXT,
                   (const uint8_t[]){0xC0 | printer->held[i] >> 6, printer->held[i] & 0xBF}, 2, 0);
    printer->held_count = 0;
}

/* Whether the byte can follow those held, by Unicode's table of well-formed sequences. */
static bool continues(const hd_printer *printer, uint8_t byte)
{
    const uint8_t lead = printer->held_count == 1 ? printer->held[0] : 0;
    return byte >= (lead == 0xE0   ? 0xA0
                    : lead == 0xF0 ? 0x90
                                   : 0x80) &&
           byte <= (lead == 0xED   ? 0x9F
                    : lead == 0xF4 ? 0x8F
                                   : 0xBF);
}

void hd_printer_put(hd_printer *printer, uint8_t byte, hd_sighting sighting, int corrected)
{
    if (byte == START_OF_TEXT || byte == END_OF_TRANSMISSION ||
        !(byte = (uint8_t)hd_plain_line_ends(&printer->last_character, (char)byte)))
        return;
    printer->last = sighting;
    if (!printer->is_open)
        report(printer, HD_EVENT_START, NULL, 0, 0);
    printer->is_open = true;
    if (!continues(printer, byte))
        print_held_as_latin(printer);
    printer->held[printer->held_count++] = byte;
    const uint8_t lead = printer->held[0];
    if (lead >= 0x80 && (lead < 0xC2 || lead > 0xF4)) {
        print_held_as_latin(printer);
    } else if (printer->held_count == (lead < 0x80   ? 1u
                                       : lead < 0xE0 ? 2u
                                       : lead < 0xF0 ? 3u
                                                     : 4u)) {
        report(printer, HD_EVENT_TEXT, printer->held, printer->held_count, corrected);
        printer->held_count = 0;
    }
}

void hd_printer_note(hd_printer *printer, double time_s, bool is_present)
{
    if (is_present && time_s > printer->last.time_s)
        printer->last.time_s = time_s;
    else if (time_s > printer->last.time_s + END_S)
        hd_printer_close(printer);
}

void hd_printer_close(hd_printer *printer)
{
    print_held_as_latin(printer);
    if (printer->is_open)
        report(printer, HD_EVENT_END, NULL, 0, 0);
    printer->is_open = false;
    printer->last_character = '\0';
}

void hd_printer_reset(hd_printer *printer)
{
    *printer = (hd_printer){.handler = printer->handler, .context = printer->context};
}
