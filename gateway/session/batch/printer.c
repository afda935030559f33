/* Takes a printer's output through the splitter, finds each listing's owner, and has it stored. */
#include "gateway/session/batch/printer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/config/batch.h"
#include "gateway/net/timer.h"
#include "gateway/session/batch/claim.h"
#include "gateway/session/batch/machine_room.h"
#include "gateway/session/batch/rights.h"
#include "gateway/session/batch/spooler.h"
#include "gateway/session/batch/tray.h"
#include "gateway/session/session.h"
#include "protocols/batch/paper.h"

struct batch_printer {
    struct list link;
    struct batch_place place;
    char name[CONFIG_NAME_SIZE];
    void (*wake)(void *owner);
    void *owner;
    struct printer_state *state;
    struct spooler *spooler;
    struct timer *quiet;
    bool rereadable, awaits_silence;
    uint64_t current_ms; /* until then, it may be printing old output */
    uint64_t page_ms;    /* when the page that the splitter has yet to give began */

    /* The listing under way. One that grows too long is ended early, and its rest is counted. */
    struct draft *draft;
    struct paper paper;
    uint64_t began_ms, dropped_bytes;
    bool dropping;

    struct splitter splitter;
};

static struct list printers = LIST_EMPTY_AT(printers);

static struct log_subject subject_of(const struct batch_printer *printer)
{
    return (struct log_subject){.host = printer->place.host, .terminal = printer->name};
}

/* NULL for a site's printer. */
static const struct printer_config *config_of(const struct batch_printer *printer)
{
    const struct host_config *host = config_find_host(machine_room.config, printer->place.host);

    return host ? batch_config_find_printer(host->batch, printer->name) : NULL;
}

static uint64_t longest_listing(void)
{
    uint64_t limit = machine_room.config->limits.listing_bytes;

    return limit > 0 && limit < LISTING_BYTES_MAX ? limit : LISTING_BYTES_MAX;
}

static struct claim *find_owner(struct batch_printer *printer, const struct listing_label *label)
{
    struct listing_record *record = &printer->draft->record;
    struct claim *claim = claims_match(&printer->place, label, printer->began_ms);

    record->job = label->job;
    record->owner = claim ? claim->owner : (struct batch_owner){0};
    if (claim)
        memcpy(record->job.name, claim->job.name, JOB_NAME_SIZE);
    return claim;
}

/* The owner is known this early only for the case that the gateway does not live to see the end. */
static void begin_draft(struct batch_printer *printer)
{
    printer->draft = spooler_begin(printer->spooler);
    printer->dropping = !printer->draft;
    if (!printer->draft)
        return;
    struct listing_record *record = &printer->draft->record;

    record->id = ++machine_room.last_listing;
    record->place = printer->place;
    record->rereadable = printer->rereadable;
    memcpy(record->printer, printer->name, sizeof record->printer);
    printer->paper = (struct paper){0};
    printer->began_ms = printer->page_ms;
    if (printer->splitter.label.sign != KNOWN_BY_WORDS)
        find_owner(printer, &printer->splitter.label);
}

static void end_draft(struct batch_printer *printer, const struct listing_label *label,
                      const char *cut)
{
    struct listing_record *record = &printer->draft->record;
    struct claim *claim = find_owner(printer, label);

    if (claim)
        claim_answer(claim, label, record->id);
    if (claim && label->cut && printer->place.site != 0)
        claim_expect_reprint(claim);
    record->time = time(NULL);
    record->pages = printer->paper.sheet + 1;
    record->mark = label->end;
    snprintf(record->cut, sizeof record->cut, "%s", cut ? cut : "");
    spooler_end(printer->spooler, printer->draft);
    printer->draft = NULL;
}

/* As much of `text` as there is room for, in whole characters. */
static struct span fitting_part(struct span text, uint64_t room)
{
    size_t len = (size_t)MIN_OF(text.len, room);

    while (len > 0 && len < text.len && (text.data[len] & 0xC0) == 0x80)
        len--;
    return span_of(text.data, len);
}

