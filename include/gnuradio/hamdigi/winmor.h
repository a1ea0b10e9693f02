// The stages of WINMOR, as in <hamdigi/winmor.h>. frame is a name such as "500-4psk".
//
// A frame PDU holds the type as one byte, and then each carrier's bytes. A soft PDU holds each
// carrier's complex values in turn; its metadata has frame, time, freq, snr and type_margin.
#ifndef GNURADIO_HAMDIGI_WINMOR_H
#define GNURADIO_HAMDIGI_WINMOR_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>

#include <string>

namespace gr::hamdigi
{

// Messages in on port "pdus", as for the transmitter of the mode; frame PDUs out on "frames". Each
// has "more" true, and an empty one ends the transmission.
class HAMDIGI_API winmor_frame_builder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_frame_builder>;
    static sptr make(const std::string &mode = "winmor", const std::string &settings = "");
};

// Soft PDUs in on port "frames"; data out on "pdus", and every event on "events".
class HAMDIGI_API winmor_frame_parser : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_frame_parser>;
    static sptr make();
};

// Frame PDUs in on port "pdus"; bursts of samples out.
class HAMDIGI_API winmor_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_modulator>;
    static sptr make(double sample_rate, bool iq = false, const std::string &settings = "");
};

// Samples in; a soft PDU for each frame out on port "pdus".
class HAMDIGI_API winmor_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_demodulator>;
    static sptr make(double sample_rate, bool iq = false, const std::string &settings = "");
};

// Samples in; a soft PDU with no values for each leader out on port "pdus".
class HAMDIGI_API winmor_leader_detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_leader_detector>;
    static sptr make(double sample_rate, bool iq = false, const std::string &settings = "");
};

// Bytes in streams: a packet from its session ID to its CRC, and that with the weak or the strong
// parity after it. They tag as the decoders in fec.h do.
class HAMDIGI_API winmor_rs_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_rs_encoder>;
    static sptr make(const std::string &frame, bool strong = false);
};

class HAMDIGI_API winmor_rs_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<winmor_rs_decoder>;
    static sptr make(const std::string &frame, bool strong = false);
};

// Blocks of bytes to complex symbols, and back. See <hamdigi/ptcm.h>. detection is "differential",
// "fading", "tracking" or "steady".
class HAMDIGI_API ptcm_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ptcm_encoder>;
    static sptr make(int user_bits, int block_bytes);
};

class HAMDIGI_API ptcm_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ptcm_decoder>;
    static sptr make(int user_bits, int block_bytes, const std::string &detection = "tracking");
};

} // namespace gr::hamdigi

#endif
