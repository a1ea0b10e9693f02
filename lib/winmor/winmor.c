#include "winmor/winmor.h"

#include "base/base.h"

#define CALL                                                                                       \
    {                                                                                              \
        "call", HD_OPTION_TEXT, HD_TRANSMIT, "N0CALL", 0, 0, NULL,                                 \
            "your call sign, with an optional SSID"                                                \
    }

/* The frames are in the order of their types, up to the ID. */
static const hd_option options[] = {
    {"frame", HD_OPTION_CHOICE, HD_TRANSMIT, "500-4psk", 0, 0,
     "connect control ack 500-4fsk-short 500-4fsk 500-4psk 500-8psk 500-16psk 1600-4fsk 1600-4psk "
     "1600-8psk 1600-16psk id",
     "the kind of frame; the message is its data, or for connect 'CALL TARGET', for id 'CALL "
     "GRID', for control a name such as idle, and for ack a byte in hex"},
    CALL,
    {"target", HD_OPTION_TEXT, HD_TRANSMIT, "N0CALL", 0, 0, NULL,
     "the station called; with call it makes the session ID"},
    {"copies", HD_OPTION_INTEGER, HD_TRANSMIT, "1", 1, 16, NULL,
     "of each frame; data takes the weak and the strong form in turn"},
    HD_OPTION_LEADER_EXTENSION,
};

static const hd_option broadcast_options[] = {
    CALL,
    {"grid", HD_OPTION_TEXT, HD_TRANSMIT, NULL, 0, 0, NULL, "your grid square, for the ID frame"},
    HD_OPTION_LEADER_EXTENSION,
};

const hd_protocol hd_winmor_protocol = {options, HD_COUNT(options), &hd_winmor_receiver,
                                        &hd_winmor_transmitter, .can_skim = false};
const hd_protocol hd_winmor_broadcast_protocol = {broadcast_options, HD_COUNT(broadcast_options),
                                                  &hd_winmor_receiver, &hd_winmor_transmitter,
                                                  .can_skim = false};
