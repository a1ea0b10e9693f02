#include "fec/baudot.h"

#include <string.h>

enum { WORDS = 32, CARRIAGE_RETURN = 8 };

static const char letters[WORDS] = "\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV";
static const char figures[WORDS] = "\0003\n- \a87\r$4',!:(5\")2#6019?&\0./;";

static int word_in(const char *table, uint32_t character)
{
    const uint32_t capital = character - (character >= 'a' && character <= 'z' ? 'a' - 'A' : 0);
    const char *found = capital && capital < 128 ? memchr(table, (int)capital, WORDS) : NULL;
    return found ? (int)(found - table) : -1;
}

bool hd_baudot_has(uint32_t character)
{
    return word_in(letters, character) >= 0 || word_in(figures, character) >= 0;
}

size_t hd_baudot_encode(hd_baudot *coder, char character, uint8_t *words)
{
    const int letter = word_in(letters, (uint8_t)character);
    const int figure = word_in(figures, (uint8_t)character);
    size_t count = 0;
    if (coder->shift == HD_BAUDOT_NEW || (figure < 0 && coder->shift != HD_BAUDOT_LETTERS)) {
        words[count++] = HD_BAUDOT_LTRS;
        coder->shift = HD_BAUDOT_LETTERS;
    }
    if (letter < 0 && coder->shift != HD_BAUDOT_FIGURES) {
        words[count++] = HD_BAUDOT_FIGS;
        coder->shift = HD_BAUDOT_FIGURES;
    }
    if (character == '\n')
        words[count++] = CARRIAGE_RETURN;
    words[count++] = (uint8_t)(letter >= 0 ? letter : figure);
    /* Sending either shift again suits receivers that unshift and those that do not. */
    if (character == ' ' && coder->unshifts_on_space && coder->shift == HD_BAUDOT_FIGURES)
        coder->shift = HD_BAUDOT_EITHER;
    return count;
}

char hd_baudot_decode(hd_baudot *coder, uint8_t word)
{
    const char character = (coder->shift == HD_BAUDOT_FIGURES ? figures : letters)[word % WORDS];
    if (word == HD_BAUDOT_FIGS)
        coder->shift = HD_BAUDOT_FIGURES;
    else if (word == HD_BAUDOT_LTRS || (character == ' ' && coder->unshifts_on_space))
        coder->shift = HD_BAUDOT_LETTERS;
    return character;
}
