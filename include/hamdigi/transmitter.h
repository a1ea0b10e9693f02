/* Messages in, samples out, for any mode.
 *
 * One transmission is: push a message, pull until nothing comes, and so on for each further
 * message; then flush, and pull until nothing comes.
 */
#ifndef HAMDIGI_TRANSMITTER_H
#define HAMDIGI_TRANSMITTER_H

#include <hamdigi/common.h>

HD_BEGIN_DECLS

#define HD_MAX_MESSAGE_BYTES 65536

typedef struct hd_transmitter hd_transmitter;

/* See modes.h for settings. */
HD_API hd_transmitter *hd_transmitter_create(const char *mode, double sample_rate_hz,
                                             hd_sample_type type, const char *settings,
                                             hd_error *error);

/* Whether the mode can carry the message. Changes nothing, so any thread may call it. */
HD_API bool hd_transmitter_check(const hd_transmitter *transmitter, const uint8_t *message,
                                 size_t size, hd_error *error);

/* Takes a copy of the message. Fails as check does, or if the last one is not yet all pulled. */
HD_API bool hd_transmitter_push(hd_transmitter *transmitter, const uint8_t *message, size_t size,
                                hd_error *error);

/* In place of a push, between keystrokes: sends any half-filled word, or else one idle word.
 * Returns false where the mode cannot idle, or no transmission is open and all pulled. */
HD_API bool hd_transmitter_idle(hd_transmitter *transmitter);

/* Closes the transmission after what has been pushed. */
HD_API void hd_transmitter_flush(hd_transmitter *transmitter);

/* The same, but drops what has not begun to go out. The frame under way is finished, and so is any
 * ending that the mode has, such as an identification. */
HD_API void hd_transmitter_abort(hd_transmitter *transmitter);

/* Writes up to capacity samples (not floats); fewer only when there is no more to send. */
HD_API size_t hd_transmitter_pull(hd_transmitter *transmitter, float *samples, size_t capacity);

/* In place of pull: points at the next frame or word as it would be keyed, one bit a byte, and
 * returns its length, or 0 when there is no more. The bits are valid until the next call. */
HD_API size_t hd_transmitter_pull_bits(hd_transmitter *transmitter, const uint8_t **bits);

HD_API void hd_transmitter_reset(hd_transmitter *transmitter);
HD_API void hd_transmitter_destroy(hd_transmitter *transmitter);

HD_END_DECLS
#endif
