// The stages of HamScope's FEC modes, as in <hamdigi/hamscope.h>. mode is a name such as
// "hamscope-bpsk-golay". Bits are one a byte, and soft bits are log-likelihood ratios.
#ifndef GNURADIO_HAMDIGI_HAMSCOPE_H
#define GNURADIO_HAMDIGI_HAMSCOPE_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>

#include <string>

namespace gr::hamdigi
{

// PDUs or strings in on port "pdus"; whole blocks of data out, in bursts as from a transmitter.
class HAMDIGI_API hamscope_packer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hamscope_packer>;
    static sptr make(const std::string &mode);
};

// Blocks of data in; text out on port "pdus", and every event on "events". A block whose first bit
// is tagged "corrected" -1 is a "lost" event.
class HAMDIGI_API hamscope_unpacker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hamscope_unpacker>;
    static sptr make(const std::string &mode);
};

// Data in, coded bits out, not interleaved.
class HAMDIGI_API hamscope_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hamscope_encoder>;
    static sptr make(const std::string &mode);
};

// Soft bits in, data out, tagged as by the decoders in fec.h.
class HAMDIGI_API hamscope_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hamscope_decoder>;
    static sptr make(const std::string &mode);
};

// Interleaved blocks in; frames out, with their sync words and in sending order.
class HAMDIGI_API hamscope_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hamscope_framer>;
    static sptr make(const std::string &mode);
};

// A demodulator's soft bits in; those of whole blocks out, still interleaved. The first of each is
// tagged "position", with the place of its frame in the input.
class HAMDIGI_API hamscope_synchroniser : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<hamscope_synchroniser>;
    static sptr make(const std::string &mode);
};

} // namespace gr::hamdigi

#endif
