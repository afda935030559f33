/* A run's life, and the two that only type and look. */
#include "gateway/hosts/display/command_run.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/display/internal.h"
#include "gateway/net/timer.h"

/* A host frees the keyboard between the parts of one answer, so only silence shows its end. */
enum { QUIET_MS = 250 };

void command_run_fail(struct command_run *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!run->failure[0])
        vsnprintf(run->failure, sizeof run->failure, format, arguments);
    va_end(arguments);
}

void command_run_send(struct command_run *run)
{
    run->asked_ms = timer_now_ms();
    run->heard = false;
    if (run->display->session)
        session_touch(run->display->session);
    run->display->events->aid(run->display);
}

bool command_run_has_keyboard(struct command_run *run)
{
    uint64_t deadline = run->asked_ms + run->timeout_ms;

    if (!display_host_has_keyboard(run->display))
        return display_is_past(run->display,
                               MIN_OF(deadline, run->heard_ms + DISPLAY_UNLOCK_DELAY_MS));
    run->done = display_is_past(run->display, deadline);
    if (run->done)
        command_run_fail(run, "The host keeps the keyboard locked. Nothing was typed.");
    return false;
}

void command_run_enter(struct command_run *run, struct span text)
{
    run->done = !keyboard_enter(&run->display->station, text);
    if (run->done)
        command_run_fail(run, "The screen has no input field with room for %zu characters.",
                         text.len);
    else
        command_run_send(run);
}

static struct span screen_text(const struct command_run *run, char storage[static RENDER_TEXT_MAX])
{
    struct buf text = buf_over(storage, RENDER_TEXT_MAX - 1);

    render_text(&run->display->station.screen, run->display->shown.font, &text);
    storage[buf_len(&text)] = '\0';
    return buf_span(&text);
}

void command_run_print_screen(struct command_run *run, bool as_message)
{
    char storage[RENDER_TEXT_MAX];
    struct span text = screen_text(run, storage);

    while (as_message && text.len > 1 && text.data[text.len - 2] == '\n')
        text.len--;
    if (run->command)
        remote_command_print(run->command, text, as_message);
}

static bool shows_awaited_text(const struct command_run *run)
{
    char text[RENDER_TEXT_MAX];

    screen_text(run, text);
    return strstr(text, run->command->instruction.until) != NULL;
}

static void type_text(struct command_run *run)
{
    uint8_t storage[2 * INSTRUCTION_LINE_MAX];
    struct buf text = buf_over(storage, sizeof storage);
    uint32_t lacking = display_encode(run->display, run->command->instruction.text, &text);

    if (lacking != 0) {
        command_run_fail(run, "U+%04X cannot be typed in code page %03u. Nothing was typed.",
                         (unsigned)lacking, run->display->page->number);
        run->done = true;
    } else if (command_run_has_keyboard(run)) {
        command_run_enter(run, buf_span(&text));
        run->was_shown = shows_awaited_text(run);
        run->phase = run->done ? RUN_QUEUED : RUN_WATCHING;
    }
}

/* Text that was there before proves nothing until the answer is whole. */
static void watch(struct command_run *run)
{
    const struct instruction *instruction = &run->command->instruction;
    bool answered = instruction->verb == INSTRUCTION_SCREEN || run->heard;
    bool shown = shows_awaited_text(run);

    run->was_shown &= shown;
    if (display_is_past(run->display, run->asked_ms + run->timeout_ms)) {
        command_run_fail(run, shown ? "The host did not finish its answer in time."
                                    : "The screen did not come to hold the text in time.");
        run->done = true;
    } else if (instruction->until[0] && !run->was_shown) {
        run->done = answered && shown;
    } else if (answered && !display_host_has_keyboard(run->display) &&
               (!instruction->until[0] || run->display->station.answer != ANSWER_NOTHING)) {
        run->done = display_is_past(run->display, run->heard_ms + QUIET_MS);
    }
}

static void converse(struct command_run *run)
{
    if (!run->command || run->failure[0])
        run->done = true;
    else if (run->phase == RUN_QUEUED && run->command->instruction.verb == INSTRUCTION_TYPE)
        type_text(run);
    else
        run->phase = RUN_WATCHING;
    if (!run->done && run->phase == RUN_WATCHING)
        watch(run);
    if (run->display->session)
        session_await(run->display->session, !run->done);
}

