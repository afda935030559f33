#include "protocols/channel/interlock.h"

static unsigned rule(char letter, bool broken)
{
    return broken ? INTERLOCK_RULE(letter) : 0;
}

static bool several(unsigned tags)
{
    return tags & (tags - 1);
}

/*
 * ADR-K may join another tag to disconnect. PRC-A can fall while that frame is on its way, so ADR-K
 * is taken for a selection only if it came first or WBR-K is up.
 */
static bool mixes_tags(unsigned tags, unsigned risen, bool connected)
{
    return several(tags & (STR_K | INF_K)) || (!connected && several(tags & NAMING_K) &&
                                               ((risen & (STR_K | INF_K)) || (tags & WBR_K)));
}

unsigned interlock_channel(struct interlock *interlock, unsigned tags)
{
    unsigned before = interlock->channel, unit = interlock->unit;
    unsigned risen = tags & ~before, fallen = before & ~tags;
    bool connected = unit & PRC_A, was_disconnecting = interlock->disconnecting;

    interlock->channel = tags;
    interlock->disconnecting = (tags & ADR_K) && (risen & ADR_K ? connected : was_disconnecting);
    if (!(tags & PRC_K))
        return rule('i', (fallen & PRC_K ? tags : risen) & LINES_K & ~BLK_K);

    bool answered = (unit & (PWR_A | PRC_A)) || !((before & WBR_K) || (unit & STS_A));
    return rule('a', (risen & NAMING_K) && mixes_tags(tags, risen, connected)) |
           rule('e', (risen & (STR_K | INF_K)) && !(unit & NAMING_A)) |
           rule('f', (risen & ADR_K) && !connected && ((before & WBR_K) || (unit & PWR_A))) |
           rule('g', (fallen & ADR_K) && !was_disconnecting && !answered) |
           rule('h', (fallen & ADR_K) && was_disconnecting && connected) |
           rule('j', (risen & WBR_K) && (unit & (PRC_A | PWR_A)));
}

unsigned interlock_unit(struct interlock *interlock, unsigned tags)
{
    unsigned before = interlock->unit, channel = interlock->channel;
    unsigned risen = tags & ~before, fallen = before & ~tags;

    interlock->unit = tags;
    if (!(channel & PRC_K))
        return rule('l', tags & PRC_A);

    bool short_busy = !((before | tags) & (PRC_A | ADR_A | INF_A));
    bool disconnected = (channel & ADR_K) && !lines_select(channel);
    bool unanswered = (before & NAMING_A) && !(channel & NAMING_K);
    return rule('b', several(tags & NAMING_A)) |
           rule('c', (risen & NAMING_A) && (channel & (short_busy ? STR_K | INF_K : NAMING_K))) |
           rule('d', (fallen & NAMING_A) && unanswered && !short_busy) |
           rule('k', (fallen & PRC_A) && !disconnected && (lines_select(channel) || unanswered));
}

const char *interlock_breach(char letter)
{
    static const char *const BREACHES[] = {
        "more than one of ADR-K, STR-K and INF-K is up",
        "more than one of ADR-A, STS-A and INF-A is up",
        "a tag of the unit rose while one of the channel was up",
        "a tag of the unit fell before the channel had answered it",
        "STR-K or INF-K rose with no tag of the unit to answer",
        "ADR-K rose for a selection while WBR-K or PWR-A was up",
        "ADR-K fell in a selection before PRC-A or PWR-A rose, or STS-A fell",
        "ADR-K fell in a disconnection before PRC-A did",
        "a line other than BLK-K is up without PRC-K",
        "WBR-K rose while PRC-A or PWR-A was up",
        "PRC-A fell while the unit was still selected or unanswered",
        "PRC-A is up without PRC-K",
    };

    return BREACHES[letter - 'a'];
}
