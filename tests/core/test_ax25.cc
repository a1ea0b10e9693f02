#include "support.h"

#include <hamdigi/ax25.h>

using namespace support;

namespace
{

Bytes parse(const std::string &text, hd_error *error = nullptr)
{
    // With no NUL after the text, the sanitiser sees any read beyond it.
    const std::vector<char> exact(text.begin(), text.end());
    Bytes frame(HD_HDLC_MAX_BYTES);
    frame.resize(
        hd_ax25_from_monitor(frame.data(), text.empty() ? "" : exact.data(), text.size(), error));
    return frame;
}

std::string show(const Bytes &frame)
{
    std::vector<char> text(HD_AX25_MAX_TEXT, '?');
    const size_t length = hd_ax25_to_monitor(text.data(), frame.data(), frame.size());
    BOOST_TEST((!length || text.at(length) == '\0'));
    return {text.data(), length};
}

std::string refusal(const std::string &text)
{
    hd_error error = {};
    BOOST_TEST(parse(text, &error).empty());
    return error.message;
}

// A>B, with these bytes after the addresses.
Bytes addressed(const Bytes &rest)
{
    Bytes frame = {0x84, 0x40, 0x40, 0x40, 0x40, 0x40, 0xE0,
                   0x82, 0x40, 0x40, 0x40, 0x40, 0x40, 0x61};
    append(frame, rest);
    return frame;
}

} // namespace

BOOST_AUTO_TEST_SUITE(ax25)

BOOST_AUTO_TEST_CASE(known_frames_convert_both_ways)
{
    const std::string text = "N0CALL-7>APRS,WIDE1-1*,WIDE2-15:Hi";
    const Bytes frame = {0x82, 0xA0, 0xA4, 0xA6, 0x40, 0x40, 0xE0, // APRS, a command
                         0x9C, 0x60, 0x86, 0x82, 0x98, 0x98, 0x6E, // N0CALL-7
                         0xAE, 0x92, 0x88, 0x8A, 0x62, 0x40, 0xE2, // WIDE1-1, repeated
                         0xAE, 0x92, 0x88, 0x8A, 0x64, 0x40, 0x7F, // WIDE2-15, the last
                         0x03, 0xF0, 'H',  'i'};
    BOOST_TEST((parse(text) == frame));
    BOOST_TEST(show(frame) == text);
    BOOST_TEST((parse("a-0>b:") == addressed({0x03, 0xF0})));
    BOOST_TEST(show(addressed({0x03, 0xF0})) == "A>B:");
}

BOOST_AUTO_TEST_CASE(a_star_marks_every_digipeater_up_to_it)
{
    const Bytes frame = parse("A>B,C,D*,E:x>y:z");
    BOOST_TEST(frame.at(20) == 0xE0);
    BOOST_TEST(frame.at(27) == 0xE0);
    BOOST_TEST(frame.at(34) == 0x61);
    BOOST_TEST(show(frame) == "A>B,C,D*,E:x>y:z");
}

BOOST_AUTO_TEST_CASE(escapes_carry_any_byte)
{
    BOOST_TEST((parse("A>B:<0x0D><0xff><0x00>") == addressed({0x03, 0xF0, 0x0D, 0xFF, 0})));
    BOOST_TEST(show(addressed({0x03, 0xF0, 0x1B, '~', 0x7F})) == "A>B:<0x1b>~<0x7f>");
    BOOST_TEST(show(parse("A>B:<0xg0> <0x0")) == "A>B:<0xg0> <0x0");

    Bytes frame = addressed(bytes_of("\x03\xF0<0x41>")); // text that looks like an escape
    for (int byte = 0; byte < 256; byte++)
        frame.push_back(byte);
    BOOST_TEST((parse(show(frame)) == frame));
}

