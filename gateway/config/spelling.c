#include "gateway/config/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

#include "protocols/base/util.h"

enum { WORD_MAX = 40 };

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Letters added, dropped, changed or swapped with their neighbour: Damerau's distance. */
static size_t edits(const char *a, size_t a_len, const char *b, size_t b_len)
{
    unsigned char cost[WORD_MAX + 1][WORD_MAX + 1] = {{0}};

    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            size_t least = i + j;

            if (i > 0 && j > 0) {
                least = MIN_OF(cost[i - 1][j], cost[i][j - 1]) + 1U;
                least = MIN_OF(least, cost[i - 1][j - 1] + (size_t)!same(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                least = MIN_OF(least, cost[i - 2][j - 2] + 1U);
            cost[i][j] = (unsigned char)least;
        }
    }
    return cost[a_len][b_len];
}

void spelling_offer(struct spelling *spelling, const char *known)
{
    size_t typed_len = strlen(spelling->typed), known_len = strlen(known);

    if (typed_len > WORD_MAX || known_len > WORD_MAX)
        return;
    size_t distance = edits(spelling->typed, typed_len, known, known_len);
    bool abbreviated = typed_len >= 3 && strncasecmp(spelling->typed, known, typed_len) == 0;
    bool near = abbreviated || distance <= MAX_OF(typed_len, known_len) / 3;

    if (near && (!spelling->nearest || distance < spelling->distance)) {
        spelling->nearest = known;
        spelling->distance = distance;
    }
}
