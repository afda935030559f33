#include "gateway/session/errand/errand.h"

#include <stdlib.h>

#include "gateway/session/access.h"
#include "protocols/base/utf8.h"

bool errand_can_write(const struct errand *errand)
{
    return !errand->ops->busy(errand->client);
}

void errand_write(struct errand *errand, struct span bytes)
{
    guest_touch(errand->guest);
    if (bytes.len > 0)
        errand->ops->write(errand->client, bytes);
}

void errand_print(struct errand *errand, struct span lines, bool as_message)
{
    void (*send)(void *, struct span) = as_message ? errand->ops->say : errand->ops->write;

    if (as_message && errand->mid_line)
        send(errand->client, span_of_text("\n"));
    errand->mid_line = false;
    while (errand->on_terminal && lines.len > 0) {
        send(errand->client, span_split_at(&lines, '\n'));
        send(errand->client, span_of_text("\r\n"));
        span_split(&lines, 1);
    }
    send(errand->client, lines);
}

void errand_progress(struct errand *errand, const char *text)
{
    if (!errand_can_write(errand))
        return;
    errand->ops->say(errand->client, span_of_text("\r"));
    errand->ops->say(errand->client, span_of_text(text));
    errand->mid_line = true;
}

void errand_want_input(struct errand *errand)
{
    if (errand->paused)
        errand->ops->pause(errand->client, false);
    errand->paused = false;
}

void errand_finish(struct errand *errand, enum errand_status status, const char *sentence)
{
    char storage[8 * SENTENCE_SIZE];
    struct buf line = buf_over(storage, sizeof storage);

    errand->over = true;
    errand->job = NULL;
    buf_append_text(&line, status == ERRAND_DONE ? "" : "termgate: ");
    utf8_append_printable(&line, span_of_text(sentence), 2 * SENTENCE_SIZE);
    buf_append_text(&line, status == ERRAND_MISUSED ? " See `help`.\n" : "\n");
    if (*sentence)
        errand_print(errand, buf_span(&line), true);
    /* Not the sentence, which may quote what was to be typed. */
    log_info("command_ended", &errand->guest->subject, "exit status %d", status);
    errand_want_input(errand);
    errand->ops->finish(errand->client, status);
}

static void start_on_session(struct errand *errand)
{
    char refusal[SENTENCE_SIZE];
    struct session *session = access_live_session(errand->guest, refusal);

    if (!session) {
        errand_finish(errand, ERRAND_FAILED, refusal);
        return;
    }
    log_info("command", &session->subject, "%s %s", instruction_verb_name(errand->instruction.verb),
             errand->instruction.file.name);
    errand->driver = session->host->driver->errands;
    errand->driver->start(session, errand);
}

static void start(struct errand *errand, const char *line)
{
    const struct instruction *instruction = &errand->instruction;

    if (!instruction_parse(&errand->instruction, line)) {
        errand_finish(errand, ERRAND_MISUSED, instruction->error);
    } else if (instruction->verb == INSTRUCTION_HELP) {
        errand_print(errand, span_of_text(INSTRUCTION_USAGE), false);
        errand_finish(errand, ERRAND_DONE, "");
    } else if (errand->on_terminal && instruction->file.name[0]) {
        errand_finish(errand, ERRAND_MISUSED, "A terminal would change the file: use ssh -T.");
    } else {
        start_on_session(errand);
    }
}

struct errand *errand_new(struct guest *guest, const char *line, bool on_terminal,
                          const struct errand_ops *ops, void *client)
{
    struct errand *errand = calloc(1, sizeof *errand);

    if (!errand)
        return NULL;
    errand->guest = guest;
    guest->on_errand = true;
    errand->ops = ops;
    errand->client = client;
    errand->on_terminal = on_terminal;
    start(errand, line);
    return errand;
}

size_t errand_input(struct errand *errand, struct span bytes)
{
    size_t taken = errand->job ? errand->driver->input(errand, bytes) : bytes.len;

    guest_touch(errand->guest);
    if (!errand->job)
        return bytes.len;
    errand->paused = taken < bytes.len;
    if (errand->paused)
        errand->ops->pause(errand->client, true);
    errand->driver->wake(errand);
    return taken;
}

void errand_end_input(struct errand *errand)
{
    errand->input_ended = true;
    errand_writable(errand);
}

void errand_writable(struct errand *errand)
{
    if (errand->job)
        errand->driver->wake(errand);
}

void errand_free(struct errand *errand, const struct farewell *farewell)
{
    if (!errand)
        return;
    if (errand->job)
        errand->driver->abandon(errand);
    if (farewell && !errand->over)
        errand_finish(errand, ERRAND_FAILED, farewell->sentence);
    explicit_bzero(errand->instruction.text, sizeof errand->instruction.text);
    free(errand);
}
