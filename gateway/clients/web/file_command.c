#include "gateway/clients/web/file_command.h"

#include <stdlib.h>

#include "gateway/net/timer.h"
#include "gateway/session/session.h"
#include "gateway/viewers/command/command.h"

/* What may still come after a pause: the codec's share, and that of its sockets. */
enum { INPUT_MAX = 8 * CODEC_FEED_MAX };

struct file_command {
    struct websocket *socket;
    struct client *client;
    struct remote_command *command;
    struct timer *next_step;
    struct buf input; /* that the command has not taken */
    bool paused, input_ends, over;
};

/* With no farewell the command is over, or else the page has gone. */
static void end(void *owner, const struct farewell *farewell)
{
    struct file_command *run = owner;

    remote_command_free(run->command, farewell);
    if (run->socket)
        websocket_release(run->socket);
    if (run->client)
        client_free(run->client);
    timer_free(run->next_step);
    buf_clear(&run->input);
    free(run);
}

static void give_input(struct file_command *run)
{
    if (!run->paused && buf_len(&run->input) > 0)
        buf_consume(&run->input, remote_command_input(run->command, buf_span(&run->input)));
    if (run->input_ends && buf_len(&run->input) == 0) {
        run->input_ends = false;
        remote_command_end_input(run->command);
    }
    websocket_pause(run->socket, buf_len(&run->input) > 0);
}

/* A socket that is released has only seconds left, so the output must have gone before. */
static void step(void *owner)
{
    struct file_command *run = owner;

    if (!run->over)
        give_input(run);
    else if (!websocket_busy(run->socket))
        end(run, NULL);
}

static void command_write(void *owner, struct span bytes)
{
    const struct file_command *run = owner;

    websocket_send(run->socket, MESSAGE_BINARY, bytes);
}

static void command_say(void *owner, struct span text)
{
    const struct file_command *run = owner;

    websocket_note(run->socket, "say", text);
}

static void command_progress(void *owner, const char *text)
{
    const struct file_command *run = owner;

    if (!websocket_busy(run->socket))
        websocket_note(run->socket, "progress", span_of_text(text));
}

static bool command_busy(const void *owner)
{
    const struct file_command *run = owner;

    return websocket_busy(run->socket);
}

static void command_pause(void *owner, bool paused)
{
    struct file_command *run = owner;

    run->paused = paused;
    if (!paused)
        timer_start(run->next_step, 0);
}

static void command_finish(void *owner, enum remote_command_status status)
{
    struct file_command *run = owner;
    const char digit = (char)('0' + status);

    websocket_note(run->socket, "exit", span_of(&digit, 1));
    run->over = true;
    timer_start(run->next_step, 0);
}

static void on_message(void *owner, enum message_kind kind, struct span bytes)
{
    struct file_command *run = owner;

    if (run->over)
        return;
    if (kind == MESSAGE_TEXT)
        run->input_ends = true;
    if (kind == MESSAGE_TEXT || buf_append(&run->input, bytes))
        give_input(run);
    else
        end(run, &(struct farewell){.sentence = OUT_OF_MEMORY, .failed = true});
}

static void on_writable(void *owner)
{
    struct file_command *run = owner;

    if (run->over)
        end(run, NULL);
    else
        remote_command_writable(run->command);
}

static void on_closed(void *owner, const char *fault UNUSED)
{
    struct file_command *run = owner;

    run->socket = NULL;
    end(run, NULL);
}

static void aim(struct client *client, const struct session *session)
{
    if (!session)
        return;
    client->commanded = session->subject.session;
    memcpy(client->target, session->config->name, strlen(session->config->name) + 1);
}

static void start(struct file_command *run, const struct arrival *arrival)
{
    static const struct websocket_events EVENTS = {
        .message = on_message, .writable = on_writable, .closed = on_closed};
    static const struct remote_command_ops OPS = {.write = command_write,
                                                  .say = command_say,
                                                  .progress = command_progress,
                                                  .busy = command_busy,
                                                  .pause = command_pause,
                                                  .finish = command_finish};
    char line[INSTRUCTION_LINE_MAX + 1];

    run->client->dismissed = end;
    run->client->owner = run;
    run->socket = arrival->socket;
    run->input = buf_with_cap(INPUT_MAX);
    websocket_hand_over(run->socket, &EVENTS, run);
    request_argument(arrival->request, "line", line, sizeof line);
    run->command = remote_command_new(run->client, line, false, &OPS, run);
    if (!run->command)
        end(run, NULL);
}

const char *file_command_arrive(const struct arrival *arrival)
{
    const struct client *tab = tab_client(arrival);
    const char *refusal = OUT_OF_MEMORY;

    if (!tab)
        return "Files are only for a page that is connected and logged in.";
    struct file_command *run = calloc(1, sizeof *run);
    if (!run)
        return refusal;
    run->next_step = timer_new(step, run);
    run->client = run->next_step ? client_fork(tab, &refusal) : NULL;
    if (!run->client) {
        end(run, NULL);
        return refusal;
    }
    aim(run->client, tab->session);
    start(run, arrival);
    return NULL;
}
