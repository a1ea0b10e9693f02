/* SCAMP: a keyboard mode of Golay-coded words, on two tones or on one keyed on and off. */
#ifndef HD_SCAMP_SCAMP_H
#define HD_SCAMP_SCAMP_H

#include "base/protocol.h"

#include <hamdigi/scamp.h>

#define HD_SCAMP_CLOCK_HZ 2000.0
#define HD_SCAMP_MODE_COUNT 6
#define HD_SCAMP_MAX_RESYNC 1000

typedef struct {
    const char *mode;
    int bit_ticks;  /* of the 2 kHz clock; 0 where the revision lacks the mode */
    int shift_baud; /* from space up to mark, in multiples of the baud rate; 0 for on-off keying */
} hd_scamp_waveform;

hd_scamp_waveform hd_scamp_waveform_at(size_t index, hd_scamp_revision revision);

static inline double hd_scamp_baud(const hd_scamp_waveform *waveform)
{
    return HD_SCAMP_CLOCK_HZ / waveform->bit_ticks;
}

/* From the centre to the first null of the spectrum. */
static inline double hd_scamp_edge_hz(const hd_scamp_waveform *waveform)
{
    return (waveform->shift_baud / 2.0 + 1) * hd_scamp_baud(waveform);
}

bool hd_scamp_find_waveform(hd_scamp_waveform *waveform, const char *mode,
                            hd_scamp_revision revision, hd_error *error);

extern const hd_protocol hd_scamp_protocol;
extern const hd_receiver_ops hd_scamp_receiver;
extern const hd_transmitter_ops hd_scamp_transmitter;

#endif
