/* MFSK and start-stop FSK. A spectrogram measures every tone at every eighth of a bit and of a
 * baud. The likeliest path through it gives each symbol's time and frequency. */
#include "modem/demodulators.h"

#include "base/base.h"
#include "base/likelihood.h"
#include "dsp/spectrum.h"
#include "modem/character_detector.h"
#include "modem/mfsk_detector.h"
#include "modem/symbol_path.h"

#include <volk/volk.h>

enum {
    HOPS = 8, /* in a bit */
    BINS_PER_BAUD = 8,
    MAX_TONES = HD_MFSK_TONES,
    MAX_LANES = 256,
    MAX_TRACED = 96,
    PEAK_HOPS = 3 * HOPS,
    NOISE_FRAMES = 16,
    NOISE_LEAD_FRAMES = 5,
};

#define NOISE_FRAME_S 0.25
#define MAX_TONE_SNR 200     /* a signal is never cleaner than the leakage between its tones */
#define SNR_CALIBRATION 1.25 /* for the grid's losses, and the signal's skirts in the noise */
#define AMPLE_TONE_SNR 20
#define ABSENCE_COST 6.0f /* nats */
#define MAX_SOFT_BIT 16.0f

typedef struct {
    float noise, true_noise; /* the first is raised to the signal's own leakage */
    float powers[];
} column;

typedef struct {
    hd_pool pool;
    hd_symbol_handler handler;
    void *context;
    hd_waveform waveform;
    int bit_samples, reach_bins, tone_count, tone_bins[MAX_TONES], first_bin, bin_count;
    int lag_hops, context_symbols;
    double period_hops, rate_hz;
    float assumed_snr, *scratch, *recent_peaks; /* for each bin */
    hd_spectrum spectrum;
    hd_fft fft;
    hd_tape columns;
    hd_tape bits; /* start-stop: each lane's evidence for space, for mark, and for either */
    hd_symbol_path path;
    hd_character_detector detector;
    hd_mfsk_detector mfsk;

    float noise, peaks[2]; /* the strongest bin in this stretch of hops, and in the last */
    double last_end_hop;
} fsk_demodulator;

static void reset(void *state)
{
    fsk_demodulator *fsk = state;
    hd_spectrum_reset(&fsk->spectrum);
    hd_tape_reset(&fsk->columns);
    hd_tape_reset(&fsk->bits);
    hd_symbol_path_reset(&fsk->path);
    hd_character_detector_reset(&fsk->detector);
    fsk->noise = fsk->peaks[0] = fsk->peaks[1] = 0;
    fsk->last_end_hop = 0;
    memset(fsk->recent_peaks, 0, (size_t)fsk->bin_count * sizeof(float));
}

static void plan(fsk_demodulator *fsk)
{
    const hd_waveform *waveform = &fsk->waveform;
    const double bin_hz = waveform->baud / BINS_PER_BAUD;
    const int half_lanes = (int)ceil(waveform->search_hz / bin_hz) + 1;
    fsk->tone_count = hd_waveform_tone_count(waveform);
    const int half_span = (int)lround((fsk->tone_count - 1) * waveform->shift_hz / 2 / bin_hz);
    for (int tone = 0; tone < fsk->tone_count; tone++)
        fsk->tone_bins[tone] = (int)lround(tone * waveform->shift_hz / bin_hz);
    fsk->first_bin = -half_span - half_lanes;
    fsk->bin_count = fsk->tone_bins[fsk->tone_count - 1] + 2 * half_lanes + 1;

    const bool is_framed = waveform->keying == HD_START_STOP;
    fsk->path =
        (hd_symbol_path){2 * half_lanes + 1, HOPS * (is_framed ? waveform->symbol_bits + 2 : 1),
                         is_framed ? HOPS * (waveform->stop_bits - 1) : 0, .can_idle = is_framed};
    fsk->period_hops = fsk->path.symbol_hops + fsk->path.gap_hops;
    fsk->lag_hops = (int)(fsk->period_hops * (is_framed ? 10 : 40));
    fsk->context_symbols = is_framed ? 5 : HD_MFSK_REACH;
    fsk->assumed_snr = is_framed ? 3 : 5;
}

