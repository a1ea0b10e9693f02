#include "blocks/stream_blocks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <cstring>

namespace gr::hamdigi
{
namespace
{

constexpr double max_queued_items = 65536;

// Strings from the air stay out of the metadata: PMT keeps every symbol for ever. The text is
// the PDU's data, or where the event has bytes as well, a vector under "text".
pmt::pmt_t event_pdu(const hd_event &event)
{
    const auto vector_of = [](const char *text, size_t size) {
        return pmt::cdr(make_pdu(pmt::PMT_NIL, text, size));
    };
    pmt::pmt_t fields = with(pmt::make_dict(), "type", pmt::mp(hd_event_type_name(event.type)));
    if (event.mode) { // a stage knows none of these
        fields = with(fields, "mode", pmt::mp(event.mode));
        fields = with(fields, "time", pmt::from_double(event.time_s));
        fields = with(fields, "freq", pmt::from_double(event.freq_hz));
        fields = with(fields, "snr", pmt::from_double(event.snr_db));
        fields = with(fields, "corrected", pmt::from_long(event.corrected));
    }
    for (const hd_event_field *field = event.fields; field < event.fields + event.field_count;
         field++)
        fields = with(fields, field->name,
                      field->text ? vector_of(field->text, std::string_view(field->text).size())
                                  : pmt::from_double(field->number));
    if (event.text && event.bytes)
        fields = with(fields, "text", vector_of(event.text, event.text_size));
    return event.bytes ? make_pdu(fields, event.bytes, event.byte_count)
                       : make_pdu(fields, event.text, event.text_size);
}

} // namespace

std::optional<int> items_left(gr::block &block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? std::optional(reader->items_available()) : std::nullopt;
}

std::optional<pmt::pmt_t> find_key(const pmt::pmt_t &metadata, const char *key)
{
    const pmt::pmt_t name = pmt::mp(key);
    if (pmt::is_pair(metadata) && pmt::eq(pmt::car(metadata), name))
        return pmt::cdr(metadata);
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (pmt::is_pair(pmt::car(rest)) && pmt::eq(pmt::caar(rest), name))
            return pmt::cdar(rest);
    return std::nullopt;
}

message read_message(const pmt::pmt_t &pdu)
{
    const bool is_pair = pmt::is_pair(pdu);
    const pmt::pmt_t data = is_pair ? pmt::cdr(pdu) : pdu;
    const auto is_set = [&](const char *key) {
        const auto value = find_key(is_pair ? pmt::car(pdu) : pmt::PMT_NIL, key);
        return value && pmt::is_true(*value);
    };
    message result{{}, is_set("more"), is_set("idle")};
    if (pmt::is_symbol(data)) {
        const std::string text = pmt::symbol_to_string(data);
        result.bytes.assign(text.begin(), text.end());
    } else if (pmt::is_u8vector(data)) {
        result.bytes = pmt::u8vector_elements(data);
    } else {
        throw std::invalid_argument("it is neither a PDU of bytes nor a string");
    }
    return result;
}

void queued_output::emit(const void *items, size_t count)
{
    const auto *bytes = static_cast<const uint8_t *>(items);
    d_bytes.insert(d_bytes.end(), bytes, bytes + count * output_signature()->sizeof_stream_item(0));
    d_emitted += count;
}

void queued_output::emit_floats(void *self, const float *values, size_t count)
{
    static_cast<queued_output *>(self)->emit(values, count);
}

void queued_output::emit_bits(void *self, const uint8_t *bits, size_t count)
{
    static_cast<queued_output *>(self)->emit(bits, count);
}

void queued_output::tag(uint64_t offset, const char *key, const pmt::pmt_t &value)
{
    gr::tag_t added;
    added.offset = offset;
    added.key = pmt::mp(key);
    added.value = value;
    d_tags.insert(std::upper_bound(d_tags.begin(), d_tags.end(), added, gr::tag_t::offset_compare),
                  added);
}

void queued_output::open_burst()
{
    if (d_burst_start)
        return;
    d_burst_start = d_emitted;
    tag(d_emitted, "tx_sob", pmt::PMT_T);
}

void queued_output::close_burst()
{
    if (d_burst_start == d_emitted)
        d_tags.pop_back();
    else if (d_burst_start)
        tag(d_emitted - 1, "tx_eob", pmt::PMT_T);
    d_burst_start.reset();
}

int queued_output::drain(void *out, size_t room)
{
    const size_t count = std::min(room, queued() - held());
    const size_t size = count * output_signature()->sizeof_stream_item(0);
    std::copy_n(d_bytes.data() + d_read_bytes, size, static_cast<uint8_t *>(out));
    d_read_bytes += size;
    if (2 * d_read_bytes >= d_bytes.size()) {
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + static_cast<ptrdiff_t>(d_read_bytes));
        d_read_bytes = 0;
    }
    for (; !d_tags.empty() && d_tags.front().offset < d_drained + count; d_tags.pop_front()) {
        // The scheduler's count starts again when a flowgraph is restarted.
        d_tags.front().offset += nitems_written(0) - d_drained;
        add_item_tag(0, d_tags.front());
    }
    d_drained += count;
    return static_cast<int>(count);
}

stream_stage::stream_stage(double outputs_per_input, bool keeps_bursts)
    : d_max_push(static_cast<size_t>(std::clamp(max_queued_items / outputs_per_input, 1.0, 1e6))),
      d_keeps_bursts(keeps_bursts)
{
    set_tag_propagation_policy(TPP_DONT);
}

void stream_stage::forecast(int, gr_vector_int &required)
{
    const bool has_output = queued() > held();
    required[0] = has_output || (d_needs_flush && items_left(*this)) ? 0 : 1;
}

