#include <gnuradio/hamdigi/sample_file.h>

#include "blocks/sound_file.h"
#include "blocks/wave_header.h"

#include <poll.h>

#include <algorithm>
#include <atomic>
#include <thread>

namespace gr::hamdigi
{
namespace
{

constexpr int pipe_wait_ms = 100;
constexpr std::chrono::milliseconds split_frame_wait(2);
constexpr int blind_read_frames = 1024;      // where it is not known how many are ready
constexpr size_t max_header_bytes = 1 << 15; // that are read to check a length

class sample_source_impl final : public sample_source
{
public:
    sample_source_impl(const std::string &path, const std::string &format, bool iq, int channel,
                       uint64_t first_byte, uint64_t byte_count)
        : gr::sync_block("sample_source", no_stream(), stream_of(sample_size(iq))),
          d_file(path, O_RDONLY), d_is_raw(!format.empty()), d_is_iq(iq), d_channel(channel)
    {
        if (S_ISDIR(d_file.status.st_mode))
            throw std::invalid_argument("it is a folder, not a file");
        if (d_file.is_regular() && d_file.status.st_size == 0)
            throw std::invalid_argument("the file is empty");
        if (d_is_raw)
            d_file.info = raw_layout(format, iq);
        else if (const auto header = untrusted_header()) {
            d_file.info = header->raw_layout;
            first_byte = d_file.is_pipe() ? 0 : header->data_offset;
        }
        if (!d_file.open(SFM_READ))
            throw std::invalid_argument(
                sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT
                    ? "not an audio file of any known format"
                    : std::string("its format is damaged or unsupported: ") + sf_strerror(nullptr));
        if ((d_file.info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_RAW)
            keep_to(first_byte, byte_count);
        const std::string has = std::to_string(d_file.info.channels);
        if (iq && d_file.info.channels != 2)
            throw std::invalid_argument("I/Q needs 2 channels, and it has " + has);
        if (channel < 0 || channel > d_file.info.channels)
            throw std::invalid_argument("no channel " + std::to_string(channel) + ": it has " +
                                        has);
        d_channels_differ = !iq && channels() > 1 && d_file.is_regular() && probe_channels();
    }

    double sample_rate() const override { return d_is_raw ? 0 : d_file.info.samplerate; }
    int channels() const override { return d_file.info.channels; }
    bool channels_differ() const override { return d_channels_differ; }
    uint64_t samples_in_all() const override
    {
        return d_file.is_regular() && d_file.info.frames < INT64_MAX ? d_file.info.frames : 0;
    }
    uint64_t samples_read() const override { return d_samples_read; }
    void finish() override { d_is_finished = true; }
    std::string error() const override { return d_error; }

    int work(int room, gr_vector_const_void_star &, gr_vector_void_star &outputs) override
    {
        const int wanted = wait_for_frames(
            static_cast<int>(std::min<uint64_t>(room, d_max_samples - d_samples_read)));
        if (!wanted)
            return WORK_DONE;
        auto *out = static_cast<float *>(outputs[0]);
        const int count = d_is_iq || channels() == 1 ? read(out, wanted) : read_mixed(out, wanted);
        d_samples_read += count;
        return count ? count : WORK_DONE;
    }

private:
    // What a pipe holds so far, left in it. libsndfile would wait on through Ctrl-C, and call an
    // empty pipe an unknown format.
    std::string peek_at_pipe(bool &has_ended) const
    {
        pollfd input = {d_file.descriptor, POLLIN, 0};
        int copy[2];
        if (poll(&input, 1, -1) < 0 || pipe(copy) != 0)
            throw std::invalid_argument(std::strerror(errno));
        has_ended = input.revents & POLLHUP;
        std::string start(max_header_bytes, '\0');
        const bool is_copied = tee(d_file.descriptor, copy[1], start.size(), SPLICE_F_NONBLOCK) > 0;
        start.resize(is_copied ? std::max<ssize_t>(::read(copy[0], start.data(), start.size()), 0)
                               : 0);
        close(copy[0]);
        close(copy[1]);
        if (!d_file.bytes_ready())
            throw std::invalid_argument("the stream is empty");
        return start;
    }

    // A WAV header that libsndfile would misread. That of a pipe is taken out of it.
    std::optional<wave_header> untrusted_header() const
    {
        std::string start(max_header_bytes, '\0');
        if (!d_file.is_pipe()) {
            start.resize(
                std::max<ssize_t>(pread(d_file.descriptor, start.data(), start.size(), 0), 0));
            const auto header = d_file.is_regular() ? parse_wave_header(start) : std::nullopt;
            const bool is_sound = header && !header->lacks_padding &&
                                  is_length_true(*header, d_file.descriptor, d_file.status.st_size);
            return is_sound ? std::nullopt : header;
        }
        constexpr int max_waits = 1000;
        bool has_ended = false;
        for (int waits = 0; is_partial_wave_header(start = peek_at_pipe(has_ended)) && !has_ended &&
                            waits < max_waits;
             waits++)
            std::this_thread::sleep_for(split_frame_wait);
        const auto header = parse_wave_header(start);
        if (header && ::read(d_file.descriptor, start.data(), header->data_offset) < 0)
            throw std::invalid_argument(std::strerror(errno));
        return header;
    }

    void keep_to(uint64_t first_byte, uint64_t byte_count)
    {
        if (!first_byte && !byte_count)
            return;
        auto offset = static_cast<sf_count_t>(first_byte);
        const auto size = static_cast<uint64_t>(d_file.status.st_size);
        if (!d_file.is_regular() || first_byte > size)
            throw std::invalid_argument("its samples would start past its end");
        d_max_samples =
            std::min(size - first_byte, byte_count ? byte_count : size) / d_file.frame_bytes();
        d_file.info.frames = static_cast<sf_count_t>(d_max_samples);
        sf_command(d_file.sound.get(), SFC_SET_RAW_START_OFFSET, &offset, sizeof offset);
        sf_seek(d_file.sound.get(), 0, SEEK_SET);
    }

    // Where it cannot look, or sees only silence, it takes them to differ.
    bool probe_channels()
    {
        constexpr int places = 64, frames = 256;
        const size_t stride = channels();
        if (!d_file.info.seekable || !d_file.frame_bytes())
            return true;
        bool has_sound = false, differs = false;
        d_frames.resize(frames * stride);
        for (int place = 0; place < places && !differs; place++) {
            sf_seek(d_file.sound.get(), static_cast<sf_count_t>(samples_in_all()) / places * place,
                    SEEK_SET);
            const sf_count_t count = sf_readf_float(d_file.sound.get(), d_frames.data(), frames);
            for (size_t i = 0; static_cast<sf_count_t>(i / stride) < count; i++) {
                has_sound |= d_frames[i] != 0;
                differs |= d_frames[i] != d_frames[i - i % stride];
            }
        }
        sf_seek(d_file.sound.get(), 0, SEEK_SET);
        return differs || !has_sound;
    }

    // How many frames to ask for, or 0 once finished. libsndfile waits for all that it is asked
    // for, so to ask for more than a stalled pipe holds would make the block impossible to stop.
    int wait_for_frames(int room) const
    {
        const int frame_bytes = d_file.is_pipe() ? d_file.frame_bytes() : 0;
        while (!d_is_finished) {
            if (d_file.is_regular())
                return room;
            boost::this_thread::interruption_point();
            pollfd input = {d_file.descriptor, POLLIN, 0};
            if (poll(&input, 1, pipe_wait_ms) <= 0)
                continue;
            if (!frame_bytes || input.revents != POLLIN)
                return std::min(room, blind_read_frames);
            if (const int frames = d_file.bytes_ready() / frame_bytes)
                return std::min(room, frames);
            std::this_thread::sleep_for(split_frame_wait);
        }
        return 0;
    }

    int read(float *out, int frames)
    {
        const sf_count_t count = sf_readf_float(d_file.sound.get(), out, frames);
        if (sf_error(d_file.sound.get()))
            d_error = sf_strerror(d_file.sound.get());
        return static_cast<int>(std::max<sf_count_t>(count, 0));
    }

    int read_mixed(float *out, int frames)
    {
        const size_t stride = channels();
        const size_t first = d_channel ? d_channel - 1 : 0, used = d_channel ? 1 : stride;
        d_frames.resize(frames * stride);
        const int count = read(d_frames.data(), frames);
        std::fill_n(out, count, 0.0f);
        for (size_t channel = first; channel < first + used; channel++)
            for (int i = 0; i < count; i++)
                out[i] += d_frames[i * stride + channel] / used;
        return count;
    }

    sound_file d_file;
    bool d_is_raw, d_is_iq, d_channels_differ = false;
    uint64_t d_max_samples = UINT64_MAX;
    int d_channel;
    std::vector<float> d_frames;
    std::atomic<uint64_t> d_samples_read = 0;
    std::atomic<bool> d_is_finished = false;
    std::string d_error;
};

} // namespace

sample_source::sptr sample_source::make(const std::string &path, const std::string &format, bool iq,
                                        int channel, uint64_t first_byte, uint64_t byte_count)
{
    return gnuradio::make_block_sptr<sample_source_impl>(path, format, iq, channel, first_byte,
                                                         byte_count);
}

} // namespace gr::hamdigi
