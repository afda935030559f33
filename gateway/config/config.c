#include "gateway/config/config.h"

#include <ctype.h>
#include <openssl/ssl.h>
#include <stdlib.h>

#include "gateway/config/sections.h"

struct shared_config {
    struct config config;
    struct arena arena;
    unsigned references;
};

bool config_begin(struct reader *reader, const char *source, struct buf *errors)
{
    struct shared_config *shared = calloc(1, sizeof *shared);

    *reader = (struct reader){.source = source, .errors = errors};
    if (!shared) {
        reader_fault(reader, 0, "out of memory");
        return false;
    }
    shared->references = 1;
    reader->config = &shared->config;
    reader->arena = &shared->arena;
    return true;
}

struct config *config_retain(struct config *config)
{
    CONTAINER_OF(config, struct shared_config, config)->references++;
    return config;
}

void config_release(struct config *config)
{
    if (!config)
        return;
    struct shared_config *shared = CONTAINER_OF(config, struct shared_config, config);
    if (--shared->references > 0)
        return;
    for (size_t i = 0; i < config->host_count; i++)
        SSL_CTX_free(config->hosts[i].tls);
    for (size_t i = 0; i < config->user_count; i++)
        for (size_t k = 0; k < config->users[i].ssh_key_count; k++)
            ssh_key_free(config->users[i].ssh_keys[k]);
    index_clear(&config->names);
    arena_free(&shared->arena);
    free(shared);
}

bool config_is_name(const char *text)
{
    size_t len = 0;

    while (text[len] && (isalnum((unsigned char)text[len]) || strchr("-_.", text[len])))
        len++;
    return len > 0 && len < CONFIG_NAME_SIZE && text[len] == '\0' && text[0] != '.';
}

const struct host_config *config_find_host(const struct config *config, const char *name)
{
    size_t at;

    return index_find(&config->names, config->hosts, name, &at) ? &config->hosts[at] : NULL;
}

const struct user_config *config_find_user(const struct config *config, const char *name)
{
    size_t at;
    bool found = index_find(&config->names, config->users, name, &at);

    return found && strcmp(config->users[at].name, name) == 0 ? &config->users[at] : NULL;
}

bool config_mouse(const struct host_config *host, const struct user_config *user)
{
    return user && user->has_mouse ? user->mouse : host->mouse;
}