static void *create(const hd_waveform *waveform, hd_demodulator_needs *needs,
                    hd_symbol_handler handler, void *context, hd_error *error)
{
    fsk_demodulator *fsk = hd_object_create(sizeof *fsk, error);
    if (!fsk)
        return NULL;
    fsk->handler = handler;
    fsk->context = context;
    fsk->waveform = *waveform;
    plan(fsk);
    const double edge_hz = hd_waveform_edge_hz(waveform);
    const double reach_hz = edge_hz + fmax(waveform->search_hz, 50);
    fsk->bit_samples = HOPS * (int)ceil(reach_hz / 0.38 / (HOPS * waveform->baud));
    const double rate_hz = fsk->rate_hz = fsk->bit_samples * waveform->baud;
    const size_t frame = (size_t)1 << lround(log2(NOISE_FRAME_S * rate_hz));
    fsk->reach_bins = (int)(reach_hz / rate_hz * (double)frame);

    const size_t lead = NOISE_LEAD_FRAMES * frame / 2;
    const size_t history = (size_t)(fsk->lag_hops + (fsk->context_symbols + 5) * fsk->period_hops);
    const size_t lag = lead + history * (size_t)fsk->bit_samples / HOPS;
    *needs = (hd_demodulator_needs){
        {HD_COMPLEX, rate_hz, edge_hz, 0.38 * rate_hz, 0.6 * rate_hz}, lag + frame, lag};
    hd_pool *pool = &fsk->pool;
    hd_spectrum_init(&fsk->spectrum, pool, frame, NOISE_FRAMES);
    hd_fft_init(&fsk->fft, pool, BINS_PER_BAUD * (size_t)fsk->bit_samples);
    hd_tape_init(&fsk->columns, pool, sizeof(column) + (size_t)fsk->bin_count * sizeof(float),
                 history, 1);
    hd_tape_init(&fsk->bits, pool, 3 * (size_t)fsk->path.lanes * sizeof(float),
                 (size_t)fsk->path.symbol_hops + 1, 1);
    hd_symbol_path_init(&fsk->path, pool, history);
    hd_character_detector_init(&fsk->detector, pool, waveform, fsk->bit_samples);
    hd_mfsk_detector_init(&fsk->mfsk, pool, fsk->bit_samples);
    fsk->recent_peaks = hd_pool_alloc(pool, (size_t)fsk->bin_count, sizeof(float));
    fsk->scratch = hd_pool_alloc(pool, (size_t)fsk->bin_count, sizeof(float));
    return hd_object_finish(fsk, true, error);
}

/* The power in every bin, over the bit that ends at this sample. */
static const column *add_column(fsk_demodulator *fsk, const hd_tape *samples, int64_t end)
{
    memcpy(fsk->fft.in, hd_tape_at(samples, end - fsk->bit_samples),
           (size_t)fsk->bit_samples * sizeof(hd_complex));
    hd_fft_run(&fsk->fft);
    column *added = hd_tape_append(&fsk->columns, 1);
    const int below = -fsk->first_bin;
    volk_32fc_magnitude_squared_32f(added->powers, fsk->fft.out + fsk->fft.size - below,
                                    (unsigned)below);
    volk_32fc_magnitude_squared_32f(added->powers + below, fsk->fft.out,
                                    (unsigned)(fsk->bin_count - below));
    if (fsk->columns.end % PEAK_HOPS == 0) {
        fsk->peaks[1] = fsk->peaks[0];
        fsk->peaks[0] = 0;
    }
    float peak = fsk->peaks[0];
#pragma omp simd reduction(max : peak)
    for (int i = 0; i < fsk->bin_count; i++)
        peak = HD_MAX(peak, added->powers[i]);
    fsk->peaks[0] = peak;
    added->true_noise = fsk->noise * (float)fsk->bit_samples + 1e-24f;
    added->noise = fmaxf(added->true_noise, fmaxf(peak, fsk->peaks[1]) / MAX_TONE_SNR);
    return added;
}

