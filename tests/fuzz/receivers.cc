// Each receiver on raw samples. Random bytes make no signal, so the input cuts up a real one.
#include "targets.h"

#include <hamdigi/modes.h>
#include <hamdigi/receiver.h>
#include <hamdigi/transmitter.h>

#include <random>

namespace fuzz
{
namespace
{

constexpr size_t max_floats = 1 << 18;

std::vector<float> example_of(const hd_mode *mode, double rate_hz, hd_sample_type type)
{
    const auto transmitter = owned(hd_transmitter_create(mode->name, rate_hz, type, "", nullptr),
                                   hd_transmitter_destroy);
    hd_transmitter_push(transmitter.get(), reinterpret_cast<const uint8_t *>(mode->example),
                        strlen(mode->example), nullptr);
    hd_transmitter_flush(transmitter.get());
    std::vector<float> samples(max_floats);
    samples.resize(type *
                   hd_transmitter_pull(transmitter.get(), samples.data(), max_floats / type));
    return samples;
}

void receive(Input &input, const std::string &families)
{
    std::vector<const hd_mode *> modes;
    for (size_t i = 0; hd_mode_at(i); i++)
        if (families.find(std::string(" ") + hd_mode_at(i)->family + " ") != std::string::npos)
            modes.push_back(hd_mode_at(i));
    const hd_mode *mode = modes[input.byte() % modes.size()];
    const int flags = input.byte();
    const hd_sample_type type = flags & 1 ? HD_COMPLEX : HD_REAL;
    const double rate_hz = mode->payload == HD_PAYLOAD_FRAMES ? 48000
                           : type == HD_REAL                  ? 6000
                                                              : 2000;
    static std::map<std::pair<const hd_mode *, int>, std::vector<float>> examples;
    std::vector<float> &example = examples[{mode, type}];
    if (example.empty())
        example = example_of(mode, rate_hz, type);
    const bool skims = flags & 2 && hd_mode_find_skimmed(mode->family, nullptr);
    const auto receiver = owned(
        (skims ? hd_receiver_create_skimmer : hd_receiver_create)(
            skims ? mode->family : mode->name, rate_hz, type, "", check_event, nullptr, nullptr),
        hd_receiver_destroy);

    std::minstd_rand random;
    for (size_t total = 0; total < max_floats && input.has_more();) {
        const size_t first = type * (input.byte() * example.size() / 256 / type),
                     step = 1 + (input.byte() > 250);
        const size_t count =
            type * std::min<size_t>(input.word(), (example.size() - first) / step / type);
        const float gain = input.value(), noise = input.value() / 2e9f, offset = input.value() / 16;
        std::vector<float> samples(count);
        for (size_t i = 0; i < count; i++)
            samples[i] = gain * example[first + i * step] +
                         noise * (static_cast<float>(random()) - 1.07e9f) + offset;
        for (int spikes = input.byte() % 8; spikes-- && count;) {
            const size_t at = input.word() % count;
            samples[at] = input.value();
        }
        hd_receiver_push(receiver.get(), samples.data(), count / type);
        const int then = input.byte();
        if (then == 255)
            hd_receiver_flush(receiver.get());
        else if (then > 240)
            hd_receiver_tune(receiver.get(), input.value() * 100, nullptr);
        total += count + 4000;
    }
    hd_receiver_flush(receiver.get());
}

} // namespace

std::map<std::string, Target> receiver_targets()
{
    return {{"rx-packet", [](Input &input) { receive(input, " g3ruh g3ruh-bpsk afsk "); }},
            {"rx-scamp", [](Input &input) { receive(input, " scamp "); }},
            {"rx-hamscope", [](Input &input) { receive(input, " hamscope "); }},
            {"rx-winmor", [](Input &input) { receive(input, " winmor winmor-fec "); }},
            {"rx-plain", [](Input &input) { receive(input, " psk31 mfsk16 rtty ascii cw "); }}};
}

} // namespace fuzz
