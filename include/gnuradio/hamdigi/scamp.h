// The stages of SCAMP. Words are shorts, bits are one a byte, and soft bits are log-likelihood
// ratios. mode is a name such as "scamp-fsk", and revision is "0.91" or "0.5".
#ifndef GNURADIO_HAMDIGI_SCAMP_H
#define GNURADIO_HAMDIGI_SCAMP_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>
#include <gnuradio/sync_block.h>

#include <optional>
#include <string>

namespace gr::hamdigi
{

// What the deframer puts between words.
enum scamp_marker : int16_t { scamp_sync = -1, scamp_lost = -2, scamp_end = -3 };

// PDUs or strings in on port "pdus", words out. Bursts are formed as by the transmitter block.
class HAMDIGI_API scamp_text_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scamp_text_encoder>;
    static sptr make(bool binary = false, bool diacritics = false);
};

// Words and markers in; text out on port "pdus", and every event on "events".
class HAMDIGI_API scamp_text_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scamp_text_decoder>;
    static sptr make(bool diacritics = false);
};

// Words in, bits out. A tx_eob tag ends the transmission.
class HAMDIGI_API scamp_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scamp_framer>;
    static sptr make(const std::string &mode = "scamp-fsk", const std::string &revision = "0.91",
                     int repeat = 1, int resync = 0);
};

// Soft bits in; words and markers out. A word with errors is tagged "corrected".
class HAMDIGI_API scamp_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scamp_deframer>;
    static sptr make();
};

// Bits in, samples out. Without freq, audio has the mode's own tones and I/Q is centred on 0 Hz.
class HAMDIGI_API scamp_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scamp_modulator>;
    static sptr make(const std::string &mode, double sample_rate, bool iq = false,
                     std::optional<double> freq = std::nullopt,
                     const std::string &revision = "0.91");
};

// Audio in; the mark's amplitude less the space's out, over the last length samples. A space of
// 0 Hz is left out. integer runs the document's 16-bit arithmetic, scaled to about the same size.
class HAMDIGI_API tone_demodulator : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<tone_demodulator>;
    static sptr make(double sample_rate = 2000, double mark = 2000.0 / 3, double space = 600,
                     int length = 60, bool integer = false);
};

// Passes soft bits on, and tags the last bit of each match "sync", with a dictionary of
// "position" (of its first bit), "polarity" (1 or -1) and "quality" (up to 1).
class HAMDIGI_API sync_correlator : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<sync_correlator>;
    static sptr make(uint64_t word = 0x3ED19D1E, int bits = 30, double min_quality = 0.8);
};

} // namespace gr::hamdigi

#endif