static void weigh_tones(fsk_demodulator *fsk, float *evidence)
{
    float symbol[MAX_LANES] = {0}, gap[MAX_LANES];
    for (int i = 0; i < fsk->bin_count; i++)
        evidence[i] = hd_fast_exp(evidence[i]);
    for (int tone = 0; tone < fsk->tone_count; tone++)
        for (int lane = 0; lane < fsk->path.lanes; lane++)
            symbol[lane] += evidence[lane + fsk->tone_bins[tone]];
    for (int lane = 0; lane < fsk->path.lanes; lane++) {
        symbol[lane] = hd_fast_log(symbol[lane] / (float)fsk->tone_count);
        gap[lane] = symbol[lane] / HOPS;
    }
    hd_symbol_path_push(&fsk->path, symbol, gap, NULL);
}

/* Where one tone has faded, the other's absence is all that marks its bits. */
static void weigh_absence(fsk_demodulator *fsk, float *evidence, const column *added)
{
    const float scale = 1 / added->noise, decay = 1 - 0.5f / (float)fsk->period_hops;
#pragma omp simd
    for (int i = 0; i < fsk->bin_count; i++) {
        const float power = scale * added->powers[i],
                    peak = HD_MAX(decay * fsk->recent_peaks[i], power);
        fsk->recent_peaks[i] = peak;
        evidence[i] -= peak > AMPLE_TONE_SNR && 5 * power < peak ? ABSENCE_COST : 0;
    }
}

static void weigh_character(fsk_demodulator *fsk, const float *evidence)
{
    const int lanes = fsk->path.lanes, mark = lanes, either = 2 * lanes;
    const int64_t hop = fsk->bits.end, start_hop = hop - fsk->path.symbol_hops;
    float *bit = hd_tape_append(&fsk->bits, 1);
    float symbol[MAX_LANES], gap[MAX_LANES], idle[MAX_LANES];
    const float *before = hd_tape_at(&fsk->bits, start_hop);
    const float *start_bit = hd_tape_at(&fsk->bits, start_hop + HOPS);
#pragma omp simd
    for (int lane = 0; lane < lanes; lane++) {
        const float low = evidence[lane], high = evidence[lane + fsk->tone_bins[1]];
        bit[lane] = low;
        bit[mark + lane] = high;
        bit[either + lane] =
            HD_MAX(low, high) + hd_fast_log(0.5f + 0.5f * hd_fast_exp(-fabsf(high - low)));
        symbol[lane] = start_bit[lane] + high;
        gap[lane] = before[mark + lane] / HOPS;
        idle[lane] = high / HOPS;
    }
    for (int i = 1; i <= fsk->waveform.symbol_bits; i++) {
        const float *data_bit = hd_tape_at(&fsk->bits, hop - i * HOPS);
        for (int lane = 0; lane < lanes; lane++)
            symbol[lane] += data_bit[either + lane];
    }
    hd_symbol_path_push(&fsk->path, symbol, gap, idle);
}

/* Each tone's power in one bit of a symbol, counted back from its last. Returns the strongest. */
static int read_tones(const fsk_demodulator *fsk, float *powers, hd_path_place place, int back)
{
    const column *bit = hd_tape_at(&fsk->columns, place.end_hop - back * HOPS);
    int strongest = 0;
    for (int tone = 0; tone < fsk->tone_count; tone++) {
        powers[tone] = bit->powers[place.lane + fsk->tone_bins[tone]];
        strongest = powers[tone] > powers[strongest] ? tone : strongest;
    }
    return strongest;
}

/* The power of each tone while it is on, noise included, over some symbols. Two tones are measured
 * apart, since one may fade alone. Returns the mean. */
