/* Weighs 30 soft bits against every frame that SCAMP can send. */
#ifndef HD_SCAMP_JUDGE_H
#define HD_SCAMP_JUDGE_H

#include "base/pool.h"
#include "scamp/format.h"

/* Frames that are not words, numbered after them. */
enum {
    HD_SCAMP_IS_SYNC = HD_GOLAY_WORDS,
    HD_SCAMP_IS_OPENING,
    HD_SCAMP_IS_LEAD, /* steady marks or dots, as any carrier or keyer may send */
};

/* Evidence is the log of how much likelier the bits are as this than as random bits. */
typedef struct {
    unsigned frame; /* the likeliest: a word, or one of the above */
    float evidence_for_frame, evidence_for_any;
    float chance; /* what was taken from the scores to give evidence */
} hd_scamp_verdict;

typedef struct {
    hd_golay *golay;
    float log_prior[HD_GOLAY_WORDS];
    _Alignas(64) float scores[HD_GOLAY_WORDS];
} hd_scamp_judge;

void hd_scamp_judge_init(hd_scamp_judge *judge, hd_pool *pool);
hd_scamp_verdict hd_scamp_judge_frame(hd_scamp_judge *judge, const float *soft_bits);

/* How many of the soft bits have the wrong sign for a word. */
int hd_scamp_count_errors(const hd_scamp_judge *judge, const float *soft_bits, uint16_t word);

#endif
