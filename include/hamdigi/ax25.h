/* AX.25 frames to and from monitor form: SRC>DEST,PATH:text. */
#ifndef HAMDIGI_AX25_H
#define HAMDIGI_AX25_H

#include <hamdigi/hdlc.h>

HD_BEGIN_DECLS

/* Room for the monitor form of any frame, with its NUL. */
#define HD_AX25_MAX_TEXT (6 * HD_HDLC_MAX_BYTES + 160)

/* Builds a UI frame in frame, which holds HD_HDLC_MAX_BYTES. In the text, <0x0d> stands for that
 * byte, and * marks the last digipeater passed. Returns the frame's size, or 0 on failure. */
HD_API size_t hd_ax25_from_monitor(uint8_t *frame, const char *text, size_t text_size,
                                   hd_error *error);

/* Writes printable ASCII and a NUL to text, which holds HD_AX25_MAX_TEXT. Returns its length,
 * or 0 where the frame's addresses are not AX.25. */
HD_API size_t hd_ax25_to_monitor(char *text, const uint8_t *frame, size_t size);

HD_END_DECLS
#endif
