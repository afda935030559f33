#include "gateway/commands/simulate_site.h"

#include <stdio.h>
#include <strings.h>
#include <time.h>

#include "protocols/mode4a/deck.h"
#include "protocols/mode4a/text.h"

enum { PAPER_MAX = 1024 * 1024, PRINT_LINES_AT_ONCE = 10 };

static const char GREETING[] = "\nTERMGATE MODE 4A SIMULATOR. THIS IS NOT A REAL CDC SYSTEM.\n"
                               "TYPE HELP FOR THE COMMANDS.\n\n";

static const char HELP[] = "ECHO TEXT    SAYS THE TEXT BACK\n"
                           "PRINT TEXT   SENDS IT TO THE PRINTER OF THIS SITE\n"
                           "READ         TAKES A DECK FROM ITS CARD READER, AND LISTS IT\n"
                           "SITE         TELLS ITS ADDRESS\n"
                           "TIME         TELLS THE DATE AND TIME\n"
                           "LOGOUT       ENDS THE SESSION\n";

static const struct manner {
    const char *prompt, *logged_out;
    char new_page, double_space;
} MANNERS[] = {
    [MODE4A_INTERCOM] = {"COMMAND- ", "PRESS ENTER TO START AGAIN", 'A', 'J'},
    [MODE4A_EI200] = {"READY.", "TYPE LOGIN,GUEST,GUEST", '1', '0'},
};

void simulated_init(struct simulated_site *site, enum mode4a_dialect dialect, uint8_t number)
{
    *site = (struct simulated_site){.dialect = dialect,
                                    .number = number,
                                    .deck = buf_with_cap(PAPER_MAX),
                                    .paper = buf_with_cap(2 * PAPER_MAX)};
}

void simulated_release(struct simulated_site *site)
{
    buf_clear(&site->deck);
    buf_clear(&site->paper);
}

/* Adds to the last WRITE if it is for the same device, or else starts another. */
static void send_text(struct simulated_site *site, uint8_t e_code, struct span text)
{
    if (site->write_count == 0 || site->writes[site->write_count - 1].e_code != e_code) {
        if (site->write_count == COUNT_OF(site->writes))
            return;
        site->writes[site->write_count++] = (struct simulated_write){.e_code = e_code};
    }
    struct simulated_write *write = &site->writes[site->write_count - 1];
    struct buf data = buf_over(write->data + write->len, sizeof write->data - write->len);

    for (; text.len > 0; span_split(&text, 1)) {
        mode4a_encode_text(site->dialect, span_split_at(&text, '\n'), &data);
        if (text.len > 0)
            mode4a_encode_line_end(site->dialect, &data);
    }
    write->len += buf_len(&data);
}

static PRINTF_LIKE(2, 3) void say(struct simulated_site *site, const char *format, ...)
{
    char text[MODE4A_DATA_MAX];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    send_text(site, MODE4A_E1, span_of_text(text));
}

/* A listing goes block by block, as the site asks for it, and the prompt ends it. */
static void print_or_prompt(struct simulated_site *site)
{
    struct span paper = buf_span(&site->paper), rest = paper;

    for (int i = 0; i < PRINT_LINES_AT_ONCE; i++) {
        span_split_at(&rest, '\n');
        span_split(&rest, 1);
    }
    if (paper.len > 0)
        send_text(site, MODE4A_E2, span_of(paper.data, paper.len - rest.len));
    else
        say(site, "%s", MANNERS[site->dialect].prompt);
    site->printing = paper.len > 0;
    buf_consume(&site->paper, paper.len - rest.len);
}

static void begin_listing(struct simulated_site *site, const char *title)
{
    const struct manner *manner = &MANNERS[site->dialect];

    buf_clear(&site->paper);
    buf_printf(&site->paper, "%cSIMULATOR LISTING\n%c%s\n", manner->new_page, manner->double_space,
               title);
}

static void tell_time(struct simulated_site *site)
{
    time_t now = time(NULL);
    struct tm utc;
    char text[32];

    strftime(text, sizeof text, "%Y-%m-%d %H.%M.%S", gmtime_r(&now, &utc));
    say(site, "%s UTC\n", text);
}

static void obey(struct simulated_site *site, const char *verb, const char *rest)
{
    if (!site->greeted)
        say(site, "%s", GREETING);
    site->greeted = true;
    if (strcasecmp(verb, "HELP") == 0)
        say(site, "%s", HELP);
    else if (strcasecmp(verb, "ECHO") == 0)
        say(site, "%s\n", rest);
    else if (strcasecmp(verb, "PRINT") == 0)
        begin_listing(site, rest);
    else if (strcasecmp(verb, "SITE") == 0)
        say(site, "SITE %02X\n", site->number);
    else if (strcasecmp(verb, "TIME") == 0)
        tell_time(site);
    else if (strcasecmp(verb, "%A") == 0)
        say(site, "USER ABORT\n");
    else if (verb[0] && strcasecmp(verb, "LOGIN") != 0)
        say(site, "THE SIMULATOR HAS NO COMMAND %s. TRY HELP.\n", verb);
    print_or_prompt(site);
}

