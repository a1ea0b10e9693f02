#include "scamp_reference.h"

#include <hamdigi/scamp.h>
#include <hamdigi/sync_correlator.h>
#include <hamdigi/tone_filter.h>

using namespace support;
using namespace scamp_reference;

namespace
{

std::string keyed(const std::string &mode, const std::string &text,
                  const std::string &settings = "")
{
    std::string all;
    for (const Bits &frame :
         Transmitter({mode, audio_rate_hz, HD_REAL, settings}).keyed_bits(bytes_of(text)))
        for (const uint8_t bit : frame)
            all += static_cast<char>('0' + bit);
    return all;
}

// Words in hex, with S for a sync and ? for a lost frame.
std::string deframed(const Floats &soft_bits)
{
    std::string words;
    const auto take = [](void *context, const hd_scamp_frame *found) {
        char word[8];
        snprintf(word, sizeof word, "%03X ", found->word);
        const char *const shown[] = {"", "S ", word, "? ", ""};
        *static_cast<std::string *>(context) += shown[found->kind];
    };
    const auto deframer =
        own(hd_scamp_deframer_create(take, &words, nullptr), hd_scamp_deframer_destroy);
    hd_scamp_deframer_push(deframer.get(), soft_bits.data(), soft_bits.size());
    hd_scamp_deframer_flush(deframer.get());
    return words;
}

Floats soft(const std::string &bits, float size = 4)
{
    Floats values;
    for (const char bit : bits)
        values.push_back(bit == '1' ? size : -size);
    return values;
}

std::string decoded(const std::vector<uint16_t> &words, bool diacritics = false)
{
    std::string text;
    const auto take = [](void *context, const hd_event *event) {
        *static_cast<std::string *>(context) +=
            event->text ? std::string(event->text, event->text_size)
                        : "[" + std::to_string(std::lround(event->fields->number)) + "]";
    };
    const auto decoder = own(hd_scamp_text_decoder_create(diacritics, take, &text, nullptr),
                             hd_scamp_text_decoder_destroy);
    for (const uint16_t word : words)
        hd_scamp_text_decoder_push(decoder.get(), word);
    hd_scamp_text_decoder_flush(decoder.get());
    return text;
}

const std::string call = "CQ CQ DE N0CALL K";
const std::string call_words = "S BA0 803 0EE 8A1 AC3 80F A5E 0E9 028 03C ";

} // namespace

BOOST_AUTO_TEST_SUITE(scamp_stages)

BOOST_AUTO_TEST_CASE(keys_each_mode_as_described)
{
    BOOST_TEST(frame(0x03C) == std::bitset<30>(0x1B75426C).to_string());
    for (const Mode &mode : modes)
        BOOST_TEST(keyed(mode.name, "aaaaaa 73\r\nk") == mode.transmission("AAAAAA 73\nK"));
    BOOST_TEST(keyed("scamp-ook", call, "revision=0.5") == old_opening + sync_frame + frames(call));
    BOOST_TEST(mentions(transmitter_refusal({"scamp-fsk-vslow", 8000, HD_REAL, "revision=0.5"}),
                        "0.5 has no"));
}

BOOST_AUTO_TEST_CASE(keys_repeats_resyncs_data_and_diacritics)
{
    const std::string lead(30, '1'), start = lead + opening + sync_frame, end = frame(0x03C);
    BOOST_TEST(keyed("scamp-fsk", "AAAA$", "repeat=2") == lead + opening + opening + sync_frame +
                                                              sync_frame + frames("AAAA", 2) +
                                                              frame(0xF24) + end + end);
    BOOST_TEST(keyed("scamp-fsk", "ABCDEF", "resync=2") ==
               start + frames("ABCD") + opening + sync_frame + frames("EF") + end);
    BOOST_TEST(keyed("scamp-fsk", "a\r", "binary=on") == start + frame(0xF61) + frame(0xF0D) + end);
    BOOST_TEST(keyed("scamp-fsk", "grüß", "diacritics=on") ==
               start + frames("GRU\\") + frame(0xFC3) + frame(0xF9F) + end);
    BOOST_TEST(keyed("scamp-fsk", "né", "diacritics=on") == start + frames("N_E'") + end);
}

BOOST_AUTO_TEST_CASE(text_decoder_removes_repeats_and_keeps_text_valid)
{
    BOOST_TEST(decoded({0x79E, 0x79E, 0, 0, 0x79E, 0xF24, 0xF24, 0x081}) == "AAAA$$\b\n");
    BOOST_TEST(decoded({0xFC3, 0xF9C, 0xFC3, 0x01E, 0xFED, 0xFA0, 0xFE2}) ==
               "Ü\uFFFDA\uFFFD\uFFFD\uFFFD");
    BOOST_TEST(decoded({0x07F, 0x07F, 0x03C}) == "[127][60]");
    BOOST_TEST(decoded({0x1A2}) == "E'");
    BOOST_TEST(decoded({0x1A2, 0x8AB, 0x03A, 0x01E}, true) == "ÉNÈA");
}

