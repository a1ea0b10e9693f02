#include "modem/character_detector.h"

#include "base/base.h"
#include "base/likelihood.h"
#include "dsp/converter.h"

#include <complex.h>

enum {
    FRAMING_BITS = 3, /* the mark before, the start bit and the stop bit */
    MAX_BITS = HD_MAX_SYMBOL_BITS + FRAMING_BITS,
    MAX_PATTERNS = 1 << HD_MAX_SYMBOL_BITS,
    STEPS_PER_BAUD = 40,
    REACH_STEPS = 7,
};

#define SCORE_MEMORY 0.9f
#define MAX_SCORE 12.0f
#define COHERENCE_COST 3.0f /* nats, for each frequency against plain detection */
#define SURE_BIT 14.0f

void hd_character_detector_init(hd_character_detector *detector, hd_pool *pool,
                                const hd_waveform *waveform, int bit_samples)
{
    *detector = (hd_character_detector){
        waveform->symbol_bits, bit_samples, waveform->shift_hz / waveform->baud,
        .mixed = hd_pool_alloc(pool, (size_t)bit_samples * MAX_BITS, sizeof(hd_complex))};
}

static hd_complex phasor(double turns)
{
    return cexpf(I * (float)(2 * HD_PI * remainder(turns, 1)));
}

/* Each tone's value in each bit, in units of the noise. */
static void correlate(const hd_character_detector *detector, hd_complex values[2][MAX_BITS],
                      const hd_complex *samples, double centre, float noise)
{
    const int length = detector->bit_samples, bits = detector->data_bits + FRAMING_BITS;
    for (int tone = 0; tone < 2; tone++) {
        hd_mixer mixer = {0, -(centre + (tone - 0.5) * detector->shift) / length};
        hd_mixer_run(&mixer, detector->mixed, samples, (size_t)length * (size_t)bits);
        for (int bit = 0; bit < bits; bit++) {
            hd_complex sum = 0;
            for (int i = 0; i < length; i++)
                sum += detector->mixed[bit * length + i];
            values[tone][bit] = sum / sqrtf(noise);
        }
    }
}

/* The log-likelihood of every pattern, whose bit i is data bit i, where the tones lie offset higher
 * than they were taken to. Each new bit doubles the list. */
static void score_patterns(const hd_character_detector *detector, float *scores,
                           hd_complex values[2][MAX_BITS], const hd_complex *turns, double offset,
                           const float snrs[2])
{
    const int data_bits = detector->data_bits;
    const hd_complex step = phasor(-offset);
    hd_complex marks[MAX_PATTERNS], spaces[MAX_PATTERNS], turn = step;
    uint8_t ones[MAX_PATTERNS];
    marks[0] = values[1][0];
    spaces[0] = values[0][1] * turn * conjf(turns[1]);
    ones[0] = 0;
    for (int bit = 0; bit < data_bits; bit++) {
        turn *= step;
        const hd_complex space = values[0][2 + bit] * turn, mark = values[1][2 + bit] * turn;
        for (int i = 0, known = 1 << bit; i < known; i++) {
            marks[known + i] = marks[i] + mark * turns[1 + bit - ones[i]];
            spaces[known + i] = spaces[i];
            spaces[i] += space * conjf(turns[1 + ones[i]]);
            ones[known + i] = ones[i] + 1;
        }
    }
    const hd_complex stop = values[1][2 + data_bits] * turn * step;
    float powers[2][MAX_PATTERNS];
    for (int i = 0; i < 1 << data_bits; i++) {
        const hd_complex mark = marks[i] + stop * turns[1 + data_bits - ones[i]];
        powers[0][i] = crealf(spaces[i] * conjf(spaces[i]));
        powers[1][i] = crealf(mark * conjf(mark));
    }
#pragma omp simd
    for (int i = 0; i < 1 << data_bits; i++)
        scores[i] = hd_log_bessel(4 * snrs[0] * powers[0][i]) -
                    snrs[0] * (1 + data_bits - ones[i]) +
                    hd_log_bessel(4 * snrs[1] * powers[1][i]) - snrs[1] * (2 + ones[i]);
}

/* The same for plain detection. Returns the log of their sum. */
static float score_plainly(int data_bits, float *scores, hd_complex values[2][MAX_BITS],
                           const float snrs[2])
{
    float evidence[2][MAX_BITS] = {{0}};
    for (int tone = 0; tone < 2; tone++)
        for (int bit = 0; bit < data_bits + FRAMING_BITS; bit++)
            evidence[tone][bit] = hd_fading_tone_evidence(
                crealf(values[tone][bit] * conjf(values[tone][bit])), snrs[tone]);
    float total = scores[0] = evidence[1][0] + evidence[0][1] + evidence[1][2 + data_bits];
    for (int bit = 0; bit < data_bits; bit++) {
        for (int i = 0, known = 1 << bit; i < known; i++) {
            scores[known + i] = scores[i] + evidence[1][2 + bit];
            scores[i] += evidence[0][2 + bit];
        }
        total += hd_log_add(evidence[0][2 + bit], evidence[1][2 + bit]);
    }
    return total;
}

void hd_character_detector_run(hd_character_detector *detector, float *soft_bits,
                               const hd_complex *samples, double centre, const float snrs[2],
                               float noise)
{
    const int data_bits = detector->data_bits, patterns = 1 << data_bits;
    bool is_sure = true;
    for (int bit = 0; bit < data_bits; bit++)
        is_sure &= fabsf(soft_bits[bit]) > SURE_BIT;
    if (is_sure)
        return;
    hd_complex values[2][MAX_BITS], turns[MAX_BITS];
    correlate(detector, values, samples, centre, noise);
    for (int count = 0; count < MAX_BITS; count++)
        turns[count] = phasor(count * detector->shift);
    float scores[MAX_PATTERNS], chances[MAX_PATTERNS] = {0};
    const float plain = score_plainly(data_bits, scores, values, snrs);
    for (int i = 0; i < patterns; i++)
        chances[i] = hd_fast_exp(scores[i] - plain);

    for (int i = 0; i < HD_CHARACTER_FREQS; i++)
        detector->scores[i] *= SCORE_MEMORY;
    const int middle = (int)lround(centre * STEPS_PER_BAUD);
    for (int step = middle - REACH_STEPS; step <= middle + REACH_STEPS; step++) {
        float *score = &detector->scores[(unsigned)step % HD_CHARACTER_FREQS], sum = 0;
        score_patterns(detector, scores, values, turns, (double)step / STEPS_PER_BAUD - centre,
                       snrs);
        const float weight = expf(*score - COHERENCE_COST);
#pragma omp simd reduction(+ : sum)
        for (int i = 0; i < patterns; i++) {
            const float chance = hd_fast_exp(HD_MIN(scores[i] - plain, 40));
            chances[i] += weight * chance;
            sum += chance;
        }
        const float renewed = *score + logf(sum + 0.01f);
        *score = HD_CLAMP(renewed, -MAX_SCORE, MAX_SCORE);
    }
    for (int bit = 0; bit < data_bits; bit++) {
        float sums[2] = {0};
        for (int i = 0; i < patterns; i++)
            sums[i >> bit & 1] += chances[i];
        const float soft_bit = logf(sums[1]) - logf(sums[0]);
        soft_bits[bit] = HD_CLAMP(soft_bit, -SURE_BIT, SURE_BIT);
    }
}

void hd_character_detector_reset(hd_character_detector *detector)
{
    memset(detector->scores, 0, sizeof detector->scores);
}
