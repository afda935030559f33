/* A job's life, and the two that only type and look. */
#include "gateway/hosts/job/job.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/job/inside.h"
#include "gateway/net/timer.h"
#include "protocols/es7922/keyboard.h"

/* A host frees the keyboard between the parts of one answer, so only silence shows its end. */
enum { QUIET_MS = 250 };

void job_fail(struct job *job, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!job->failure[0])
        vsnprintf(job->failure, sizeof job->failure, format, arguments);
    va_end(arguments);
}

bool job_is_past(struct job *job, uint64_t deadline_ms)
{
    uint64_t now = timer_now_ms();

    if (now < deadline_ms)
        timer_start(job->timer, deadline_ms - now);
    return now >= deadline_ms;
}

void job_send(struct job *job)
{
    job->asked_ms = timer_now_ms();
    job->heard = false;
    session_touch(job->display->session);
    job->display->events->aid(job->display);
}

static bool host_has_keyboard(const struct job *job)
{
    return keyboard_must_wait(&job->display->station, (struct stroke){.action = ACTION_AID});
}

bool job_has_keyboard(struct job *job)
{
    uint64_t deadline = job->asked_ms + job->timeout_ms;

    if (!host_has_keyboard(job))
        return job_is_past(job, MIN_OF(deadline, job->heard_ms + DISPLAY_UNLOCK_DELAY_MS));
    job->done = job_is_past(job, deadline);
    if (job->done)
        job_fail(job, "The host keeps the keyboard locked. Nothing was typed.");
    return false;
}

void job_enter(struct job *job, struct span text)
{
    job->done = !keyboard_enter(&job->display->station, text);
    if (job->done)
        job_fail(job, "The screen has no input field with room for %zu characters.", text.len);
    else
        job_send(job);
}

static struct span screen_text(const struct job *job, char storage[static RENDER_TEXT_MAX])
{
    struct buf text = buf_over(storage, RENDER_TEXT_MAX - 1);

    render_text(&job->display->station.screen, &job->display->view.font, &text);
    storage[buf_len(&text)] = '\0';
    return buf_span(&text);
}

void job_print_screen(struct job *job, bool as_message)
{
    char storage[RENDER_TEXT_MAX];
    struct span text = screen_text(job, storage);

    while (as_message && text.len > 1 && text.data[text.len - 2] == '\n')
        text.len--;
    if (job->errand)
        errand_print(job->errand, text, as_message);
}

static void type_text(struct job *job)
{
    uint8_t storage[INSTRUCTION_LINE_MAX];
    struct buf text = buf_over(storage, sizeof storage);
    struct span rest = span_of_text(job->errand->instruction.text);
    uint32_t code;

    while (utf8_take(&rest, &code)) {
        struct stroke stroke = keymap_character(code, job->display->page);

        if (stroke.action != ACTION_CHARACTER) {
            job_fail(job, "U+%04X cannot be typed in code page %03u. Nothing was typed.",
                     (unsigned)code, job->display->page->number);
            job->done = true;
            return;
        }
        buf_append_u8(&text, (uint8_t)stroke.value);
    }
    if (job_has_keyboard(job)) {
        job_enter(job, buf_span(&text));
        job->phase = job->done ? JOB_QUEUED : JOB_WATCHING;
    }
}

static void watch(struct job *job)
{
    const struct instruction *instruction = &job->errand->instruction;
    bool answered = instruction->verb == INSTRUCTION_SCREEN || job->heard;
    char text[RENDER_TEXT_MAX];

    screen_text(job, text);
    if (job_is_past(job, job->asked_ms + job->timeout_ms)) {
        job_fail(job, instruction->until[0] ? "The screen did not come to hold the text in time."
                                            : "The host did not finish its answer in time.");
        job->done = true;
    } else if (instruction->until[0]) {
        job->done = answered && strstr(text, instruction->until);
    } else if (answered && !host_has_keyboard(job)) {
        job->done = job_is_past(job, job->heard_ms + QUIET_MS);
    }
}

static void converse(struct job *job)
{
    if (!job->errand || job->failure[0])
        job->done = true;
    else if (job->phase == JOB_QUEUED && job->errand->instruction.verb == INSTRUCTION_TYPE)
        type_text(job);
    else
        job->phase = JOB_WATCHING;
    if (!job->done && job->phase == JOB_WATCHING)
        watch(job);
    session_await(job->display->session, !job->done);
}

