#include "gateway/config/index.h"

#include <ctype.h>
#include <jansson.h>
#include <string.h>

/* Every name that is valid anywhere fits, so one that is cut matches none of those. */
enum { KEY_SIZE = 128 };

static size_t make_key(char key[static KEY_SIZE], const void *scope, const char *name)
{
    size_t len = sizeof scope;

    memcpy(key, (const void *)&scope, len);
    while (*name && len < KEY_SIZE)
        key[len++] = (char)tolower((unsigned char)*name++);
    return len;
}

bool index_find(const struct index *index, const void *scope, const char *name, size_t *position)
{
    char key[KEY_SIZE];
    const json_t *found = json_object_getn(index->positions, key, make_key(key, scope, name));

    if (found)
        *position = (size_t)json_integer_value(found);
    return found != NULL;
}

bool index_add(struct index *index, const void *scope, const char *name, size_t position)
{
    char key[KEY_SIZE];
    size_t len = make_key(key, scope, name);

    if (!index->positions)
        index->positions = json_object();
    return json_object_getn(index->positions, key, len) ||
           json_object_setn_new_nocheck(index->positions, key, len,
                                        json_integer((json_int_t)position)) == 0;
}

void index_clear(struct index *index)
{
    json_decref(index->positions);
    index->positions = NULL;
}
