#include "gateway/config/lines.h"

#include "protocols/base/ring.h"

enum { RING_DEFAULT = 64 * 1024, RING_MAX = 64 * 1024 * 1024 };

unsigned lines_read_ring_bytes(struct object *host)
{
    unsigned bytes = RING_DEFAULT;

    value_number(object_optional(host, "ring_bytes"), RING_MIN, RING_MAX, &bytes);
    return bytes;
}

void lines_read_logout(struct object *host, logout_check *check, const void *settings,
                       struct logout *logout)
{
    struct value list = object_optional(host, "logout");

    if (!list.json)
        return;
    logout->count = 0;
    if (value_count(list) > LOGOUT_LINES_MAX) {
        value_reject(list, "at most 16 lines", NULL);
        return;
    }
    for (size_t i = 0; i < value_count(list); i++) {
        struct value item = value_item(&list, i);
        const char *line = value_verbatim(item, "a line, or a list of lines");

        if (!line || (!line[0] && !json_is_array(list.json)))
            continue;
        check(item, line, settings);
        logout->lines[logout->count++] = line;
    }
}
