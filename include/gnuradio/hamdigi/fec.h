// Block codes on streams of bits, one a byte. Soft bits are floats, positive for 1. Blocks are
// counted from the start of the stream, or of a burst: a tx_eob tag ends one, and an encoder
// fills its last block with zeros. A decoder tags the first bit that it gives for a block with
// "corrected", the number of errors, where there were any: -1 means too many.
#ifndef GNURADIO_HAMDIGI_FEC_H
#define GNURADIO_HAMDIGI_FEC_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>

#include <vector>

namespace gr::hamdigi
{

// 12 bits in; their parity and then the same 12 out. parity_rows is as in <hamdigi/golay.h>, and
// SCAMP's matrix where it is empty.
class HAMDIGI_API golay_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<golay_encoder>;
    static sptr make(const std::vector<uint16_t> &parity_rows = {});
};

// 24 bits in, 12 out. Hard decoding corrects three errors and detects four; soft decoding takes
// soft bits and gives the likeliest word.
class HAMDIGI_API golay_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<golay_decoder>;
    static sptr make(bool soft = false, const std::vector<uint16_t> &parity_rows = {});
};

// The (count, columns) interleaver: written in rows, read by columns. Takes soft bits with soft.
class HAMDIGI_API interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<interleaver>;
    static sptr make(int count, int columns, bool soft = false);
};

class HAMDIGI_API deinterleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deinterleaver>;
    static sptr make(int count, int columns, bool soft = true);
};

// Symbols, one a byte: data in, and data then parity out. See <hamdigi/reed_solomon.h>.
class HAMDIGI_API reed_solomon_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<reed_solomon_encoder>;
    static sptr make(int data_symbols, int parity_symbols, int symbol_bits = 8, int first_root = 1,
                     unsigned polynomial = 0);
};

class HAMDIGI_API reed_solomon_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<reed_solomon_decoder>;
    static sptr make(int data_symbols, int parity_symbols, int symbol_bits = 8, int first_root = 1,
                     unsigned polynomial = 0);
};

} // namespace gr::hamdigi

#endif
