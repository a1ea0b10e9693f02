/* The recent past of a stream, contiguous in memory and addressed by place in the stream. */
#ifndef HD_BASE_TAPE_H
#define HD_BASE_TAPE_H

#include "base/pool.h"

typedef struct {
    unsigned char *memory;
    size_t item_size, history, capacity;
    int64_t first; /* the place of the item at the start of memory */
    int64_t end;   /* the place of the next item to be appended */
} hd_tape;

/* The latest append, and history items before it, can be read. Places before 0 read as zero. */
void hd_tape_init(hd_tape *tape, hd_pool *pool, size_t item_size, size_t history,
                  size_t max_append);
void hd_tape_reset(hd_tape *tape);

/* Adds count items for the caller to fill. Earlier pointers into the tape become invalid. */
void *hd_tape_append(hd_tape *tape, size_t count);

static inline void *hd_tape_at(const hd_tape *tape, int64_t place)
{
    return tape->memory + (place - tape->first) * (int64_t)tape->item_size;
}

#endif
