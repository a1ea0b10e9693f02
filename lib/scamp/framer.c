#include "base/base.h"
#include "base/pool.h"
#include "scamp/format.h"
#include "scamp/scamp.h"

#define OOK_LEAD_FRAMES 4

struct hd_scamp_framer {
    hd_pool pool;
    hd_scamp_bits_handler handler;
    void *context;
    hd_golay *golay;
    bool is_old_draft, is_ook;
    int repeat, resync;

    bool is_open;
    uint16_t last_word;
    int words_since_sync;
};

hd_scamp_framer *hd_scamp_framer_create(const char *mode, hd_scamp_revision revision, int repeat,
                                        int resync, hd_scamp_bits_handler handler, void *context,
                                        hd_error *error)
{
    hd_scamp_waveform waveform;
    if (!hd_scamp_find_waveform(&waveform, mode, revision, error) ||
        !hd_check_range("repeat", repeat, 1, HD_SCAMP_MAX_REPEAT, error) ||
        !hd_check_range("resync", resync, 0, HD_SCAMP_MAX_RESYNC, error))
        return NULL;
    hd_scamp_framer *framer = hd_object_create(sizeof *framer, error);
    if (!framer)
        return NULL;
    *framer = (hd_scamp_framer){.handler = handler,
                                .context = context,
                                .is_old_draft = revision == HD_SCAMP_DRAFT_0_5,
                                .is_ook = !waveform.shift_baud,
                                .repeat = repeat,
                                .resync = resync};
    framer->golay = hd_pool_adopt(&framer->pool, hd_golay_create(hd_scamp_golay_rows, error));
    return hd_object_finish(framer, true, error);
}

static void send(const hd_scamp_framer *framer, uint32_t frame, int copies)
{
    uint8_t bits[HD_SCAMP_FRAME_BITS];
    for (int i = 0; i < HD_SCAMP_FRAME_BITS; i++)
        bits[i] = frame >> (HD_SCAMP_FRAME_BITS - 1 - i) & 1;
    while (copies--)
        framer->handler(framer->context, bits);
}

static void send_sync(hd_scamp_framer *framer, int copies)
{
    send(framer, framer->is_old_draft ? HD_SCAMP_OPENING_DRAFT_0_5 : HD_SCAMP_OPENING, copies);
    send(framer, HD_SCAMP_SYNC_FRAME, copies);
    framer->words_since_sync = 0;
}

static void send_word(const hd_scamp_framer *framer, uint16_t word, int copies)
{
    send(framer, hd_scamp_frame_of(framer->golay, word), copies);
}

void hd_scamp_framer_push(hd_scamp_framer *framer, uint16_t word)
{
    word %= HD_GOLAY_WORDS;
    if (!framer->is_open) {
        if (!framer->is_old_draft)
            send(framer, framer->is_ook ? HD_SCAMP_DOTS : HD_SCAMP_MARKS,
                 framer->is_ook ? OOK_LEAD_FRAMES : 1);
        send_sync(framer, framer->repeat);
        framer->is_open = true;
    }
    /* An idle word goes once, so that the next key waits no longer than it must. */
    const bool is_repeated = word != HD_SCAMP_IDLE_WORD && !hd_scamp_is_data_word(word);
    if (is_repeated && word == framer->last_word)
        send_word(framer, HD_SCAMP_IDLE_WORD, framer->repeat);
    send_word(framer, word, is_repeated ? framer->repeat : 1);
    framer->last_word = word;
    if (framer->resync && ++framer->words_since_sync == framer->resync)
        send_sync(framer, 1);
}

void hd_scamp_framer_flush(hd_scamp_framer *framer)
{
    if (framer->is_open && !framer->is_old_draft)
        send_word(framer, HD_SCAMP_END_WORD, framer->repeat);
    hd_scamp_framer_reset(framer);
}

void hd_scamp_framer_reset(hd_scamp_framer *framer)
{
    framer->is_open = false;
    framer->last_word = HD_SCAMP_IDLE_WORD;
}

void hd_scamp_framer_destroy(hd_scamp_framer *framer)
{
    hd_object_destroy(framer);
}
