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

uint16_t hd_crc16_ccitt(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0xFFFF;
    for (size_t i = 0; i < size; i++) {
        unsigned quotient = (crc >> 8 ^ bytes[i]) & 0xFF;
        quotient ^= quotient >> 4;
        crc = crc << 8 ^ quotient << 12 ^ quotient << 5 ^ quotient;
    }
    return (uint16_t)crc;
}

uint8_t hd_crc8(const uint8_t *bytes, size_t size)
{
    unsigned crc = 0xFF;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc >> 7 & 1) * 0x18D;
    }
    return (uint8_t)crc;
}