static void decode(const struct simulated_site *site, struct span data, struct buf *text)
{
    const struct mode4a_frame frame = {.code = MODE4A_READ, .data = data};
    uint8_t storage[MODE4A_DATA_MAX];
    struct buf script = buf_over(storage, sizeof storage);

    mode4a_decode(site->dialect, &frame, &(bool){false}, &script);
    mode4a_render(buf_span(&script), MODE4A_PAPER, false, text);
}

static void hear_command(struct simulated_site *site, const char *verb, const char *rest)
{
    bool may_enter = site->greeted || site->dialect != MODE4A_EI200 ||
                     (strcmp(verb, "LOGIN") == 0 && strcmp(rest, "GUEST,GUEST") == 0);

    site->reading = may_enter && strcasecmp(verb, "READ") == 0;
    site->cards = 0;
    buf_clear(&site->deck);
    buf_clear(&site->paper);
    if (!may_enter) {
        say(site, "NOT LOGGED IN TO THE SIMULATOR. %s.\n", MANNERS[site->dialect].logged_out);
    } else if (strcasecmp(verb, "LOGOUT") == 0) {
        say(site, "LOGGED OUT OF THE SIMULATOR. %s.\n", MANNERS[site->dialect].logged_out);
        site->greeted = false;
    } else if (site->reading) {
        send_text(site, MODE4A_E3, span_of_text(""));
    } else {
        obey(site, verb, rest);
    }
}

static void hear_line(struct simulated_site *site, struct span data)
{
    char text[MODE4A_COLUMNS + 1] = "";
    struct buf line = buf_over(text, sizeof text - 1);

    decode(site, data, &line);
    text[strcspn(text, "\n")] = '\0';
    char *verb = text + strspn(text, " ");
    char *rest = verb + strcspn(verb, " ,");
    if (*rest)
        *rest++ = '\0';
    hear_command(site, verb, rest);
}

/* A separator card has its code after an ESC, which takes no column. */
static void list_card(struct simulated_site *site, struct span *block)
{
    bool separator = block->data[0] == mode4a_escape(site->dialect);
    struct span card = span_split(block, MODE4A_COLUMNS + separator);
    char text[MODE4A_COLUMNS];
    struct buf line = buf_over(text, sizeof text);

    if (separator)
        buf_append_text(&line,
                        card.len > 1 && card.data[1] == DECK_END_OF_RECORD ? "--EOR--" : "--EOF--");
    else
        decode(site, card, &line);
    int len = (int)buf_len(&line);
    while (len > 0 && text[len - 1] == ' ')
        len--;
    buf_printf(&site->deck, " %.*s\n", len, text);
    site->cards++;
}

static void hear_cards(struct simulated_site *site, const struct mode4a_frame *read)
{
    char title[MODE4A_COLUMNS];

    for (struct span block = read->data; block.len > 0;)
        list_card(site, &block);
    site->reading = read->e_code == MODE4A_E3;
    if (site->reading) {
        send_text(site, MODE4A_E3, span_of_text(""));
        return;
    }
    snprintf(title, sizeof title, "%u CARDS READ, WITH THE END OF FILE. NONE WAS RUN.",
             site->cards);
    begin_listing(site, title);
    buf_append(&site->paper, buf_span(&site->deck));
    say(site, "%u CARDS READ.\n", site->cards);
    print_or_prompt(site);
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
    else if (site->printing)
        print_or_prompt(site);
    else
        say(site, "CARDS CAME WITHOUT A READ, AND WERE IGNORED.\n");
    return true;
}

struct mode4a_frame simulated_ask(const struct simulated_site *site, bool again)
{
    struct mode4a_frame frame = {
        .site = site->number, .station = MODE4A_STATION | site->sequence, .code = MODE4A_POLL};

    if (site->write_count > 0) {
        frame.station ^= MODE4A_SEQUENCE_BIT | MODE4A_DEVICE_BIT;
        frame.code = MODE4A_WRITE;
        frame.data = span_of(site->writes[0].data, site->writes[0].len);
        frame.e_code = site->writes[0].e_code;
    } else if (again) {
        frame.station |= MODE4A_DEVICE_BIT;
    }
    return frame;
}
