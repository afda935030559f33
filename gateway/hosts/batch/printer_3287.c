/* termgate as a 3287 on a `tn3270` host. */
#include <stdio.h>
#include <stdlib.h>

#include "gateway/config/tn3270.h"
#include "gateway/hosts/batch/printer_line.h"
#include "gateway/log/log.h"
#include "protocols/batch/ibm3287.h"
#include "protocols/telnet/tn3270_terminal.h"

struct printer {
    struct printer_line line;
    struct tn3270_terminal telnet;
    bool fault_logged; /* on this connection */
    struct ibm3287 machine;
};

static struct printer *printer_of(struct printer_line *line)
{
    return CONTAINER_OF(line, struct printer, line);
}

static const struct codepage *page_of(const struct printer *printer)
{
    const struct tn3270_settings *settings = printer->line.setup->host->settings;

    return &settings->codepage;
}

static void on_print(void *owner, struct span text)
{
    struct printer *printer = owner;

    batch_printer_write(printer->line.printer, text);
}

static void on_send(void *owner, struct span bytes)
{
    struct printer *printer = owner;

    stream_write(printer->line.stream, bytes);
}

static void note_fault(struct printer *printer)
{
    const struct device_setup *setup = printer->line.setup;

    if (!printer->fault_logged)
        log_warning(
            "printer_failed",
            &(struct log_subject){.host = setup->place.host, .terminal = setup->printer->name},
            "the host sent a record that a 3287 rejects; some of it was not printed");
    printer->fault_logged = true;
}

static void on_record(void *owner, const struct record *record)
{
    struct printer *printer = owner;
    uint8_t storage[IBM3287_REPLY_MAX];
    struct buf reply = buf_over(storage, sizeof storage);
    bool sound = !record->cut;

    printer->machine.page = page_of(printer);
    if (record->type == RECORD_3270_DATA) {
        sound &= ibm3287_receive_3270(&printer->machine, record->data, &reply);
    } else if (record->type == RECORD_SCS_DATA) {
        ibm3287_receive_scs(&printer->machine, record->data);
    } else if (record->type == RECORD_PRINT_EOJ || record->type == RECORD_UNBIND) {
        (record->type == RECORD_UNBIND ? ibm3287_unbind : ibm3287_end_job)(&printer->machine);
        batch_printer_end(printer->line.printer, NULL);
    }
    if (!sound)
        note_fault(printer);
    if (buf_len(&reply) > 0)
        tn3270_send(&printer->telnet.link, &(struct record){.data = buf_span(&reply)});
    if (buf_len(&reply) == 0 || !sound)
        tn3270_respond(&printer->telnet.link, record, sound);
}

static bool begin(struct printer_line *line)
{
    static const struct tn3270_events EVENTS = {.send = on_send, .record = on_record};
    struct printer *printer = printer_of(line);
    struct device device = {.type = "IBM-3287-1",
                            .functions = FUNCTIONS_OF_PRINTER & ~FUNCTION_SYSREQ};

    snprintf(device.name, sizeof device.name, "%s", line->setup->printer->label);
    printer->fault_logged = false;
    ibm3287_init(&printer->machine, page_of(printer), on_print, printer);
    return tn3270_terminal_init(&printer->telnet, &device, &EVENTS, printer);
}

static void take(struct printer_line *line, struct span *bytes)
{
    tn3270_receive(&printer_of(line)->telnet.link, bytes);
}

static const char *end(struct printer_line *line)
{
    struct printer *printer = printer_of(line);

    printer->machine.page = page_of(printer);
    ibm3287_unbind(&printer->machine);
    tn3270_release(&printer->telnet.link);
    return printer->telnet.refusal;
}

static void close_printer(void *device)
{
    struct printer *printer = device;

    printer_line_close(&printer->line);
    free(printer);
}

static void *open_printer(const struct device_setup *setup)
{
    static const struct printer_line_events EVENTS = {begin, take, end};
    struct printer *printer = calloc(1, sizeof *printer);

    if (!printer || printer_line_open(&printer->line, setup, &EVENTS))
        return printer;
    close_printer(printer);
    return NULL;
}

const struct device_kind printer_3287 = {open_printer, close_printer};
