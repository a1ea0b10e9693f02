#include <gnuradio/hamdigi/winmor_station.h>

#include "blocks/station_block.h"

namespace gr::hamdigi
{
namespace
{

class winmor_station_impl : public winmor_station, public station_block
{
public:
    winmor_station_impl(const station_side &receiving, const station_side &sending,
                        const std::string &settings)
        : gr::block("winmor_station", stream_of(sample_size(receiving.iq)),
                    stream_of(sample_size(sending.iq))),
          station_block(receiving, sending),
          d_core(create(hd_winmor_station_create, hd_winmor_station_destroy, core_side(receiving),
                        core_side(sending), settings.c_str(), take_event, as_context()))
    {
        message_port_register_in(d_command_port);
    }

    void adjust(const std::string &settings) override
    {
        const std::lock_guard lock(d_mutex);
        checked(hd_winmor_station_adjust, d_core.get(), settings.c_str());
    }

    void command(const std::string &command) override
    {
        if (command.find('\0') != std::string::npos)
            throw std::invalid_argument("a command cannot hold a NUL");
        const std::lock_guard lock(d_mutex);
        checked(hd_winmor_station_command, d_core.get(), command.c_str());
    }

    size_t write(const std::vector<uint8_t> &bytes) override
    {
        const std::lock_guard lock(d_mutex);
        return hd_winmor_station_write(d_core.get(), bytes.data(), bytes.size());
    }

    std::vector<uint8_t> read(size_t capacity) override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<uint8_t> bytes(
            std::min(capacity, hd_winmor_station_status(d_core.get())->unread_bytes));
        if (!bytes.empty())
            hd_winmor_station_read(d_core.get(), bytes.data(), bytes.size());
        return bytes;
    }

    void with_status(const std::function<void(const hd_winmor_status &)> &look) override
    {
        const std::lock_guard lock(d_mutex);
        look(*hd_winmor_station_status(d_core.get()));
    }

    void on_event(std::function<void(const hd_event &)> handler) override
    {
        d_handler = std::move(handler);
    }

private:
    void obey(std::string line)
    {
        line.erase(line.find_last_not_of("\r\n") + 1);
        if (line.find('=') < line.find(' '))
            adjust(line);
        else
            command(line);
    }

    void take_bytes_to_send()
    {
        const bool is_connected = hd_winmor_station_status(d_core.get())->is_connected;
        if (!is_connected)
            d_unwritten.clear(); // the next session must not begin in the middle of a message
        while (is_connected && (!d_unwritten.empty() || next_message(d_send_port, [&](auto bytes) {
                   d_unwritten = std::move(bytes);
               }))) {
            d_unwritten.erase(d_unwritten.begin(),
                              d_unwritten.begin() + static_cast<ptrdiff_t>(write(d_unwritten)));
            if (!d_unwritten.empty())
                return;
        }
    }

    void push(const float *samples, size_t count) override
    {
        take_bytes_to_send();
        while (next_message(d_command_port, [&](const auto &bytes) {
            obey({bytes.begin(), bytes.end()});
        }))
            continue;
        hd_winmor_station_push(d_core.get(), samples, count);
        if (pmt::is_null(message_subscribers(pdus_port())))
            return;
        if (const auto bytes = read(HD_WINMOR_BUFFER_BYTES); !bytes.empty())
            message_port_pub(pdus_port(), make_pdu(with(pmt::make_dict(), "type", pmt::mp("text")),
                                                   bytes.data(), bytes.size()));
    }

    void pass_on(const hd_event &event) override
    {
        publish_aside(event);
    } // "pdus" is the session's alone

    size_t pull(float *samples, size_t capacity) override
    {
        return hd_winmor_station_pull(d_core.get(), samples, capacity);
    }

    void flush() override { hd_winmor_station_command(d_core.get(), "abort", nullptr); }

    const pmt::pmt_t d_command_port = pmt::mp("commands");
    handle<hd_winmor_station> d_core;
    std::vector<uint8_t> d_unwritten;
};

class winmor_link_impl : public winmor_link
{
public:
    winmor_link_impl(const std::vector<uint8_t> &message, const std::vector<uint8_t> &reply,
                     const std::string &settings)
        : gr::block("winmor_link", no_stream(), stream_of(sizeof(float))), d_sent{message, reply},
          d_delivered{std::vector<uint8_t>(message.size()), std::vector<uint8_t>(reply.size())},
          d_messages{{d_sent[0].data(), d_delivered[0].data(), message.size()},
                     {d_sent[1].data(), d_delivered[1].data(), reply.size()}},
          d_core(create(hd_winmor_link_create, hd_winmor_link_destroy, d_messages, settings.c_str(),
                        take_event, this))
    {
    }

    void with_result(const std::function<void(const hd_winmor_link_result &)> &look) override
    {
        const std::lock_guard lock(d_mutex);
        look(*hd_winmor_link_result_of(d_core.get()));
    }

    std::vector<uint8_t> delivered(bool of_reply) override
    {
        const std::lock_guard lock(d_mutex);
        const uint8_t *first = d_delivered[of_reply].data();
        return {first, first + hd_winmor_link_result_of(d_core.get())->delivered_bytes[of_reply]};
    }

    void on_event(std::function<void(const hd_event &)> handler) override
    {
        d_handler = std::move(handler);
    }

private:
    static void take_event(void *self, const hd_event *event)
    {
        if (const auto &handler = static_cast<winmor_link_impl *>(self)->d_handler)
            handler(*event);
    }

    int general_work(int room, gr_vector_int &, gr_vector_const_void_star &,
                     gr_vector_void_star &outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const size_t count =
            hd_winmor_link_pull(d_core.get(), static_cast<float *>(outputs[0]), room);
        return count ? static_cast<int>(count) : WORK_DONE;
    }

    std::recursive_mutex d_mutex;
    std::vector<uint8_t> d_sent[2], d_delivered[2];
    hd_winmor_link_message d_messages[2];
    std::function<void(const hd_event &)> d_handler;
    handle<hd_winmor_link> d_core;
};

} // namespace

winmor_station::sptr winmor_station::make(const station_side &receiving,
                                          const station_side &sending, const std::string &settings)
{
    return gnuradio::make_block_sptr<winmor_station_impl>(receiving, sending, settings);
}

winmor_link::sptr winmor_link::make(const std::vector<uint8_t> &message,
                                    const std::vector<uint8_t> &reply, const std::string &settings)
{
    return gnuradio::make_block_sptr<winmor_link_impl>(message, reply, settings);
}

} // namespace gr::hamdigi