static float measure_tones(const fsk_demodulator *fsk, float *levels, const hd_path_place *places,
                           size_t count)
{
    float sums[2] = {0}, counts[2] = {0}, powers[MAX_TONES] = {0};
    for (size_t i = 0; i < count; i++)
        for (int back = 0; back < fsk->path.symbol_hops / HOPS; back++) {
            const int strongest = read_tones(fsk, powers, places[i], back);
            sums[strongest % 2] += powers[strongest];
            counts[strongest % 2]++;
        }
    const float mean = (sums[0] + sums[1]) / (counts[0] + counts[1]);
    for (int tone = 0; tone < fsk->tone_count; tone++)
        levels[tone] = fsk->tone_count > 2 ? mean : (sums[tone] + mean / 2) / (counts[tone] + 0.5f);
    return mean;
}

/* Writes the soft bits of one choice among the tones, and returns the evidence that one was on. */
static float choose_tone(const fsk_demodulator *fsk, float *soft_bits, float *scores)
{
    float best = -INFINITY, total = 0;
    for (int tone = 0; tone < fsk->tone_count; tone++)
        best = HD_MAX(best, scores[tone]);
    for (int tone = 0; tone < fsk->tone_count; tone++)
        total += scores[tone] = hd_fast_exp(scores[tone] - best);
    for (int mask = fsk->tone_count / 2; mask; mask /= 2) {
        float sums[2] = {0};
        for (int tone = 0; tone < fsk->tone_count; tone++)
            sums[((tone ^ tone >> 1) & mask) != 0] += scores[tone];
        const float soft_bit = logf(sums[1]) - logf(sums[0]);
        *soft_bits++ = HD_CLAMP(soft_bit, -MAX_SOFT_BIT, MAX_SOFT_BIT);
    }
    return best + logf(total / (float)fsk->tone_count);
}

static void emit(fsk_demodulator *fsk, hd_symbol symbol, double end_hop)
{
    static const float nothing[HD_MAX_SYMBOL_BITS];
    symbol.soft_bits = symbol.is_present ? symbol.soft_bits : nothing;
    symbol.bit_count = (size_t)fsk->waveform.symbol_bits;
    symbol.time_s = (end_hop - fsk->path.symbol_hops) / (HOPS * fsk->waveform.baud);
    fsk->last_end_hop = end_hop;
    fsk->handler(fsk->context, &symbol);
}

static void emit_silence(fsk_demodulator *fsk, int64_t until_hop)
{
    while ((double)until_hop - fsk->last_end_hop > 1.5 * fsk->period_hops)
        emit(fsk, (hd_symbol){.is_present = false}, fsk->last_end_hop + fsk->period_hops);
}

/* The run of symbols around this one, as far as the context reaches without a gap. */
static size_t neighbours(const fsk_demodulator *fsk, const hd_path_place *places, size_t count,
                         size_t middle, size_t *first)
{
    const size_t reach = (size_t)fsk->context_symbols;
    const int64_t max_step = (int64_t)(1.5 * fsk->period_hops);
    size_t last = *first = middle;
    while (*first && *first + reach > middle &&
           places[*first - 1].end_hop - places[*first].end_hop < max_step)
        --*first;
    while (last + 1 < count && last < middle + reach &&
           places[last].end_hop - places[last + 1].end_hop < max_step)
        last++;
    return last + 1 - *first;
}

/* A character holds both tones, so one that is weak in all its bits has just faded. */
static void allow_for_fade(const fsk_demodulator *fsk, float *snrs, hd_path_place place,
                           float noise)
{
    float peaks[2] = {0}, powers[MAX_TONES] = {0};
    for (int back = 0; back < fsk->path.symbol_hops / HOPS; back++) {
        read_tones(fsk, powers, place, back);
        for (int tone = 0; tone < 2; tone++)
            peaks[tone] = fmaxf(peaks[tone], powers[tone] / noise);
    }
    for (int tone = 0; tone < 2; tone++)
        if (snrs[tone] > AMPLE_TONE_SNR / 2.0f && 4 * peaks[tone] < snrs[tone])
            snrs[tone] = fmaxf(peaks[tone] - 1, 1);
}

