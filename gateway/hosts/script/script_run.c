#include "gateway/hosts/script/script_run.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/net/timer.h"

/* A line has no keyboard lock to tell an echo from an answer, so it gets longer. */
enum { SCREEN_QUIET_MS = 250, LINE_QUIET_MS = 500, RECENT_MS = 1000 };
enum { OUTPUT_MAX = 4096, SECRET_MIN = 3, FAILURE_SIZE = 160 };

struct script_run {
    const struct script *script;
    const struct script_events *events;
    void *owner;
    struct timer *quiet, *deadline;
    unsigned steps;
    const struct script_rule *last; /* applied */
    uint64_t applied_ms, deadline_ms;
    bool unmatched, over;
    char failure[FAILURE_SIZE];
    size_t output_len;
    char output[OUTPUT_MAX + 1];
};

static void finish(struct script_run *run, const char *failure)
{
    run->over = true;
    timer_stop(run->quiet);
    timer_stop(run->deadline);
    run->events->ended(run->owner, failure);
}

PRINTF_LIKE(2, 3) static void fail(struct script_run *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(run->failure, sizeof run->failure, format, arguments);
    va_end(arguments);
    finish(run, run->failure);
}

static bool holds(const struct script_run *run, const char *text)
{
    return run->events->holds ? run->events->holds(run->owner, text)
                              : strstr(run->output, text) != NULL;
}

static const struct script_rule *fitting_rule(const struct script_run *run)
{
    for (size_t i = 0; i < run->script->rule_count; i++)
        if (!run->script->rules[i].on || holds(run, run->script->rules[i].on))
            return &run->script->rules[i];
    return NULL;
}

static void step(struct script_run *run, const struct script_rule *rule)
{
    run->steps++;
    run->last = rule;
    run->applied_ms = timer_now_ms();
    run->output[run->output_len = 0] = '\0';

    const char *obstacle = run->events->apply(run->owner, rule);
    if (obstacle)
        fail(run, "rules[%td] cannot be applied: %s", rule - run->script->rules, obstacle);
}

static void on_quiet(void *owner)
{
    struct script_run *run = owner;
    const struct script_rule *rule = fitting_rule(run);

    if (holds(run, run->script->until))
        finish(run, NULL);
    else if (run->steps == SCRIPT_STEPS_MAX)
        fail(run, "the host does not show \"until\" after %d steps", SCRIPT_STEPS_MAX);
    else if (rule)
        step(run, rule);
    else
        run->unmatched = true;
}

static void on_deadline(void *owner)
{
    struct script_run *run = owner;
    bool stepping = run->steps > 1 && timer_now_ms() - run->applied_ms < RECENT_MS;
    const char *why = run->unmatched              ? "no rule fits the host's answer"
                      : stepping                  ? "the host does not show \"until\""
                      : timer_running(run->quiet) ? "the host is still writing"
                                                  : "the host has not answered";

    fail(run, "%s, after %u seconds and %u step%s", why, run->script->seconds, run->steps,
         run->steps == 1 ? "" : "s");
}

struct script_run *script_run_start(const struct script *script, const struct script_events *events,
                                    void *owner)
{
    struct script_run *run = calloc(1, sizeof *run);

    if (!run)
        return NULL;
    run->script = script;
    run->events = events;
    run->owner = owner;
    run->quiet = timer_new(on_quiet, run);
    run->deadline = timer_new(on_deadline, run);
    if (!run->quiet || !run->deadline) {
        script_run_free(run);
        return NULL;
    }
    run->deadline_ms = timer_now_ms();
    script_run_postpone(run, script->seconds * UINT64_C(1000));
    return run;
}

void script_run_postpone(struct script_run *run, uint64_t delay_ms)
{
    run->deadline_ms += delay_ms;
    if (!run->over)
        timer_start(run->deadline, run->deadline_ms - MIN_OF(run->deadline_ms, timer_now_ms()));
}

void script_run_free(struct script_run *run)
{
    if (!run)
        return;
    timer_free(run->quiet);
    timer_free(run->deadline);
    free(run);
}

void script_run_answered(struct script_run *run)
{
    run->unmatched = false;
    if (!run->over)
        timer_start(run->quiet, run->events->holds ? SCREEN_QUIET_MS : LINE_QUIET_MS);
}

void script_run_wait(struct script_run *run)
{
    run->unmatched = false;
    timer_stop(run->quiet);
}

/* NUL is a line's padding. */
void script_run_output(struct script_run *run, struct span text)
{
    if (text.len > OUTPUT_MAX)
        span_split(&text, text.len - OUTPUT_MAX);
    size_t kept = MIN_OF(run->output_len, OUTPUT_MAX - text.len);

    memmove(run->output, run->output + run->output_len - kept, kept);
    for (uint8_t byte; span_take_u8(&text, &byte);)
        if (byte != '\0')
            run->output[kept++] = (char)byte;
    run->output[run->output_len = kept] = '\0';
    script_run_answered(run);
}

static bool is_awaited(const struct script *script, const char *text)
{
    for (size_t i = 0; i < script->rule_count; i++)
        if (script->rules[i].on && strstr(script->rules[i].on, text))
            return true;
    return strstr(script->until, text) != NULL;
}

static bool stands_at(struct span shown, size_t at, const char *text)
{
    size_t end = at + strlen(text);

    return end <= shown.len && strncasecmp((const char *)shown.data + at, text, end - at) == 0 &&
           (at == 0 || !isalnum(shown.data[at - 1])) &&
           (end == shown.len || !isalnum(shown.data[end]));
}

struct span script_find_secret(const struct script *script, struct span shown)
{
    for (size_t at = 0; at < shown.len; at++) {
        for (size_t i = 0; i < script->rule_count; i++) {
            const char *typed = script->rules[i].type;

            if (typed && strlen(typed) >= SECRET_MIN && stands_at(shown, at, typed) &&
                !is_awaited(script, typed))
                return span_of(shown.data + at, strlen(typed));
        }
    }
    return span_of(NULL, 0);
}

struct span script_run_greeting(struct script_run *run)
{
    struct span greeting = span_of(run->output, run->output_len), rest, secret;

    if (run->last && run->last->type && stands_at(greeting, 0, run->last->type))
        span_split(&greeting, strlen(run->last->type));
    for (rest = greeting; (secret = script_find_secret(run->script, rest)).len > 0;) {
        memset(run->output + ((const char *)secret.data - run->output), '*', secret.len);
        span_split(&rest, (size_t)(secret.data - rest.data) + secret.len);
    }
    return greeting;
}
