#include "dsp/least_squares.h"

#include <string.h>

#define N HD_FIT_COLUMNS

void hd_gram_from_rows(hd_gram *gram, const float *rows, size_t row_count)
{
    for (size_t i = 0; i < N; i++) {
        float sums[N] = {0};
        for (const float *row = rows; row < rows + row_count * N; row += N) {
#pragma omp simd
            for (size_t j = 0; j < N; j++)
                sums[j] += row[i] * row[j];
        }
        memcpy(gram->sums[i], sums, sizeof sums);
    }
}

void hd_gram_add(hd_gram *total, const hd_gram *part, float weight)
{
    for (size_t i = 0; i < N; i++) {
#pragma omp simd
        for (size_t j = 0; j < N; j++)
            total->sums[i][j] += weight * part->sums[i][j];
    }
}

float hd_gram_solve(hd_gram *gram, float *weights)
{
    /* Positive definite, so elimination needs no pivoting; the error is left in the corner. */
    float(*sums)[N] = gram->sums;
    for (size_t pivot = 0; pivot + 1 < N; pivot++) {
        if (!(sums[pivot][pivot] > 0))
            return -1;
        const float inverse = 1 / sums[pivot][pivot];
        for (size_t i = pivot + 1; i < N; i++) {
            const float factor = sums[pivot][i] * inverse;
#pragma omp simd
            for (size_t j = 0; j < N; j++)
                sums[i][j] -= factor * sums[pivot][j];
        }
    }
    for (size_t i = N - 1; i-- > 0;) {
        float rest = sums[i][N - 1];
        for (size_t j = i + 1; j + 1 < N; j++)
            rest -= sums[i][j] * weights[j];
        weights[i] = rest / sums[i][i];
    }
    return sums[N - 1][N - 1] > 0 ? sums[N - 1][N - 1] : 0;
}
