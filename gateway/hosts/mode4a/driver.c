#include <stdlib.h>

#include "gateway/hosts/mode4a/concentrator.h"
#include "gateway/hosts/type.h"

static struct post *post_of(const struct session *session)
{
    struct concentrator *concentrator = session->host->shared;

    return &concentrator->posts[session->terminal->number - MODE4A_FIRST_SITE];
}

static bool open_session(struct session *session)
{
    struct post *post = post_of(session);
    struct typist *typist = malloc(sizeof *typist);

    if (!typist)
        return false;
    typist_init(typist, session);
    session->link = typist;
    post_occupy(post, typist);
    trunk_greet(post->concentrator->trunk, session);
    return true;
}

static void close_session(struct session *session)
{
    post_leave(post_of(session));
    typist_release(session->link);
    free(session->link);
}

static void type_character(struct typist *typist, enum mode4a_dialect dialect, uint32_t code)
{
    char carried = mode4a_carried(dialect, code);

    if (carried && typist->editor.len < MODE4A_COLUMNS)
        editor_add(&typist->editor, (uint32_t)carried, &typist->echo);
    else
        buf_append_u8(&typist->echo, '\a');
}

static bool on_key(struct session *session, const struct key *key)
{
    struct post *post = post_of(session);
    struct typist *typist = session->link;

    if (!typist_has_room(typist))
        return false;
    if (key_is_text(key))
        type_character(typist, post->concentrator->settings->dialect, key->value);
    else if (key->code != KEY_ENTER)
        editor_command(&typist->editor, key, &typist->echo);
    else if (post_type(post, typist->editor.line, typist->editor.len))
        editor_finish(&typist->editor, &typist->echo);
    else
        return false;
    return true;
}

static void on_keys_done(struct session *session)
{
    typist_flush(session->link);
}

static void on_writable(struct session *session)
{
    post_show(post_of(session));
    typist_flush(session->link);
}

static void on_invalidate(struct session *session)
{
    typist_invalidate(session->link);
}

static const char *key_help(const struct session *session UNUSED)
{
    return "A line of up to 80 characters goes to the host on Enter.\n" EDITOR_HELP;
}

const struct host_driver mode4a_driver = {
    .start = concentrator_start,
    .stop = concentrator_stop,
    .reconfigure = concentrator_reconfigure,
    .open = open_session,
    .close = close_session,
    .key = on_key,
    .keys_done = on_keys_done,
    .writable = on_writable,
    .invalidate = on_invalidate,
    .key_help = key_help,
};
