#include "gateway/commands/simulate_site.h"

#include <stdio.h>
#include <strings.h>
#include <time.h>

#include "protocols/mode4a/text.h"

#define PROMPT "COMMAND- "

static const char GREETING[] = "\nTERMGATE MODE 4A SIMULATOR. THIS IS NOT A REAL CDC SYSTEM.\n"
                               "TYPE HELP FOR THE COMMANDS.\n\n";

static const char HELP[] = "ECHO TEXT    SAYS THE TEXT BACK\n"
                           "PRINT TEXT   SENDS IT TO THE PRINTER OF THIS SITE\n"
                           "READ         TAKES A DECK FROM ITS CARD READER\n"
                           "SITE         TELLS ITS ADDRESS\n"
                           "TIME         TELLS THE DATE AND TIME\n"
                           "LOGOUT       ENDS THE SESSION\n";

/* Adds to the last WRITE if it is for the same device, or else starts another. */
static PRINTF_LIKE(3, 4) void say(struct simulated_site *site, uint8_t e_code, const char *format,
                                  ...)
{
    va_list arguments;

    if (site->write_count == 0 || site->writes[site->write_count - 1].e_code != e_code) {
        if (site->write_count == COUNT_OF(site->writes))
            return;
        site->writes[site->write_count++] = (struct simulated_write){.e_code = e_code};
    }
    char *text = site->writes[site->write_count - 1].text;

    va_start(arguments, format);
    vsnprintf(text + strlen(text), sizeof site->writes->text - strlen(text), format, arguments);
    va_end(arguments);
}

static void tell_time(struct simulated_site *site)
{
    time_t now = time(NULL);
    struct tm utc;
    char text[32];

    strftime(text, sizeof text, "%Y-%m-%d %H.%M.%S", gmtime_r(&now, &utc));
    say(site, MODE4A_E1, "%s UTC\n", text);
}

static void obey(struct simulated_site *site, const char *verb, const char *rest)
{
    if (strcasecmp(verb, "HELP") == 0)
        say(site, MODE4A_E1, "%s", HELP);
    else if (strcasecmp(verb, "ECHO") == 0)
        say(site, MODE4A_E1, "%s\n", rest);
    else if (strcasecmp(verb, "PRINT") == 0)
        say(site, MODE4A_E2, "ASIMULATOR LISTING\nJ%s\n", rest);
    else if (strcasecmp(verb, "SITE") == 0)
        say(site, MODE4A_E1, "SITE %02X\n", site->number);
    else if (strcasecmp(verb, "TIME") == 0)
        tell_time(site);
    else if (verb[0])
        say(site, MODE4A_E1, "THE SIMULATOR HAS NO COMMAND %s. TRY HELP.\n", verb);
}

static void hear_line(struct simulated_site *site, struct span line)
{
    char text[MODE4A_COLUMNS + 1];

    snprintf(text, sizeof text, "%.*s", (int)line.len, (const char *)line.data);
    char *verb = text + strspn(text, " ");
    char *rest = verb + strcspn(verb, " ,");
    if (*rest)
        *rest++ = '\0';

    site->reading = strcasecmp(verb, "READ") == 0;
    site->cards = 0;
    if (strcasecmp(verb, "LOGOUT") == 0) {
        say(site, MODE4A_E1, "LOGGED OUT OF THE SIMULATOR. PRESS ENTER TO START AGAIN.\n");
        site->greeted = false;
    } else if (site->reading) {
        say(site, MODE4A_E3, "WAITING FOR CARDS.\n");
    } else {
        if (!site->greeted)
            say(site, MODE4A_E1, "%s", GREETING);
        obey(site, verb, rest);
        say(site, MODE4A_E1, PROMPT);
        site->greeted = true;
    }
}

static void hear_cards(struct simulated_site *site, const struct mode4a_frame *read)
{
    site->cards += (unsigned)(read->data.len / MODE4A_COLUMNS);
    site->reading = read->e_code == MODE4A_E3;
    if (site->reading) {
        say(site, MODE4A_E3, "%s", "");
        return;
    }
    say(site, MODE4A_E2,
        "ASIMULATOR LISTING\nJ%u CARDS READ, WITH THE END OF FILE. NONE WAS RUN.\n", site->cards);
    say(site, MODE4A_E1, "%u CARDS READ.\n" PROMPT, site->cards);
}

bool simulated_hear(struct simulated_site *site, const struct mode4a_frame *reply)
{
    if (reply->code == MODE4A_ACK && site->write_count > 0) {
        site->sequence ^= MODE4A_SEQUENCE_BIT;
        memmove(site->writes, site->writes + 1, --site->write_count * sizeof *site->writes);
        return true;
    }
    if (reply->code != MODE4A_READ)
        return false;
    if (reply->e_code == MODE4A_E1)
        hear_line(site, reply->data);
    else if (site->reading)
        hear_cards(site, reply);
    else
        say(site, MODE4A_E1, "%s", "");
    return true;
}

struct mode4a_frame simulated_ask(const struct simulated_site *site, bool again)
{
    struct mode4a_frame frame = {
        .site = site->number, .station = MODE4A_STATION | site->sequence, .code = MODE4A_POLL};

    if (site->write_count > 0) {
        frame.station ^= MODE4A_SEQUENCE_BIT | MODE4A_DEVICE_BIT;
        frame.code = MODE4A_WRITE;
        frame.data = span_of_text(site->writes[0].text);
        frame.e_code = site->writes[0].e_code;
    } else if (again) {
        frame.station |= MODE4A_DEVICE_BIT;
    }
    return frame;
}
