#include "hdlc_reference.h"

#include <hamdigi/bits.h>
#include <hamdigi/hdlc.h>
#include <hamdigi/line_coder.h>

extern "C" {
#include "fec/crc.h"
}

using namespace reference;

namespace
{

const size_t chunkings[] = {whole, ragged, 1, 7, 63, 64, 65};

void check_coder(hd_line_coder *made, const Bits &in, const Bits &expected)
{
    const auto coder = own(made, hd_line_coder_destroy);
    for (const size_t chunking : chunkings) {
        size_t wrong_chunks = 0;
        in_chunks(in.size(), chunking, [&](size_t first, size_t size) {
            Words words = dirty(packed(in, first, size), size);
            hd_line_coder_push(coder.get(), words.data(), words.data(), size);
            wrong_chunks += words != packed(expected, first, size);
        });
        BOOST_TEST(wrong_chunks == 0u, "in chunks of " << chunking);
        hd_line_coder_reset(coder.get());
    }
}

struct Found {
    Messages frames;
    std::vector<int64_t> edges;
    std::vector<int> corrected;
};

void keep_frame(void *context, const hd_hdlc_frame *frame)
{
    auto &found = *static_cast<Found *>(context);
    found.frames.emplace_back(frame->bytes, frame->bytes + frame->size);
    append(found.edges, {frame->first_bit, frame->end_bit});
    found.corrected.push_back(frame->corrected);
}

Found deframe(const Bits &bits, size_t chunking = whole, size_t min_bytes = HD_HDLC_MIN_BYTES,
              size_t max_bytes = HD_HDLC_MAX_BYTES)
{
    Found found;
    const auto deframer =
        own(hd_hdlc_deframer_create(min_bytes, max_bytes, keep_frame, &found, nullptr),
            hd_hdlc_deframer_destroy);
    in_chunks(bits.size(), chunking, [&](size_t first, size_t size) {
        hd_hdlc_deframer_push(deframer.get(), dirty(packed(bits, first, size), size).data(), size);
    });
    return found;
}

// Every alignment of stuffed bits against bytes and words, and both limits.
Messages awkward_frames()
{
    Random random(1);
    Messages frames = {Bytes(HD_HDLC_MAX_BYTES, 0xFF), random.bytes(HD_HDLC_MAX_BYTES)};
    for (size_t size = HD_HDLC_MIN_BYTES; size < 70; size++) {
        Bytes mostly_ones = random.bytes(size);
        for (auto &byte : mostly_ones)
            byte |= random.below(256) | random.below(256);
        append(frames, {Bytes(size, 0xFF), Bytes(size, 0x7E), Bytes(size, 0), mostly_ones,
                        random.bytes(size)});
    }
    return frames;
}

Found decode(const Floats &values, uint64_t polynomial = g3ruh_polynomial, bool repair = true,
             size_t chunking = whole)
{
    Found found;
    const auto decoder =
        own(hd_hdlc_soft_decoder_create(polynomial, repair, keep_frame, &found, nullptr),
            hd_hdlc_soft_decoder_destroy);
    in_chunks(values.size(), chunking, [&](size_t first, size_t size) {
        hd_hdlc_soft_decoder_push(decoder.get(), values.data() + first, size);
    });
    return found;
}

} // namespace

BOOST_AUTO_TEST_SUITE(hdlc)

BOOST_AUTO_TEST_CASE(crc_is_x25)
{
    BOOST_TEST(hd_crc16_x25(bytes_of("123456789").data(), 9) == 0x906E);
    Random random(2);
    for (size_t size = 0; size < 100; size++) {
        const Bytes bytes = random.bytes(size);
        BOOST_TEST(hd_crc16_x25(bytes.data(), size) == fcs(bytes));
    }
}

BOOST_AUTO_TEST_CASE(bits_pack_unpack_and_slice_at_every_length)
{
    Random random(3);
    for (size_t count = 0; count <= 200; count++) {
        const Bits bits = random.bits(count);
        Bits out = bits;
        for (auto &bit : out)
            bit |= random.below(128) << 1; // only the lowest bit counts
        Words words(HD_WORDS_FOR_BITS(count), UINT64_MAX), sliced = words;
        hd_bits_pack(words.data(), out.data(), count);
        BOOST_TEST((words == packed(bits)), "pack " << count);
        hd_bits_unpack(out.data(), words.data(), count);
        BOOST_TEST((out == bits), "unpack " << count);
        hd_bits_slice(sliced.data(), soft(bits, 1e-3f).data(), count);
        BOOST_TEST((sliced == words), "slice " << count);
    }
}

