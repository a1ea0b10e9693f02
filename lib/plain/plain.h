/* The keyboard modes in everyday use. */
#ifndef HD_PLAIN_PLAIN_H
#define HD_PLAIN_PLAIN_H

#include "modem/waveform.h"

/* The variants of all but Morse. */
typedef enum { HD_BPSK31, HD_QPSK31, HD_MFSK16, HD_RTTY, HD_ASCII } hd_plain_mode;

#define HD_MFSK16_STAGGER 10 /* symbols by which each bit of a symbol lags the one above it */

extern const hd_protocol hd_varicode_protocol, hd_rtty_protocol, hd_ascii_protocol,
    hd_morse_protocol;
extern const hd_receiver_ops hd_plain_receiver, hd_morse_receiver;
extern const hd_transmitter_ops hd_plain_transmitter, hd_morse_transmitter;

typedef struct {
    hd_plain_mode mode;
    hd_waveform waveform;
    unsigned masks[2]; /* of its convolutional code, or 0 */
    int data_bits;     /* of a start-stop character */
    enum { HD_NO_PARITY, HD_EVEN_PARITY, HD_ODD_PARITY } parity;
    bool unshifts_on_space;
} hd_plain_format;

void hd_plain_format_of(hd_plain_format *format, const hd_setup *setup);

#endif
