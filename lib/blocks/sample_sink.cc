#include <gnuradio/hamdigi/sample_file.h>

#include "blocks/sound_file.h"

#include <cmath>
#include <filesystem>

namespace gr::hamdigi
{
namespace
{

constexpr uint64_t max_wave_bytes = 0xFFFF0000;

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
        d_bytes += static_cast<uint64_t>(count) * d_file.frame_bytes();
        const int kind = d_file.info.format & SF_FORMAT_TYPEMASK;
        if (d_bytes > max_wave_bytes && (kind == SF_FORMAT_WAV || kind == SF_FORMAT_AIFF)) {
            d_error = "this kind of file holds no more than 4 GiB; name it .rf64";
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
    uint64_t d_bytes = 0;
    std::string d_error;
};

} // namespace

sample_sink::sptr sample_sink::make(const std::string &path, double sample_rate,
                                    const std::string &format, bool iq)
{
    if (!(sample_rate >= 1 && sample_rate <= 2e9))
        throw std::invalid_argument("the sample rate must be from 1 Hz to 2 GHz");
    return gnuradio::make_block_sptr<sample_sink_impl>(
        path, sample_rate, format.empty() ? layout_for_path(path, iq) : raw_layout(format, iq));
}

} // namespace gr::hamdigi
