#include "fec/crc.h"

uint16_t hd_crc16_x25(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0xFFFF;
    for (size_t i = 0; i < size; i++) {
        /* Eight steps at once: x^16 + x^12 + x^5 + 1 is sparse enough to need no table. */
        unsigned quotient = crc ^ bytes[i];
        quotient = (quotient ^ quotient << 4) & 0xFF;
        crc = crc >> 8 ^ quotient << 8 ^ quotient << 3 ^ quotient >> 4;
    }
    return (uint16_t)~crc;
}