/* The amplitude that a character's tones have, if it ends there. */
static float fit_of(const fsk_demodulator *fsk, hd_path_place place)
{
    const int bits = fsk->path.symbol_hops / HOPS;
    float sum = 0, powers[MAX_TONES] = {0};
    for (int back = 0; back <= bits; back++) {
        const int strongest = read_tones(fsk, powers, place, back);
        sum += sqrtf(powers[back == bits - 1 ? 0 : back % bits == 0 ? 1 : strongest]);
    }
    return sum;
}

/* Characters that follow one another at a steady pace are timed better together than each alone. */
static int64_t retimed_end(const fsk_demodulator *fsk, const hd_path_place *run, int count, int at)
{
    const double pace =
        count > 1 ? (double)(run[0].end_hop - run[count - 1].end_hop) / (count - 1) : 0;
    int64_t best_end = run[at].end_hop;
    float best = 0;
    if (count < 3 || fabs(pace - fsk->period_hops) > 2)
        return best_end;
    for (int64_t end = run[at].end_hop - 3; end <= run[at].end_hop + 3; end++)
        for (int change = -1; change <= 1; change++) {
            float fit = 0;
            for (int i = 0; i < count; i++)
                fit += fit_of(fsk, (hd_path_place){end + lround((at - i) * (pace + change / 3.0)),
                                                   run[i].lane});
            if (fit > best) {
                best = fit;
                best_end = end;
            }
        }
    return best_end;
}

/* A start bit is one only after mark, which is how a transmitter's run-up differs from a character.
 */
static bool follows_mark(const fsk_demodulator *fsk, hd_path_place place, float snr, float noise)
{
    float powers[MAX_TONES] = {0};
    read_tones(fsk, powers, place, fsk->path.symbol_hops / HOPS);
    return hd_fading_tone_evidence(powers[1] / noise, snr) >
               hd_fading_tone_evidence(powers[0] / noise, snr) - 1 &&
           hd_fading_tone_evidence(powers[1] / noise, snr) > -2;
}

static void read_symbol(fsk_demodulator *fsk, const hd_tape *samples, const hd_path_place *places,
                        size_t count, size_t at)
{
    hd_path_place place = places[at];
    const column *end = hd_tape_at(&fsk->columns, place.end_hop);
    float snrs[MAX_TONES] = {0}, powers[MAX_TONES] = {0}, soft_bits[HD_MAX_SYMBOL_BITS + 2];
    size_t first;
    const size_t run = neighbours(fsk, places, count, at, &first);
    const float mean = measure_tones(fsk, snrs, places + first, run);
    /* The strongest of several tones is on the high side even where it is the right one. */
    const float bias = fsk->tone_count > 2 ? 1.6f : 1.25f;
    for (int tone = 0; tone < fsk->tone_count; tone++)
        snrs[tone] = fmaxf(snrs[tone] / end->noise - bias, 1);
    if (fsk->path.can_idle && snrs[0] + snrs[1] < 2 * AMPLE_TONE_SNR)
        place.end_hop = retimed_end(fsk, places + first, (int)run, (int)(at - first));
    if (fsk->path.can_idle)
        allow_for_fade(fsk, snrs, place, end->noise);
    float evidence = 0;
    for (int i = 0, bits = fsk->path.symbol_hops / HOPS; i < bits; i++) {
        read_tones(fsk, powers, place, bits - 1 - i);
        float scores[MAX_TONES] = {0};
        for (int tone = 0; tone < fsk->tone_count; tone++)
            scores[tone] = hd_fading_tone_evidence(powers[tone] / end->noise, snrs[tone]);
        if (!fsk->path.can_idle && snrs[0] < AMPLE_TONE_SNR)
            hd_mfsk_detector_run(
                &fsk->mfsk, scores,
                hd_tape_at(samples, (place.end_hop - HOPS) * (fsk->bit_samples / HOPS)),
                (int)(first + run - 1 - at), (int)(at - first),
                (double)(fsk->first_bin + place.lane) / BINS_PER_BAUD, snrs[0], end->noise);
        evidence += choose_tone(fsk, soft_bits + i, scores);
    }
    /* The path is found for a weak signal, so it can run on into the noise beside a strong one. */
    const bool is_at_edge = at < first + 3 || at + 3 >= first + run;
    bool is_present = !is_at_edge || evidence > (fsk->waveform.is_uncoded ? 4
                                                 : fsk->path.can_idle     ? -4
                                                                          : -1.5f);
    if (fsk->waveform.is_uncoded && at + 1 == first + run)
        is_present &= follows_mark(fsk, place, snrs[1], end->noise);
    const double baud = fsk->waveform.baud;
    const double middle_bin =
        fsk->first_bin + place.lane + fsk->tone_bins[fsk->tone_count - 1] / 2.0;
    if (fsk->path.can_idle) {
        const int64_t first_hop = place.end_hop - fsk->path.symbol_hops - HOPS;
        hd_character_detector_run(&fsk->detector, soft_bits + 1,
                                  hd_tape_at(samples, first_hop * (fsk->bit_samples / HOPS)),
                                  (double)first_hop / HOPS, middle_bin / BINS_PER_BAUD, snrs,
                                  end->noise);
    }
    emit(fsk,
         (hd_symbol){.soft_bits = soft_bits + fsk->path.can_idle,
                     .is_present = is_present,
                     .freq_hz = middle_bin * baud / BINS_PER_BAUD,
                     .snr_db = 10 * log10(fmax(mean / end->true_noise - bias, 0.1) *
                                          SNR_CALIBRATION * baud / HD_SNR_BANDWIDTH_HZ)},
         (double)place.end_hop);
}