int stream_stage::general_work(int room, gr_vector_int &available,
                               gr_vector_const_void_star &inputs, gr_vector_void_star &outputs)
{
    if (queued() > static_cast<size_t>(room))
        return drain(outputs[0], room);

    size_t count = std::min<size_t>(available[0], d_max_push);
    bool ends = !count && d_needs_flush && items_left(*this) == 0;
    if (count && d_keeps_bursts) {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, pmt::mp("tx_eob"));
        for (const gr::tag_t &end : tags)
            count = std::min<size_t>(count, end.offset - nitems_read(0) + 1);
        ends = !tags.empty();
        get_tags_in_window(tags, 0, 0, count, pmt::mp("tx_sob"));
        if (!tags.empty() || !needs_start_tag())
            open_burst();
    }
    if (count) {
        push(inputs[0], count);
        d_needs_flush = true;
    }
    if (ends) {
        flush();
        close_burst();
        d_needs_flush = false;
    }
    consume_each(static_cast<int>(count));
    return drain(outputs[0], room);
}

block_coder::block_coder(size_t in_items, size_t out_items, bool fills)
    : stream_stage(static_cast<double>(out_items) / in_items, true), d_in_items(in_items),
      d_out_items(out_items), d_fills(fills)
{
}

void block_coder::code_block()
{
    d_in.resize(d_in_items * input_signature()->sizeof_stream_item(0));
    d_out.resize(d_out_items * output_signature()->sizeof_stream_item(0));
    if (const int corrected = code(d_out.data(), d_in.data()))
        tag(emitted(), "corrected", pmt::from_long(corrected));
    emit(d_out.data(), d_out_items);
    d_in.clear();
}

void block_coder::push(const void *items, size_t count)
{
    const size_t item_size = input_signature()->sizeof_stream_item(0);
    const auto *next = static_cast<const uint8_t *>(items), *end = next + count * item_size;
    while (next < end) {
        const size_t size = std::min<size_t>(end - next, d_in_items * item_size - d_in.size());
        d_in.insert(d_in.end(), next, next + size);
        next += size;
        if (d_in.size() == d_in_items * item_size)
            code_block();
    }
}

void block_coder::flush()
{
    if (d_fills && !d_in.empty())
        code_block();
    d_in.clear();
}

stream_decoder::stream_decoder()
{
    message_port_register_out(pdus_port());
}

bool stream_decoder::is_tagged_lost(size_t item)
{
    std::vector<gr::tag_t> tags;
    get_tags_in_window(tags, 0, d_held + item, d_held + item + 1, pmt::mp("corrected"));
    return !tags.empty() && pmt::is_integer(tags[0].value) && pmt::to_long(tags[0].value) < 0;
}

void stream_decoder::forecast(int, gr_vector_int &required)
{
    required[0] = items_left(*this) ? 1 : d_held + 1;
}

// Messages published from stop() are often lost, so the flush has to happen here.
int stream_decoder::general_work(int, gr_vector_int &available, gr_vector_const_void_star &inputs,
                                 gr_vector_void_star &)
{
    const size_t item_size = input_signature()->sizeof_stream_item(0);
    push(static_cast<const uint8_t *>(inputs[0]) + d_held * item_size, available[0] - d_held);
    const bool ends = items_left(*this) == available[0];
    if (ends)
        flush();
    d_held = ends ? 0 : 1;
    consume_each(available[0] - d_held);
    return 0;
}

event_publisher::event_publisher()
{
    if (!pmt::dict_has_key(d_message_subscribers, pdus_port()))
        message_port_register_out(pdus_port());
    message_port_register_out(d_events_port);
}

void event_publisher::publish(const hd_event &event)
{
    if (pmt::is_null(message_subscribers(pdus_port())) &&
        pmt::is_null(message_subscribers(d_events_port)))
        return;
    const pmt::pmt_t pdu = event_pdu(event);
    if (event.type == HD_EVENT_PACKET || event.type == HD_EVENT_TEXT)
        message_port_pub(pdus_port(), pdu);
    message_port_pub(d_events_port, pdu);
}

void event_publisher::publish_aside(const hd_event &event)
{
    message_port_pub(d_events_port, event_pdu(event));
}

void event_publisher::publish_event(void *self, const hd_event *event)
{
    static_cast<event_publisher *>(self)->publish(*event);
}

// The port has no handler, so messages wait in its queue, which the scheduler bounds, and none
// is overtaken by the message that ends the flowgraph.
burst_source::burst_source()
{
    message_port_register_in(pdus_port());
}

bool burst_source::take_message()
{
    const pmt::pmt_t pdu = delete_head_nowait(pdus_port());
    if (!pdu && !(d_is_open && finished()))
        return false;
    message next;
    try {
        if (pdu)
            next = read_message(pdu);
        if (!next.bytes.empty()) {
            open_burst();
            d_is_open = true;
            push(next.bytes);
        }
    } catch (const std::invalid_argument &refusal) {
        d_logger->warn("dropped a message: {}", refusal.what());
    }
    d_idles = next.idle;
    if (d_is_open && !next.more) {
        flush();
        d_is_open = false;
        d_is_closing = true;
    }
    return true;
}

void burst_source::abandon()
{
    while (delete_head_nowait(pdus_port()))
        continue;
    d_is_closing |= d_is_open;
    d_is_open = d_idles = false;
}

int burst_source::general_work(int room, gr_vector_int &, gr_vector_const_void_star &,
                               gr_vector_void_star &outputs)
{
    while (queued() <= static_cast<size_t>(room)) {
        if (produce())
            continue;
        if (d_is_closing)
            close_burst();
        d_is_closing = false;
        if (!take_message() && !(d_idles && idle()))
            break;
    }
    return drain(outputs[0], room);
}

} // namespace gr::hamdigi
