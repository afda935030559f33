#include "gateway/session/choice.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/session/viewer.h"

const char *choice_name(const struct choice *choice, char text[static CLIENT_NAME_SIZE])
{
    snprintf(text, CLIENT_NAME_SIZE, "%s%s%s", choice->host->config->name, choice->name ? "/" : "",
             choice->name ? choice->name : "");
    return text;
}

const char *choice_room(const struct choice *choice, char text[static CLIENT_NAME_SIZE])
{
    if (choice->session)
        snprintf(text, CLIENT_NAME_SIZE,
                 session_is_attached(choice->session) ? "take over" : "resume");
    else if (choice->free == UINT_MAX)
        snprintf(text, CLIENT_NAME_SIZE, "open");
    else
        snprintf(text, CLIENT_NAME_SIZE, "%u free", choice->free);
    return text;
}

size_t choices_match(const struct choices *choices, const char *typed)
{
    char name[CLIENT_NAME_SIZE], *end;
    unsigned long number = strtoul(typed, &end, 10);

    for (size_t i = 0; i < choices->count; i++)
        if (strcasecmp(choice_name(&choices->items[i], name), typed) == 0)
            return i;
    return *end == '\0' && number >= 1 && number <= choices->count ? number - 1 : choices->count;
}

void choices_forget_sessions(struct choices *choices)
{
    size_t kept = 0;

    for (size_t i = 0; i < choices->count; i++) {
        struct choice choice = choices->items[i];
        bool is_take_over = choice.session && session_is_attached(choice.session) && !choice.name;

        choice.session = NULL;
        if (!is_take_over)
            choices->items[kept++] = choice;
    }
    choices->count = kept;
}
