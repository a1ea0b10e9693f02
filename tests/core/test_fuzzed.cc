// Every input that once failed under the fuzzer, and a few seeded ones, so that no target rots.
#include "../fuzz/targets.h"
#include "support.h"

#include <filesystem>
#include <fstream>

BOOST_AUTO_TEST_SUITE(fuzzed)

BOOST_AUTO_TEST_CASE(kept_and_seeded_inputs_pass)
{
    support::Random random(1);
    for (const auto &[name, target] : fuzz::all_targets()) {
        support::Messages inputs = {random.bytes(40), random.bytes(300)};
        std::error_code none;
        for (const auto &file :
             std::filesystem::directory_iterator(std::filesystem::path(FUZZ_INPUTS) / name, none)) {
            std::ifstream stream(file.path(), std::ios::binary);
            inputs.emplace_back(std::istreambuf_iterator<char>(stream),
                                std::istreambuf_iterator<char>());
        }
        for (const support::Bytes &bytes : inputs) {
            fuzz::Input input(bytes.data(), bytes.size());
            BOOST_TEST_CONTEXT(name)
            {
                BOOST_CHECK_NO_THROW(target(input));
            }
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
