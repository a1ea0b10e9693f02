#include "hdlc_reference.h"

#include <hamdigi/ax25.h>

#include <cmath>

using namespace reference;

namespace
{

// The audio of an FM receiver, made without the library's transmitter.
struct Burst {
    explicit Burst(uint64_t seed, size_t frame_count = 3, size_t size = 60) : random(seed)
    {
        while (frames.size() < frame_count)
            frames.push_back(random.bytes(size));
    }

    Link link(const std::string &more = "") const
    {
        return {"g3ruh", rate_hz, HD_REAL, "baud=" + std::to_string(baud) + " " + more};
    }

    double bit_s() const { return 1 / (baud * clock); }

    // Gaussian pulses with a BT of 0.5. Bit k lasts from k to k + 1 bit times.
    Floats audio() const
    {
        const Bits bits = keyed(framed(frames, lead_flags, tail_flags), polynomial);
        const double step = 1 / (bit_s() * rate_hz), slope = pi * 0.5 * std::sqrt(2 / std::log(2));
        Floats samples(std::ceil(bits.size() / step));
        for (size_t i = 0; i < samples.size(); i++) {
            const double time = i * step;
            for (size_t k = std::max(time - 1, 0.0); k < bits.size() && k < time + 1; k++)
                samples[i] += (bits[k] ? 0.25 : -0.25) *
                              (std::erf(slope * (time - k)) - std::erf(slope * (time - k - 1)));
        }
        return samples;
    }

    Floats noisy(double snr_db)
    {
        Floats samples = audio();
        add_noise(samples, link(), keyed_power(link(), samples), snr_db, random);
        return samples;
    }

    // As an open squelch gives it: noise, louder than the signal, whenever the carrier is off.
    Floats amid_noise(const Floats &signal)
    {
        Floats samples = random.noise(rate_hz * bit_s() * (1500 + random.below(1000)), 1.5);
        append(samples, signal);
        append(samples, random.noise(rate_hz * bit_s() * 1500, 1.5));
        return samples;
    }

    boost::test_tools::predicate_result is_copied(const Floats &samples,
                                                  const std::string &settings = "") const
    {
        const Messages found = packets(receive(link(settings), samples));
        boost::test_tools::predicate_result result(found == frames);
        result.message() << found.size() << " of " << frames.size() << " frames at " << baud
                         << " baud, " << rate_hz << " Hz, clock " << clock;
        return result;
    }

    Random random;
    Messages frames;
    double baud = 9600, rate_hz = 48000, clock = 1;
    size_t lead_flags = 16, tail_flags = 4;
    uint64_t polynomial = g3ruh_polynomial;
};

Floats then_silence(Floats samples)
{
    samples.resize(samples.size() + 1000);
    return samples;
}

template <typename Change>
Floats changed(Floats samples, Change change)
{
    std::transform(samples.begin(), samples.end(), samples.begin(), change);
    return samples;
}

} // namespace

BOOST_AUTO_TEST_SUITE(g3ruh)

BOOST_AUTO_TEST_CASE(copies_every_baud_rate)
{
    for (const double baud : {1200, 2400, 4800, 9600, 12500, 19200, 38400, 57600}) {
        Burst burst(baud);
        burst.baud = baud;
        burst.rate_hz = baud < 20000 ? 48000 : 192000;
        BOOST_TEST(burst.is_copied(burst.audio()));
    }
}

BOOST_AUTO_TEST_CASE(copies_from_one_and_a_half_samples_a_bit)
{
    for (const double rate_hz : {14400, 16000, 19200, 22050, 32000, 44100, 96000, 1000000}) {
        Burst burst(rate_hz);
        burst.rate_hz = rate_hz;
        BOOST_TEST(burst.is_copied(burst.audio()));
    }
}

BOOST_AUTO_TEST_CASE(follows_a_clock_three_percent_off_after_eight_flags)
{
    for (const double clock : {0.97, 0.99, 1.001, 1.02, 1.03})
        for (uint64_t seed = 0; seed < 4; seed++) {
            Burst burst(seed);
            burst.clock = clock;
            burst.lead_flags = 8;
            BOOST_TEST(burst.is_copied(then_silence(burst.audio())));
            BOOST_TEST(burst.is_copied(burst.amid_noise(burst.noisy(25))));
        }
}

