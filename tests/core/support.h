// What the tests of every mode share.
#ifndef HD_TESTS_SUPPORT_H
#define HD_TESTS_SUPPORT_H

#include <hamdigi/modes.h>
#include <hamdigi/receiver.h>
#include <hamdigi/transmitter.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

namespace support
{

using Bytes = std::vector<uint8_t>;
using Bits = std::vector<uint8_t>; // one a byte
using Floats = std::vector<float>;
using Messages = std::vector<Bytes>;

constexpr double pi = 3.14159265358979323846;

template <typename T>
using Handle = std::unique_ptr<T, void (*)(T *)>;

// Ends the case, showing the error, if the object was not made.
template <typename T>
Handle<T> own(T *object, void (*destroy)(T *), const hd_error &error = {})
{
    if (!object)
        throw std::runtime_error(error.message);
    return {object, destroy};
}

template <typename Sequence>
void append(Sequence &to, const Sequence &more)
{
    to.insert(to.end(), more.begin(), more.end());
}

// Avoids the standard distributions, whose values differ from one library to the next.
class Random
{
public:
    explicit Random(uint64_t seed) : engine(seed) {}
    size_t below(size_t limit) { return engine() % limit; }
    double normal();
    Bytes bytes(size_t count);
    Bits bits(size_t count);
    Floats noise(size_t count, double deviation);

private:
    std::mt19937_64 engine;
};

// Any other value is a fixed size.
constexpr size_t whole = SIZE_MAX, ragged = 0;

// Calls take(first, size) for each piece. Ragged pieces run from empty to thousands.
template <typename Take>
void in_chunks(size_t count, size_t chunking, Take take)
{
    Random random(count);
    for (size_t done = 0; done < count;) {
        const size_t wanted =
            chunking == ragged ? random.below(size_t{2} << random.below(13)) : chunking;
        const size_t size = std::min(wanted, count - done);
        take(done, size);
        done += size;
    }
}

struct Link {
    std::string mode;
    double rate_hz;
    hd_sample_type type = HD_REAL;
    std::string settings = {};
};

// An hd_event that outlives its handler.
struct Event {
    hd_event_type type;
    std::string mode;
    double time_s, freq_hz, snr_db;
    int corrected;
    Bytes bytes;
    std::string text;
    std::map<std::string, std::string> fields;

    bool operator==(const Event &other) const;
};
using Events = std::vector<Event>;

class Receiver
{
public:
    explicit Receiver(const Link &link, decltype(hd_receiver_create) create = hd_receiver_create);
    Receiver(const Receiver &) = delete;
    hd_receiver *get() const { return handle.get(); }
    void push(const Floats &samples, size_t chunking = whole);
    // Both return the events that have come since either was last called.
    Events take();
    Events flush();

private:
    hd_sample_type type;
    Events events;
    Handle<hd_receiver> handle = {nullptr, hd_receiver_destroy};
};

class Transmitter
{
public:
    explicit Transmitter(const Link &link);
    hd_transmitter *get() const { return handle.get(); }
    // One whole transmission. An empty message stands for a pause in the typing.
    Floats send(const Messages &messages, size_t pull_size = 4096);
    std::vector<Bits> keyed_bits(const Bytes &message);

private:
    void push(const Bytes &message);
    void pull(Floats &samples, size_t pull_size);

    hd_sample_type sample_type;
    Handle<hd_transmitter> handle = {nullptr, hd_transmitter_destroy};
};

Floats transmit(const Link &link, const Messages &messages);
Events receive(const Link &link, const Floats &samples, size_t chunking = whole);

// Why the link cannot be made, or nothing where it can.
std::string receiver_refusal(const Link &link);
std::string transmitter_refusal(const Link &link);

std::string message_refusal(const std::string &mode, const std::string &message,
                            const std::string &settings = "");

Bytes from_hex(const std::string &hex);
Messages packets(const Events &events);
Bytes bytes_of(const std::string &text);
boost::test_tools::predicate_result mentions(const std::string &message, const std::string &words);

// The mean power of a sample, leaving out the gaps of on-off keying.
double keyed_power(const Link &link, const Floats &samples);

// Adds white noise, whose power in 2500 Hz lies snr_db below the given power.
void add_noise(Floats &samples, const Link &link, double power, double snr_db, Random &random);

} // namespace support

#endif
