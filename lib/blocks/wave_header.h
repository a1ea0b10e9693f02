// Finds the samples of a WAV file whose header may be wrong about their length. A recorder that is
// killed, or writes to a pipe, leaves a length of 0, a stale one or a made-up one.
#ifndef HD_BLOCKS_WAVE_HEADER_H
#define HD_BLOCKS_WAVE_HEADER_H

#include <sndfile.h>

#include <cstdint>
#include <optional>
#include <string>

namespace gr::hamdigi
{

struct wave_header {
    SF_INFO raw_layout;
    uint64_t data_offset, stated_bytes;
    bool lacks_padding;
};

// Reads the start of a file. Nothing, unless that holds a whole header of plain samples.
std::optional<wave_header> parse_wave_header(const std::string &start);

// Whether this could be the start of a header that parse_wave_header has yet to see whole.
bool is_partial_wave_header(const std::string &start);

// Whether the header's length ends where the file does, or where its further chunks begin.
bool is_length_true(const wave_header &header, int descriptor, uint64_t file_bytes);

} // namespace gr::hamdigi

#endif