BOOST_AUTO_TEST_CASE(copies_a_short_burst_amid_loud_noise)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        Burst burst(seed, 1, 20);
        BOOST_TEST(burst.is_copied(burst.amid_noise(burst.noisy(25))));
    }
}

BOOST_AUTO_TEST_CASE(copies_through_faults_of_the_audio_path)
{
    Burst burst(1);
    const Floats audio = burst.noisy(30);
    BOOST_TEST(burst.is_copied(changed(audio, [](float x) { return -x; })));
    BOOST_TEST(burst.is_copied(changed(audio, [](float x) { return x + 0.3f; })));
    BOOST_TEST(burst.is_copied(changed(audio, [](float x) { return 0.1f * x - 0.8f; })));
    BOOST_TEST(
        burst.is_copied(changed(audio, [](float x) { return std::clamp(20 * x, -1.0f, 1.0f); })));
    // At -90 dBFS, 16-bit samples have only the values -1, 0 and 1.
    BOOST_TEST(burst.is_copied(changed(audio, [](float x) { return std::round(2 * x) / 32768; })));
}

BOOST_AUTO_TEST_CASE(copies_through_ac_coupling)
{
    for (const double corner_hz : {20, 100, 200}) {
        BOOST_TEST_INFO_SCOPE("corner at " << corner_hz << " Hz");
        Burst burst(2);
        double charge = 0;
        BOOST_TEST(burst.is_copied(changed(burst.noisy(30), [&](float x) {
            charge += (x - charge) * 2 * pi * corner_hz / burst.rate_hz;
            return x - charge;
        })));
    }
}

BOOST_AUTO_TEST_CASE(copies_unscrambled_frames_only_when_told)
{
    Burst burst(3);
    burst.polynomial = 0;
    burst.frames.emplace_back(60, 0x00); // a steady tone
    burst.frames.emplace_back(60, 0xFF); // the fewest edges
    BOOST_TEST(burst.is_copied(burst.noisy(30), "scrambler=off"));
    BOOST_TEST(receive(burst.link(), burst.audio()).empty());
}

BOOST_AUTO_TEST_CASE(copies_a_recording_that_ends_on_its_last_flag)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        Burst burst(seed, 1, 20 + 7 * seed);
        burst.rate_hz = seed % 2 ? 44100 : 48000;
        burst.tail_flags = 1;
        burst.clock = seed < 6 ? 1 : seed < 9 ? 0.97 : 1.03;
        BOOST_TEST(burst.is_copied(burst.audio()));
    }
}

BOOST_AUTO_TEST_CASE(reports_when_each_frame_began_up_to_the_longest)
{
    for (const double clock : {1.0, 0.98}) {
        Burst burst(4, 2);
        append(burst.frames, {Bytes(HD_HDLC_MAX_BYTES, 0xFF), burst.random.bytes(HD_HDLC_MAX_BYTES),
                              burst.random.bytes(HD_HDLC_MIN_BYTES)});
        burst.clock = clock;
        Floats samples(12345);
        double time_s = samples.size() / burst.rate_hz + 8 * burst.lead_flags * burst.bit_s();
        append(samples, then_silence(burst.audio()));
        const Events events = receive(burst.link(), samples);
        BOOST_REQUIRE((packets(events) == burst.frames));
        for (const Event &event : events) {
            BOOST_TEST(std::fabs(event.time_s - time_s) / burst.bit_s() < 1);
            BOOST_TEST(event.corrected == 0);
            time_s += (stuffed(event.bytes).size() + 8) * burst.bit_s();
        }
    }
}

// Above these, the overlap of the pulses counts as noise, and the estimate falls short.
BOOST_AUTO_TEST_CASE(reports_a_moderate_snr)
{
    for (const double baud : {1200, 9600})
        for (const double eb_n0_db : {9.0, 10.5, 12.0}) {
            Burst burst(5, 3, 150);
            burst.baud = baud;
            const double snr_db = eb_n0_db + 10 * std::log10(baud / 2500);
            const Events events = receive(burst.link(), burst.noisy(snr_db));
            BOOST_TEST(events.size() == 3u);
            for (const Event &event : events)
                BOOST_TEST(std::fabs(event.snr_db - snr_db) < 2, event.snr_db << " for " << snr_db);
        }
}

