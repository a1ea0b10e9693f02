#include "support.h"

extern "C" {
#include "dsp/converter.h"
#include "dsp/least_squares.h"
}

#include <cmath>
#include <numeric>

using namespace support;

namespace
{

constexpr size_t max_input = 512;

Handle<void> make_pool()
{
    return own(hd_object_create(sizeof(hd_pool), nullptr), hd_object_destroy);
}

hd_pool *pool_of(const Handle<void> &handle)
{
    return static_cast<hd_pool *>(handle.get());
}

// The 70 dB that each design asks for, less a margin for Kaiser's formula and rounded phases.
const double tolerance = std::pow(10, -62.0 / 20);

const hd_resampler_design designs[] = {
    {48000, 48000, 8000, 12000, 70, max_input},  {48000, 19200, 6000, 9000, 70, max_input},
    {44100, 48000, 15000, 20000, 70, max_input}, {2.4e6, 38400, 8000, 11000, 70, max_input},
    {48000, 100, 30, 45, 70, max_input},         {11025.5, 8000, 3000, 3900, 70, max_input},
    {500, 96000, 150, 250, 70, max_input}};

Floats tone(double freq_hz, double rate_hz, size_t count, hd_sample_type type = HD_REAL)
{
    Floats samples;
    for (size_t i = 0; i < count; i++) {
        const double angle = 2 * pi * freq_hz * i / rate_hz;
        samples.push_back(std::cos(angle));
        if (type == HD_COMPLEX)
            samples.push_back(std::sin(angle));
    }
    return samples;
}

// Leaves out the first half, in which the filters fill.
double worst_difference(const Floats &found, const Floats &expected)
{
    BOOST_REQUIRE(found.size() >= 100u);
    double worst = 0;
    for (size_t i = found.size() / 2; i < found.size(); i++) {
        const double difference = std::fabs(found[i] - expected.at(i));
        worst = std::isnan(difference) ? INFINITY : std::max(worst, difference);
    }
    return worst;
}

class Resampler
{
public:
    explicit Resampler(const hd_resampler_design &design)
    {
        hd_resampler_init(&state, pool_of(pool), design);
        settled = 4 * state.lag + 200 * std::max(1.0, design.in_rate_hz / design.out_rate_hz);
    }

    Floats run(const Floats &in, size_t chunking = whole)
    {
        Floats all;
        hd_resampler_reset(&state);
        in_chunks(in.size(), chunking, [&](size_t first, size_t size) {
            in_chunks(size, max_input, [&](size_t offset, size_t count) {
                const float *out;
                count = hd_resampler_push(&state, &in[first + offset], count, &out);
                all.insert(all.end(), out, out + count);
            });
        });
        return all;
    }

    Handle<void> pool = make_pool();
    hd_resampler state;
    size_t settled; // enough input to measure
};

Floats convert(hd_converter &converter, const Floats &in, size_t step = max_input)
{
    Floats all;
    in_chunks(in.size() / converter.in_type, step, [&](size_t first, size_t count) {
        const float *out;
        count = hd_converter_push(&converter, &in[first * converter.in_type], count, &out);
        all.insert(all.end(), out, out + count * converter.out_type);
    });
    return all;
}

} // namespace

BOOST_AUTO_TEST_SUITE(dsp)

BOOST_AUTO_TEST_CASE(resampler_passes_its_band_with_unit_gain_and_no_delay)
{
    for (const auto &design : designs) {
        Resampler resampler(design);
        for (const double share : {0.0, 0.31, 0.7, 1.0}) {
            BOOST_TEST_INFO_SCOPE(design.in_rate_hz << " to " << design.out_rate_hz << " at "
                                                    << share << " of the pass band");
            const double freq_hz = share * design.pass_hz;
            const Floats out = resampler.run(tone(freq_hz, design.in_rate_hz, resampler.settled));
            BOOST_TEST(worst_difference(out, tone(freq_hz, design.out_rate_hz, out.size())) <
                       2 * tolerance);
        }
    }
}

