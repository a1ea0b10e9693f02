// Whole WINMOR stations, as a listener hears them.
#include "support.h"

#include <hamdigi/winmor_station.h>

using namespace support;

namespace
{

constexpr double rate_hz = HD_WINMOR_LINK_RATE_HZ;
const Link monitor = {"winmor", rate_hz};

struct Station {
    explicit Station(const std::string &settings)
    {
        hd_error error = {};
        const hd_station_side side = {rate_hz, HD_REAL, ""};
        const auto take = [](void *self, const hd_event *event) {
            for (size_t i = 0; i < event->field_count; i++)
                static_cast<Station *>(self)->said +=
                    std::string(event->fields[i].text ? event->fields[i].text : "") + ";";
        };
        core = own(hd_winmor_station_create(side, side, settings.c_str(), take, this, &error),
                   hd_winmor_station_destroy, error);
    }

    // What it sends while it hears this.
    Floats run(const Floats &heard) const
    {
        constexpr size_t step = 120;
        Floats sent(heard.size());
        for (size_t i = 0; i + step <= heard.size(); i += step) {
            hd_winmor_station_pull(core.get(), &sent[i], step);
            hd_winmor_station_push(core.get(), &heard[i], step);
        }
        return sent;
    }

    std::string refusal(const std::string &command) const
    {
        hd_error error = {};
        return hd_winmor_station_command(core.get(), command.c_str(), &error) ? "" : error.message;
    }

    Handle<hd_winmor_station> core = {nullptr, hd_winmor_station_destroy};
    std::string said;
};

Floats noise(double seconds)
{
    return Random(1).noise(static_cast<size_t>(seconds * rate_hz), 0.1);
}

double first_sound_s(const Floats &samples)
{
    return static_cast<double>(std::find_if(samples.begin(), samples.end(),
                                            [](float value) { return value != 0; }) -
                               samples.begin()) /
           rate_hz;
}

} // namespace

BOOST_AUTO_TEST_SUITE(winmor_station)

BOOST_AUTO_TEST_CASE(a_monitor_hears_timely_replies_both_messages_and_both_ids)
{
    Random random(1);
    const Bytes sent[] = {random.bytes(900), random.bytes(300)};
    Bytes delivered[] = {Bytes(900), Bytes(300)};
    const hd_winmor_link_message messages[] = {{sent[0].data(), delivered[0].data(), 900},
                                               {sent[1].data(), delivered[1].data(), 300}};
    const auto link =
        own(hd_winmor_link_create(
                messages, "pep-snr=15", [](void *, const hd_event *) {}, nullptr, nullptr),
            hd_winmor_link_destroy);
    Floats air(static_cast<size_t>(120 * rate_hz));
    air.resize(hd_winmor_link_pull(link.get(), air.data(), air.size()));
    BOOST_TEST((hd_winmor_link_result_of(link.get())->is_complete && delivered[0] == sent[0] &&
                delivered[1] == sent[1]));

    Bytes heard, both = sent[0];
    append(both, sent[1]);
    std::string ids;
    double start_s = -1, end_s = 0;
    for (const Event &event : receive(monitor, air)) {
        if (event.type == HD_EVENT_PACKET &&
            std::search(heard.begin(), heard.end(), event.bytes.begin(), event.bytes.end()) ==
                heard.end())
            append(heard, event.bytes);
        const std::string &frame = event.fields.at("frame");
        if (frame == "id")
            ids += event.fields.at("call");
        else if (start_s >= 0 && event.time_s != start_s)
            BOOST_TEST(std::fabs(event.time_s - end_s - 0.3) <= 0.2,
                       frame << " after " << event.time_s - end_s);
        start_s = event.time_s;
        end_s = start_s + hd_winmor_layout_named(frame.c_str(), nullptr)->duration_s;
    }
    BOOST_TEST((heard == both));
    BOOST_TEST(ids == "N0CALL-1N0CALL-2");
}

