#include "protocols/mode4a/site.h"

void mode4a_site_init(struct mode4a_site *site, uint8_t number)
{
    site->dialect = MODE4A_INTERCOM;
    site->number = number;
    mode4a_site_withdraw(site);
    mode4a_site_restart(site);
}

void mode4a_site_restart(struct mode4a_site *site)
{
    site->last = MODE4A_STATION | MODE4A_DEVICE_BIT;
    site->written.valid = false;
}

void mode4a_site_withdraw(struct mode4a_site *site)
{
    site->unconfirmed.valid = false;
}

static void copy(struct site_copy *to, uint8_t code, struct span data, uint8_t e_code)
{
    to->valid = true;
    to->code = code;
    to->e_code = e_code;
    to->len = data.len;
    if (data.len > 0)
        memcpy(to->data, data.data, data.len);
}

static struct mode4a_frame reply(const struct mode4a_site *site, uint8_t station, uint8_t code)
{
    return (struct mode4a_frame){.site = site->number, .station = station, .code = code};
}

static struct mode4a_frame reply_to_poll(const struct mode4a_site *site)
{
    uint8_t station = site->dialect == MODE4A_EI200 ? site->polled : site->last;
    struct mode4a_frame read = reply(site, station, MODE4A_READ);

    if (!site->unconfirmed.valid)
        return reply(site, site->last & ~MODE4A_DEVICE_BIT, MODE4A_REJECT);
    read.data = span_of(site->unconfirmed.data, site->unconfirmed.len);
    read.e_code = site->unconfirmed.e_code;
    return read;
}

static bool is_repeated(const struct mode4a_site *site, const struct mode4a_frame *write)
{
    const struct site_copy *last = &site->written;

    return last->valid && write->station == site->last && write->code == last->code &&
           write->e_code == last->e_code && span_equal(write->data, span_of(last->data, last->len));
}

struct site_verdict mode4a_site_hear(struct mode4a_site *site, const struct mode4a_frame *frame)
{
    bool write = mode4a_is_write(frame->code), poll = frame->code == MODE4A_POLL && !frame->damaged;
    bool ei200 = site->dialect == MODE4A_EI200;
    bool ordinary_poll = poll && (ei200 || !(frame->station & MODE4A_DEVICE_BIT));
    struct site_verdict verdict = {.task = SITE_REPLY};

    if (write || ordinary_poll) {
        verdict.confirmed = site->unconfirmed.valid;
        site->unconfirmed.valid = false;
    }
    if (ordinary_poll) {
        site->written.valid = false;
        site->polled = frame->station;
        verdict.task = SITE_POLLED;
    } else if (poll) {
        verdict.retried = true;
        verdict.reply = reply_to_poll(site);
    } else if (frame->damaged || (!write && !ei200 && frame->code != MODE4A_ALERT)) {
        verdict.reply = reply(site, site->last, MODE4A_ERROR);
    } else if (!write) {
        verdict.task = SITE_NO_REPLY;
    } else if (frame->code == MODE4A_DIAGNOSTIC_WRITE || is_repeated(site, frame)) {
        verdict.retried = is_repeated(site, frame);
        verdict.reply = mode4a_site_receive(site, frame, true);
    } else {
        verdict.task = SITE_WRITTEN;
    }
    return verdict;
}

struct mode4a_frame mode4a_site_send(struct mode4a_site *site, struct span data, uint8_t e_code)
{
    if (e_code != 0)
        copy(&site->unconfirmed, MODE4A_READ, data, e_code);
    return reply_to_poll(site);
}

struct mode4a_frame mode4a_site_receive(struct mode4a_site *site, const struct mode4a_frame *write,
                                        bool kept)
{
    if (kept)
        site->last = write->station;
    if (kept && site->dialect != MODE4A_EI200)
        copy(&site->written, write->code, write->data, write->e_code);
    return reply(site, write->station, kept ? MODE4A_ACK : MODE4A_REJECT);
}
