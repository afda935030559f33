#include "gateway/viewers/ansi/own_keys.h"

#include <strings.h>

static const struct bindings *of_user(const struct viewer *viewer)
{
    static const struct bindings NONE = {0};

    return viewer->client->user ? &viewer->client->user->keys : &NONE;
}

static const struct bindings *of_host(const struct viewer *viewer)
{
    return &viewer->session->config->keys;
}

bool special_key_at(const struct session *session, size_t index, struct special_key *key)
{
    const struct host_driver *driver = session->host->driver;

    return driver->special_key && driver->special_key(session, index, key);
}

bool special_key_named(const struct session *session, const char *name, size_t *index)
{
    struct special_key key;

    for (*index = 0; special_key_at(session, *index, &key); ++*index)
        if (strcasecmp(key.name, name) == 0)
            return true;
    return false;
}

bool own_keys_exist(const struct viewer *viewer)
{
    return viewer->session->input != SESSION_BINARY && own_keys_at(viewer, 0);
}

const struct binding *own_keys_find(const struct viewer *viewer, const struct key *key)
{
    const struct binding *const found[] = {bindings_find(of_user(viewer), key),
                                           bindings_find(of_host(viewer), key)};
    size_t index;

    for (size_t i = 0; i < COUNT_OF(found); i++)
        if (found[i] &&
            (found[i]->text || special_key_named(viewer->session, found[i]->action, &index)))
            return found[i];
    return NULL;
}

const struct binding *own_keys_at(const struct viewer *viewer, size_t index)
{
    if (index < of_user(viewer)->count)
        return &of_user(viewer)->items[index];
    index -= of_user(viewer)->count;
    return index < of_host(viewer)->count ? &of_host(viewer)->items[index] : NULL;
}

bool own_keys_bind_enter(const struct viewer *viewer, bool on_keypad)
{
    const struct key enter = {.code = KEY_ENTER, .value = on_keypad ? ENTER_ON_KEYPAD : 0};

    return own_keys_find(viewer, &enter) != NULL;
}