BOOST_AUTO_TEST_CASE(a_call_waits_for_other_signals_but_not_for_noise)
{
    for (const auto &[mode, settings, waits] : {std::tuple("hamscope-bpsk-3n", "freq=1400", true),
                                                {"hamscope-fsk16-rs", "", true},
                                                {"winmor-fec1600", "", true},
                                                {"hamscope-bpsk-3n", "freq=2100", false}}) {
        Floats heard = transmit({mode, rate_hz, HD_REAL, settings}, {Bytes(400, 'e')});
        heard.resize(static_cast<size_t>(10 * rate_hz));
        heard.resize(static_cast<size_t>(20 * rate_hz));
        Random random(2);
        add_noise(heard, monitor, keyed_power(monitor, heard), 3, random);
        const Station station("call=N0CALL");
        BOOST_TEST(station.refusal("connect W1AW") == "");
        const double start_s = first_sound_s(station.run(heard));
        BOOST_TEST((waits ? start_s > 10 && start_s < 17 : start_s < 5), mode << " " << start_s);
    }
    Station station("call=N0CALL bandwidth=1600");
    station.run(noise(300));
    BOOST_TEST(station.said.find("busy") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_call_that_nobody_answers_ends_with_an_id_and_morse)
{
    Station station("call=N0CALL-3 grid=FN31 tries=2 morse-id=on");
    BOOST_TEST(station.refusal("connect w1aw") == "");
    const Floats sent = station.run(noise(25));
    std::string lines;
    double id_s = 0;
    for (const Event &event : receive(monitor, sent))
        if (event.type == HD_EVENT_CONTROL) {
            lines += event.fields.at("monitor") + ";";
            id_s = event.time_s;
        }
    BOOST_TEST(lines == "connect N0CALL-3 W1AW;connect N0CALL-3 W1AW;id N0CALL-3 FN31;");
    BOOST_TEST(mentions(station.said, "no answer"));
    const double morse_s = 25 - first_sound_s({sent.rbegin(), sent.rend()}) - id_s -
                           hd_winmor_layout_of(HD_WINMOR_ID)->duration_s;
    BOOST_TEST(std::fabs(morse_s - (4 + 73) * 0.06) < 0.1); // N0CALL is 73 dots
}

BOOST_AUTO_TEST_CASE(test_tones_last_five_seconds_or_until_stopped_and_end_with_an_id)
{
    for (const std::string stop : {"", "tones off", "abort"}) {
        Station station("call=N0CALL");
        BOOST_TEST(mentions(station.refusal("tones loud"), "on or off"));
        BOOST_TEST(station.refusal("tones") == "");
        Floats sent = station.run(noise(2));
        BOOST_TEST((stop.empty() || station.refusal(stop).empty()));
        append(sent, station.run(noise(8)));

        // Two tones at the default level's peak, which fill a window of 64 of their beats.
        for (const double freq_hz : {1500 - 46.875, 1500 + 46.875}) {
            std::complex<double> sum;
            for (size_t i = 8192; i < 16384; i++)
                sum += std::polar(2.0 / 8192, 2 * pi * freq_hz / rate_hz * static_cast<double>(i)) *
                       static_cast<double>(sent[i]);
            BOOST_TEST(std::fabs(std::abs(sum) - 0.7 / 2) < 0.02);
        }
        Events ids;
        for (const Event &event : receive(monitor, sent))
            if (event.type == HD_EVENT_CONTROL)
                ids.push_back(event);
        BOOST_REQUIRE(ids.size() == 1u);
        BOOST_TEST(mentions(ids[0].fields.at("monitor"), "id N0CALL"));
        BOOST_TEST(std::fabs(ids[0].time_s - (stop.empty() ? 5 : 2)) < 0.15);

        BOOST_TEST(station.refusal("identify") == "");
        const Floats plain_id = station.run(noise(8));
        BOOST_TEST(8 - first_sound_s({plain_id.rbegin(), plain_id.rend()}) <
                   hd_winmor_layout_of(HD_WINMOR_ID)->duration_s + 0.2);
    }
}

BOOST_AUTO_TEST_CASE(a_broadcast_is_heard_and_wrong_commands_are_refused)
{
    BOOST_TEST(mentions(Station("").refusal("connect W1AW"), "no call sign"));
    Station station("call=N0CALL");
    BOOST_TEST(mentions(station.refusal("connect N0CALL"), "own call"));
    BOOST_TEST(mentions(station.refusal("dance"), "unknown command"));
    BOOST_TEST(station.refusal("broadcast 500 QST de N0CALL") == "");
    BOOST_TEST(mentions(station.refusal("connect W1AW"), "fec500"));
    std::string text;
    for (const Event &event : receive(monitor, station.run(noise(15))))
        text += event.text;
    BOOST_TEST(text == "QST de N0CALL");
}

BOOST_AUTO_TEST_SUITE_END()