static void report(struct command_run *run)
{
    char sentence[RUN_SENTENCE_SIZE] = "";

    if (run->phase == RUN_WATCHING)
        command_run_print_screen(run, false);
    if (run->copy && !run->failure[0])
        copy_describe(run, sentence);
    remote_command_finish(run->command,
                          run->failure[0] ? REMOTE_COMMAND_FAILED : REMOTE_COMMAND_DONE,
                          run->failure[0] ? run->failure : sentence);
    run->command = NULL;
}

static void end_first(struct display *display)
{
    struct command_run *run = display->run;

    if (run->command)
        report(run);
    display->run = run->next;
    copy_free(run->copy);
    free(run);
}

void command_run_advance(struct display *display)
{
    if (display->stage == DISPLAY_LOGGING_ON || display_is_halted(display))
        return;
    for (struct command_run *run; (run = display->run); end_first(display)) {
        if (run->command && run->command->instruction.file.name[0] && !run->copy &&
            !copy_start(run))
            command_run_fail(run, OUT_OF_MEMORY);
        if (run->copy)
            copy_advance(run);
        else
            converse(run);
        if (!run->done)
            return;
    }
}

bool command_run_holds_keyboard(const struct display *display)
{
    const struct command_run *run = display->run;

    return run && (!run->command || run->command->instruction.verb != INSTRUCTION_SCREEN);
}

void command_run_note_output(struct display *display)
{
    if (!display->run)
        return;
    display->run->heard = true;
    display->run->heard_ms = timer_now_ms();
}

void command_run_interrupt(struct display *display)
{
    if (display->run->phase == RUN_FINISHING)
        return;
    /* The second time, the host is not waited for. */
    if (display->run->failure[0])
        display->run->timeout_ms = 0;
    command_run_fail(display->run, "Reset was pressed at the terminal.");
    display_wake(display, 0);
}

/* While the terminal is blocked not even the screen is the user's. */
void command_run_note_block(struct display *display)
{
    for (struct command_run *run = display->run; run; run = run->next) {
        if (run->phase != RUN_FINISHING)
            command_run_fail(run, "The operator has blocked this terminal.");
        if (run->phase == RUN_WATCHING)
            run->phase = RUN_QUEUED;
        if (run->command)
            report(run);
    }
    session_await(display->session, false);
}

/* A host may well hang up in answer to what was typed. */
void command_run_note_session_end(struct display *display)
{
    for (struct command_run *run = display->run; run; run = run->next) {
        bool answered = run->phase == RUN_WATCHING && run->heard && run->command &&
                        !run->command->instruction.until[0];

        if (run->phase != RUN_FINISHING && !answered)
            command_run_fail(run, "The session has ended: %s", display->session->sentence);
        if (run->command)
            report(run);
    }
}

void command_run_free_all(struct display *display)
{
    while (display->run)
        end_first(display);
}

bool command_run_uses_screen(const struct display *display)
{
    return display->run && display->run->phase == RUN_COPYING;
}

static void start(struct session *session, struct remote_command *command)
{
    struct display *display = session->link;
    struct command_run first = {.display = display, .command = command}, *run,
                       **last = &display->run;

    if (command->instruction.verb == INSTRUCTION_SCREEN && !command->instruction.until[0] &&
        display->stage == DISPLAY_IN_USE) {
        first.phase = RUN_WATCHING;
        report(&first);
        return;
    }
    while (*last && !(*last)->command)
        last = &(*last)->next;
    if (*last) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED,
                              "Another command is using the session.");
        return;
    }
    if (!(run = malloc(sizeof *run))) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED, OUT_OF_MEMORY);
        return;
    }
    first.timeout_ms = command->instruction.timeout_seconds * UINT64_C(1000);
    first.asked_ms = timer_now_ms();
    *run = first;
    command->run = *last = run;
    display_wake(display, 0);
}

static size_t input(struct remote_command *command, struct span bytes)
{
    struct command_run *run = command->run;

    if (command->instruction.verb != INSTRUCTION_PUT)
        return bytes.len;
    return run->copy ? copy_input(run, bytes) : 0;
}

static void wake(struct remote_command *command)
{
    display_wake(((struct command_run *)command->run)->display, 0);
}

static void abandon(struct remote_command *command)
{
    struct command_run *run = command->run, **link = &run->display->run;

    run->command = NULL;
    command_run_fail(run, "The client has gone.");
    display_wake(run->display, 0);
    if (run == *link)
        return;
    while (*link != run)
        link = &(*link)->next;
    *link = run->next;
    free(run);
}

const struct remote_command_driver command_run_driver = {start, input, wake, abandon};
