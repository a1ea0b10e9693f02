#include "bindings.h"

#include <gnuradio/hamdigi/packet.h>
#include <hamdigi/ax25.h>

using namespace gr::hamdigi;

namespace
{

py::bytes ax25_from_monitor(const std::string &text)
{
    std::vector<uint8_t> frame(HD_HDLC_MAX_BYTES);
    hd_error error{};
    const size_t size = hd_ax25_from_monitor(frame.data(), text.data(), text.size(), &error);
    if (!size)
        throw py::value_error(error.message);
    return {reinterpret_cast<const char *>(frame.data()), size};
}

std::optional<std::string> ax25_to_monitor(const std::string &frame)
{
    std::string text(HD_AX25_MAX_TEXT, '\0');
    text.resize(hd_ax25_to_monitor(text.data(), reinterpret_cast<const uint8_t *>(frame.data()),
                                   frame.size()));
    return text.empty() ? std::nullopt : std::optional(text);
}

} // namespace

void bind_packet(py::module &module)
{
    module.def("ax25_from_monitor", &ax25_from_monitor, "text"_a,
               "The UI frame for SRC>DEST,PATH:text.");
    module.def("ax25_to_monitor", &ax25_to_monitor, "frame"_a,
               "A frame in monitor form, or None where it is not AX.25.");

    const auto polynomial = "polynomial"_a = HD_G3RUH_POLYNOMIAL;
    bind_block<hdlc_framer>(module, "hdlc_framer", "PDUs to HDLC bits.", "lead_flags"_a = 64,
                            "tail_flags"_a = 8);
    bind_block<hdlc_deframer>(module, "hdlc_deframer", "HDLC bits to PDUs.", "min_bytes"_a = 6,
                              "max_bytes"_a = HD_HDLC_MAX_BYTES);
    bind_block<hdlc_soft_decoder>(module, "hdlc_soft_decoder",
                                  "Soft channel bits to PDUs, with repair.", polynomial,
                                  "repair"_a = true);
    bind_block<scrambler>(module, "scrambler", "Self-synchronising scrambler.", polynomial);
    bind_block<descrambler>(module, "descrambler", "Self-synchronising descrambler.", polynomial);
    bind_block<nrzi_encoder>(module, "nrzi_encoder", "Bits to NRZI levels.");
    bind_block<nrzi_decoder>(module, "nrzi_decoder", "NRZI levels to bits.");
    bind_block<pulse_shaper>(module, "pulse_shaper", "Bits to two-level baseband.", "sample_rate"_a,
                             "baud"_a = 9600, "pulse"_a = "gaussian", "bandwidth"_a = 0.5);
    bind_block<baseband_demodulator>(module, "baseband_demodulator",
                                     "Two-level baseband to soft bits.", "sample_rate"_a,
                                     "baud"_a = 9600);
}
