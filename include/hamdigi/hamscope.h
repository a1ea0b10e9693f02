/* The stages of HamScope's FEC modes. mode is a name such as "hamscope-bpsk-golay".
 *
 * Sending: pack, encode, interleave, frame, and modulate with <hamdigi/modem.h>. Receiving undoes
 * these. Bits are one a byte, and soft bits are log-likelihood ratios, positive for 1. Outside a
 * frame they are in the order of the block register: word by word, low bit first.
 */
#ifndef HAMDIGI_HAMSCOPE_H
#define HAMDIGI_HAMSCOPE_H

#include <hamdigi/event.h>

HD_BEGIN_DECLS

#define HD_HAMSCOPE_MAX_DATA_BITS 80
#define HD_HAMSCOPE_MAX_CODED_BITS 216
#define HD_HAMSCOPE_MAX_FRAME_BITS 232

/* Owned by the library, which may add members at the end. */
typedef struct {
    size_t word_bits;
    size_t data_bits, coded_bits, frame_bits; /* in a block */
    size_t interleaver_columns;               /* 1 where the code has no interleaver */
} hd_hamscope_layout;

/* Read-only once created, so threads may share one. */
typedef struct hd_hamscope_code hd_hamscope_code;

HD_API hd_hamscope_code *hd_hamscope_code_create(const char *mode, hd_error *error);
HD_API const hd_hamscope_layout *hd_hamscope_code_layout(const hd_hamscope_code *code);

/* One block, not interleaved. */
HD_API void hd_hamscope_encode(const hd_hamscope_code *code, uint8_t *coded, const uint8_t *data);

/* Writes the likeliest data. Returns the number of bits corrected, or -1 if it is not believed. */
HD_API int hd_hamscope_decode(const hd_hamscope_code *code, uint8_t *data, const float *soft_bits);

/* Adds the sync words to an interleaved block, and puts each word's bits in sending order. */
HD_API void hd_hamscope_frame(const hd_hamscope_code *code, uint8_t *frame, const uint8_t *coded);

HD_API void hd_hamscope_code_destroy(hd_hamscope_code *code);

/* Text to blocks of data: ASCII with even parity, or Baudot. */
typedef struct hd_hamscope_packer hd_hamscope_packer;
typedef void (*hd_hamscope_data_handler)(void *context, const uint8_t *bits, size_t count);

HD_API hd_hamscope_packer *hd_hamscope_packer_create(const char *mode,
                                                     hd_hamscope_data_handler handler,
                                                     void *context, hd_error *error);
/* Takes none of the text, and names the character, if the mode cannot carry it all. */
HD_API bool hd_hamscope_packer_push(hd_hamscope_packer *packer, const uint8_t *text, size_t size,
                                    hd_error *error);
/* Fills the block under way with zero words; with none under way, it makes a block of them. */
HD_API void hd_hamscope_packer_idle(hd_hamscope_packer *packer);
HD_API void hd_hamscope_packer_flush(hd_hamscope_packer *packer);
HD_API void hd_hamscope_packer_reset(hd_hamscope_packer *packer);
HD_API void hd_hamscope_packer_destroy(hd_hamscope_packer *packer);

typedef struct hd_hamscope_unpacker hd_hamscope_unpacker;

HD_API hd_hamscope_unpacker *hd_hamscope_unpacker_create(const char *mode, hd_error *error);
/* Writes the text of whole words, at most a byte for each, and returns its size. Fill and words of
 * odd parity give none. */
HD_API size_t hd_hamscope_unpack(hd_hamscope_unpacker *unpacker, char *text, const uint8_t *bits,
                                 size_t bit_count);
HD_API void hd_hamscope_unpacker_reset(hd_hamscope_unpacker *unpacker);
HD_API void hd_hamscope_unpacker_destroy(hd_hamscope_unpacker *unpacker);

/* Owned by the library, which may add members at the end. */
typedef struct {
    hd_event_type type;     /* START, then TEXT or LOST for each block, then END */
    int64_t first_bit;      /* of the frame in the input; for END, of the bit after the last */
    const float *soft_bits; /* of a block: without its sync words, and still interleaved */
    const uint8_t *data;    /* of a TEXT block, which had to be decoded to be found */
    int corrected;
} hd_hamscope_block;

typedef void (*hd_hamscope_block_handler)(void *context, const hd_hamscope_block *block);

/* Finds blocks in soft bits that start on a symbol. Where there is no signal they should be 0. */
typedef struct hd_hamscope_synchroniser hd_hamscope_synchroniser;

HD_API hd_hamscope_synchroniser *hd_hamscope_synchroniser_create(const char *mode,
                                                                 hd_hamscope_block_handler handler,
                                                                 void *context, hd_error *error);
HD_API void hd_hamscope_synchroniser_push(hd_hamscope_synchroniser *synchroniser,
                                          const float *soft_bits, size_t count);
HD_API void hd_hamscope_synchroniser_flush(hd_hamscope_synchroniser *synchroniser);
HD_API void hd_hamscope_synchroniser_reset(hd_hamscope_synchroniser *synchroniser);
HD_API void hd_hamscope_synchroniser_destroy(hd_hamscope_synchroniser *synchroniser);

HD_END_DECLS
#endif
