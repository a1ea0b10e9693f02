#ifndef GNURADIO_HAMDIGI_BURST_FILLER_H
#define GNURADIO_HAMDIGI_BURST_FILLER_H

#include <gnuradio/block.h>
#include <gnuradio/hamdigi/api.h>

namespace gr::hamdigi
{

// Turns bursts into a steady stream in real time, with zeros between them: what a simulated
// channel needs, in place of a throttle, behind a transmitter that is silent most of the time.
class HAMDIGI_API burst_filler : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_filler>;
    static sptr make(double sample_rate, bool iq = false);
};

} // namespace gr::hamdigi

#endif