static void read_path(fsk_demodulator *fsk, const hd_tape *samples)
{
    hd_path_place places[MAX_TRACED];
    const int64_t settled_hop = fsk->columns.end - fsk->lag_hops;
    const size_t count = hd_symbol_path_trace(
        &fsk->path, places, MAX_TRACED,
        settled_hop - (int64_t)((fsk->context_symbols + 3) * fsk->period_hops));
    for (size_t at = count; at-- && places[at].end_hop <= settled_hop;) {
        if ((double)places[at].end_hop < fsk->last_end_hop + fsk->period_hops / 2)
            continue;
        emit_silence(fsk, places[at].end_hop);
        read_symbol(fsk, samples, places, count, at);
    }
    emit_silence(fsk, settled_hop);
}

static void advance(void *state, const hd_tape *samples)
{
    fsk_demodulator *fsk = state;
    const int64_t lead = NOISE_LEAD_FRAMES * (int64_t)fsk->spectrum.fft.size / 2;
    for (int64_t end;
         (end = fsk->columns.end * (fsk->bit_samples / HOPS)) + lead <= samples->end;) {
        const int64_t frames = fsk->spectrum.frames.end;
        hd_spectrum_advance(&fsk->spectrum, samples, end + lead);
        /* The short estimate takes over when the noise rises. */
        if (fsk->spectrum.frames.end != frames)
            fsk->noise = fmaxf(
                hd_spectrum_noise(&fsk->spectrum, NOISE_FRAMES, NOISE_LEAD_FRAMES, fsk->reach_bins),
                0.75f * hd_spectrum_noise(&fsk->spectrum, NOISE_LEAD_FRAMES, NOISE_LEAD_FRAMES,
                                          fsk->reach_bins));
        const column *added = add_column(fsk, samples, end);
        const float scale = 1 / added->noise, snr = fsk->assumed_snr;
#pragma omp simd
        for (int i = 0; i < fsk->bin_count; i++)
            fsk->scratch[i] = hd_tone_evidence(scale * added->powers[i], snr);
        if (fsk->path.can_idle) {
            weigh_absence(fsk, fsk->scratch, added);
            weigh_character(fsk, fsk->scratch);
        } else {
            weigh_tones(fsk, fsk->scratch);
        }
        if (fsk->columns.end % fsk->path.symbol_hops == 0)
            read_path(fsk, samples);
    }
}

const hd_demodulator_ops hd_fsk_demodulator = {create, advance, reset};
