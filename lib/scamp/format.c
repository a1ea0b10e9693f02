#include "scamp/format.h"

const char hd_scamp_symbols[] = "\0\b\n !\"'()*+,-./0123456789:;=?@ABCDEFGHIJKLMNOPQRSTUVWXYZ\\^`~";

const uint16_t hd_scamp_golay_rows[] = {0xDC5, 0xB8B, 0x717, 0xE2D, 0xC5B, 0x8B7,
                                        0x16F, 0x2DD, 0x5B9, 0xB71, 0x6E3, 0xFFE};

uint32_t hd_scamp_frame_of(const hd_golay *golay, uint16_t word)
{
    const uint32_t codeword = hd_golay_encode(golay, word);
    uint32_t frame = 0;
    for (int shift = HD_GOLAY_BITS - 4; shift >= 0; shift -= 4) {
        const uint32_t four = codeword >> shift & 15;
        frame = frame << HD_SCAMP_GROUP_BITS | (~four & 8) << 1 | four;
    }
    return frame;
}
