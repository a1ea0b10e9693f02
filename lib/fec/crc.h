#ifndef HD_FEC_CRC_H
#define HD_FEC_CRC_H

#include <hamdigi/common.h>

/* CRC-16/X-25, the FCS of HDLC. */
uint16_t hd_crc16_x25(const uint8_t *bytes, size_t size);

#endif
