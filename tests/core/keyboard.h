// Signals and scoring for the text modes, made apart from the product's transmitters.
#ifndef HD_TESTS_KEYBOARD_H
#define HD_TESTS_KEYBOARD_H

#include "support.h"

#include <cmath>
#include <utility>

namespace support
{

constexpr double audio_rate_hz = 8000;

inline std::string text_of(const Events &events)
{
    std::string text;
    for (const Event &event : events)
        text += event.text;
    return text;
}

inline size_t count_of(const Events &events, hd_event_type type)
{
    return std::count_if(events.begin(), events.end(),
                         [type](const Event &event) { return event.type == type; });
}

inline std::string random_text(Random &random, size_t length,
                               const std::string &alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ01239 /.")
{
    std::string text;
    while (text.size() < length)
        text += alphabet[random.below(alphabet.size())];
    return text;
}

inline size_t edit_distance(const std::string &a, const std::string &b)
{
    std::vector<size_t> row(b.size() + 1);
    for (size_t j = 0; j <= b.size(); j++)
        row[j] = j;
    for (size_t i = 0; i < a.size(); i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b.size(); j++)
            diagonal = std::exchange(
                row[j + 1], std::min({row[j + 1] + 1, row[j] + 1, diagonal + (a[i] != b[j])}));
    }
    return row.back();
}

// An oscillator that jumps from one frequency and amplitude to the next.
struct Oscillator {
    double drift_hz_per_s = 0, turns = 0, end_s = 0;
    Floats samples = {};

    void key(double freq_hz, double amplitude, double seconds)
    {
        for (end_s += seconds; samples.size() < end_s * audio_rate_hz;) {
            turns += (freq_hz + drift_hz_per_s * samples.size() / audio_rate_hz) / audio_rate_hz;
            samples.push_back(static_cast<float>(amplitude * std::sin(2 * pi * turns)));
        }
    }
};

// The signal, whose keyed power is given, with silence around it and noise throughout.
inline Floats on_the_air(const Floats &signal, double snr_db, Random &random, double power = 0.5,
                         double gap_s = 3)
{
    Floats all(static_cast<size_t>(gap_s * audio_rate_hz));
    append(all, signal);
    all.resize(all.size() + static_cast<size_t>(gap_s * audio_rate_hz));
    add_noise(all, {"", audio_rate_hz}, power, snr_db, random);
    return all;
}

} // namespace support

#endif
