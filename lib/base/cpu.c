#include "base/cpu.h"

#include <stdlib.h>
#include <string.h>

hd_simd hd_cpu_simd(void)
{
    const char *limit = getenv("HAMDIGI_SIMD");
    if (limit && strcmp(limit, "plain") == 0)
        return HD_SIMD_PLAIN;
#if HD_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi2"))
        return HD_SIMD_PLAIN;
    /* Processors older than VBMI slow their clocks for 512 bits. */
    if (__builtin_cpu_supports("avx512vbmi") && !(limit && strcmp(limit, "avx2") == 0))
        return HD_SIMD_AVX512;
#endif
    return HD_X86 || HD_NEON ? HD_SIMD_VECTOR : HD_SIMD_PLAIN;
}