static void report(struct job *job)
{
    char sentence[JOB_SENTENCE_SIZE] = "";

    if (job->phase == JOB_WATCHING)
        job_print_screen(job, false);
    if (job->copy && !job->failure[0])
        copy_describe(job, sentence);
    errand_finish(job->errand, job->failure[0] ? ERRAND_FAILED : ERRAND_DONE,
                  job->failure[0] ? job->failure : sentence);
}

static void end_first(struct display *display)
{
    struct job *job = display->job;

    if (job->errand)
        report(job);
    display->job = job->next;
    copy_free(job->copy);
    timer_free(job->timer);
    free(job);
}

void job_advance(struct display *display)
{
    for (struct job *job; (job = display->job); end_first(display)) {
        timer_stop(job->timer);
        if (job->errand && job->errand->instruction.file.name[0] && !job->copy && !copy_start(job))
            job_fail(job, OUT_OF_MEMORY);
        if (job->copy)
            copy_advance(job);
        else
            converse(job);
        if (!job->done)
            return;
    }
}

bool job_holds_keyboard(const struct display *display)
{
    const struct job *job = display->job;

    return job && (!job->errand || job->errand->instruction.verb != INSTRUCTION_SCREEN);
}

void job_note_output(struct display *display)
{
    if (!display->job)
        return;
    display->job->heard = true;
    display->job->heard_ms = timer_now_ms();
}

void job_interrupt(struct display *display)
{
    if (display->job->phase == JOB_FINISHING)
        return;
    /* The second time, the host is not waited for. */
    if (display->job->failure[0])
        display->job->timeout_ms = 0;
    job_fail(display->job, "Reset was pressed at the terminal.");
    timer_start(display->job->timer, 0);
}

/* A host may well hang up in answer to what was typed. */
void job_end_all(struct display *display)
{
    for (struct job *job; (job = display->job); end_first(display)) {
        bool answered = job->phase == JOB_WATCHING && job->heard && job->errand &&
                        !job->errand->instruction.until[0];

        if (job->phase != JOB_FINISHING && !answered)
            job_fail(job, "The session has ended: %s", display->session->sentence);
    }
}

bool job_uses_screen(const struct display *display)
{
    return display->job && display->job->phase == JOB_COPYING;
}

static void on_timer(void *owner)
{
    display_settle(((struct job *)owner)->display);
}

static void start(struct session *session, struct errand *errand)
{
    struct display *display = session->link;
    struct job first = {.display = display, .errand = errand}, *job, **last = &display->job;

    if (errand->instruction.verb == INSTRUCTION_SCREEN && !errand->instruction.until[0]) {
        first.phase = JOB_WATCHING;
        report(&first);
        return;
    }
    if (*last && !(*last)->errand)
        last = &(*last)->next;
    if (*last) {
        errand_finish(errand, ERRAND_FAILED, "Another command is using the session.");
        return;
    }
    if (!(job = malloc(sizeof *job)) || !(first.timer = timer_new(on_timer, job))) {
        free(job);
        errand_finish(errand, ERRAND_FAILED, OUT_OF_MEMORY);
        return;
    }
    first.timeout_ms = errand->instruction.timeout_seconds * UINT64_C(1000);
    first.asked_ms = timer_now_ms();
    *job = first;
    errand->job = *last = job;
    display_settle(display);
}

static size_t input(struct errand *errand, struct span bytes)
{
    struct job *job = errand->job;

    if (errand->instruction.verb != INSTRUCTION_PUT)
        return bytes.len;
    return job->copy ? copy_input(job, bytes) : 0;
}

static void wake(struct errand *errand)
{
    on_timer(errand->job);
}

static void abandon(struct errand *errand)
{
    struct job *job = errand->job, *first = job->display->job;

    job->errand = NULL;
    job_fail(job, "The client has gone.");
    if (job == first) {
        timer_start(job->timer, 0);
        return;
    }
    first->next = NULL;
    timer_free(job->timer);
    free(job);
}

const struct errand_driver job_driver = {start, input, wake, abandon};