BOOST_AUTO_TEST_CASE(resampler_rejects_its_stop_band_and_aliases)
{
    for (const auto &design : designs) {
        Resampler resampler(design);
        std::vector<double> freqs_hz = {design.stop_hz, 1.07 * design.stop_hz};
        for (const int multiple : {1, 2, 3, 7, 8, 31})
            freqs_hz.push_back(multiple * design.out_rate_hz - design.pass_hz / 2);
        // What each stage would fold into the pass band.
        double rate_hz = design.in_rate_hz;
        for (size_t i = 0; i < resampler.state.stage_count; i++) {
            rate_hz *= static_cast<double>(HD_ONE_SAMPLE) / resampler.state.stages[i].step;
            freqs_hz.push_back(rate_hz - design.pass_hz);
        }
        for (const double freq_hz : freqs_hz) {
            if (freq_hz > design.in_rate_hz / 2)
                continue;
            BOOST_TEST_INFO_SCOPE(design.in_rate_hz << " to " << design.out_rate_hz << " at "
                                                    << freq_hz << " Hz");
            const Floats out = resampler.run(tone(freq_hz, design.in_rate_hz, resampler.settled));
            BOOST_TEST(worst_difference(out, Floats(out.size())) < tolerance);
        }
    }
}

BOOST_AUTO_TEST_CASE(resampler_keeps_to_its_lag_in_any_chunking)
{
    for (const auto &design : designs) {
        BOOST_TEST_INFO_SCOPE(design.in_rate_hz << " to " << design.out_rate_hz);
        Resampler resampler(design);
        const Floats in = Random(2).noise(resampler.settled + 3 * max_input, 1);
        const Floats out = resampler.run(in);
        const double ratio = design.out_rate_hz / design.in_rate_hz;
        BOOST_TEST(out.size() >= (in.size() - resampler.state.lag - 1) * ratio);
        BOOST_TEST(out.size() <= in.size() * ratio);
        for (const size_t chunking : {ragged, size_t{1}, size_t{13}})
            BOOST_TEST((resampler.run(in, chunking) == out), "in chunks of " << chunking);
    }
}

BOOST_AUTO_TEST_CASE(converter_moves_a_tone_up_and_back_down)
{
    const Floats in = tone(-130, 1000, 800, HD_COMPLEX);
    for (const auto &[type, centre_hz] : {std::pair(HD_REAL, 1500.0), {HD_COMPLEX, -7001.5}}) {
        const auto pool = make_pool();
        hd_converter up, down;
        const hd_band band = {HD_COMPLEX, 1000, 300, 300, 500};
        const size_t step = hd_converter_init_for_band(&up, pool_of(pool), &band, 44100, type);
        hd_converter_init_down(&down, pool_of(pool), type, {44100, 1000, 300, 500, 70, max_input});
        hd_converter_tune(&up, centre_hz);
        hd_converter_tune(&down, centre_hz);

        const Floats high = convert(up, in, step), low = convert(down, high);
        // The mixer's step is a float, so its phase strays a little within each push.
        BOOST_TEST(worst_difference(high, tone(centre_hz - 130, 44100, high.size() / type, type)) <
                   4 * tolerance);
        BOOST_TEST(worst_difference(low, in) < 4 * tolerance);
        hd_converter_reset(&up);
        hd_converter_reset(&down);
        BOOST_TEST((convert(down, convert(up, in, step)) == low));
    }
}

BOOST_AUTO_TEST_CASE(least_squares_finds_the_weights_and_the_error_left)
{
    constexpr size_t columns = HD_FIT_COLUMNS, count = 1000;
    Random random(3);
    const Floats truth = random.noise(columns - 1, 1);
    Floats rows = random.noise(count * columns, 1), weights(columns - 1);
    const auto error_of = [&](const float *row, const Floats &with) {
        return row[columns - 1] - std::inner_product(with.begin(), with.end(), row, 0.0);
    };
    for (float *row = rows.data(); row < rows.data() + rows.size(); row += columns)
        row[columns - 1] -= error_of(row, truth) + 0.2 * random.normal();

    hd_gram total = {}, part;
    for (const size_t first : {size_t{0}, count / 2}) {
        hd_gram_from_rows(&part, &rows[first * columns], count / 2);
        hd_gram_add(&total, &part, 0.5f);
    }
    const double left = hd_gram_solve(&total, weights.data());
    for (size_t i = 0; i < weights.size(); i++)
        BOOST_TEST(std::fabs(weights[i] - truth[i]) < 0.025f); // four standard errors
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += std::pow(error_of(&rows[i * columns], weights), 2);
    BOOST_TEST(left == 0.5 * squares, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(least_squares_refuses_an_empty_or_nan_column)
{
    for (const float value : {0.0f, NAN}) {
        Floats rows = Random(4).noise(100 * HD_FIT_COLUMNS, 1), weights(HD_FIT_COLUMNS - 1);
        for (size_t i = 3; i < rows.size(); i += HD_FIT_COLUMNS)
            rows[i] = value;
        hd_gram gram;
        hd_gram_from_rows(&gram, rows.data(), 100);
        BOOST_TEST(hd_gram_solve(&gram, weights.data()) < 0);
    }
}

BOOST_AUTO_TEST_SUITE_END()
