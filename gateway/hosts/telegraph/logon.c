/* A line's part in scripts: the logon, and the transcript that a logout starts from. */
#include "gateway/hosts/telegraph/line.h"
#include "protocols/telegraph/transcript.h"

static const char *apply(void *owner, const struct script_rule *rule)
{
    struct line *line = owner;

    if (line->session->blocked)
        return "the operator has blocked the terminal";
    buf_clear(&line->transcript);
    line->carrier->apply_logon(line, rule);
    return NULL;
}

static void greet(struct line *line, struct span greeting)
{
    uint8_t storage[TRANSCRIPT_MAX];
    struct buf encoded = buf_over(storage, sizeof storage);

    transcript_encode(greeting, &line->settings->charset, &encoded);
    line->carrier->greet(line, buf_span(&encoded));
}

/* A run that has failed stays, and so keeps the host's output from the user to the end. */
static void on_ended(void *owner, const char *failure)
{
    struct line *line = owner;
    struct session *session = line->session;

    if (failure) {
        log_warning("logon_failed", &session->subject, "%s", failure);
        session_end(session, "The gateway could not log on to %s.", session->config->name);
        return;
    }
    greet(line, script_run_greeting(line->logon));
    script_run_free(line->logon);
    line->logon = NULL;
    line->logged_on = true;
    session_want_input(session);
    line->carrier->advance(line);
}

bool line_start_logon(struct line *line)
{
    static const struct script_events EVENTS = {.apply = apply, .ended = on_ended};

    if (!line_awaits_logon(line))
        return false;
    line->logon = script_run_start(line->logins->scripts.logon, &EVENTS, line);
    if (!line->logon)
        session_end(line->session, OUT_OF_MEMORY);
    return line->logon != NULL;
}

bool line_awaits_logon(const struct line *line)
{
    return line->logins->scripts.logon && !line->logged_on;
}

void line_feed_script(struct script_run *run, const struct charset *charset, struct span output)
{
    uint8_t storage[TRANSCRIPT_MAX];
    struct buf text = buf_over(storage, sizeof storage);

    transcript_append(&text, charset, output);
    script_run_output(run, buf_span(&text));
}

bool line_hear(struct line *line, const struct charset *charset, struct span output)
{
    if (line->logins->scripts.logout)
        transcript_append(&line->transcript, charset, output);
    if (line->logon)
        line_feed_script(line->logon, charset, output);
    return !line_awaits_logon(line);
}

void line_note_typed(struct line *line, struct span typed)
{
    if (buf_len(&line->transcript) > 0 && typed.len > 0 &&
        memchr(typed.data, line->settings->line_end[0], typed.len))
        buf_clear(&line->transcript);
}
