#include "hdlc/g3ruh.h"

#include "base/base.h"

#include <hamdigi/baseband.h>
#include <hamdigi/hdlc.h>

#include <math.h>

static const hd_option options[] = {
    {"baud", HD_OPTION_NUMBER, HD_RECEIVE | HD_TRANSMIT, "9600", 1200, 57600, NULL,
     "bits a second"},
    {"scrambler", HD_OPTION_SWITCH, HD_RECEIVE | HD_TRANSMIT, "on", 0, 0, NULL,
     "the 1 + x^12 + x^17 scrambler"},
    {"deviation", HD_OPTION_NUMBER, HD_RECEIVE | HD_TRANSMIT, NULL, 200, 50000, NULL,
     "peak FM deviation in Hz, for I/Q only (default: 5/16 of the baud rate)"},
    {"search", HD_OPTION_NUMBER, HD_RECEIVE, "3000", 0, 20000, NULL,
     "Hz to each side of freq in which to find the carrier, for I/Q only"},
    {"repair", HD_OPTION_SWITCH, HD_RECEIVE, "on", 0, 0, NULL,
     "repair of frames whose checksum fails, by changing their least certain bits"},
    {"lead-flags", HD_OPTION_INTEGER, HD_TRANSMIT, "64", 4, HD_HDLC_MAX_FLAGS, NULL,
     "flags before the first frame"},
    {"tail-flags", HD_OPTION_INTEGER, HD_TRANSMIT, "8", 1, HD_HDLC_MAX_FLAGS, NULL,
     "flags after the last frame"},
    {"pulse", HD_OPTION_CHOICE, HD_TRANSMIT, "gaussian", 0, 0, "gaussian raised-cosine",
     "pulse shape, with a BT or roll-off of 0.5"},
};

const hd_protocol hd_g3ruh_protocol = {options, HD_COUNT(options), &hd_g3ruh_receiver,
                                       &hd_g3ruh_transmitter, .can_skim = false};

double hd_g3ruh_deviation_hz(const hd_setup *setup)
{
    return hd_setting_or(&setup->settings, "deviation",
                         hd_setting(&setup->settings, "baud") * 5 / 16);
}

hd_band hd_g3ruh_band(const hd_setup *setup)
{
    const double baud = hd_setting(&setup->settings, "baud");
    const double edge_hz = setup->type == HD_REAL ? HD_BASEBAND_MIN_SAMPLES_PER_BIT * baud / 2
                                                  : hd_g3ruh_deviation_hz(setup) + baud / 2;
    return (hd_band){.type = setup->type,
                     .rate_hz = baud * ceil(6 * edge_hz / baud),
                     .signal_edge_hz = edge_hz,
                     .pass_hz = edge_hz,
                     .stop_hz = 1.4 * edge_hz};
}
