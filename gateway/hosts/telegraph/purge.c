#include "gateway/hosts/telegraph/purge.h"

#include <stdlib.h>

#include "gateway/net/timer.h"

enum { ANSWER_MAX = 1024, FLOOD_KEPT = 160 };

enum phase { IDLE, EMPTYING, GATHERING };

/* A phase ends when the host is quiet, and at the latest after its longest time. */
static const struct {
    unsigned quiet_ms, longest_ms;
} TIMES[] = {[EMPTYING] = {50, 300}, [GATHERING] = {200, 2000}};

struct purge {
    struct line *line;
    struct timer *timer;
    enum phase phase;
    uint64_t deadline_ms;
    struct buf answer;
    bool flooded;
};

static void enter(struct purge *purge, enum phase phase)
{
    purge->phase = phase;
    purge->deadline_ms = timer_now_ms() + TIMES[phase].longest_ms;
    timer_start(purge->timer, TIMES[phase].quiet_ms);
}

static void show_answer(struct purge *purge)
{
    struct span answer = buf_span(&purge->answer);

    if (purge->flooded) {
        span_split(&answer, answer.len - MIN_OF(answer.len, (size_t)FLOOD_KEPT));
        span_split_at(&answer, '\r');
    }
    line_store(purge->line, answer);
    buf_clear(&purge->answer);
    purge->phase = IDLE;
}

static void on_timer(void *owner)
{
    struct purge *purge = owner;

    if (purge->phase == EMPTYING)
        enter(purge, GATHERING);
    else
        show_answer(purge);
    purge->line->carrier->advance(purge->line);
}

struct purge *purge_new(struct line *line)
{
    struct purge *purge = malloc(sizeof *purge);
    struct timer *timer = purge ? timer_new(on_timer, purge) : NULL;

    if (!timer) {
        free(purge);
        return NULL;
    }
    *purge = (struct purge){.line = line, .timer = timer, .answer = buf_with_cap(ANSWER_MAX)};
    return purge;
}

void purge_free(struct purge *purge)
{
    if (!purge)
        return;
    timer_free(purge->timer);
    buf_clear(&purge->answer);
    free(purge);
}

void purge_start(struct purge *purge)
{
    if (purge->phase != IDLE || !line_has_output(purge->line))
        return;
    line_discard_output(purge->line);
    purge->flooded = false;
    enter(purge, EMPTYING);
}

bool purge_is_under_way(const struct purge *purge)
{
    return purge->phase != IDLE;
}

bool purge_holds_input(const struct purge *purge)
{
    return purge->phase == EMPTYING;
}

static void gather(struct purge *purge, struct span output)
{
    struct buf *answer = &purge->answer;

    purge->flooded |= output.len > buf_room(answer);
    span_split(&output, output.len - MIN_OF(output.len, (size_t)ANSWER_MAX));
    if (output.len > buf_room(answer))
        buf_consume(answer, output.len - buf_room(answer));
    buf_append(answer, output);
}

bool purge_take(struct purge *purge, struct span output)
{
    uint64_t now_ms = timer_now_ms();

    if (purge->phase == IDLE)
        return false;
    if (purge->phase == GATHERING)
        gather(purge, output);
    timer_start(purge->timer, MIN_OF(TIMES[purge->phase].quiet_ms,
                                     purge->deadline_ms - MIN_OF(purge->deadline_ms, now_ms)));
    return true;
}
