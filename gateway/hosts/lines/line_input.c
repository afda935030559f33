#include "gateway/hosts/lines/line_input.h"

/* Keys stop at ECHO_AHEAD. The rest is for the last key, a repeat of the line, and lifting it. */
enum { ECHO_AHEAD = 2048, ECHO_MAX = ECHO_AHEAD + 3 * EDITOR_ECHO_MAX };

_Static_assert((int)ECHO_MAX <= (int)SESSION_WRITE_MAX, "the echo goes out in one write");

void line_input_init(struct line_input *input, struct session *session)
{
    *input = (struct line_input){.session = session,
                                 .editor.columns = session->window.columns,
                                 .echo = buf_with_cap(ECHO_MAX)};
}

void line_input_release(struct line_input *input)
{
    buf_clear(&input->echo);
}

bool line_input_has_room(struct line_input *input)
{
    input->stalled = buf_len(&input->echo) >= ECHO_AHEAD;
    return !input->stalled;
}

static void send_echo(struct line_input *input)
{
    if (input->translate_echo && buf_len(&input->echo) > 0)
        input->translate_echo(input, buf_span(&input->echo));
    else
        session_echo(input->session, buf_span(&input->echo));
    buf_clear(&input->echo);
    if (input->stalled)
        session_want_input(input->session);
    input->stalled = false;
}

void line_input_flush(struct line_input *input)
{
    if (session_can_write(input->session))
        send_echo(input);
}

void line_input_invalidate(struct line_input *input)
{
    input->editor.columns = input->session->window.columns;
    if (buf_len(&input->echo) == 0)
        editor_repeat(&input->editor, &input->echo);
}

void line_input_begin_output(struct line_input *input)
{
    editor_hide(&input->editor, &input->echo);
    send_echo(input);
}

void line_input_output(struct line_input *input, struct span output)
{
    if (output.len > 0)
        session_write(input->session, output);
    editor_follow(&input->editor, output);
    editor_show(&input->editor, &input->echo);
    send_echo(input);
}