BOOST_AUTO_TEST_CASE(line_coders_match_the_reference)
{
    const Bits bits = Random(4).bits(1500);
    check_coder(hd_line_coder_create_nrzi_encoder(nullptr), bits, to_nrzi(bits));
    check_coder(hd_line_coder_create_nrzi_decoder(nullptr), bits, from_nrzi(bits));
    BOOST_TEST(HD_G3RUH_POLYNOMIAL == g3ruh_polynomial);
    for (const uint64_t polynomial : Words{3, 0x91, g3ruh_polynomial, 0x840001, 0x300000001,
                                           0x8000000000000001, 0xC000000000000003, UINT64_MAX}) {
        BOOST_TEST_INFO_SCOPE("polynomial " << polynomial);
        check_coder(hd_line_coder_create_scrambler(polynomial, nullptr), bits,
                    scrambled(bits, polynomial));
        check_coder(hd_line_coder_create_descrambler(polynomial, nullptr), bits,
                    descrambled(bits, polynomial));
    }
}

BOOST_AUTO_TEST_CASE(refusals_name_the_cause)
{
    hd_error error = {};
    BOOST_TEST(!hd_line_coder_create_scrambler(1, &error));
    BOOST_TEST(mentions(error.message, "polynomial 0x1 "));
    BOOST_TEST(!hd_hdlc_soft_decoder_create(0x21000, true, keep_frame, nullptr, &error));
    BOOST_TEST(mentions(error.message, "polynomial 0x21000"));
    BOOST_TEST(!hd_hdlc_deframer_create(4, 4097, keep_frame, nullptr, &error));
    BOOST_TEST(mentions(error.message, "longest frame"));
    BOOST_TEST(!hd_hdlc_deframer_create(11, 10, keep_frame, nullptr, &error));
    BOOST_TEST(mentions(error.message, "shortest frame"));
}

BOOST_AUTO_TEST_CASE(framer_matches_the_reference)
{
    for (const Bytes &frame : awkward_frames()) {
        const size_t lead = frame.size() % 9, tail = frame.size() % 4;
        const Bits expected = framed({frame}, lead, tail);
        BOOST_REQUIRE(expected.size() <= HD_HDLC_MAX_BITS(frame.size(), lead + tail));
        Words words(HD_WORDS_FOR_BITS(expected.size()), UINT64_MAX);
        BOOST_TEST(hd_hdlc_encode(words.data(), frame.data(), frame.size(), lead, tail) ==
                   expected.size());
        BOOST_TEST((words == packed(expected)), frame.size() << " bytes");
    }
}

BOOST_AUTO_TEST_CASE(deframer_finds_frames_that_share_flags_in_any_chunking)
{
    const Messages frames = awkward_frames();
    std::vector<int64_t> edges;
    int64_t at = 8;
    for (const Bytes &frame : frames) {
        edges.push_back(at);
        at += stuffed(frame).size() + 8;
        edges.push_back(at);
    }
    for (const size_t chunking : chunkings) {
        const Found found = deframe(framed(frames, 1, 1), chunking);
        BOOST_TEST((found.frames == frames), "in chunks of " << chunking);
        BOOST_TEST((found.edges == edges), "in chunks of " << chunking);
    }
}

BOOST_AUTO_TEST_CASE(deframer_takes_flags_that_share_a_zero)
{
    const Messages frames = {bytes_of("first"), bytes_of("second")};
    Bits bits = flags(1);
    for (const Bytes &frame : frames) {
        append(bits, {1, 1, 1, 1, 1, 1, 0});
        append(bits, framed({frame}, 0, 1));
    }
    BOOST_TEST((deframe(bits).frames == frames));
}

BOOST_AUTO_TEST_CASE(deframer_drops_damaged_frames_and_recovers)
{
    const Bytes lost = bytes_of("lost"), kept = bytes_of("kept");
    // An abort, an idle line, a flag in which the abort could hide, and odd bits.
    for (const Bits &ending : {Bits(7, 1), Bits(200, 1), Bits{0, 1, 1, 1, 1, 1, 1, 1}, Bits{0}})
        for (size_t offset = 0; offset < 64; offset++) {
            Bits bits(offset, 0);
            append(bits, framed({lost}, 1, 0));
            append(bits, ending);
            append(bits, framed({kept}, 1, 1));
            BOOST_TEST((deframe(bits).frames == Messages{kept}), "at offset " << offset);
        }
    for (size_t at = 0; at < 8 + stuffed(lost).size(); at++) {
        Bits bits = framed({lost}, 1, 1);
        append(bits, framed({kept}, 1, 1));
        bits[at] ^= 1;
        BOOST_TEST((deframe(bits).frames == Messages{kept}), "with bit " << at << " wrong");
    }
}

