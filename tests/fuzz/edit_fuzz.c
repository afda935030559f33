/* What `termgate user` reads: an edit leaves one member more or less, and keys are taken safely. */
#include "gateway/config/document.h"
#include "gateway/config/edit.h"
#include "gateway/config/public_key.h"
#include "tests/fuzz/fuzz.h"

/* The members of the outermost object, or -1. */
static long count_members(struct span text)
{
    struct buf no_room = buf_with_cap(0);
    json_t *document = document_parse(&(struct reader){.errors = &no_room}, text);
    long count = json_is_object(document) ? (long)json_object_size(document) : -1;

    json_decref(document);
    return count;
}

static void try_removing(struct span text, const char *key, long count)
{
    struct buf changed = buf_with_cap(DOCUMENT_MAX);
    struct member member;

    if (edit_find(text, edit_root(text), key, &member)) {
        edit_remove(text, edit_root(text), &member, &changed);
        REQUIRE(count_members(buf_span(&changed)) == count - 1);
    }
    buf_clear(&changed);
}

static void try_editing(struct span text, long count)
{
    struct buf changed = buf_with_cap(DOCUMENT_MAX);
    struct member member;

    try_removing(text, "a", count);
    edit_add(text, edit_root(text), "\"new\": {}", &changed);
    text = buf_span(&changed);
    REQUIRE(count_members(text) == count + 1 && edit_find(text, edit_root(text), "new", &member));
    try_removing(text, "new", count + 1);
    buf_clear(&changed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span text = span_of(data, size);
    struct public_key_reader reader = {.rest = text};
    long count = count_members(text);

    if (count >= 0)
        try_editing(text, count);
    for (struct public_key key; public_key_next(&reader, &key);)
        ssh_key_free(key.key);
    return 0;
}
