#include "gateway/hosts/typist.h"

/* Keys stop at ECHO_AHEAD. The rest is for the last key, a repeat of the line, and lifting it. */
enum { ECHO_AHEAD = 2048, ECHO_MAX = ECHO_AHEAD + 3 * EDITOR_ECHO_MAX };

_Static_assert((int)ECHO_MAX <= (int)SESSION_WRITE_MAX, "the echo goes out in one write");

void typist_init(struct typist *typist, struct session *session)
{
    *typist = (struct typist){.session = session,
                              .editor.columns = session->window.columns,
                              .echo = buf_with_cap(ECHO_MAX)};
}

void typist_release(struct typist *typist)
{
    buf_clear(&typist->echo);
}

bool typist_has_room(struct typist *typist)
{
    typist->stalled = buf_len(&typist->echo) >= ECHO_AHEAD;
    return !typist->stalled;
}

static void send_echo(struct typist *typist)
{
    if (typist->translate_echo && buf_len(&typist->echo) > 0)
        typist->translate_echo(typist, buf_span(&typist->echo));
    else
        session_echo(typist->session, buf_span(&typist->echo));
    buf_clear(&typist->echo);
    if (typist->stalled)
        session_want_input(typist->session);
    typist->stalled = false;
}

void typist_flush(struct typist *typist)
{
    if (session_can_write(typist->session))
        send_echo(typist);
}

void typist_invalidate(struct typist *typist)
{
    typist->editor.columns = typist->session->window.columns;
    if (buf_len(&typist->echo) == 0)
        editor_repeat(&typist->editor, &typist->echo);
}

void typist_begin_output(struct typist *typist)
{
    editor_hide(&typist->editor, &typist->echo);
    send_echo(typist);
}

void typist_output(struct typist *typist, struct span output)
{
    if (output.len > 0)
        session_write(typist->session, output);
    editor_follow(&typist->editor, output);
    editor_show(&typist->editor, &typist->echo);
    send_echo(typist);
}
