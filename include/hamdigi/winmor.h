/* The stages of WINMOR's physical layer: frames are built, modulated, found, demodulated and
 * parsed. docs/winmor.md describes the frames. */
#ifndef HAMDIGI_WINMOR_H
#define HAMDIGI_WINMOR_H

#include <hamdigi/event.h>

HD_BEGIN_DECLS

#define HD_WINMOR_MAX_CARRIERS 8
#define HD_WINMOR_MAX_CARRIER_BYTES 141
#define HD_WINMOR_MAX_DATA_BYTES 108
#define HD_WINMOR_MAX_VALUES 768     /* demodulated, of one carrier */
#define HD_WINMOR_BUFFER_BYTES 65536 /* that a station holds, each way */

/* The numbers on the air. Type 12 is unused. */
typedef enum {
    HD_WINMOR_CONNECT,
    HD_WINMOR_CONTROL,
    HD_WINMOR_ACK,
    HD_WINMOR_500_4FSK_SHORT,
    HD_WINMOR_500_4FSK,
    HD_WINMOR_500_4PSK,
    HD_WINMOR_500_8PSK,
    HD_WINMOR_500_16PSK,
    HD_WINMOR_1600_4FSK,
    HD_WINMOR_1600_4PSK,
    HD_WINMOR_1600_8PSK,
    HD_WINMOR_1600_16PSK,
    HD_WINMOR_FEC500 = 13,
    HD_WINMOR_FEC1600,
    HD_WINMOR_ID
} hd_winmor_type;

/* Owned by the library, which may add members at the end. Counts are for each carrier. */
typedef struct {
    hd_winmor_type type;
    const char *name; /* such as "500-4psk" or "ack" */
    int carriers;
    int psk_bits; /* user bits in a symbol; 0 for 4FSK */
    size_t carrier_bytes;
    size_t data_bytes, weak_parity_bytes, strong_parity_bytes; /* 0 where there is no packet */
    size_t values;     /* demodulated: a PSK symbol, or each of an FSK symbol's four tones */
    double duration_s; /* with a leader of the usual length */
} hd_winmor_layout;

/* NULL where there is none. */
HD_API const hd_winmor_layout *hd_winmor_layout_of(int type);
HD_API const hd_winmor_layout *hd_winmor_layout_named(const char *name, hd_error *error);

/* A frame as it is keyed. The lowest carrier comes first. */
typedef struct {
    hd_winmor_type type;
    uint8_t bytes[HD_WINMOR_MAX_CARRIERS][HD_WINMOR_MAX_CARRIER_BYTES];
} hd_winmor_frame;

typedef void (*hd_winmor_frame_handler)(void *context, const hd_winmor_frame *frame);

/* Messages to frames, as by the transmitter of a mode such as "winmor", with its settings. */
typedef struct hd_winmor_builder hd_winmor_builder;

HD_API hd_winmor_builder *hd_winmor_builder_create(const char *mode, const char *settings,
                                                   hd_winmor_frame_handler handler, void *context,
                                                   hd_error *error);
/* Takes none of the message if the mode cannot carry it all. */
HD_API bool hd_winmor_builder_push(hd_winmor_builder *builder, const uint8_t *message, size_t size,
                                   hd_error *error);
HD_API void hd_winmor_builder_flush(hd_winmor_builder *builder);
HD_API void hd_winmor_builder_reset(hd_winmor_builder *builder);
HD_API void hd_winmor_builder_destroy(hd_winmor_builder *builder);

/* The multi-carrier modem. Its one setting, and the detector's, is "freq": 1500 Hz in real samples
 * and 0 in complex ones by default. A modulator also has "leader-extension", 0 to 12 symbols. */
typedef struct hd_winmor_modulator hd_winmor_modulator;

/* The handler counts samples, whose envelope peaks at 1. */
HD_API hd_winmor_modulator *hd_winmor_modulator_create(double sample_rate_hz, hd_sample_type type,
                                                       const char *settings,
                                                       hd_float_handler handler, void *context,
                                                       hd_error *error);
/* Fails for a type that does not exist. */
HD_API bool hd_winmor_modulator_push(hd_winmor_modulator *modulator, const hd_winmor_frame *frame,
                                     hd_error *error);
HD_API void hd_winmor_modulator_flush(hd_winmor_modulator *modulator);
HD_API void hd_winmor_modulator_reset(hd_winmor_modulator *modulator);
HD_API void hd_winmor_modulator_destroy(hd_winmor_modulator *modulator);

/* What was heard of a frame. */
typedef struct {
    hd_winmor_type type;
    double time_s; /* of its start, leaving out any extension of its leader */
    double freq_hz, snr_db;
    double type_margin; /* log of how much likelier its type is than the next */
    /* Carrier after carrier, the layout's number of each, with noise of power 1. */
    const hd_complex *values;
} hd_winmor_heard;

typedef void (*hd_winmor_heard_handler)(void *context, const hd_winmor_heard *heard);

typedef struct hd_winmor_demodulator hd_winmor_demodulator;

/* Finds leaders within 120 Hz. take_leader is called soon after each, with no values, and
 * take_frame at the frame's end. Either may be NULL. */
HD_API hd_winmor_demodulator *
hd_winmor_demodulator_create(double sample_rate_hz, hd_sample_type type, const char *settings,
                             hd_winmor_heard_handler take_leader,
                             hd_winmor_heard_handler take_frame, void *context, hd_error *error);
HD_API void hd_winmor_demodulator_push(hd_winmor_demodulator *demodulator, const float *samples,
                                       size_t count);
HD_API void hd_winmor_demodulator_flush(hd_winmor_demodulator *demodulator);
HD_API void hd_winmor_demodulator_reset(hd_winmor_demodulator *demodulator);
HD_API void hd_winmor_demodulator_destroy(hd_winmor_demodulator *demodulator);

/* What was heard to the events of the mode "winmor", with memory ARQ. */
typedef struct hd_winmor_parser hd_winmor_parser;

HD_API hd_winmor_parser *hd_winmor_parser_create(hd_event_handler handler, void *context,
                                                 hd_error *error);
HD_API void hd_winmor_parser_push(hd_winmor_parser *parser, const hd_winmor_heard *heard);
HD_API void hd_winmor_parser_flush(hd_winmor_parser *parser);
HD_API void hd_winmor_parser_reset(hd_winmor_parser *parser);
HD_API void hd_winmor_parser_destroy(hd_winmor_parser *parser);

HD_END_DECLS
#endif
