#ifndef HD_FEC_CRC_H
#define HD_FEC_CRC_H

#include <hamdigi/common.h>

/* CRC-16/X-25, the FCS of HDLC. */
uint16_t hd_crc16_x25(const uint8_t *bytes, size_t size);

/* WINMOR's two: polynomials 1021 and 8D, preset to ones, high bit first, and not inverted. Bytes
 * that end in their own CRC give 0. */
uint16_t hd_crc16_ccitt(const uint8_t *bytes, size_t size);
uint8_t hd_crc8(const uint8_t *bytes, size_t size);

#endif
