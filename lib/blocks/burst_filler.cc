#include <gnuradio/hamdigi/burst_filler.h>

#include "blocks/stream_blocks.h"

#include <chrono>
#include <thread>

namespace gr::hamdigi
{
namespace
{

using steady_clock = std::chrono::steady_clock;
constexpr double step_s = 0.02;

class burst_filler_impl : public burst_filler
{
public:
    burst_filler_impl(double sample_rate, bool iq)
        : gr::block("burst_filler", stream_of(sample_size(iq)), stream_of(sample_size(iq))),
          d_rate_hz(sample_rate), d_item_size(sample_size(iq))
    {
        if (!(sample_rate >= 1 && sample_rate <= 64e6))
            throw std::invalid_argument("the sample rate must be from 1 Hz to 64 MHz");
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int &required) override
    {
        required[0] = items_left(*this) ? 1 : 0;
    }

    int general_work(int room, gr_vector_int &available, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override
    {
        // A burst that lags is waited for, since a gap would spoil it.
        if (!available[0] && d_is_in_burst) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
            return 0;
        }
        const int step = std::clamp(static_cast<int>(step_s * d_rate_hz), 1, room);
        const int count = available[0] ? std::min(step, available[0]) : step;
        auto *out = static_cast<uint8_t *>(outputs[0]);
        if (available[0]) {
            std::copy_n(static_cast<const uint8_t *>(inputs[0]), count * d_item_size, out);
            pass_tags(count);
            consume_each(count);
        } else {
            std::fill_n(out, count * d_item_size, 0);
        }
        d_due = std::max(d_due, steady_clock::now() - std::chrono::seconds(1)) +
                std::chrono::nanoseconds(static_cast<int64_t>(1e9 * count / d_rate_hz));
        std::this_thread::sleep_until(d_due);
        return count;
    }

    bool start() override
    {
        d_due = steady_clock::now();
        return true;
    }

private:
    void pass_tags(int count)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        for (gr::tag_t &tag : tags) {
            if (pmt::eq(tag.key, pmt::mp("tx_sob")) || pmt::eq(tag.key, pmt::mp("tx_eob")))
                d_is_in_burst = pmt::eq(tag.key, pmt::mp("tx_sob"));
            tag.offset += nitems_written(0) - nitems_read(0);
            add_item_tag(0, tag);
        }
    }

    double d_rate_hz;
    size_t d_item_size;
    steady_clock::time_point d_due;
    bool d_is_in_burst = false;
};

} // namespace

burst_filler::sptr burst_filler::make(double sample_rate, bool iq)
{
    return gnuradio::make_block_sptr<burst_filler_impl>(sample_rate, iq);
}

} // namespace gr::hamdigi
