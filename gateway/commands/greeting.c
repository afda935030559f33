#include "gateway/commands/greeting.h"

#include "gateway/config/telegraph.h"
#include "protocols/base/utf8.h"

enum { SHOWN_MAX = 60 };

enum server { SILENT, SSH, WEB, TLS, TN3270, TELNET, MODE4A, OTHER };

static const char *const SERVERS[] = {
    [SILENT] = "it takes the call, and says nothing",
    [SSH] = "an ssh server answered",
    [WEB] = "a web server answered",
    [TLS] = "a TLS server answered",
    [TN3270] = "a telnet server answered and asked for the terminal's type, as TN3270 does",
    [TELNET] = "a telnet server answered",
    [MODE4A] = "a Mode 4A host is polling",
    [OTHER] = "something answered",
};

static bool starts_with(struct span heard, const char *start)
{
    return span_take_prefix(&heard, span_of_text(start));
}

static bool holds(struct span heard, const char *part)
{
    while (heard.len > 0 && !starts_with(heard, part))
        span_split(&heard, 1);
    return heard.len > 0;
}

static enum server recognise(struct span heard)
{
    static const char DO_TERMINAL_TYPE[] = "\xFF\xFD\x18", DO_TN3270E[] = "\xFF\xFD\x28";

    if (heard.len == 0)
        return SILENT;
    if (starts_with(heard, "SSH-"))
        return SSH;
    if (starts_with(heard, "HTTP/"))
        return WEB;
    if (starts_with(heard, "\x15\x03"))
        return TLS;
    if (holds(heard, DO_TERMINAL_TYPE) || holds(heard, DO_TN3270E))
        return TN3270;
    if (starts_with(heard, "\xFF"))
        return TELNET;
    return holds(heard, "\x16\x16\x01") ? MODE4A : OTHER;
}

/* The first run of plain text that is long enough to be words. */
static struct span first_words(struct span heard)
{
    while (heard.len > 0) {
        size_t len = 0;

        while (len < heard.len && heard.data[len] >= ' ' && heard.data[len] <= '~')
            len++;
        if (len >= 4)
            return span_split(&heard, len);
        span_split(&heard, len + 1);
    }
    return heard;
}

static bool is_of_type(const struct host_config *host, const char *type)
{
    return strcmp(host->type->name, type) == 0;
}

static const char *advise_tn3270(enum server server)
{
    if (server == SILENT)
        return "A TN3270 port speaks first. Try \"tls\": true, or the port of Hercules' CNSLPORT.";
    return server == TN3270
               ? NULL
               : "That is no TN3270. For terminal lines, as SIMH has, try \"type\": \"telegraph\".";
}

/* NULL if all is well. */
static const char *advise(const struct host_config *host, enum server server)
{
    bool speaks_telnet = server == TN3270 || server == TELNET;

    if (server == SSH || server == WEB)
        return "Give the port of the emulator's terminals.";
    if (server == TLS)
        return "Try \"tls\": true.";
    if (server == MODE4A)
        return is_of_type(host, "mode4a") ? NULL : "Try \"type\": \"mode4a\".";
    if (is_of_type(host, "tn3270"))
        return advise_tn3270(server);
    if (!is_of_type(host, "telegraph"))
        return speaks_telnet
                   ? "This type has no telnet. Try another port, or the type tn3270 or telegraph."
                   : NULL;

    const struct telegraph_settings *settings = host->settings;
    return speaks_telnet && settings->transport != TELEGRAPH_TELNET
               ? "Try \"transport\": \"telnet\"."
               : NULL;
}

bool greeting_judge(const struct host_config *host, struct span heard, struct buf *verdict)
{
    enum server server = recognise(heard);
    const char *advice = advise(host, server);
    struct span words = first_words(heard);

    buf_printf(verdict, "%s%s", host->tls ? "over TLS, " : "", SERVERS[server]);
    if (words.len > 0) {
        buf_append_text(verdict, ": \"");
        utf8_append_printable(verdict, words, SHOWN_MAX);
        buf_append_u8(verdict, '"');
    }
    buf_printf(verdict, ".%s%s", advice ? " " : "", advice ? advice : "");
    return !advice;
}
