#include "gateway/service/operator.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/service/status.h"
#include "gateway/session/viewer.h"
#include "protocols/base/utf8.h"

#define KICKED "The operator has ended this session."

bool operator_status(const char *unused UNUSED, struct buf *answer)
{
    if (status_append_json(answer))
        return true;
    buf_clear(answer);
    buf_append_text(answer, "the gateway is out of memory\n");
    return false;
}

static bool kick(uint64_t id)
{
    LIST_EACH (struct client, client, &clients, link) {
        if (client->subject.session == id && !client->leaving) {
            log_info("kicked", &client->subject, "by the operator");
            client_expel(client, true, KICKED);
            return true;
        }
    }

    struct session *session = session_find(id);
    if (session) {
        log_info("kicked", &session->subject, "by the operator");
        session_expel(session, KICKED);
    }
    return session != NULL;
}

bool operator_kick(const char *id, struct buf *answer)
{
    char *end;
    uint64_t number = strtoull(id, &end, 10);
    bool kicked = *end == '\0' && kick(number);

    buf_printf(answer,
               kicked ? "Session %s has been ended.\n"
                      : "there is no session %s; 'termgate status' lists them\n",
               id);
    return kicked;
}

struct host *operator_find_host(const char *name, struct buf *answer)
{
    struct host *found = host_find(name);

    if (found)
        return found;
    buf_printf(answer, "there is no host %s; the hosts are:", name);
    LIST_EACH (struct host, host, &hosts, link)
        buf_printf(answer, " %s", host->config->name);
    buf_append_u8(answer, '\n');
    return NULL;
}

static bool set_blocked(const char *target, bool blocked, struct buf *answer)
{
    char host_name[CLIENT_NAME_SIZE];
    const char *name = target_split(target, host_name);
    struct host *host = operator_find_host(host_name, answer);

    if (!host)
        return false;
    if (!host_block(host, name, blocked)) {
        buf_printf(answer, "%s has no terminal %s\n", host_name, name);
        return false;
    }
    log_info(blocked ? "blocked" : "unblocked",
             &(struct log_subject){.host = host->config->name, .terminal = name},
             "by the operator");
    buf_printf(answer, "%s is %s.\n", target,
               blocked         ? "blocked"
               : host->blocked ? "unblocked, but its host is still blocked"
                               : "unblocked");
    return true;
}

bool operator_block(const char *target, struct buf *answer)
{
    return set_blocked(target, true, answer);
}

bool operator_unblock(const char *target, struct buf *answer)
{
    return set_blocked(target, false, answer);
}

bool operator_wall(const char *text, struct buf *answer)
{
    char message[WALL_MAX + 1];
    struct buf printable = buf_over(message, WALL_MAX);
    unsigned told = 0;

    utf8_append_printable(&printable, span_of_text(text), WALL_MAX);
    message[buf_len(&printable)] = '\0';
    LIST_EACH (struct client, client, &clients, link) {
        if (client->tell && !client->leaving) {
            client->tell(client->teller, message);
            told++;
        }
    }
    log_info("wall", NULL, "%s", message);
    buf_printf(answer, "Told %u client%s.\n", told, told == 1 ? "" : "s");
    return true;
}
