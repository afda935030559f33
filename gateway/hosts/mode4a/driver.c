#include <stdlib.h>

#include "gateway/hosts/mode4a/concentrator.h"
#include "gateway/session/driver.h"

static struct site *site_of(const struct session *session)
{
    struct concentrator *concentrator = session->host->shared;

    return &concentrator->sites[session->terminal->number - MODE4A_FIRST_SITE];
}

static bool open_session(struct session *session)
{
    struct site *site = site_of(session);
    struct line_input *input = malloc(sizeof *input);

    if (!input)
        return false;
    line_input_init(input, session);
    session->link = input;
    site_occupy(site, input);
    trunk_greet(site->concentrator->trunk, session);
    return true;
}

static void close_session(struct session *session)
{
    site_leave(site_of(session));
    line_input_release(session->link);
    free(session->link);
}

static void type_character(struct line_input *input, enum mode4a_dialect dialect, uint32_t code)
{
    char carried = mode4a_carried(dialect, code);

    if (carried && input->editor.len < MODE4A_COLUMNS)
        editor_add(&input->editor, (uint32_t)carried, &input->echo);
    else
        buf_append_u8(&input->echo, '\a');
}

static bool on_key(struct session *session, const struct key *key)
{
    struct site *site = site_of(session);
    struct line_input *input = session->link;

    if (!line_input_has_room(input))
        return false;
    if (key_is_text(key))
        type_character(input, site->concentrator->settings->dialect, key->value);
    else if (key->code != KEY_ENTER)
        editor_command(&input->editor, key, &input->echo);
    else if (site_display_type(site, input->editor.line, input->editor.len))
        editor_finish(&input->editor, &input->echo);
    else
        return false;
    return true;
}

static void on_keys_done(struct session *session)
{
    line_input_flush(session->link);
}

static void on_writable(struct session *session)
{
    site_display_show(site_of(session));
    line_input_flush(session->link);
}

static void on_invalidate(struct session *session)
{
    line_input_invalidate(session->link);
}

static void drop_unfinished_line(struct session *session)
{
    struct line_input *input = session->link;

    editor_hide(&input->editor, &input->echo);
    input->editor.len = 0;
    line_input_flush(input);
}

static void on_interrupt(struct session *session, enum session_signal signal UNUSED)
{
    struct site *site = site_of(session);

    if (site->login.logon_due)
        return;
    drop_unfinished_line(session);
    site_display_interrupt(site);
}

static bool special_key(const struct session *session, size_t index, struct special_key *key)
{
    *key = (struct special_key){mode4a_key_name(index, site_of(session)->concentrator->settings),
                                NULL};
    return key->name != NULL;
}

static void send_special_key(struct session *session, size_t index UNUSED)
{
    on_interrupt(session, SESSION_BREAK);
}

static const char *key_help(const struct session *session UNUSED)
{
    return "A line of up to 80 characters goes to the host on Enter.\n" EDITOR_HELP;
}

const struct host_driver mode4a_driver = {
    .start = concentrator_start,
    .stop = concentrator_stop,
    .reconfigure = concentrator_reconfigure,
    .block_changed = concentrator_block_changed,
    .open = open_session,
    .close = close_session,
    .key = on_key,
    .keys_done = on_keys_done,
    .interrupt = on_interrupt,
    .keyboard_passed = drop_unfinished_line,
    .writable = on_writable,
    .invalidate = on_invalidate,
    .special_key = special_key,
    .send_special_key = send_special_key,
    .key_help = key_help,
};
