/* Which SIMD paths this processor can run. */
#ifndef HD_BASE_CPU_H
#define HD_BASE_CPU_H

#include <stdbool.h>

#if defined(__x86_64__)
#define HD_X86 1
#define HD_TARGET_AVX2 __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#else
#define HD_X86 0
#endif

static inline bool hd_cpu_has_avx2(void)
{
#if HD_X86
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi2");
#else
    return false;
#endif
}

#endif
