#include "base/pool.h"

#include "base/base.h"

#include <stdlib.h>
#include <string.h>

#define ALIGNMENT_BYTES 64

struct hd_pool_entry {
    struct hd_pool_entry *next;
    void *resource;
    void (*destroy)(void *);
};

static void *allocate_zeroed(size_t size)
{
    void *memory = NULL;
    if (posix_memalign(&memory, ALIGNMENT_BYTES, HD_MAX(size, 1)) != 0)
        return NULL;
    return memset(memory, 0, size);
}

void *hd_object_create(size_t size, hd_error *error)
{
    void *object = allocate_zeroed(size);
    if (!object)
        hd_fail(error, "out of memory");
    return object;
}

void *hd_object_finish(void *object, bool ok, hd_error *error)
{
    if (ok && ((hd_pool *)object)->failed)
        ok = hd_fail(error, "out of memory");
    if (ok)
        return object;
    hd_object_destroy(object);
    return NULL;
}

void hd_object_destroy(void *object)
{
    if (!object)
        return;
    for (struct hd_pool_entry *entry = ((hd_pool *)object)->entries, *next; entry; entry = next) {
        next = entry->next;
        entry->destroy(entry->resource);
        free(entry);
    }
    free(object);
}

void *hd_pool_alloc(hd_pool *pool, size_t count, size_t item_size)
{
    return hd_pool_own(pool, allocate_zeroed(count * item_size), free);
}

void *hd_pool_own(hd_pool *pool, void *resource, void (*destroy)(void *))
{
    struct hd_pool_entry *entry = resource ? malloc(sizeof *entry) : NULL;
    if (!entry) {
        if (resource)
            destroy(resource);
        pool->failed = true;
        return NULL;
    }
    *entry = (struct hd_pool_entry){pool->entries, resource, destroy};
    pool->entries = entry;
    return resource;
}

void *hd_pool_adopt(hd_pool *pool, void *object)
{
    return hd_pool_own(pool, object, hd_object_destroy);
}