BOOST_AUTO_TEST_CASE(other_kinds_of_frame_are_named)
{
    BOOST_TEST(show(addressed({0x3F})) == "A>B <SABM P/F>:");
    BOOST_TEST(show(addressed({0x63})) == "A>B <UA>:");
    BOOST_TEST(show(addressed({0xA1})) == "A>B <RR R5>:");
    BOOST_TEST(show(addressed({0x49})) == "A>B <REJ R2>:");
    BOOST_TEST(show(addressed({0x64, 0xF0, 'x'})) == "A>B <I S2 R3>:x");
    BOOST_TEST(show(addressed({0x03, 0xCC, 'x'})) == "A>B <UI pid=CC>:x");
    BOOST_TEST(show(addressed({0x07})) == "A>B <U 07>:");
}

BOOST_AUTO_TEST_CASE(other_contents_have_no_monitor_form)
{
    BOOST_TEST(show(bytes_of("CQ    0N0CALL1\x03\xF0unshifted")) == "");
    BOOST_TEST(show(addressed({})) == "");
    Bytes blank = addressed({0x03, 0xF0}), one_address = blank, endless = blank;
    blank[0] = 0x40;
    one_address[6] |= 1;
    endless[13] = 0x60;
    for (const Bytes &frame : {blank, one_address, endless})
        BOOST_TEST(show(frame) == "");
}

BOOST_AUTO_TEST_CASE(refusals_name_the_cause)
{
    for (const std::string call : {"TOOLONG", "", "A B", "A-16", "A-", "A-x", "A-001", "-1", "A*"})
        for (const std::string &text : {call + ">B:x", "B>" + call + ":x"})
            BOOST_TEST(mentions(refusal(text), "bad call sign '" + call + "'"));
    BOOST_TEST(mentions(refusal("A\x1B>B:x"), "'A?'"));
    for (const char *text : {"", "hello", "A>B", "A:B>C"})
        BOOST_TEST(mentions(refusal(text), "SRC>DEST"));
    BOOST_TEST(parse("A>B,1,2,3,4,5,6,7,8:").size() == 72u);
    BOOST_TEST(mentions(refusal("A>B,1,2,3,4,5,6,7,8,9:"), "at most 8 digipeaters"));
    BOOST_TEST(parse("A>B:" + std::string(4080, 'x')).size() == 4096u);
    BOOST_TEST(mentions(refusal("A>B:" + std::string(4081, 'x')), "4097 bytes is too long"));
}

BOOST_AUTO_TEST_CASE(random_frames_show_as_printable_ascii)
{
    Random random(1);
    Bytes longest = parse("ABCDEF-15>ABCDEF-15,ABCDEF-15,ABCDEF-15*:");
    longest.resize(HD_HDLC_MAX_BYTES, 0xFF);
    BOOST_TEST(show(longest).size() > 24000u);
    int shown = 0;
    for (int trial = 0; trial < 3000; trial++) {
        Bytes frame = addressed(random.bytes(random.below(40)));
        frame[random.below(frame.size())] = random.below(256);
        const std::string text = show(trial % 10 ? frame : random.bytes(random.below(80)));
        shown += !text.empty();
        BOOST_TEST(
            std::all_of(text.begin(), text.end(), [](char c) { return c >= 32 && c < 127; }));
    }
    BOOST_TEST(shown > 1000);
}

BOOST_AUTO_TEST_CASE(damaged_text_is_refused_or_makes_a_sound_frame)
{
    Random random(2);
    const std::string likely = "A1->,*:<0x";
    for (int trial = 0; trial < 3000; trial++) {
        std::string text = "N0CALL-7>APRS,WIDE1-1*,B:a<0x0d>";
        text[random.below(text.size())] = likely[random.below(likely.size())];
        text[random.below(text.size())] = random.below(256);
        text.resize(text.size() - random.below(10));
        hd_error error = {};
        const Bytes frame = parse(text, &error);
        BOOST_TEST((frame.empty() ? error.message[0] != '\0' : parse(show(frame)) == frame));
    }
}

BOOST_AUTO_TEST_SUITE_END()
