#include "blocks/wave_header.h"

#include <unistd.h>

#include <algorithm>

namespace gr::hamdigi
{
namespace
{

uint64_t number_at(const std::string &bytes, size_t place, size_t size)
{
    uint64_t number = 0;
    while (size--)
        number = number << 8 |
                 (place + size < bytes.size() ? static_cast<uint8_t>(bytes[place + size]) : 0);
    return number;
}

bool is_name_at(const std::string &bytes, size_t place)
{
    return place + 8 <= bytes.size() &&
           std::all_of(&bytes[place], &bytes[place + 4], [](char letter) {
               return std::isalnum(static_cast<uint8_t>(letter)) || letter == ' ' || letter == '_';
           });
}

int encoding_of(uint64_t tag, uint64_t sample_bytes)
{
    static const int table[][3] = {{1, 1, SF_FORMAT_PCM_U8}, {1, 2, SF_FORMAT_PCM_16},
                                   {1, 3, SF_FORMAT_PCM_24}, {1, 4, SF_FORMAT_PCM_32},
                                   {3, 4, SF_FORMAT_FLOAT},  {3, 8, SF_FORMAT_DOUBLE},
                                   {6, 1, SF_FORMAT_ALAW},   {7, 1, SF_FORMAT_ULAW}};
    for (const auto &[own_tag, own_bytes, encoding] : table)
        if (tag == static_cast<uint64_t>(own_tag) &&
            sample_bytes == static_cast<uint64_t>(own_bytes))
            return encoding;
    return 0;
}

// The place of the data chunk, if the bytes reach it, and what came before it.
std::optional<wave_header> walk_chunks(const std::string &bytes)
{
    constexpr uint64_t extensible = 0xFFFE, see_ds64 = 0xFFFFFFFF;
    wave_header header = {};
    uint64_t long_size = see_ds64;
    for (uint64_t place = 12; is_name_at(bytes, place);) {
        const uint64_t size = number_at(bytes, place + 4, 4), body = place + 8;
        if (bytes.compare(place, 4, "data") == 0)
            return wave_header{header.raw_layout, body, size == see_ds64 ? long_size : size,
                               header.lacks_padding};
        if (bytes.compare(place, 4, "ds64") == 0)
            long_size = number_at(bytes, body + 8, 8);
        if (bytes.compare(place, 4, "fmt ") == 0) {
            const uint64_t tag = number_at(bytes, body, 2);
            const int encoding =
                encoding_of(tag == extensible ? number_at(bytes, body + 24, 2) : tag,
                            (number_at(bytes, body + 14, 2) + 7) / 8);
            header.raw_layout = {0,
                                 static_cast<int>(number_at(bytes, body + 4, 4) & INT32_MAX),
                                 static_cast<int>(number_at(bytes, body + 2, 2)),
                                 encoding ? SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding : 0,
                                 0,
                                 0};
        }
        // Some writers leave out the byte that pads a chunk of odd size.
        const bool is_bare =
            size % 2 && number_at(bytes, body + size, 1) != 0 && is_name_at(bytes, body + size);
        header.lacks_padding |= is_bare;
        place = body + size + (size % 2 && !is_bare);
    }
    return std::nullopt;
}

bool starts_like_wave(const std::string &start)
{
    const auto agrees = [&](size_t place, const std::string &word) {
        return start.size() <= place || word.rfind(start.substr(place, 4), 0) == 0;
    };
    return (agrees(0, "RIFF") || agrees(0, "RF64") || agrees(0, "BW64")) && agrees(8, "WAVE");
}

} // namespace

std::optional<wave_header> parse_wave_header(const std::string &start)
{
    const auto header = starts_like_wave(start) ? walk_chunks(start) : std::nullopt;
    const bool is_plain = header && header->raw_layout.format && header->raw_layout.channels &&
                          header->raw_layout.samplerate;
    return is_plain ? header : std::nullopt;
}

bool is_partial_wave_header(const std::string &start)
{
    return starts_like_wave(start) && !walk_chunks(start);
}

bool is_length_true(const wave_header &header, int descriptor, uint64_t file_bytes)
{
    if (header.stated_bytes > file_bytes - header.data_offset)
        return false;
    const uint64_t end = header.data_offset + header.stated_bytes;
    std::string next(9, '\0');
    if (pread(descriptor, next.data(), next.size(), static_cast<off_t>(end)) < 9)
        return true;
    const size_t pad = header.stated_bytes % 2 && !next[0];
    const bool is_tag = next.compare(pad, 3, "ID3") == 0 || next.compare(pad, 3, "TAG") == 0;
    return is_tag || (is_name_at(next, pad) && number_at(next, pad + 4, 4) <= file_bytes - end);
}

} // namespace gr::hamdigi
