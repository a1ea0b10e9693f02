#include <gnuradio/hamdigi/sample_file.h>

#include "blocks/support.h"

#include <fcntl.h>
#include <poll.h>
#include <sndfile.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <thread>

namespace gr::hamdigi
{
namespace
{

constexpr int pipe_wait_ms = 100;
constexpr std::chrono::milliseconds split_frame_wait(2);
constexpr int blind_read_frames = 1024; // where it is not known how many are ready

// A descriptor, and libsndfile's view of it.
class sound_file
{
public:
    sound_file(const std::string &path, int flags)
        : descriptor(path != "-" ? ::open(path.c_str(), flags | O_CLOEXEC, 0666)
                                 : dup(flags == O_RDONLY ? STDIN_FILENO : STDOUT_FILENO))
    {
        if (descriptor < 0 || fstat(descriptor, &status) != 0)
            throw std::invalid_argument(std::strerror(errno));
    }
    sound_file(const sound_file &) = delete;
    sound_file &operator=(const sound_file &) = delete;
    ~sound_file()
    {
        sound.reset();
        close(descriptor);
    }

    bool open(int mode)
    {
        // libsndfile closes the descriptor of a file that it refuses, so it gets a copy.
        sound.reset(sf_open_fd(dup(descriptor), mode, &info, SF_TRUE));
        return sound != nullptr;
    }

    bool is_regular() const { return S_ISREG(status.st_mode); }
    bool is_pipe() const { return S_ISFIFO(status.st_mode); }

    int bytes_ready() const
    {
        int count = 0;
        return ioctl(descriptor, FIONREAD, &count) == 0 ? count : 0;
    }

