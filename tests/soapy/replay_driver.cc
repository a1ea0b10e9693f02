// A SoapySDR driver whose air is a file of complex floats: "driver=replay,file=PATH,centre=HZ".
// It tunes within that band as a radio would, with hiss, a DC spike and a crystal "ppm" fast.
// With "like=hackrf" it has that radio's rates and gains, and can send; otherwise an RTL-SDR's.
// What is asked of it is written to PATH.log.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <atomic>
#include <chrono>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

namespace
{

using Sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

class Replay : public SoapySDR::Device
{
public:
    explicit Replay(Kwargs arguments)
        : path(arguments["file"]), centre_hz(std::stod(arguments["centre"])),
          crystal(1 + 1e-6 * std::atof(arguments["ppm"].c_str())),
          is_hackrf(arguments["like"] == "hackrf"), log(path + ".log")
    {
    }

    size_t getNumChannels(int direction) const override
    {
        return is_hackrf || direction == SOAPY_SDR_RX;
    }
    bool hasGainMode(int, size_t) const override { return !is_hackrf; }
    void setGainMode(int, size_t, bool is_automatic) override
    {
        log << "agc " << is_automatic << std::endl;
    }
    Range getGainRange(int direction, size_t) const override
    {
        return {0, !is_hackrf ? 49.6 : direction == SOAPY_SDR_RX ? 116 : 61};
    }
    void setGain(int, size_t, double gain_db) override { log << "gain " << gain_db << std::endl; }
    RangeList getFrequencyRange(int, size_t) const override
    {
        return {is_hackrf ? Range(0, 7.25e9) : Range(24e6, 1.764e9)};
    }
    void setFrequency(int, size_t, double freq_hz, const Kwargs &) override { tuned_hz = freq_hz; }
    void setSampleRate(int, size_t, double wanted_hz) override { rate_hz = wanted_hz; }
    double getSampleRate(int, size_t) const override { return rate_hz; }

    RangeList getSampleRateRange(int, size_t) const override
    {
        if (!is_hackrf)
            return {{225001, 300000}, {900001, 3200000}};
        RangeList rates;
        for (int megahertz = 1; megahertz <= 20; megahertz++)
            rates.emplace_back(megahertz * 1e6, megahertz * 1e6);
        return rates;
    }

    Stream *setupStream(int direction, const std::string &, const std::vector<size_t> &,
                        const Kwargs &) override
    {
        if (is_open.exchange(true))
            throw std::runtime_error("the stream is open already");
        if (!air.is_open())
            air.open(path,
                     std::ios::binary | (direction == SOAPY_SDR_RX ? std::ios::in : std::ios::out));
        return reinterpret_cast<Stream *>(this);
    }

    void closeStream(Stream *) override
    {
        set_active(false);
        is_open = false;
    }

    int activateStream(Stream *, int, long long, size_t) override { return set_active(true); }
    int deactivateStream(Stream *, int, long long) override { return set_active(false); }

    int readStream(Stream *, void *const *buffers, size_t count, int &flags, long long &,
                   long) override
    {
        auto *samples = static_cast<Sample *>(buffers[0]);
        std::fill_n(samples, count, 0);
        air.read(reinterpret_cast<char *>(samples),
                 static_cast<std::streamsize>(count * sizeof(Sample)));
        for (size_t i = 0; i < count; i++)
            samples[i] = samples[i] * std::conj(next_turn()) +
                         Sample(0.3f + hiss(random), 0.2f + hiss(random));
        std::this_thread::sleep_for(std::chrono::duration<double>(air ? 0 : count / rate_hz));
        flags = 0;
        return static_cast<int>(count);
    }

    int writeStream(Stream *, const void *const *buffers, size_t count, int &, long long,
                    long) override
    {
        if (!is_active)
            log << "written to while stopped" << std::endl;
        for (size_t i = 0; is_active && i < count; i++) {
            const Sample sample = static_cast<const Sample *>(buffers[0])[i] * next_turn();
            air.write(reinterpret_cast<const char *>(&sample), sizeof sample);
        }
        air.flush();
        return static_cast<int>(count);
    }

private:
    int set_active(bool wanted)
    {
        if (wanted != is_active)
            log << (wanted ? "start" : "stop") << std::endl;
        is_active = wanted;
        return 0;
    }

    Sample next_turn()
    {
        turns += (tuned_hz * crystal - centre_hz) / (rate_hz * crystal);
        turns -= std::floor(turns);
        return std::polar(1.0f, static_cast<float>(2 * M_PI * turns));
    }

    std::string path;
    double centre_hz, crystal, tuned_hz = 0, rate_hz = 1e6, turns = 0;
    bool is_hackrf;
    std::atomic<bool> is_active = false, is_open = false;
    std::minstd_rand random;
    std::uniform_real_distribution<float> hiss{-0.004f, 0.004f};
    std::fstream air;
    std::ofstream log;
};

const SoapySDR::Registry registration(
    "replay",
    [](const Kwargs &wanted) {
        return wanted.count("file") ? SoapySDR::KwargsList{wanted} : SoapySDR::KwargsList();
    },
    [](const Kwargs &arguments) -> SoapySDR::Device * { return new Replay(arguments); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
