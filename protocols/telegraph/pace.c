#include "protocols/telegraph/pace.h"

#include "protocols/base/util.h"

enum {
    BITS_PER_CHARACTER = 10,
    TICK_MS = 10,     /* a fast line sends several characters at a time, and wakes less */
    CATCH_UP_MS = 20, /* the most time that a line which stood still makes up for */
    NS_PER_MS = 1000000,
};

uint64_t pace_wait_ms(struct pace *pace, uint64_t now_ms)
{
    uint64_t now_ns = now_ms * NS_PER_MS;

    if (pace->due_ns > now_ns)
        return MAX_OF((pace->due_ns - now_ns + NS_PER_MS - 1) / NS_PER_MS, (uint64_t)TICK_MS);
    if (now_ns - pace->due_ns > (uint64_t)CATCH_UP_MS * NS_PER_MS)
        pace->due_ns = now_ns;
    return 0;
}

void pace_spend(struct pace *pace, uint64_t characters)
{
    if (pace->baud > 0)
        pace->due_ns += characters * BITS_PER_CHARACTER * 1000 * NS_PER_MS / pace->baud;
}
