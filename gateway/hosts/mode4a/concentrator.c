#include "gateway/hosts/mode4a/concentrator.h"

#include <stdlib.h>

#include "gateway/hosts/lines/output_ring.h"
#include "gateway/hosts/script/owed.h"
#include "gateway/log/trace.h"

/* The paper's form: site, station and code as they came in, and then as they went out. */
static void trace(const struct concentrator *concentrator, const struct mode4a_frame *reply)
{
    const struct mode4a_frame *in = &concentrator->frame;

    if (!trace_wanted(&concentrator->host->trace))
        return;
    if (reply)
        trace_line(&concentrator->host->trace, NULL, "%02X%02X%02X%02X%02X%02X", in->site,
                   in->station, in->code, reply->site, reply->station, reply->code);
    else
        trace_line(&concentrator->host->trace, NULL, "%02X%02X%02X------", in->site, in->station,
                   in->code);
}

static void send_reply(struct concentrator *concentrator, struct mode4a_frame reply)
{
    struct stream *stream = trunk_stream(concentrator->trunk);
    uint8_t storage[MODE4A_FRAME_MAX];
    struct buf wire = buf_over(storage, sizeof storage);

    mode4a_encode(concentrator->settings->dialect, &reply, &wire);
    if (stream)
        stream_write(stream, buf_span(&wire));
    concentrator->host->counters.errors += reply.code == MODE4A_ERROR;
    trace(concentrator, &reply);
}

static void answer_write(struct site *site, bool kept)
{
    struct concentrator *concentrator = site->concentrator;

    if (kept)
        site->after_cr = site->ends_in_cr;
    concentrator->host->counters.rejects += !kept;
    send_reply(concentrator, mode4a_site_receive(&site->protocol, &concentrator->frame, kept));
    site_display_show(site);
}

static void answer_for(struct site *site, struct terminal *terminal)
{
    struct concentrator *concentrator = site->concentrator;
    struct site_verdict verdict = mode4a_site_hear(&site->protocol, &concentrator->frame);

    site_display_heard(site);
    concentrator->host->counters.retries += verdict.retried;
    if (verdict.confirmed)
        site_confirm(site);
    if (verdict.task == SITE_NO_REPLY) {
        trace(concentrator, NULL);
    } else if (verdict.task == SITE_REPLY) {
        send_reply(concentrator, verdict.reply);
    } else if (verdict.task == SITE_POLLED) {
        send_reply(concentrator, site_poll(site, terminal));
    } else {
        enum site_outcome outcome = site_write(site, terminal, &concentrator->frame);

        concentrator->printing = outcome == SITE_PRINTING;
        if (!concentrator->printing)
            answer_write(site, outcome == SITE_KEPT);
    }
}

static void answer(struct concentrator *concentrator)
{
    struct terminal *terminal = host_find_terminal(concentrator->host, concentrator->frame.site);

    if (!terminal) {
        concentrator->host->counters.errors += concentrator->frame.damaged;
        trace(concentrator, NULL);
        return;
    }
    /* A retired terminal would otherwise go in mid-answer, with the confirmation of its logout. */
    terminal_occupy(terminal);
    answer_for(&concentrator->sites[terminal->number - MODE4A_FIRST_SITE], terminal);
    terminal_vacate(terminal);
}

/* Answers for as long as the host reads the replies. Returns the bytes that must wait. */
static struct span serve(struct concentrator *concentrator, struct span bytes)
{
    struct stream *stream = trunk_stream(concentrator->trunk);

    if (!stream)
        return bytes;
    while (!concentrator->printing && stream_backlog(stream) == 0 &&
           mode4a_receive(&concentrator->receiver, &bytes, &concentrator->frame))
        answer(concentrator);
    stream_pause(stream, bytes.len > 0 || concentrator->printing);
    return bytes;
}

static void on_data(void *owner, struct span bytes)
{
    struct concentrator *concentrator = owner;

    if (!buf_append(&concentrator->unread, serve(concentrator, bytes)))
        trunk_drop(concentrator->trunk, "out of memory");
}

static void serve_unread(void *owner)
{
    struct concentrator *concentrator = owner;
    struct span unread = buf_span(&concentrator->unread);

    buf_consume(&concentrator->unread, unread.len - serve(concentrator, unread).len);
}

void concentrator_printed(struct site *site, bool kept)
{
    struct concentrator *concentrator = site->concentrator;

    concentrator->printing = false;
    answer_write(site, kept);
    if (!host_find_terminal(concentrator->host, site->number))
        site_configure(site);
    serve_unread(concentrator);
}

static void on_up(void *owner)
{
    struct concentrator *concentrator = owner;

    concentrator->receiver = (struct mode4a_receiver){.dialect = concentrator->settings->dialect};
    for (size_t i = 0; i < MODE4A_SITES; i++) {
        mode4a_site_restart(&concentrator->sites[i].protocol);
        site_configure(&concentrator->sites[i]);
        site_display_expect_host(&concentrator->sites[i]);
    }
}

static void on_down(void *owner)
{
    struct concentrator *concentrator = owner;

    concentrator->printing = false;
    buf_clear(&concentrator->unread);
    for (size_t i = 0; i < MODE4A_SITES; i++)
        site_line_fell(&concentrator->sites[i]);
}

/* False if the ring could not grow. All else has been done. */
static bool configure(struct concentrator *concentrator)
{
    struct host *host = concentrator->host;
    const struct mode4a_settings *settings = host->config->settings;

    concentrator->settings = settings;
    concentrator->receiver.dialect = settings->dialect;
    host->session_limit = settings->max_active;
    for (size_t i = 0; i < MODE4A_SITES; i++)
        site_configure(&concentrator->sites[i]);
    return output_ring_configure(&concentrator->ring, host, settings->ring_bytes);
}

void concentrator_reconfigure(struct host *host, const struct host_config *old)
{
    struct concentrator *concentrator = host->shared;

    if (!configure(concentrator))
        log_error("host_failed", &(struct log_subject){.host = host->config->name},
                  "there is no memory for a larger ring");
    trunk_reconfigure(concentrator->trunk, old);
}

void concentrator_block_changed(struct host *host)
{
    struct concentrator *concentrator = host->shared;

    for (size_t i = 0; i < MODE4A_SITES; i++)
        site_configure(&concentrator->sites[i]);
}

void concentrator_stop(struct host *host)
{
    struct concentrator *concentrator = host->shared;

    trunk_close(concentrator->trunk);
    for (size_t i = 0; i < MODE4A_SITES; i++)
        site_release(&concentrator->sites[i]);
    owed_close(concentrator->owed);
    ring_release(&concentrator->ring);
    buf_clear(&concentrator->unread);
    free(concentrator);
}

bool concentrator_start(struct host *host)
{
    static const struct trunk_events EVENTS = {on_up, on_data, serve_unread, on_down};
    struct concentrator *concentrator = calloc(1, sizeof *concentrator);

    if (!concentrator)
        return false;
    host->shared = concentrator;
    concentrator->host = host;
    concentrator->unread = buf_with_cap(STREAM_READ_MAX);
    concentrator->owed = owed_open(host);

    bool ready = concentrator->owed != NULL;
    for (unsigned i = 0; i < MODE4A_SITES; i++)
        ready &= site_init(&concentrator->sites[i], concentrator, MODE4A_FIRST_SITE + i);
    if (ready && configure(concentrator))
        concentrator->trunk = trunk_open(host, &EVENTS, concentrator);
    if (concentrator->trunk)
        return true;
    concentrator_stop(host);
    return false;
}
