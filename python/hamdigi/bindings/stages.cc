// The stage blocks of the keyboard modes, and the codes.
#include "bindings.h"

#include <gnuradio/hamdigi/fec.h>
#include <gnuradio/hamdigi/scamp.h>

using namespace gr::hamdigi;

void bind_fec(py::module &module)
{
    const auto rows = "parity_rows"_a = std::vector<uint16_t>();
    bind_block<golay_encoder>(module, "golay_encoder", "12 bits to 24.", rows);
    bind_block<golay_decoder>(module, "golay_decoder", "24 bits or soft bits to 12.",
                              "soft"_a = false, rows);
}

void bind_scamp(py::module &module)
{
    const auto revision = "revision"_a = "0.91";
    const auto diacritics = "diacritics"_a = false;
    bind_block<scamp_text_encoder>(module, "scamp_text_encoder", "Text to SCAMP words.",
                                   "binary"_a = false, diacritics);
    bind_block<scamp_text_decoder>(module, "scamp_text_decoder", "SCAMP words to text.",
                                   diacritics);
    bind_block<scamp_framer>(module, "scamp_framer", "SCAMP words to bits.", "mode"_a = "scamp-fsk",
                             revision, "repeat"_a = 1, "resync"_a = 0);
    bind_block<scamp_deframer>(module, "scamp_deframer", "Soft bits to SCAMP words.");
    bind_block<scamp_modulator>(module, "scamp_modulator", "Bits to SCAMP's tones.", "mode"_a,
                                "sample_rate"_a, "iq"_a = false, "freq"_a = py::none(), revision);
    bind_block<tone_demodulator>(module, "tone_demodulator", "Audio to mark less space.",
                                 "sample_rate"_a = 2000, "mark"_a = 2000.0 / 3, "space"_a = 600,
                                 "length"_a = 60, "integer"_a = false);
    bind_block<sync_correlator>(module, "sync_correlator", "Tags a known word in soft bits.",
                                "word"_a = 0x3ED19D1E, "bits"_a = 30, "min_quality"_a = 0.8);
}
