#include "gateway/net/turn.h"

#include <stdlib.h>

#include "protocols/base/list.h"

enum { TURN_MS = 100 };

struct turn {
    struct list link;
    union address address;
    struct timer *go, *over;
};

/* For each address, the first has the turn. */
static struct list queue = LIST_EMPTY_AT(queue);

static struct turn *first_for(const union address *address)
{
    LIST_EACH (struct turn, turn, &queue, link)
        if (address_equal(&turn->address, address))
            return turn;
    return NULL;
}

static void begin(struct turn *turn)
{
    timer_start(turn->go, 0);
    timer_start(turn->over, TURN_MS);
}

static void leave(void *owner)
{
    struct turn *turn = owner;
    bool had_turn = !list_is_empty(&turn->link) && first_for(&turn->address) == turn;

    list_remove(&turn->link);
    struct turn *next = had_turn ? first_for(&turn->address) : NULL;

    if (next)
        begin(next);
}

struct turn *turn_new(void)
{
    struct turn *turn = malloc(sizeof *turn);

    if (!turn)
        return NULL;
    *turn = (struct turn){.link = LIST_EMPTY_AT(turn->link), .over = timer_new(leave, turn)};
    if (turn->over)
        return turn;
    free(turn);
    return NULL;
}

void turn_await(struct turn *turn, const union address *address, struct timer *go)
{
    turn->address = *address;
    turn->go = go;
    list_append(&queue, &turn->link);
    if (first_for(address) == turn)
        begin(turn);
}

void turn_free(struct turn *turn)
{
    if (!turn)
        return;
    leave(turn);
    timer_free(turn->over);
    free(turn);
}
