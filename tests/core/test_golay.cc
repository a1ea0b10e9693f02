#include "support.h"

#include <hamdigi/golay.h>
#include <hamdigi/scamp.h>

using namespace support;

namespace
{

struct Code {
    Handle<hd_golay> golay = own(hd_golay_create(hd_scamp_golay_rows, nullptr), hd_golay_destroy);
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(golay, Code)

BOOST_AUTO_TEST_CASE(has_the_weights_of_the_extended_golay_code)
{
    std::map<int, int> weights;
    for (uint16_t data = 0; data < HD_GOLAY_WORDS; data++)
        weights[__builtin_popcount(hd_golay_encode(golay.get(), data))]++;
    const std::map<int, int> known = {{0, 1}, {8, 759}, {12, 2576}, {16, 759}, {24, 1}};
    BOOST_CHECK(weights == known);
    BOOST_TEST(hd_golay_encode(golay.get(), 0x800) == 0xDC5800u);
}

BOOST_AUTO_TEST_CASE(corrects_every_three_errors_and_detects_every_four)
{
    Random random(1);
    size_t patterns = 0, wrong = 0;
    for (uint32_t pattern = 0; pattern < 1u << HD_GOLAY_BITS; pattern++) {
        const int weight = __builtin_popcount(pattern);
        if (weight > 4)
            continue;
        const uint16_t sent = random.below(HD_GOLAY_WORDS);
        const uint32_t received = hd_golay_encode(golay.get(), sent) ^ pattern;
        uint16_t data = 0;
        int8_t errors = 0;
        hd_golay_decode(golay.get(), &data, &errors, &received, 1);
        wrong += weight < 4 ? data != sent || errors != weight
                            : data != (received & 0xFFF) || errors != -1;
        patterns++;
    }
    BOOST_TEST(patterns == 1u + 24 + 276 + 2024 + 10626);
    BOOST_TEST(wrong == 0u);
}

BOOST_AUTO_TEST_CASE(soft_decoding_finds_the_nearest_codeword_and_its_probability)
{
    Random random(2);
    for (int trial = 0; trial < 50; trial++) {
        const Floats soft = random.noise(HD_GOLAY_BITS, 3);
        std::vector<double> likelihoods(HD_GOLAY_WORDS);
        double total = 0;
        for (uint16_t data = 0; data < HD_GOLAY_WORDS; data++) {
            double score = 0;
            for (int i = 0; i < HD_GOLAY_BITS; i++)
                score += hd_golay_encode(golay.get(), data) >> (23 - i) & 1 ? soft[i] : 0;
            total += likelihoods[data] = std::exp(score);
        }
        const auto best = std::max_element(likelihoods.begin(), likelihoods.end());
        float probability = 0;
        BOOST_TEST(hd_golay_decode_soft(golay.get(), soft.data(), &probability) ==
                   best - likelihoods.begin());
        BOOST_CHECK_CLOSE(probability, *best / total, 0.1);
    }
}

BOOST_AUTO_TEST_CASE(a_matrix_that_is_not_golay_is_refused)
{
    const uint16_t rows[12] = {0xDC5, 0xDC5};
    hd_error error;
    BOOST_TEST(!hd_golay_create(rows, &error));
    BOOST_TEST(mentions(error.message, "distance 8"));
}

BOOST_AUTO_TEST_SUITE_END()
