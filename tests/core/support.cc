#include "support.h"

#include <cmath>
#include <tuple>
#include <utility>

namespace support
{

double Random::normal()
{
    const auto uniform = [this] { return std::ldexp((engine() >> 11) + 1, -53); };
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * pi * uniform());
}

Bytes Random::bytes(size_t count)
{
    Bytes values(count);
    for (auto &value : values)
        value = below(256);
    return values;
}

Bits Random::bits(size_t count)
{
    Bits values(count);
    for (auto &value : values)
        value = below(2);
    return values;
}

Floats Random::noise(size_t count, double deviation)
{
    Floats values(count);
    for (auto &value : values)
        value = deviation * normal();
    return values;
}

bool Event::operator==(const Event &other) const
{
    const auto members = [](const Event &e) {
        return std::tie(e.type, e.mode, e.time_s, e.freq_hz, e.snr_db, e.corrected, e.bytes, e.text,
                        e.fields);
    };
    return members(*this) == members(other);
}

static void keep_event(void *events, const hd_event *event)
{
    Event kept = {event->type,
                  event->mode,
                  event->time_s,
                  event->freq_hz,
                  event->snr_db,
                  event->corrected,
                  {event->bytes, event->bytes + event->byte_count},
                  {event->text, event->text + event->text_size},
                  {}};
    for (size_t i = 0; i < event->field_count; i++) {
        const hd_event_field &field = event->fields[i];
        kept.fields[field.name] =
            field.text ? field.text : std::to_string(std::llround(field.number));
    }
    static_cast<Events *>(events)->push_back(std::move(kept));
}

Receiver::Receiver(const Link &link, decltype(hd_receiver_create) create) : type(link.type)
{
    hd_error error = {};
    handle = own(create(link.mode.c_str(), link.rate_hz, type, link.settings.c_str(), keep_event,
                        &events, &error),
                 hd_receiver_destroy, error);
}

void Receiver::push(const Floats &samples, size_t chunking)
{
    in_chunks(samples.size() / type, chunking, [&](size_t first, size_t size) {
        hd_receiver_push(get(), samples.data() + first * type, size);
    });
}

Events Receiver::take()
{
    return std::exchange(events, {});
}

Events Receiver::flush()
{
    hd_receiver_flush(get());
    return take();
}

Transmitter::Transmitter(const Link &link) : sample_type(link.type)
{
    hd_error error = {};
    handle = own(hd_transmitter_create(link.mode.c_str(), link.rate_hz, link.type,
                                       link.settings.c_str(), &error),
                 hd_transmitter_destroy, error);
}

void Transmitter::push(const Bytes &message)
{
    hd_error error = {};
    if (!hd_transmitter_push(get(), message.data(), message.size(), &error))
        throw std::runtime_error(error.message);
}

void Transmitter::pull(Floats &samples, size_t pull_size)
{
    Floats piece(pull_size * sample_type);
    while (const size_t count = hd_transmitter_pull(get(), piece.data(), pull_size))
        samples.insert(samples.end(), piece.data(), piece.data() + count * sample_type);
}

Floats Transmitter::send(const Messages &messages, size_t pull_size)
{
    Floats samples;
    for (const Bytes &message : messages) {
        if (message.empty())
            BOOST_REQUIRE(hd_transmitter_idle(get()));
        else
            push(message);
        pull(samples, pull_size);
    }
    hd_transmitter_flush(get());
    pull(samples, pull_size);
    return samples;
}

std::vector<Bits> Transmitter::keyed_bits(const Bytes &message)
{
    push(message);
    hd_transmitter_flush(get());
    std::vector<Bits> lines;
    const uint8_t *bits = nullptr;
    while (const size_t count = hd_transmitter_pull_bits(get(), &bits))
        lines.emplace_back(bits, bits + count);
    return lines;
}

std::string message_refusal(const std::string &mode, const std::string &message,
                            const std::string &settings)
{
    hd_error error = {};
    hd_transmitter_check(Transmitter({mode, 48000, HD_REAL, settings}).get(),
                         bytes_of(message).data(), message.size(), &error);
    return error.message;
}

Bytes from_hex(const std::string &hex)
{
    Bytes bytes;
    for (size_t i = 0; i < hex.size(); i += 2)
        bytes.push_back(static_cast<uint8_t>(std::stoi(hex.substr(i, 2), nullptr, 16)));
    return bytes;
}

Floats transmit(const Link &link, const Messages &messages)
{
    return Transmitter(link).send(messages);
}

Events receive(const Link &link, const Floats &samples, size_t chunking)
{
    Receiver receiver(link);
    receiver.push(samples, chunking);
    return receiver.flush();
}

template <typename End>
static std::string refusal(const Link &link)
{
    try {
        const End end(link);
        return {};
    } catch (const std::runtime_error &error) {
        BOOST_TEST(*error.what(), "a refusal gives its reason");
        return error.what();
    }
}

std::string receiver_refusal(const Link &link)
{
    return refusal<Receiver>(link);
}

std::string transmitter_refusal(const Link &link)
{
    return refusal<Transmitter>(link);
}

Messages packets(const Events &events)
{
    Messages found;
    for (const Event &event : events)
        if (event.type == HD_EVENT_PACKET)
            found.push_back(event.bytes);
    return found;
}

Bytes bytes_of(const std::string &text)
{
    return {text.begin(), text.end()};
}

boost::test_tools::predicate_result mentions(const std::string &message, const std::string &words)
{
    boost::test_tools::predicate_result result(message.find(words) != std::string::npos);
    result.message() << "looked for '" << words << "' in '" << message << "'";
    return result;
}

double keyed_power(const Link &link, const Floats &samples)
{
    // A block spans cycles of any tone, yet is shorter than any gap.
    const size_t block = link.type * static_cast<size_t>(link.rate_hz * 0.005);
    std::vector<double> powers(samples.size() / block);
    for (size_t i = 0; i < powers.size() * block; i++)
        powers[i / block] += static_cast<double>(samples[i]) * samples[i] * link.type / block;
    const double floor = *std::max_element(powers.begin(), powers.end()) / 10;
    double total = 0, count = 0;
    for (const double power : powers)
        if (power > floor) {
            total += power;
            count++;
        }
    return total / count;
}

void add_noise(Floats &samples, const Link &link, double power, double snr_db, Random &random)
{
    // Real noise fills half the rate; complex noise fills all of it, but with two floats.
    const double deviation =
        std::sqrt(power * std::pow(10, -snr_db / 10) * link.rate_hz / 2 / 2500);
    for (auto &value : samples)
        value += deviation * random.normal();
}

} // namespace support
