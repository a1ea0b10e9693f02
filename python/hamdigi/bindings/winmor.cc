#include "bindings.h"

#include <gnuradio/hamdigi/winmor.h>

using namespace gr::hamdigi;

namespace
{

template <typename Block>
void bind_modem(py::module &module, const char *name, const char *doc)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module, name, doc)
        .def(py::init([](double rate, bool iq, const py::kwargs &rest) {
                 return Block::make(rate, iq, settings_text(rest));
             }),
             "sample_rate"_a, "iq"_a = false);
}

} // namespace

void bind_winmor(py::module &module)
{
    py::class_<winmor_frame_builder, gr::block, gr::basic_block, winmor_frame_builder::sptr>(
        module, "winmor_frame_builder",
        "Messages to frames. Further keywords are the mode's settings.")
        .def(py::init([](const std::string &mode, const py::kwargs &rest) {
                 return winmor_frame_builder::make(mode, settings_text(rest));
             }),
             "mode"_a = "winmor");
    bind_block<winmor_frame_parser>(module, "winmor_frame_parser", "Soft frames to events.");
    bind_modem<winmor_modulator>(module, "winmor_modulator", "Frames to samples.");
    bind_modem<winmor_demodulator>(module, "winmor_demodulator", "Samples to soft frames.");
    bind_modem<winmor_leader_detector>(module, "winmor_leader_detector", "Reports each leader.");
    bind_block<winmor_rs_encoder>(module, "winmor_rs_encoder", "Adds weak or strong parity.",
                                  "frame"_a, "strong"_a = false);
    bind_block<winmor_rs_decoder>(module, "winmor_rs_decoder", "Corrects a packet.", "frame"_a,
                                  "strong"_a = false);
    bind_block<ptcm_encoder>(module, "ptcm_encoder", "Bytes to trellis-coded PSK.", "user_bits"_a,
                             "block_bytes"_a);
    bind_block<ptcm_decoder>(module, "ptcm_decoder", "Trellis-coded PSK to bytes.", "user_bits"_a,
                             "block_bytes"_a, "detection"_a = "tracking");
}