static void keep(struct batch_printer *printer, struct span *text)
{
    uint64_t limit = longest_listing(), used = printer->draft->record.bytes;
    struct span part = fitting_part(*text, limit - MIN_OF(limit, used));
    char cut[LISTING_CUT_SIZE] = "the gateway ran out of memory";

    if (spooler_write(printer->spooler, printer->draft, part)) {
        paper_advance(&printer->paper, span_split(text, part.len));
        if (text->len == 0)
            return;
        snprintf(cut, sizeof cut, "it grew past the limit of %" PRIu64 " bytes", limit);
    }
    end_draft(printer, &printer->splitter.label, cut);
    printer->dropping = true;
}

static void on_text(void *owner, struct span text)
{
    struct batch_printer *printer = owner;

    if (!printer->draft && !printer->dropping)
        begin_draft(printer);
    if (printer->draft)
        keep(printer, &text);
    printer->dropped_bytes += text.len;
    printer->page_ms = timer_now_ms();
}

static void stop_dropping(struct batch_printer *printer)
{
    const struct log_subject subject = subject_of(printer);

    if (printer->dropping)
        log_warning("output_dropped", &subject, "%" PRIu64 " bytes, the rest of a cut listing",
                    printer->dropped_bytes);
    printer->dropping = false;
    printer->dropped_bytes = 0;
}

static void on_ended(void *owner, const struct listing_label *label)
{
    struct batch_printer *printer = owner;

    printer->state->style = printer->splitter.style;
    if (printer->draft)
        end_draft(printer, label, label->cut);
    stop_dropping(printer);
}

static void tell_sessions(const struct listing_record *record)
{
    LIST_EACH (struct host, host, &hosts, link) {
        LIST_EACH (struct session, session, &host->sessions, in_host) {
            struct batch_owner owner = {.person = session->person};

            memcpy(owner.user, session->user, sizeof owner.user);
            if (owner.user[0] && batch_is_for(&owner, record))
                session_notice(session, "Listing %" PRIu64 "%s%s is in your tray%s.", record->id,
                               record->job.name[0] ? ", job " : "", record->job.name,
                               record->cut[0] ? ", cut short" : "");
        }
    }
}

/* The printer may be gone by now. */
static void on_stored(const struct listing_record *record)
{
    const struct log_subject subject = listing_subject(record);
    struct printer_state *state = machine_room_printer(record->place.host, record->printer);
    const char *job = record->job.name[0] ? record->job.name : "unknown";

    if (record->cut[0])
        log_warning("listing_cut", &subject, "%" PRIu64 ", job %s, after %u pages: %s", record->id,
                    job, record->pages, record->cut);
    else
        log_info("listing_stored", &subject, "%" PRIu64 ", job %s, %u pages", record->id, job,
                 record->pages);
    if (!tray_add(record))
        log_error("listings_failed", &subject, "out of memory; %" PRIu64 " shows after a restart",
                  record->id);
    if (state && record->rereadable) {
        state->mark = record->mark;
        state->listing = record->id;
    }
    claims_settle(record->id);
    machine_room_save();
    tell_sessions(record);
}

/* A host that is made to wait is not silent. */
static void await_silence(struct batch_printer *printer)
{
    const struct printer_config *config = config_of(printer);

    if (config && printer->awaits_silence && batch_printer_has_room(printer))
        timer_start(printer->quiet, config->quiet_ms);
    else
        timer_stop(printer->quiet);
}

static void on_silence(void *owner)
{
    struct batch_printer *printer = owner;

    if (!batch_printer_has_room(printer))
        return;
    printer->awaits_silence = false;
    splitter_silence(&printer->splitter);
}

static void on_room(void *owner)
{
    struct batch_printer *printer = owner;

    await_silence(printer);
    if (printer->wake)
        printer->wake(printer->owner);
}

static void release(struct batch_printer *printer)
{
    splitter_release(&printer->splitter);
    spooler_close(printer->spooler);
    timer_free(printer->quiet);
    free(printer);
}

