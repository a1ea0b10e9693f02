// SCAMP's keying, written out a bit at a time from its description.
#ifndef HD_TESTS_SCAMP_REFERENCE_H
#define HD_TESTS_SCAMP_REFERENCE_H

#include "keyboard.h"

#include <bitset>

namespace scamp_reference
{

inline const std::string sync_frame = "111110110100011001110100011110";
inline const std::string opening = std::string(24, '1') + "010101";
inline const std::string old_opening = std::string(24, '1') + "000011";

inline std::string frame(unsigned word)
{
    const unsigned rows[] = {0xDC5, 0xB8B, 0x717, 0xE2D, 0xC5B, 0x8B7,
                             0x16F, 0x2DD, 0x5B9, 0xB71, 0x6E3, 0xFFE};
    unsigned parity = 0;
    for (int i = 0; i < 12; i++)
        parity ^= word >> (11 - i) & 1 ? rows[i] : 0;
    const std::string code = std::bitset<24>(parity << 12 | word).to_string();
    std::string bits;
    for (size_t i = 0; i < code.size(); i += 4)
        bits += (code[i] == '1' ? "0" : "1") + code.substr(i, 4);
    return bits;
}

inline std::string frames(const std::string &text, int repeat = 1)
{
    const std::string symbols = "_\b\n !\"'()*+,-./0123456789:;=?@ABCDEFGHIJKLMNOPQRSTUVWXYZ\\^`~";
    std::string bits;
    unsigned last = 0;
    for (size_t i = 0; i < text.size(); i += 2) {
        const unsigned word =
            symbols.find(text[i]) | (i + 1 < text.size() ? symbols.find(text[i + 1]) << 6 : 0);
        for (int copy = word == last ? -repeat : 0; copy < repeat; copy++)
            bits += frame(copy < 0 ? 0 : word);
        last = word;
    }
    return bits;
}

struct Mode {
    const char *name;
    int ticks;
    double mark_hz, space_hz, target_db;

    std::string transmission(const std::string &text) const
    {
        std::string lead(space_hz ? 30 : 120, '1');
        for (size_t i = 1; !space_hz && i < lead.size(); i += 2)
            lead[i] = '0';
        return lead + opening + sync_frame + frames(text) + frame(0x03C);
    }

    support::Floats key(const std::string &bits, double offset_hz = 0, bool other_sideband = false,
                        double clock = 1, double drift_hz_per_s = 0) const
    {
        support::Oscillator oscillator = {drift_hz_per_s};
        for (const char bit : bits) {
            const bool is_high = !space_hz || (bit == '1') != other_sideband;
            oscillator.key(offset_hz + (is_high ? mark_hz : space_hz), space_hz || bit == '1',
                           ticks / 2000.0 / clock);
        }
        return oscillator.samples;
    }
};

inline const Mode modes[] = {{"scamp-fsk", 60, 2000 / 3.0, 600, -15},
                             {"scamp-fsk-fast", 24, 750, 1750 / 3.0, -11},
                             {"scamp-fsk-slow", 144, 2000 / 3.0, 625, -18.5},
                             {"scamp-fsk-vslow", 288, 1000 / 3.0, 312.5, -21.5},
                             {"scamp-ook", 64, 625, 0, -13},
                             {"scamp-ook-slow", 144, 625, 0, -16.5}};
inline const Mode &fsk = modes[0], &ook = modes[4];

} // namespace scamp_reference

#endif
