/*
 * One run of a `logon` or `logout` script, on a screen or on a line. Each time that the host has
 * answered and is quiet, it stops if the host shows `until`, or else applies the first rule that
 * fits. If none does, it waits for more.
 *
 * While a logon runs, its driver shows and traces none of what passes.
 */
#pragma once

#include "gateway/config/script.h"

enum { SCRIPT_STEPS_MAX = 30 };

/* These come from the loop, never from inside a call made here. */
struct script_events {
    /* Whether the screen holds `text`. NULL for a line: see script_run_output(). */
    bool (*holds)(void *owner, const char *text);
    /* Types `rule->type` and Enter, or presses `rule->key`. Returns NULL, or why it cannot. */
    const char *(*apply)(void *owner, const struct script_rule *rule);
    /* The last event, and the only one that may free the run. `failure` holds nothing that was
     * typed or shown, lasts until then, and is NULL on success. */
    void (*ended)(void *owner, const char *failure);
};

/*
 * Its seconds start now, and its first step follows the first answer. To go by what the host has
 * already said, report that as an answer. `script` must outlive the run. NULL without memory.
 */
struct script_run *script_run_start(const struct script *script, const struct script_events *events,
                                    void *owner);
void script_run_free(struct script_run *run); /* takes NULL */

/* The host cannot be asked for so long, which is added to the run's seconds. */
void script_run_postpone(struct script_run *run, uint64_t delay_ms);

/* The host has answered. The next step follows unless it says more. `apply` may call this. */
void script_run_answered(struct script_run *run);

/* The host has more to say, or cannot be typed at: no step until it has answered again. */
void script_run_wait(struct script_run *run);

/* A line's answer, in UTF-8. Rules are matched against the last 4 KB since the last step. */
void script_run_output(struct script_run *run, struct span text);

/* After a line's logon: that output, with nothing in it that was typed, for the user to see. */
struct span script_run_greeting(struct script_run *run);

/*
 * Finds the first place where `shown` repeats, as whole words in either case, something that
 * `script` types. Texts too short to be a secret, and those that it also waits for, do not count.
 * Empty if there is none.
 */
struct span script_find_secret(const struct script *script, struct span shown);