BOOST_AUTO_TEST_CASE(only_ax25_has_a_monitor_field)
{
    const std::string text = "N0CALL>CQ:hello";
    Burst burst(6, 2, HD_HDLC_MAX_BYTES);
    burst.frames[0].resize(
        hd_ax25_from_monitor(burst.frames[0].data(), text.data(), text.size(), nullptr));
    burst.frames[1].resize(30);
    const Events events = receive(burst.link(), burst.audio());
    BOOST_REQUIRE(events.size() == 2u);
    BOOST_TEST(events[0].fields.at("monitor") == text);
    BOOST_TEST(events[1].fields.count("monitor") == 0u);
}

BOOST_AUTO_TEST_CASE(repair_gains_frames_and_none_is_false, *boost::unit_test::label("long"))
{
    Burst burst(7, 200, 100);
    const Floats samples = burst.noisy(12.5);
    const Events plain = receive(burst.link("repair=off"), samples);
    const Events repaired = receive(burst.link(), samples);
    BOOST_TEST_MESSAGE(plain.size() << " without repair, " << repaired.size() << " with");
    BOOST_TEST(plain.size() >= 40u);
    BOOST_TEST(repaired.size() >= plain.size() + 40);
    size_t untouched = 0;
    auto next = burst.frames.begin();
    for (const Event &event : repaired) {
        next = std::find(next, burst.frames.end(), event.bytes);
        BOOST_REQUIRE((next++ != burst.frames.end()));
        untouched += event.corrected == 0;
    }
    BOOST_TEST(untouched == plain.size());
}

BOOST_AUTO_TEST_CASE(five_minutes_of_noise_give_nothing, *boost::unit_test::label("long"))
{
    Random random(8);
    Receiver scrambled({"g3ruh", 19200}), plain({"g3ruh", 19200, HD_REAL, "scrambler=off"});
    for (int second = 0; second < 300; second++) {
        const Floats noise = random.noise(19200, 0.3);
        scrambled.push(noise);
        plain.push(noise);
    }
    BOOST_TEST(scrambled.flush().empty());
    BOOST_TEST(plain.flush().empty());
}

BOOST_AUTO_TEST_CASE(transmitter_keys_the_reference_bits)
{
    const Burst burst(9);
    for (const bool scrambles : {true, false}) {
        const Transmitter transmitter(burst.link(std::string("lead-flags=5 tail-flags=3 ") +
                                                 (scrambles ? "" : "scrambler=off")));
        Bits sent;
        const auto drain = [&] {
            const uint8_t *bits;
            while (const size_t count = hd_transmitter_pull_bits(transmitter.get(), &bits))
                sent.insert(sent.end(), bits, bits + count);
        };
        for (const Bytes &frame : burst.frames) {
            BOOST_TEST(hd_transmitter_push(transmitter.get(), frame.data(), frame.size(), nullptr));
            drain();
        }
        hd_transmitter_flush(transmitter.get());
        drain();
        BOOST_TEST((sent == keyed(framed(burst.frames, 5, 3), scrambles ? g3ruh_polynomial : 0)));
    }
}

BOOST_AUTO_TEST_CASE(refusals_name_the_cause)
{
    const std::pair<Link, const char *> cases[] = {
        {{"g3ruh", 8000}, "needs at least 14400 Hz"},
        {{"g3ruh", 48000, HD_COMPLEX, "freq=20000"}, "needs at least 55600 Hz"},
        {{"g3ruh", 48000, HD_REAL, "freq=1500"}, "freq applies only to I/Q"},
        {{"g3ruh", 48000, HD_REAL, "baud=300"}, "baud must be from 1200 to 57600, not 300"},
        {{"g3ruh", 48000, HD_REAL, "baud=fast"}, "baud must be a number, not 'fast'"},
        {{"g3ruh", 48000, HD_REAL, "scrambler=maybe"}, "on or off"},
        {{"g3ruh", 48000, HD_REAL, "lead-flags=8.5"}, "whole number"},
        {{"g3ruh", 48000, HD_REAL, "pulse=square"}, "gaussian raised-cosine"}};
    for (const auto &[link, words] : cases) {
        BOOST_TEST(mentions(receiver_refusal(link), words));
        BOOST_TEST(mentions(transmitter_refusal(link), words));
    }
    const Transmitter transmitter({"g3ruh", 48000});
    hd_error error = {};
    BOOST_TEST(!hd_transmitter_push(transmitter.get(), Bytes(4097).data(), 4097, &error));
    BOOST_TEST(mentions(error.message, "too long"));
}

BOOST_AUTO_TEST_SUITE_END()
