// WINMOR's waveform, made apart from the product's, and unfiltered.
#ifndef HD_TESTS_WINMOR_REFERENCE_H
#define HD_TESTS_WINMOR_REFERENCE_H

#include "support.h"

#include <hamdigi/winmor.h>

#include <complex>

namespace winmor_reference
{

using namespace support;
using Complex = std::complex<double>;

constexpr double rate_hz = 12000;

struct Air {
    double offset_hz = 0, drift_hz_per_s = 0, ppm = 0;
    int extension = 0;
};

inline std::vector<int> groups_of(const uint8_t *bytes, size_t size, size_t width)
{
    std::vector<int> groups(8 * size / width);
    for (size_t bit = 0; bit < 8 * size; bit++)
        groups[bit / width] = groups[bit / width] << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1);
    return groups;
}

// In turns, from the reference symbol on.
inline std::vector<double> phases_of(const uint8_t *bytes, size_t size, int bits, double first)
{
    const int gray[] = {0, 1, 3, 2};
    std::vector<int> groups = groups_of(bytes, size, bits);
    groups.resize(groups.size() + 8);
    std::vector<double> phases = {first};
    unsigned shifted = 0;
    for (const int group : groups) {
        shifted = (shifted << 1 | (group & 1)) & 0x7F;
        const int pair = __builtin_parity(shifted & 0x6D) << 1 | __builtin_parity(shifted & 0x4F);
        phases.push_back(phases.back() + (4.0 * gray[group >> 1] + gray[pair]) / (2 << bits));
    }
    return phases;
}

inline Complex tone(double turns)
{
    return std::polar(1.0, 2 * pi * turns);
}

// place counts PSK symbols.
inline Complex leader_at(double place, int type)
{
    const Bytes words = from_hex("001e27394b556c728d93aab4c6d8e1ff");
    const int symbol = static_cast<int>(std::floor(place));
    if (place < 20)
        return std::sin(pi * (place - symbol)) * tone(16 * place + std::min(symbol, 18) / 2.0);
    const int index = (symbol - 20) / 2, step = words[type] >> (6 - 2 * index) & 3;
    return tone((15.25 + step / 2.0) * (place - 20 - 2 * index) + index / 2.0);
}

// A frame's audio, whose body has a mean power of 1.
inline Floats audio_of(const hd_winmor_frame &frame, const Air &air, Random &random)
{
    const hd_winmor_layout &layout = *hd_winmor_layout_of(frame.type);
    const double groups_hz[] = {750, 937.5, 1125, 1312.5, 1546.875, 1734.375, 1921.875, 2109.375};
    const double weight = layout.psk_bits ? (layout.carriers == 2 ? 0.53 : 0.167)
                                          : (layout.carriers == 2 ? 0.5 : 0.143);
    const double gain = 1 / (weight * std::sqrt(layout.carriers / (layout.psk_bits ? 4.0 : 2.0)));
    std::vector<std::vector<double>> phases;
    std::vector<std::vector<int>> tones;
    for (int i = 0; i < layout.carriers; i++) {
        phases.push_back(phases_of(frame.bytes[i], layout.carrier_bytes,
                                   std::max(layout.psk_bits, 1), random.normal()));
        tones.push_back(groups_of(frame.bytes[i], layout.carrier_bytes, 2));
    }
    const size_t end = 28 + (layout.psk_bits ? phases[0].size() : 2 * tones[0].size());
    Floats samples;
    for (;;) {
        const double time_s = samples.size() / rate_hz;
        const double place = time_s * 93.75 * (1 + air.ppm * 1e-6) - air.extension;
        if (place >= end)
            return samples;
        Complex sum = place < 28 ? leader_at(place, frame.type) : 0;
        for (int i = 0, at = (8 - layout.carriers) / 2; place >= 28 && i < layout.carriers;
             i++, at++) {
            const size_t symbol = static_cast<size_t>(place) - 28;
            sum +=
                layout.psk_bits
                    ? weight * std::fabs(std::sin(pi * place)) *
                          tone((9 + 2 * at) * place + phases[i][symbol])
                    : weight * tone((groups_hz[at] / 93.75 + tones[i][symbol / 2] / 2.0) * place);
        }
        samples.push_back(static_cast<float>(
            gain *
            std::real(sum * tone((air.offset_hz + air.drift_hz_per_s * time_s / 2) * time_s))));
    }
}

inline std::vector<hd_winmor_frame> frames_of(const std::string &mode, const std::string &settings,
                                              const Bytes &message)
{
    std::vector<hd_winmor_frame> frames;
    hd_error error = {};
    const auto take = [](void *all, const hd_winmor_frame *frame) {
        static_cast<std::vector<hd_winmor_frame> *>(all)->push_back(*frame);
    };
    const auto builder =
        own(hd_winmor_builder_create(mode.c_str(), settings.c_str(), take, &frames, &error),
            hd_winmor_builder_destroy, error);
    BOOST_REQUIRE(hd_winmor_builder_push(builder.get(), message.data(), message.size(), &error));
    hd_winmor_builder_flush(builder.get());
    return frames;
}

} // namespace winmor_reference

#endif
