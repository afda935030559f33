#include <stdio.h>

#include "gateway/config/sections.h"
#include "gateway/config/spelling.h"

static const struct host_config *find_host(struct value value, const char *name)
{
    const struct config *config = value.reader->config;
    const struct host_config *host = config_find_host(config, name);
    struct spelling spelling = {.typed = name};

    if (host)
        return host;
    for (size_t i = 0; i < config->host_count && !reader_is_full(value.reader); i++)
        spelling_offer(&spelling, config->hosts[i].name);
    value_reject(value, "the name of one of \"hosts\"", spelling.nearest);
    return NULL;
}

static const char *find_terminal(struct value value, const struct host_config *host,
                                 const char *name)
{
    struct spelling spelling = {.typed = name};
    size_t found;

    if (index_find(&value.reader->config->names, host->rows, name, &found))
        return host->rows[found].name;
    for (size_t i = 0; i < host->row_count && !reader_is_full(value.reader); i++)
        if (host->rows[i].name)
            spelling_offer(&spelling, host->rows[i].name);
    value_reject(value, "the \"name\" of one of that host's terminals after the slash",
                 spelling.nearest);
    return NULL;
}

/* The target gets its names as the host spells them. */
static void read_target(struct value value, struct target *target)
{
    const char *text = value_text(value, "HOST or HOST/NAME");
    char host_name[2 * CONFIG_NAME_SIZE];

    if (!text)
        return;
    size_t len = strcspn(text, "/");
    snprintf(host_name, sizeof host_name, "%.*s", (int)len, text);
    const struct host_config *host = find_host(value, host_name);
    if (!host)
        return;
    target->host = host->name;
    /* A host without rows has a fault of its own. */
    if (text[len] == '/' && host->row_count > 0)
        target->name = find_terminal(value, host, text + len + 1);
}

void targets_read(struct value list, struct targets *targets)
{
    targets->limited = list.json != NULL;
    if (value_count(list) == 0)
        return;
    targets->items = reader_allocate(list.reader, value_count(list), sizeof *targets->items);
    for (; targets->items && targets->count < value_count(list); targets->count++)
        read_target(value_item(&list, targets->count), &targets->items[targets->count]);
}