BOOST_AUTO_TEST_CASE(deframer_reads_either_polarity_and_three_errors_in_a_frame)
{
    Floats bits = soft(fsk.transmission(call), -4);
    for (const size_t place : {152, 161, 173})
        bits[place] = -bits[place];
    BOOST_TEST(deframed(bits) == call_words);
}

BOOST_AUTO_TEST_CASE(deframer_mends_a_bit_dropped_or_inserted_anywhere_in_a_frame)
{
    for (size_t place = 180; place < 210; place++) {
        BOOST_TEST(deframed(soft(fsk.transmission(call).erase(place, 1))) == call_words);
        for (const char *bit : {"0", "1"})
            BOOST_TEST(deframed(soft(fsk.transmission(call).insert(place, bit))) == call_words);
    }
}

BOOST_AUTO_TEST_CASE(deframer_reports_a_ruined_frame_as_lost)
{
    const std::string bits =
        fsk.transmission(call).replace(180, 30, "001100111100001111001100111100");
    BOOST_TEST(deframed(soft(bits)) == "S BA0 803 0EE ? AC3 80F A5E 0E9 028 03C ");
}

BOOST_AUTO_TEST_CASE(deframer_sums_copies_that_cannot_be_read_alone)
{
    // From the third word on, each copy has only a third of its bits.
    Floats bits =
        soft(opening + opening + opening + sync_frame + sync_frame + sync_frame + frames(call, 3));
    for (size_t i = 12 * 30; i < bits.size(); i++)
        if (i / 30 % 3 != i % 30 / 10)
            bits[i] = 0;
    BOOST_TEST(deframed(bits) == call_words.substr(0, call_words.size() - 4));
}

BOOST_AUTO_TEST_CASE(deframer_finds_nothing_in_random_bits, *boost::unit_test::label("long"))
{
    Random random(3);
    BOOST_TEST(deframed(random.noise(50000, 4)) == "");
}

BOOST_AUTO_TEST_CASE(tone_filters_follow_their_definition)
{
    const int cosines[] = {16384, -8192, -8192}, sines[] = {0, 14189, -14189};
    const size_t length = 60, count = 5000;
    Random random(4);
    std::vector<int16_t> samples(count);
    for (int16_t &sample : samples)
        sample = static_cast<int16_t>(static_cast<int>(random.below(65536)) - 32768);
    const Floats floats(samples.begin(), samples.end());
    const auto make = [] {
        return own(hd_tone_filter_create(2000, 666.67, length, nullptr), hd_tone_filter_destroy);
    };
    const auto exact = make(), fast = make();
    std::vector<int64_t> magnitudes(count);
    Floats amplitudes(count);
    in_chunks(count, ragged, [&](size_t first, size_t size) {
        hd_tone_filter_push_integer(exact.get(), &magnitudes[first], &samples[first], size);
        hd_tone_filter_push(fast.get(), &amplitudes[first], &floats[first], size);
    });
    for (size_t n = 0; n < count; n++) {
        int64_t i = 0, q = 0;
        for (size_t k = n < length ? 0 : n + 1 - length; k <= n; k++) {
            i += int64_t{cosines[k % 3]} * samples[k];
            q += int64_t{sines[k % 3]} * samples[k];
        }
        BOOST_REQUIRE_EQUAL(magnitudes[n], std::max(labs(i), labs(q)) + (labs(i) + labs(q)) / 2);
        BOOST_REQUIRE_SMALL(amplitudes[n] - std::hypot(i, q) / 16384 * 2 / length, 0.5);
    }
    hd_error error;
    BOOST_TEST(!hd_tone_filter_create(2000, 625, length, &error));
    BOOST_TEST(mentions(error.message, "whole number"));
}

BOOST_AUTO_TEST_CASE(sync_correlator_gives_position_polarity_and_quality)
{
    const uint64_t word = 0x034776C7272895B0;
    Random random(5);
    Floats bits = random.noise(3000, 1);
    for (int i = 0; i < 64; i++) {
        bits[i] = word >> (63 - i) & 1 ? 0.1f : -0.1f;
        bits[2936 + i] = (i < 4 ? 9 : -9) * bits[i];
    }
    for (const size_t chunking : {whole, ragged, size_t{1}}) {
        std::vector<hd_sync_match> found;
        const auto take = [](void *context, const hd_sync_match *match) {
            static_cast<std::vector<hd_sync_match> *>(context)->push_back(*match);
        };
        const auto correlator = own(hd_sync_correlator_create(word, 64, 0.7, take, &found, nullptr),
                                    hd_sync_correlator_destroy);
        in_chunks(bits.size(), chunking, [&](size_t first, size_t size) {
            hd_sync_correlator_push(correlator.get(), &bits[first], size);
        });
        BOOST_REQUIRE_EQUAL(found.size(), 2u);
        BOOST_TEST((found[0].first_bit == 0 && found[0].polarity == 1));
        BOOST_TEST((found[1].first_bit == 2936 && found[1].polarity == -1));
        BOOST_CHECK_CLOSE(found[0].quality, 1, 0.01);
        BOOST_CHECK_CLOSE(found[1].quality, 56.0 / 64, 0.01);
    }
}

BOOST_AUTO_TEST_SUITE_END()
