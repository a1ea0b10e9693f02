// HDLC and its line codes a bit at a time, sharing nothing with the library.
#ifndef HD_TESTS_HDLC_REFERENCE_H
#define HD_TESTS_HDLC_REFERENCE_H

#include "support.h"

#include <cmath>

namespace reference
{

using namespace support;

constexpr uint64_t g3ruh_polynomial = 1 | 1 << 12 | 1 << 17;

inline unsigned fcs(const Bytes &bytes)
{
    unsigned crc = 0xFFFF;
    for (const uint8_t byte : bytes)
        for (int i = 0; i < 8; i++)
            crc = crc >> 1 ^ ((crc ^ byte >> i) & 1 ? 0x8408 : 0);
    return crc ^ 0xFFFF;
}

inline Bits flags(size_t count)
{
    Bits bits;
    while (count--)
        append(bits, {0, 1, 1, 1, 1, 1, 1, 0});
    return bits;
}

// What lies between the flags.
inline Bits stuffed(Bytes bytes)
{
    const unsigned check = fcs(bytes);
    bytes.push_back(check & 0xFF);
    bytes.push_back(check >> 8);
    Bits bits;
    for (size_t i = 0, ones = 0; i < 8 * bytes.size(); i++) {
        bits.push_back(bytes[i / 8] >> i % 8 & 1);
        ones = bits.back() ? ones + 1 : 0;
        if (ones == 5) {
            bits.push_back(0);
            ones = 0;
        }
    }
    return bits;
}

// The frames share one flag between each two.
inline Bits framed(const Messages &frames, size_t lead_flags, size_t tail_flags)
{
    Bits bits = flags(lead_flags);
    for (const Bytes &frame : frames) {
        append(bits, stuffed(frame));
        append(bits, flags(&frame == &frames.back() ? tail_flags : 1));
    }
    return bits;
}

// With a polynomial of 0 these two change nothing.
inline Bits scrambled(Bits bits, uint64_t polynomial)
{
    for (size_t i = 0; i < bits.size(); i++)
        for (size_t delay = 1; delay <= i && delay < 64 && polynomial >> delay; delay++)
            bits[i] ^= polynomial >> delay & bits[i - delay];
    return bits;
}

inline Bits descrambled(const Bits &line, uint64_t polynomial)
{
    Bits bits = line;
    for (size_t i = 0; i < bits.size(); i++)
        for (size_t delay = 1; delay <= i && delay < 64 && polynomial >> delay; delay++)
            bits[i] ^= polynomial >> delay & line[i - delay];
    return bits;
}

inline Bits to_nrzi(Bits bits)
{
    bool level = false;
    for (auto &bit : bits) {
        level = bit ? level : !level;
        bit = level;
    }
    return bits;
}

inline Bits from_nrzi(const Bits &levels)
{
    Bits bits(levels.size());
    for (size_t i = 0; i < bits.size(); i++)
        bits[i] = levels[i] == (i ? levels[i - 1] : 0);
    return bits;
}

inline Bits keyed(const Bits &bits, uint64_t polynomial = g3ruh_polynomial)
{
    return to_nrzi(scrambled(bits, polynomial));
}

using Words = std::vector<uint64_t>;

inline Words packed(const Bits &bits, size_t first = 0, size_t count = SIZE_MAX)
{
    count = std::min(count, bits.size());
    Words words((count + 63) / 64);
    for (size_t i = 0; i < count; i++)
        words[i / 64] |= uint64_t{bits[first + i]} << i % 64;
    return words;
}

// Sets the unused bits of the last word, which no stage may read.
inline Words dirty(Words words, size_t count)
{
    if (count % 64)
        words.back() |= UINT64_MAX << count % 64;
    return words;
}

// The size of a soft bit that leaves no doubt.
constexpr float sure = 12;

inline Floats soft(const Bits &channel, float size = sure)
{
    Floats values;
    for (const uint8_t bit : channel)
        values.push_back(bit ? size : -size);
    return values;
}

// Makes a soft bit wrong.
inline void spoil(Floats &values, size_t at, float size = 0.5f)
{
    values[at] = std::copysign(size, -values[at]);
}

// How often the pattern shows from first to end, once the soft bits are sliced and decoded.
inline int count_heard(const Floats &values, uint64_t polynomial, size_t first, size_t end,
                       const Bits &pattern)
{
    Bits bits;
    for (const float value : values)
        bits.push_back(value > 0);
    bits = descrambled(from_nrzi(bits), polynomial);
    int count = 0;
    for (size_t at = first; at + pattern.size() <= end; at++)
        count += std::equal(pattern.begin(), pattern.end(), &bits[at]);
    return count;
}

} // namespace reference

#endif
