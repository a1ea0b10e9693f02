/* The stages of SCAMP: text to 12-bit words, words to 30-bit frames, bits to tones, and back. */
#ifndef HAMDIGI_SCAMP_H
#define HAMDIGI_SCAMP_H

#include <hamdigi/event.h>

HD_BEGIN_DECLS

#define HD_SCAMP_FRAME_BITS 30
#define HD_SCAMP_SYNC_FRAME 0x3ED19D1Eu
#define HD_SCAMP_IDLE_WORD 0x000
#define HD_SCAMP_MAX_REPEAT 9

/* For hd_golay_create. */
HD_API extern const uint16_t hd_scamp_golay_rows[12];

typedef enum { HD_SCAMP_DRAFT_0_91, HD_SCAMP_DRAFT_0_5 } hd_scamp_revision;

/* Bytes in, words out. Lower case becomes capitals, any line end one symbol, and a byte that has
 * no symbol a data word. With binary, every byte does. A last odd symbol waits for the flush. */
typedef struct hd_scamp_text_encoder hd_scamp_text_encoder;
typedef void (*hd_scamp_word_handler)(void *context, uint16_t word);

HD_API hd_scamp_text_encoder *hd_scamp_text_encoder_create(bool binary, bool splits_diacritics,
                                                           hd_scamp_word_handler handler,
                                                           void *context, hd_error *error);
HD_API void hd_scamp_text_encoder_push(hd_scamp_text_encoder *encoder, const uint8_t *bytes,
                                       size_t size);
HD_API void hd_scamp_text_encoder_flush(hd_scamp_text_encoder *encoder);
HD_API void hd_scamp_text_encoder_reset(hd_scamp_text_encoder *encoder);
HD_API void hd_scamp_text_encoder_destroy(hd_scamp_text_encoder *encoder);

/* Words in; text and control events out, with only their type, text, bytes and fields set.
 * It removes repeats. A data word's event carries its byte, and whatever UTF-8 that completes. */
typedef struct hd_scamp_text_decoder hd_scamp_text_decoder;

HD_API hd_scamp_text_decoder *hd_scamp_text_decoder_create(bool composes_diacritics,
                                                           hd_event_handler handler, void *context,
                                                           hd_error *error);
HD_API void hd_scamp_text_decoder_push(hd_scamp_text_decoder *decoder, uint16_t word);

/* At a sync or a lost frame: the next word is new, even if it equals the last. */
HD_API void hd_scamp_text_decoder_forget_word(hd_scamp_text_decoder *decoder);

HD_API void hd_scamp_text_decoder_flush(hd_scamp_text_decoder *decoder);
HD_API void hd_scamp_text_decoder_reset(hd_scamp_text_decoder *decoder);
HD_API void hd_scamp_text_decoder_destroy(hd_scamp_text_decoder *decoder);

/* Words in, frames out, one bit a byte: the opening before the first word, repeats, an idle word
 * between equal words, a sync after every resync words (0 for never), and the end at the flush. */
typedef struct hd_scamp_framer hd_scamp_framer;
typedef void (*hd_scamp_bits_handler)(void *context, const uint8_t bits[HD_SCAMP_FRAME_BITS]);

HD_API hd_scamp_framer *hd_scamp_framer_create(const char *mode, hd_scamp_revision revision,
                                               int repeat, int resync,
                                               hd_scamp_bits_handler handler, void *context,
                                               hd_error *error);
HD_API void hd_scamp_framer_push(hd_scamp_framer *framer, uint16_t word);
HD_API void hd_scamp_framer_flush(hd_scamp_framer *framer);
HD_API void hd_scamp_framer_reset(hd_scamp_framer *framer);
HD_API void hd_scamp_framer_destroy(hd_scamp_framer *framer);

typedef enum {
    HD_SCAMP_START, /* frames were found */
    HD_SCAMP_SYNC,
    HD_SCAMP_WORD, /* once for all its copies in a row; a data word, once for each */
    HD_SCAMP_LOST,
    HD_SCAMP_END /* after the end word, or when the frames stop */
} hd_scamp_frame_kind;

/* Owned by the library, which may add members at the end. Valid during the handler's call. */
typedef struct {
    hd_scamp_frame_kind kind;
    uint16_t word;
    int64_t first_bit; /* place in the stream of the first copy */
    int corrected;     /* bits of that copy which had the wrong sign */
} hd_scamp_frame;

typedef void (*hd_scamp_frame_handler)(void *context, const hd_scamp_frame *frame);

/* Finds the frames and their polarity, from a sync or from the frames alone, and follows them
 * through a dropped or an inserted bit. Soft bits must be log-likelihood ratios: give hard bits
 * as about -4 and 4. */
typedef struct hd_scamp_deframer hd_scamp_deframer;

HD_API hd_scamp_deframer *hd_scamp_deframer_create(hd_scamp_frame_handler handler, void *context,
                                                   hd_error *error);
HD_API void hd_scamp_deframer_push(hd_scamp_deframer *deframer, const float *soft_bits,
                                   size_t count);
HD_API void hd_scamp_deframer_flush(hd_scamp_deframer *deframer);
HD_API void hd_scamp_deframer_reset(hd_scamp_deframer *deframer);
HD_API void hd_scamp_deframer_destroy(hd_scamp_deframer *deframer);

/* Bits, one a byte, in; the mode's tones out, with an amplitude of 1. The handler counts samples,
 * not floats. freq_hz is the signal's centre; mark is the higher tone. */
typedef struct hd_scamp_modulator hd_scamp_modulator;

HD_API hd_scamp_modulator *hd_scamp_modulator_create(const char *mode, hd_scamp_revision revision,
                                                     double sample_rate_hz, hd_sample_type type,
                                                     double freq_hz, hd_float_handler handler,
                                                     void *context, hd_error *error);
HD_API void hd_scamp_modulator_push(hd_scamp_modulator *modulator, const uint8_t *bits,
                                    size_t count);
HD_API void hd_scamp_modulator_flush(hd_scamp_modulator *modulator);
HD_API void hd_scamp_modulator_reset(hd_scamp_modulator *modulator);
HD_API void hd_scamp_modulator_destroy(hd_scamp_modulator *modulator);

HD_END_DECLS
#endif