struct batch_printer *batch_printer_new(const struct batch_place *place, const char *name,
                                        void (*wake)(void *owner), void *owner)
{
    static const struct splitter_events SPLITTER_EVENTS = {on_text, on_ended};
    static const struct spooler_events SPOOLER_EVENTS = {on_stored, on_room};
    struct batch_printer *printer = calloc(1, sizeof *printer);

    if (!printer)
        return NULL;
    printer->place = *place;
    printer->wake = wake;
    printer->owner = owner;
    if (name)
        snprintf(printer->name, sizeof printer->name, "%s", name);
    else
        snprintf(printer->name, sizeof printer->name, "%02X", place->site);
    printer->state = machine_room_printer(place->host, printer->name);
    printer->spooler = spooler_new(&SPOOLER_EVENTS, printer);
    printer->quiet = timer_new(on_silence, printer);
    if (!printer->state || !printer->spooler || !printer->quiet) {
        release(printer);
        return NULL;
    }
    splitter_init(&printer->splitter, !name, printer->state->style, &SPLITTER_EVENTS, printer);
    list_append(&printers, &printer->link);
    return printer;
}

void batch_printer_free(struct batch_printer *printer)
{
    if (!printer)
        return;
    if (!printer->rereadable)
        batch_printer_end(printer, "the gateway stopped, or the printer was withdrawn");
    stop_dropping(printer);
    list_remove(&printer->link);
    release(printer);
}

bool batch_printer_has_room(const struct batch_printer *printer)
{
    return spooler_has_room(printer->spooler);
}

bool batch_printer_is_awaited(const struct batch_printer *printer)
{
    return claims_await_user(&printer->place, false);
}

void batch_printer_write(struct batch_printer *printer, struct span text)
{
    const struct printer_config *config = config_of(printer);

    if (page_is_blank(pager_pending(&printer->splitter.pager)))
        printer->page_ms = timer_now_ms();
    printer->splitter.pager.charset = config ? config->charset : NULL;
    splitter_feed(&printer->splitter, text);
    printer->splitter.pager.charset = NULL;
    printer->awaits_silence = true;
    await_silence(printer);
}

void batch_printer_end(struct batch_printer *printer, const char *cut)
{
    if (cut)
        claims_doubt_numbers(&printer->place);
    splitter_end(&printer->splitter, cut);
    printer->awaits_silence = false;
    timer_stop(printer->quiet);
}

struct print_mark batch_printer_resume(struct batch_printer *printer)
{
    printer->rereadable = true;
    printer->current_ms = UINT64_MAX;
    printer->splitter.pager.mark = printer->state->mark;
    return printer->state->mark;
}

void batch_printer_rewind(struct batch_printer *printer)
{
    batch_printer_end(printer, "the printer's file was started afresh");
    printer->current_ms = UINT64_MAX;
    printer->splitter.pager.mark = (struct print_mark){0};
}

static bool is_printing(const struct batch_printer *printer)
{
    return printer->splitter.open || !page_is_blank(pager_pending(&printer->splitter.pager));
}

/* The last of the old listings may still need a silence to end it. */
void batch_printer_caught_up(struct batch_printer *printer)
{
    const struct printer_config *config = config_of(printer);

    if (printer->current_ms == UINT64_MAX)
        printer->current_ms =
            timer_now_ms() + (config && is_printing(printer) ? config->quiet_ms : 0);
}

struct printers_state printers_at(const struct batch_place *place)
{
    struct printers_state all = {0};
    bool job_cards = false;

    LIST_EACH (struct batch_printer, printer, &printers, link) {
        const struct splitter *splitter = &printer->splitter;

        if (!batch_place_equal(&printer->place, place))
            continue;
        all.count++;
        all.separators |= splitter->style == STYLE_SEPARATORS;
        job_cards |= splitter->style == STYLE_JOB_CARDS;
        all.printing |= is_printing(printer);
        all.behind |= timer_now_ms() < printer->current_ms;
        if (all.disk_error == 0)
            all.disk_error = spooler_error(printer->spooler);
    }
    all.separators &= !job_cards;
    return all;
}
