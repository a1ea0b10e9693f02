// The modems of <hamdigi/modem.h>, which describes their names and settings.
#ifndef GNURADIO_HAMDIGI_MODEM_H
#define GNURADIO_HAMDIGI_MODEM_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>

#include <string>

namespace gr::hamdigi
{

// Bits in; float samples out, or complex ones with iq. A tx_eob tag ends the transmission.
class HAMDIGI_API modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>;
    static sptr make(const std::string &modem, double sample_rate, bool iq = false,
                     const std::string &settings = "");
};

// Samples in; log-likelihood ratios out, which are 0 where there is no signal.
class HAMDIGI_API demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demodulator>;
    static sptr make(const std::string &modem, double sample_rate, bool iq = false,
                     const std::string &settings = "");
};

} // namespace gr::hamdigi

#endif
