// The three ways in which a block meets the scheduler. Each loses nothing when its input ends.
#ifndef HD_BLOCKS_STREAM_BLOCKS_H
#define HD_BLOCKS_STREAM_BLOCKS_H

#include "blocks/support.h"

#include <gnuradio/block.h>

#include <deque>

namespace gr::hamdigi
{

// Items that a kernel has made, with their tags, waiting for room in the output stream.
class queued_output : virtual public gr::block
{
protected:
    void emit(const void *items, size_t count);
    static void emit_floats(void *self, const float *values, size_t count);
    queued_output *as_context() { return this; }

    // Tags the item at this place in the output, which must not have left the queue.
    void tag(uint64_t offset, const char *key, const pmt::pmt_t &value);
    uint64_t emitted() const { return d_emitted; }

    // Brackets what is emitted in between with tx_sob and tx_eob.
    void open_burst();
    void close_burst();

    size_t queued() const { return d_emitted - d_drained; }
    int drain(void *out, size_t room);

private:
    std::vector<uint8_t> d_bytes;
    size_t d_read_bytes = 0;
    uint64_t d_emitted = 0, d_drained = 0;
    std::deque<gr::tag_t> d_tags;
    std::optional<uint64_t> d_burst_start;
};

// A stream in and a stream out, at any ratio.
class stream_stage : public queued_output
{
protected:
    // With keeps_bursts, a tx_eob tag flushes the kernel, and the output is tagged in turn.
    explicit stream_stage(double outputs_per_input, bool keeps_bursts = false);
    virtual void push(const void *items, size_t count) = 0;
    virtual void flush() = 0;

private:
    void forecast(int, gr_vector_int &required) override;
    int general_work(int room, gr_vector_int &available, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override;

    size_t d_max_push;
    bool d_keeps_bursts, d_needs_flush = false;
};

// A stream in, and messages out on port "pdus".
class stream_decoder : virtual public gr::block
{
protected:
    stream_decoder();
    virtual void push(const void *items, size_t count) = 0;
    virtual void flush() = 0;

private:
    void forecast(int, gr_vector_int &required) override;
    int general_work(int, gr_vector_int &available, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &) override;

    int d_held = 0; // pushed already, but left in the stream to earn one last call
};

// Messages in on port "pdus", and tagged bursts out.
class burst_source : public queued_output
{
protected:
    burst_source();
    virtual void push(const std::vector<uint8_t> &bytes) = 0; // throws to refuse the message
    virtual void flush() = 0;                                 // ends the burst
    virtual bool produce() { return false; }                  // emits some more, if there is any

private:
    int general_work(int room, gr_vector_int &, gr_vector_const_void_star &,
                     gr_vector_void_star &outputs) override;
    bool take_message();

    bool d_is_open = false, d_is_closing = false;
};

} // namespace gr::hamdigi

#endif
