// libFuzzer's entry. FUZZ_TARGET names the target; without it, they are listed.
#include "targets.h"

#include <cstdio>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz::Target target = [] {
        const auto targets = fuzz::all_targets();
        if (const char *name = getenv("FUZZ_TARGET"))
            return targets.at(name);
        for (const auto &each : targets)
            puts(each.first.c_str());
        fflush(stdout);
        _Exit(0);
    }();
    fuzz::Input input(data, size);
    target(input);
    return 0;
}
