// What the fuzzer feeds, and what the tests feed again with the inputs that once failed.
#ifndef HD_TESTS_FUZZ_TARGETS_H
#define HD_TESTS_FUZZ_TARGETS_H

#include <hamdigi/event.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace fuzz
{

// Gives zeros once it has run out.
class Input
{
public:
    Input(const uint8_t *data, size_t size) : next(data), end(data + size) {}
    bool has_more() const { return next < end; }
    uint8_t byte() { return next < end ? *next++ : 0; }
    uint16_t word()
    {
        const int high = byte();
        return static_cast<uint16_t>(high << 8 | byte());
    }

    std::vector<uint8_t> bytes(size_t most)
    {
        const uint8_t *first = next;
        next += std::min<size_t>(most, end - next);
        return {first, next};
    }

    std::string text(size_t most)
    {
        const auto taken = bytes(most);
        return {taken.begin(), taken.end()};
    }

    // Small values mostly, and now and then any bits at all.
    float value()
    {
        const auto small = static_cast<int8_t>(byte());
        const uint32_t high = small == -128 ? word() : 0, bits = high << 16;
        float any;
        std::memcpy(&any, &bits, sizeof any);
        return small == -128 ? any : static_cast<float>(small) / 8;
    }

private:
    const uint8_t *next, *end;
};

inline void require(bool holds, const char *fault)
{
    if (!holds)
        throw std::logic_error(fault);
}

template <typename T>
std::unique_ptr<T, void (*)(T *)> owned(T *object, void (*destroy)(T *))
{
    require(object, "an object was refused");
    return {object, destroy};
}

// Reads all of an event, and requires finite numbers and valid UTF-8.
void check_event(void *context, const hd_event *event);

using Target = void (*)(Input &input);
std::map<std::string, Target> frame_targets(), station_targets(), receiver_targets();

inline std::map<std::string, Target> all_targets()
{
    auto targets = frame_targets();
    targets.merge(station_targets());
    targets.merge(receiver_targets());
    return targets;
}

} // namespace fuzz

#endif