BOOST_AUTO_TEST_CASE(deframer_keeps_to_its_limits)
{
    Random random(5);
    const Bytes least = random.bytes(10), most(20, 0xFF), plain = random.bytes(15);
    const Bits bits = framed({random.bytes(9), least, Bytes(21), most, Bytes(900), plain}, 1, 1);
    BOOST_TEST((deframe(bits, ragged, 10, 20).frames == Messages{least, most, plain}));
    const Messages outside = {Bytes(HD_HDLC_MIN_BYTES - 1), Bytes(HD_HDLC_MAX_BYTES + 1), plain};
    BOOST_TEST((deframe(framed(outside, 1, 1)).frames == Messages{plain}));
}

BOOST_AUTO_TEST_CASE(soft_decoder_reads_clean_frames_of_either_polarity)
{
    const Messages frames = awkward_frames();
    const Bits bits = framed(frames, 4, 1);
    for (const uint64_t polynomial : {g3ruh_polynomial, uint64_t{0}})
        for (const float size : {sure, -sure}) {
            const Found found =
                decode(soft(keyed(bits, polynomial), size), polynomial, true, ragged);
            BOOST_TEST((found.frames == frames));
            BOOST_TEST((found.edges == deframe(bits).edges));
            BOOST_TEST((found.corrected == std::vector<int>(frames.size(), 0)));
        }
}

BOOST_AUTO_TEST_CASE(only_weak_wrong_bits_are_repaired_and_only_on_request)
{
    Random random(6);
    for (int trial = 0; trial < 60; trial++) {
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        const int wrong = 1 + trial % 3;
        const Messages sent = {random.bytes(60)};
        Floats weak = soft(keyed(framed(sent, 8, 4))), confident = weak;
        for (int i = 0; i < wrong; i++) {
            const size_t at = 64 + 150 * i + random.below(140);
            spoil(weak, at, 0.4f + 0.2f * i);
            spoil(confident, at, sure);
        }
        if (count_heard(weak, g3ruh_polynomial, 64, weak.size() - 32, flags(1)) > 2)
            continue; // the decoder looks back past two false flags, and no more
        const Found found = decode(weak, g3ruh_polynomial, true, ragged);
        BOOST_TEST((found.frames == sent));
        BOOST_TEST((found.corrected == std::vector<int>{wrong}));
        BOOST_TEST(decode(weak, g3ruh_polynomial, false).frames.empty());
        BOOST_TEST(decode(confident).frames.empty());
    }
}

BOOST_AUTO_TEST_CASE(a_weak_wrong_bit_is_repaired_wherever_it_falls)
{
    // Runs of 1s, so that wrong bits often make flags and aborts.
    const Messages sent = {bytes_of("\xF7\x3D\xEF\x7B many ones: \x7E\xFF\xDE\x3C\x9E\x77 end")};
    for (const uint64_t polynomial : {g3ruh_polynomial, uint64_t{0}}) {
        const Bits channel = keyed(framed(sent, 8, 8), polynomial);
        const size_t first = 64, end = channel.size() - 64;
        int false_flags = 0, aborts = 0;
        for (size_t at = first - 8; at < end + 8; at++) {
            Floats values = soft(channel);
            spoil(values, at);
            const Found found = decode(values, polynomial);
            BOOST_TEST((found.frames == sent && found.corrected[0] == 1),
                       "bit " << at << " of " << end << ", polynomial " << polynomial);
            false_flags += count_heard(values, polynomial, first, end, flags(1));
            aborts += count_heard(values, polynomial, first, end, Bits(7, 1));
        }
        BOOST_TEST(false_flags > 0);
        BOOST_TEST(aborts > 0);
    }
}

BOOST_AUTO_TEST_CASE(repeated_frames_each_come_once_and_in_order)
{
    const Bytes frame = Random(7).bytes(30);
    const Messages sent(5, frame);
    const Bits bits = framed(sent, 8, 4);
    const int64_t period = stuffed(frame).size() + 8;
    Floats values = soft(keyed(bits));
    for (const int damaged : {1, 2, 4})
        spoil(values, 64 + damaged * period + 100);
    for (const size_t chunking : chunkings) {
        const Found found = decode(values, g3ruh_polynomial, true, chunking);
        BOOST_TEST((found.frames == sent));
        BOOST_TEST((found.edges == deframe(bits).edges));
        BOOST_TEST((found.corrected == std::vector<int>{0, 1, 1, 0, 1}));
    }
}

BOOST_AUTO_TEST_CASE(a_good_fcs_without_evidence_is_not_believed)
{
    for (const size_t size : {4, 20, 200}) {
        const Bits channel = keyed(framed({Random(8).bytes(size)}, 8, 4));
        BOOST_TEST(decode(soft(channel, 0.05f)).frames.empty());
        BOOST_TEST(decode(soft(channel)).frames.size() == 1u);
    }
}

BOOST_AUTO_TEST_SUITE_END()
