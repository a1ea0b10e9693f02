// The stages of HDLC packet radio. Bits are one a byte; soft bits are log-likelihood ratios.
#ifndef GNURADIO_HAMDIGI_PACKET_H
#define GNURADIO_HAMDIGI_PACKET_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>
#include <gnuradio/sync_block.h>
#include <hamdigi/hdlc.h>
#include <hamdigi/line_coder.h>

#include <string>

namespace gr::hamdigi
{

// PDUs in on port "pdus", bits out. Bursts are formed and tagged as by the transmitter block.
class HAMDIGI_API hdlc_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hdlc_framer>;
    static sptr make(int lead_flags = 64, int tail_flags = 8);
};

// Bits in; frames with a good FCS out on port "pdus", with the metadata "offset" in bits.
class HAMDIGI_API hdlc_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hdlc_deframer>;
    static sptr make(int min_bytes = 6, int max_bytes = HD_HDLC_MAX_BYTES);
};

// Soft channel bits in: NRZI decoder, descrambler (0 for none) and deframer in one, with repair.
// The metadata holds "offset" and "corrected".
class HAMDIGI_API hdlc_soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hdlc_soft_decoder>;
    static sptr make(uint64_t polynomial = HD_G3RUH_POLYNOMIAL, bool repair = true);
};

// Bit k of the polynomial stands for x^k.
class HAMDIGI_API scrambler : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<scrambler>;
    static sptr make(uint64_t polynomial = HD_G3RUH_POLYNOMIAL);
};

class HAMDIGI_API descrambler : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<descrambler>;
    static sptr make(uint64_t polynomial = HD_G3RUH_POLYNOMIAL);
};

// A 0 changes the level, and a 1 keeps it.
class HAMDIGI_API nrzi_encoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<nrzi_encoder>;
    static sptr make();
};

class HAMDIGI_API nrzi_decoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<nrzi_decoder>;
    static sptr make();
};

// Bits in, levels of -1 and 1 out. pulse is "gaussian" or "raised-cosine", and bandwidth its BT
// or roll-off. A tx_eob tag rings the filter out and ends the burst.
class HAMDIGI_API pulse_shaper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;
    static sptr make(double sample_rate, double baud = 9600, const std::string &pulse = "gaussian",
                     double bandwidth = 0.5);
};

// A discriminator's audio in, soft bits out.
class HAMDIGI_API baseband_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<baseband_demodulator>;
    static sptr make(double sample_rate, double baud = 9600);
};

} // namespace gr::hamdigi

#endif
