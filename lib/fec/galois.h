/* A finite field of 8 to 256 elements, and the one vector kernel that its codes need. */
#ifndef HD_FEC_GALOIS_H
#define HD_FEC_GALOIS_H

#include <hamdigi/common.h>

/* Vectors are padded to a multiple of this many elements. */
#define HD_GALOIS_LANES 32
#define HD_GALOIS_PAD(count) (((count) + HD_GALOIS_LANES - 1) / HD_GALOIS_LANES * HD_GALOIS_LANES)

typedef struct hd_galois hd_galois;

/* sum = start + the sum over i < count of scalars[i] * rows[i]. Rows are width long, and follow
 * one another. sum may be start. */
typedef void hd_galois_kernel(const hd_galois *field, uint8_t *sum, const uint8_t *start,
                              const uint8_t *rows, const uint8_t *scalars, size_t count,
                              size_t width);

struct hd_galois {
    int order; /* of alpha: one less than the number of elements */
    uint8_t power[512], log[256];
    uint8_t products[256][2][16]; /* of each element with every low nibble, and every high one */
    hd_galois_kernel *combine;
};

/* Fails unless the polynomial is primitive and of that degree. */
bool hd_galois_init(hd_galois *field, int bits, unsigned polynomial, hd_error *error);

/* The twin that every SIMD path is tested against. */
hd_galois_kernel hd_galois_combine_plain;

static inline uint8_t hd_galois_multiply(const hd_galois *field, uint8_t a, uint8_t b)
{
    return field->products[a][0][b & 15] ^ field->products[a][1][b >> 4];
}

/* b must not be 0. */
static inline uint8_t hd_galois_divide(const hd_galois *field, uint8_t a, uint8_t b)
{
    return hd_galois_multiply(field, field->power[field->order - field->log[b]], a);
}

/* alpha to any whole power. */
static inline uint8_t hd_galois_power(const hd_galois *field, int exponent)
{
    return field->power[exponent % field->order + field->order];
}

#endif
