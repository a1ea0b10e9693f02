#include <gnuradio/hamdigi/modes.h>

#include "blocks/stream_blocks.h"

#include <hamdigi/receiver.h>
#include <hamdigi/transmitter.h>

#include <mutex>

namespace gr::hamdigi
{
namespace
{

// Strings from the air stay out of the metadata: PMT keeps every symbol for ever. The text is
// the PDU's data, or where the event has bytes as well, a vector under "text".
pmt::pmt_t event_pdu(const hd_event &event)
{
    const auto vector_of = [](const char *text, size_t size) {
        return pmt::cdr(make_pdu(pmt::PMT_NIL, text, size));
    };
    pmt::pmt_t fields = with(pmt::make_dict(), "type", pmt::mp(hd_event_type_name(event.type)));
    fields = with(fields, "mode", pmt::mp(event.mode));
    fields = with(fields, "time", pmt::from_double(event.time_s));
    fields = with(fields, "freq", pmt::from_double(event.freq_hz));
    fields = with(fields, "snr", pmt::from_double(event.snr_db));
    fields = with(fields, "corrected", pmt::from_long(event.corrected));
    for (const hd_event_field *field = event.fields; field < event.fields + event.field_count;
         field++)
        fields = with(fields, field->name,
                      field->text ? vector_of(field->text, std::string_view(field->text).size())
                                  : pmt::from_double(field->number));
    if (event.text)
        fields = with(fields, "text", vector_of(event.text, event.text_size));
    return event.bytes ? make_pdu(fields, event.bytes, event.byte_count)
                       : make_pdu(fields, event.text, event.text_size);
}

class receiver_impl : public receiver, public stream_decoder
{
public:
    receiver_impl(const std::string &mode, double sample_rate, bool iq, const std::string &settings)
        : gr::block("receiver", stream_of(sample_size(iq)), no_stream()),
          d_core(create(hd_receiver_create, hd_receiver_destroy, mode.c_str(), sample_rate,
                        sample_type(iq), settings.c_str(), &take_event, this))
    {
        message_port_register_out(d_events_port);
        message_port_register_in(pmt::mp("freq"));
        set_msg_handler(pmt::mp("freq"), [this](const pmt::pmt_t &request) { retune(request); });
    }

    void set_freq(double freq) override
    {
        const std::lock_guard lock(d_mutex);
        checked(hd_receiver_tune, d_core.get(), freq);
    }

    void on_event(std::function<void(const hd_event &)> handler) override
    {
        d_handler = std::move(handler);
    }

private:
    static void take_event(void *context, const hd_event *event)
    {
        auto &self = *static_cast<receiver_impl *>(context);
        if (self.d_handler)
            self.d_handler(*event);
        if (pmt::is_null(self.message_subscribers(pdus_port())) &&
            pmt::is_null(self.message_subscribers(self.d_events_port)))
            return;
        const pmt::pmt_t pdu = event_pdu(*event);
        if (event->type == HD_EVENT_PACKET || event->type == HD_EVENT_TEXT)
            self.message_port_pub(pdus_port(), pdu);
        self.message_port_pub(self.d_events_port, pdu);
    }

    void retune(const pmt::pmt_t &request)
    {
        const pmt::pmt_t freq = find_key(request, "freq").value_or(request);
        try {
            if (!pmt::is_real(freq) && !pmt::is_integer(freq) && !pmt::is_uint64(freq))
                throw std::invalid_argument("the message holds no number of Hz");
            set_freq(pmt::is_uint64(freq) ? static_cast<double>(pmt::to_uint64(freq))
                                          : pmt::to_double(freq));
        } catch (const std::logic_error &refusal) {
            d_logger->warn("not retuned: {}", refusal.what());
        }
    }

    void push(const void *items, size_t count) override
    {
        const std::lock_guard lock(d_mutex);
        hd_receiver_push(d_core.get(), static_cast<const float *>(items), count);
    }

    void flush() override
    {
        const std::lock_guard lock(d_mutex);
        hd_receiver_flush(d_core.get());
    }

    const pmt::pmt_t d_events_port = pmt::mp("events");
    std::recursive_mutex d_mutex; // a handler may retune
    std::function<void(const hd_event &)> d_handler;
    handle<hd_receiver> d_core;
};

class transmitter_impl : public transmitter, public burst_source
{
public:
    transmitter_impl(const std::string &mode, double sample_rate, bool iq,
                     const std::string &settings)
        : gr::block("transmitter", no_stream(), stream_of(sample_size(iq))),
          d_core(create(hd_transmitter_create, hd_transmitter_destroy, mode.c_str(), sample_rate,
                        sample_type(iq), settings.c_str()))
    {
    }

    void check(const std::vector<uint8_t> &bytes) const override
    {
        checked(hd_transmitter_check, d_core.get(), bytes.data(), bytes.size());
    }

private:
    void push(const std::vector<uint8_t> &bytes) override
    {
        checked(hd_transmitter_push, d_core.get(), bytes.data(), bytes.size());
    }

    void flush() override { hd_transmitter_flush(d_core.get()); }

    bool produce() override
    {
        constexpr size_t capacity = 1024;
        float samples[HD_COMPLEX * capacity];
        const size_t count = hd_transmitter_pull(d_core.get(), samples, capacity);
        emit(samples, count);
        return count > 0;
    }

    handle<hd_transmitter> d_core;
};

} // namespace

receiver::sptr receiver::make(const std::string &mode, double sample_rate, bool iq,
                              const std::string &settings)
{
    return gnuradio::make_block_sptr<receiver_impl>(mode, sample_rate, iq, settings);
}

transmitter::sptr transmitter::make(const std::string &mode, double sample_rate, bool iq,
                                    const std::string &settings)
{
    return gnuradio::make_block_sptr<transmitter_impl>(mode, sample_rate, iq, settings);
}

} // namespace gr::hamdigi