    // 0 where the encoding is compressed.
    int frame_bytes() const
    {
        static const std::pair<int, int> widths[] = {
            {SF_FORMAT_PCM_S8, 1}, {SF_FORMAT_PCM_U8, 1}, {SF_FORMAT_ULAW, 1},
            {SF_FORMAT_ALAW, 1},   {SF_FORMAT_PCM_16, 2}, {SF_FORMAT_PCM_24, 3},
            {SF_FORMAT_PCM_32, 4}, {SF_FORMAT_FLOAT, 4},  {SF_FORMAT_DOUBLE, 8}};
        for (const auto &[encoding, width] : widths)
            if ((info.format & SF_FORMAT_SUBMASK) == encoding &&
                (info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_FLAC)
                return width * info.channels;
        return 0;
    }

    int descriptor;
    struct stat status = {};
    SF_INFO info = {};
    std::unique_ptr<SNDFILE, int (*)(SNDFILE *)> sound{nullptr, sf_close};
};

SF_INFO raw_layout(const std::string &format, bool iq)
{
    static const std::pair<const char *, int> encodings[] = {
        {"s16", SF_FORMAT_PCM_16}, {"f32", SF_FORMAT_FLOAT},   {"cu8", SF_FORMAT_PCM_U8},
        {"cs8", SF_FORMAT_PCM_S8}, {"cs16", SF_FORMAT_PCM_16}, {"cf32", SF_FORMAT_FLOAT}};
    for (const auto &[name, encoding] : encodings) {
        if (format != name)
            continue;
        if (format[0] == 'c' && !iq)
            throw std::invalid_argument("the format " + format + " holds I/Q: set iq");
        return {0, 1, sample_type(iq), SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding, 0, 0};
    }
    throw std::invalid_argument("unknown sample format " + format +
                                "; use s16, f32, cu8, cs8, cs16 or cf32");
}

SF_INFO layout_for_path(const std::string &path, bool iq)
{
    static const std::pair<const char *, int> kinds[] = {
        {".flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_16}, {".ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
        {".aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_16}, {".au", SF_FORMAT_AU | SF_FORMAT_PCM_16},
        {".rf64", SF_FORMAT_RF64 | SF_FORMAT_PCM_16}, {".w64", SF_FORMAT_W64 | SF_FORMAT_PCM_16}};
    SF_INFO info = {0, 1, sample_type(iq), SF_FORMAT_WAV | SF_FORMAT_PCM_16, 0, 0};
    const std::string extension = std::filesystem::path(path).extension();
    for (const auto &[name, kind] : kinds)
        if (strcasecmp(extension.c_str(), name) == 0)
            info.format = kind;
    return info;
}

class sample_source_impl : public sample_source
{
public:
    sample_source_impl(const std::string &path, const std::string &format, bool iq, int channel)
        : gr::sync_block("sample_source", no_stream(), stream_of(sample_size(iq))),
          d_file(path, O_RDONLY), d_is_raw(!format.empty()), d_is_iq(iq), d_channel(channel)
    {
        if (S_ISDIR(d_file.status.st_mode))
            throw std::invalid_argument("it is a folder, not a file");
        if (d_file.is_regular() && d_file.status.st_size == 0)
            throw std::invalid_argument("the file is empty");
        if (d_is_raw)
            d_file.info = raw_layout(format, iq);
        else if (d_file.is_pipe())
            wait_for_header();
        if (!d_file.open(SFM_READ))
            throw std::invalid_argument(
                sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT
                    ? "not an audio file of any known format"
                    : std::string("its format is damaged or unsupported: ") + sf_strerror(nullptr));
        const std::string has = std::to_string(d_file.info.channels);
        if (iq && d_file.info.channels != 2)
            throw std::invalid_argument("I/Q needs 2 channels, and it has " + has);
        if (channel < 0 || channel > d_file.info.channels)
            throw std::invalid_argument("no channel " + std::to_string(channel) + ": it has " +
                                        has);
    }

    double sample_rate() const override { return d_is_raw ? 0 : d_file.info.samplerate; }
    int channels() const override { return d_file.info.channels; }
    uint64_t samples_read() const override { return d_samples_read; }
    void finish() override { d_is_finished = true; }
    std::string error() const override { return d_error; }

    int work(int room, gr_vector_const_void_star &, gr_vector_void_star &outputs) override
    {
        const int wanted = wait_for_frames(room);
        if (!wanted)
            return WORK_DONE;
        auto *out = static_cast<float *>(outputs[0]);
        const int count = d_is_iq || channels() == 1 ? read(out, wanted) : read_mixed(out, wanted);
        d_samples_read += count;
        return count ? count : WORK_DONE;
    }

private:
    // libsndfile would wait on through Ctrl-C, and call an empty pipe an unknown format.
    void wait_for_header() const
    {
        pollfd input = {d_file.descriptor, POLLIN, 0};
        if (poll(&input, 1, -1) < 0)
            throw std::invalid_argument(std::strerror(errno));
        if (!d_file.bytes_ready())
            throw std::invalid_argument("the stream is empty");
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
    bool d_is_raw, d_is_iq;
    int d_channel;
    std::vector<float> d_frames;
    std::atomic<uint64_t> d_samples_read = 0;
    std::atomic<bool> d_is_finished = false;
    std::string d_error;
};

// Why the system refused a write since errno was cleared, or "". For Ogg and FLAC, libsndfile
// hides this or gives another cause.
std::string refused_write()
{
    const bool is_refused =
        errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO || errno == EPIPE;
    return is_refused ? std::strerror(errno) : "";
}

class sample_sink_impl : public sample_sink
{
public:
    sample_sink_impl(const std::string &path, double sample_rate, const SF_INFO &layout)
        : gr::sync_block("sample_sink", stream_of(layout.channels * sizeof(float)), no_stream()),
          d_file(path, O_WRONLY | O_CREAT | O_TRUNC)
    {
        d_file.info = layout;
        d_file.info.samplerate = static_cast<int>(std::lround(sample_rate));
        errno = 0;
        if (!d_file.open(SFM_WRITE)) {
            const std::string cause = refused_write();
            throw std::invalid_argument(cause.empty() ? sf_strerror(nullptr) : cause);
        }
        sf_command(d_file.sound.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
    }

    std::string error() const override { return d_error; }

    int work(int count, gr_vector_const_void_star &inputs, gr_vector_void_star &) override
    {
        SNDFILE *sound = d_file.sound.get();
        if (!sound) {
            d_error = "the file was closed when the flowgraph stopped";
            return WORK_DONE;
        }
        errno = 0;
        const auto written = sf_writef_float(sound, static_cast<const float *>(inputs[0]), count);
        d_error = refused_write();
        if (d_error.empty() && written != count)
            d_error = sf_strerror(sound);
        return d_error.empty() ? count : WORK_DONE;
    }

    bool stop() override
    {
        errno = 0;
        const bool is_closed = !d_file.sound || sf_close(d_file.sound.release()) == 0;
        if (d_error.empty())
            d_error = refused_write();
        if (d_error.empty() && !is_closed)
            d_error = "the end of the file could not be written";
        return true;
    }

private:
    sound_file d_file;
    std::string d_error;
};

} // namespace

sample_source::sptr sample_source::make(const std::string &path, const std::string &format, bool iq,
                                        int channel)
{
    return gnuradio::make_block_sptr<sample_source_impl>(path, format, iq, channel);
}

sample_sink::sptr sample_sink::make(const std::string &path, double sample_rate,
                                    const std::string &format, bool iq)
{
    if (!(sample_rate >= 1 && sample_rate <= 2e9))
        throw std::invalid_argument("the sample rate must be from 1 Hz to 2 GHz");
    return gnuradio::make_block_sptr<sample_sink_impl>(
        path, sample_rate, format.empty() ? layout_for_path(path, iq) : raw_layout(format, iq));
}

} // namespace gr::hamdigi
