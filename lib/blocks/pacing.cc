// The blocks that put bursts into real time.
#include <gnuradio/hamdigi/burst_filler.h>
#include <gnuradio/hamdigi/station.h>

#include "blocks/stream_blocks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <chrono>
#include <thread>

namespace gr::hamdigi
{
namespace
{

using steady_clock = std::chrono::steady_clock;
using seconds = std::chrono::duration<double>;

// Each sample is due at its time by the clock, and is passed on a little before that.
class pacer : virtual public gr::block
{
protected:
    struct timing {
        double delay_s, tail_s, ahead_s;
        bool fills;
    };

    pacer(double sample_rate, timing wanted) : d_rate_hz(sample_rate), d_timing(wanted)
    {
        if (!(sample_rate >= 1 && sample_rate <= 64e6))
            throw std::invalid_argument("the sample rate must be from 1 Hz to 64 MHz");
        if (!(wanted.delay_s >= 0 && wanted.delay_s <= 10 && wanted.tail_s >= 0 &&
              wanted.tail_s <= 10))
            throw std::invalid_argument("the delay and the tail must be from 0 to 10 seconds");
        set_tag_propagation_policy(TPP_DONT);
    }

    virtual void key(bool) {}

    bool stop() override
    {
        release();
        return true;
    }

private:
    static constexpr double step_s = 0.01, idle_ahead_s = 0.04;

    bool start() override
    {
        d_origin = steady_clock::now();
        d_due_s = d_wake_s = 0;
        return true;
    }

    double now_s() const { return seconds(steady_clock::now() - d_origin).count(); }

    void release()
    {
        if (d_state != idle)
            key(false);
        d_state = idle;
    }

    // It sleeps here, since the block upstream cannot run while this one is in general_work.
    void forecast(int, gr_vector_int &required) override
    {
        std::this_thread::sleep_for(seconds(d_wake_s - now_s()));
        const bool waits = d_state == in_burst || (d_state == idle && !d_timing.fills);
        required[0] = items_left(*this) ? d_state == idle : waits;
    }

    int general_work(int room, gr_vector_int &available, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override
    {
        if (d_state == trailing && d_timing.fills && now_s() >= d_mark_s)
            release();
        if (d_state == idle && available[0]) {
            key(true);
            d_due_s = std::max(d_due_s, now_s());
            d_mark_s = d_due_s + d_timing.delay_s;
            d_state = leading;
        }
        if ((d_state == leading && d_due_s >= d_mark_s) || (d_state == trailing && available[0]))
            d_state = in_burst;
        if (d_state == trailing && !d_timing.fills && d_due_s >= d_mark_s)
            return release_when_drained();
        int count = std::clamp(static_cast<int>(step_s * d_rate_hz), 1, room);
        const size_t item_size = output_signature()->sizeof_stream_item(0);
        if (d_state == in_burst) {
            bool ends = !available[0] && items_left(*this) == 0;
            count = pass_tags(std::min(count, available[0]), ends);
            std::copy_n(static_cast<const uint8_t *>(inputs[0]), count * item_size,
                        static_cast<uint8_t *>(outputs[0]));
            consume_each(count);
            d_state = ends ? trailing : in_burst;
            d_mark_s = d_due_s + count / d_rate_hz + d_timing.tail_s;
        } else {
            std::fill_n(static_cast<uint8_t *>(outputs[0]), count * item_size, 0);
        }
        // After a stall the clock starts again, or what follows would be thought to be over early.
        d_due_s = std::max(d_due_s, now_s() - idle_ahead_s) + count / d_rate_hz;
        d_wake_s =
            d_due_s - (d_state == leading || d_state == in_burst ? d_timing.ahead_s : idle_ahead_s);
        return count;
    }

    // An SDR's stream is closed on release, and no sample may reach it after that.
    int release_when_drained()
    {
        const auto buffer = detail()->output(0);
        bool is_over = now_s() >= d_mark_s;
        for (size_t i = 0; i < buffer->nreaders(); i++) {
            const gr::thread::scoped_lock lock(*buffer->mutex());
            is_over &=
                buffer->reader(i)->items_available() < buffer->reader(i)->link()->output_multiple();
        }
        if (is_over)
            release();
        else
            d_wake_s = now_s() + step_s / 5;
        return 0;
    }

    // Returns the count up to the end of a burst.
    int pass_tags(int count, bool &ends)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, pmt::mp("tx_eob"));
        for (const gr::tag_t &tag : tags)
            count = std::min(count, static_cast<int>(tag.offset - nitems_read(0)) + 1);
        ends |= !tags.empty();
        get_tags_in_window(tags, 0, 0, count);
        for (gr::tag_t &tag : tags) {
            tag.offset += nitems_written(0) - nitems_read(0);
            add_item_tag(0, tag);
        }
        return count;
    }

    double d_rate_hz;
    timing d_timing;
    enum { idle, leading, in_burst, trailing } d_state = idle;
    steady_clock::time_point d_origin;
    double d_due_s = 0; // of the next sample
    double d_wake_s = 0;
    double d_mark_s = 0; // when the delay or the tail is over
};

class burst_filler_impl : public burst_filler, public pacer
{
public:
    burst_filler_impl(double sample_rate, bool iq)
        : gr::block("burst_filler", stream_of(sample_size(iq)), stream_of(sample_size(iq))),
          pacer(sample_rate, {0, 0, 0.04, true})
    {
    }
};

class ptt_keyer_impl : public ptt_keyer, public pacer
{
public:
    // A burst runs well ahead, so that a sound card whose clock is fast does not run dry in it.
    ptt_keyer_impl(double sample_rate, bool iq, double delay, double tail, bool fills)
        : gr::block("ptt_keyer", stream_of(sample_size(iq)), stream_of(sample_size(iq))),
          pacer(sample_rate, {delay, tail, 0.15, fills})
    {
        message_port_register_out(d_port);
    }

    void on_key(std::function<void(bool)> handler) override { d_handler = std::move(handler); }

private:
    void key(bool is_on) override
    {
        if (d_handler)
            d_handler(is_on);
        message_port_pub(d_port, pmt::from_bool(is_on));
    }

    const pmt::pmt_t d_port = pmt::mp("ptt");
    std::function<void(bool)> d_handler;
};

} // namespace

burst_filler::sptr burst_filler::make(double sample_rate, bool iq)
{
    return gnuradio::make_block_sptr<burst_filler_impl>(sample_rate, iq);
}

ptt_keyer::sptr ptt_keyer::make(double sample_rate, bool iq, double delay, double tail, bool fills)
{
    return gnuradio::make_block_sptr<ptt_keyer_impl>(sample_rate, iq, delay, tail, fills);
}

} // namespace gr::hamdigi
