// WINMOR's connected protocol over hostile air, and its choice of mode.
#include "arq_air.h"

using namespace arq_air;

namespace
{

// Returns whether both messages were confirmed in the end.
bool run_hostile_link(uint64_t seed)
{
    Air air(seed, seed % 2);
    support::Random &random = air.random;
    const auto rate = [&](size_t most_per_mille) {
        return random.below(2) * random.below(most_per_mille);
    };
    const auto happens = [&](size_t per_mille) { return random.below(1000) < per_mille; };
    const size_t lost = rate(400), spoilt = rate(700), late = rate(300), falsified = rate(20);
    air.keeps_log = false;
    air.snr_db = static_cast<double>(random.below(30));
    air.fate = [&](Frame &frame) {
        frame.is_lost = happens(lost);
        frame.delay_s = happens(late) ? static_cast<double>(random.below(30)) / 10 : 0;
        for (int i = 0; frame.is_data() && i < frame.carriers(); i++)
            if (happens(spoilt))
                frame.spoil(i);
        if (frame.is_data())
            return;
        frame.reading.is_good = !happens(spoilt / 4);
        const bool has_code = frame.is_ack() || frame.reading.type == HD_WINMOR_CONTROL;
        if (has_code && happens(falsified))
            frame.reading.type = frame.is_ack() ? HD_WINMOR_CONTROL : HD_WINMOR_ACK;
        else if (has_code && happens(falsified))
            frame.reading.code = static_cast<uint8_t>(random.below(256));
    };
    for (int side = 0; side < 2; side++)
        air.stations[side].message_size =
            random.below(4) ? random.below(seed % 100 ? 800 : 30000) : 0;
    air.call(0);
    if (happens(100)) {
        air.run_for(static_cast<double>(random.below(50)) / 10);
        air.call(1);
    }
    for (int restarts = 0; restarts < 3 && happens(250); restarts++) {
        air.run_for(static_cast<double>(random.below(400)) / 10);
        const int side = static_cast<int>(random.below(2));
        if (happens(200))
            hd_arq_abort(&air.stations[side].arq);
        else
            air.restart(side);
        if (happens(800))
            air.call(side);
    }
    const auto is_confirmed = [&] { return air.is_confirmed(0) && air.is_confirmed(1); };
    const bool is_settled = air.run_until([&] { return is_confirmed() || air.is_idle(); }, 40000);
    hd_arq_disconnect(&air.stations[random.below(2)].arq);
    if (!is_settled || !air.run_until([&] { return air.is_idle(); }, 400))
        throw std::runtime_error("the link hung");
    return is_confirmed();
}

void run_hostile_links(uint64_t first_seed, uint64_t count)
{
    uint64_t completed = 0;
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++)
        try {
            completed += run_hostile_link(seed);
        } catch (const std::runtime_error &fault) {
            BOOST_ERROR("seed " << seed << ": " << fault.what());
        }
    BOOST_TEST(completed > count * 8 / 10); // a link that only ever gave up would be safe too
}

} // namespace

BOOST_AUTO_TEST_SUITE(arq)

BOOST_AUTO_TEST_CASE(ten_thousand_hostile_links_keep_every_promise,
                     *boost::unit_test::label("long"))
{
    run_hostile_links(0, 10000);
}

BOOST_AUTO_TEST_CASE(so_do_a_few_more_under_the_sanitisers)
{
    run_hostile_links(10000, 200);
}

BOOST_AUTO_TEST_CASE(the_mode_follows_the_path_down_and_up_without_hunting)
{
    Air air;
    hd_winmor_type fastest = HD_WINMOR_500_16PSK;
    air.fate = [&](Frame &frame) {
        for (int i = 0; frame.is_data() && frame.reading.type > fastest && i < frame.carriers();
             i++)
            frame.spoil(i);
    };
    air.stations[0].message_size = 60000;
    air.call(0);
    for (const auto &[type, snr_db] :
         {std::pair(HD_WINMOR_500_16PSK, 12), {HD_WINMOR_500_4PSK, -4}, {HD_WINMOR_500_8PSK, 1}}) {
        fastest = type;
        air.snr_db = snr_db;
        air.run_for(60);
        air.log.clear();
        air.run_for(120);
        const size_t right =
            air.count([&](const Frame &frame) { return frame.reading.type == fastest; });
        BOOST_TEST(right >= 0.85 * air.count([](const Frame &frame) { return frame.is_data(); }));
    }
}

BOOST_AUTO_TEST_CASE(a_stalled_link_retreats_whatever_the_snr_says)
{
    Air air(1, true);
    air.snr_db = 25;
    /* Some carrier always gets through, but the first packet does only in the slowest frame. */
    air.fate = [](Frame &frame) {
        for (int i = 0;
             frame.is_data() && frame.reading.type != HD_WINMOR_500_4FSK && i < frame.carriers();
             i++)
            if (frame.reading.carriers[i].packet.psn == 1)
                frame.spoil(i);
    };
    air.stations[0].message_size = 30000;
    air.call(0);
    BOOST_TEST(air.run_until([&] { return air.is_confirmed(0); }));
}

BOOST_AUTO_TEST_SUITE_END()
