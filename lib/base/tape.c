#include "base/tape.h"

#include <string.h>

void hd_tape_init(hd_tape *tape, hd_pool *pool, size_t item_size, size_t history, size_t max_append)
{
    /* The slack keeps the cost of sliding back under one copy of each item. */
    const size_t capacity = 2 * (history + max_append);
    *tape = (hd_tape){.memory = hd_pool_alloc(pool, capacity, item_size),
                      .item_size = item_size,
                      .history = history,
                      .capacity = capacity,
                      .first = -(int64_t)history};
}

void hd_tape_reset(hd_tape *tape)
{
    memset(tape->memory, 0, tape->history * tape->item_size);
    tape->first = -(int64_t)tape->history;
    tape->end = 0;
}

void *hd_tape_append(hd_tape *tape, size_t count)
{
    if ((size_t)(tape->end - tape->first) + count > tape->capacity) {
        const int64_t kept = tape->end - (int64_t)tape->history;
        memmove(tape->memory, hd_tape_at(tape, kept), tape->history * tape->item_size);
        tape->first = kept;
    }
    void *room = hd_tape_at(tape, tape->end);
    tape->end += (int64_t)count;
    return room;
}
