// WINMOR's connected mode. <hamdigi/winmor_station.h> lists the settings, commands and events.
#ifndef GNURADIO_HAMDIGI_WINMOR_STATION_H
#define GNURADIO_HAMDIGI_WINMOR_STATION_H

#include <gnuradio/hamdigi/station.h>
#include <hamdigi/winmor_station.h>

namespace gr::hamdigi
{

// Received samples in, and bursts out. Bytes on port "send" wait for a session, and those received
// go out on "pdus". Port "commands" takes a command, or name=value settings. "events" gives every
// event, and "ptt" true and false around each burst.
class HAMDIGI_API winmor_station : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_station>;
    static sptr make(const station_side &receiving, const station_side &sending,
                     const std::string &settings = "");

    virtual void adjust(const std::string &settings) = 0;
    virtual void command(const std::string &command) = 0;

    // In place of the ports. Write returns how many bytes it took. Nothing is left to read while
    // "pdus" is connected.
    virtual size_t write(const std::vector<uint8_t> &bytes) = 0;
    virtual std::vector<uint8_t> read(size_t capacity) = 0;

    // Calls the function with the status, which is valid for that long.
    virtual void with_status(const std::function<void(const hd_winmor_status &)> &look) = 0;

    // As for the receiver block. The handler must call nothing here.
    virtual void on_event(std::function<void(const hd_event &)> handler) = 0;
};

// Two stations that exchange a message and a reply through the HF channel. Out comes what a
// listener hears, at HD_WINMOR_LINK_RATE_HZ, until the link is over.
class HAMDIGI_API winmor_link : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_link>;
    static sptr make(const std::vector<uint8_t> &message, const std::vector<uint8_t> &reply = {},
                     const std::string &settings = "");

    virtual void with_result(const std::function<void(const hd_winmor_link_result &)> &look) = 0;
    virtual std::vector<uint8_t> delivered(bool of_reply) = 0; // so far
    virtual void on_event(std::function<void(const hd_event &)> handler) = 0;
};

} // namespace gr::hamdigi

#endif
