/* G3RUH packet: scrambled HDLC as two-level FSK. Real samples are the audio of an FM radio, and
 * complex ones are the FM signal itself. */
#ifndef HD_HDLC_G3RUH_H
#define HD_HDLC_G3RUH_H

#include "base/protocol.h"

extern const hd_protocol hd_g3ruh_protocol;
extern const hd_receiver_ops hd_g3ruh_receiver;
extern const hd_transmitter_ops hd_g3ruh_transmitter;

double hd_g3ruh_deviation_hz(const hd_setup *setup);

/* The band of the audio or of the FM signal, at a whole number of samples a bit. */
hd_band hd_g3ruh_band(const hd_setup *setup);

#endif
