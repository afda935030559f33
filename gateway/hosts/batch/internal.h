/* What devices.c and the kinds of device know of each other. */
#pragma once

#include "gateway/config/batch.h"
#include "gateway/session/batch/device.h"

/* A reload that keeps the device replaces these pointers. */
struct device_setup {
    struct batch_place place;
    const struct host_config *host;
    const struct printer_config *printer; /* NULL for the reader */
};

struct device_kind {
    /* `setup` outlives the device. NULL without memory. */
    void *(*open)(const struct device_setup *setup);
    void (*close)(void *device);
};

extern const struct device_kind socket_reader, socket_printer, file_printer, printer_3287;

/* Whether a printer is in working order. It starts as all zeros, and only changes are logged. */
struct printer_health {
    bool up, down;
};

void printer_log_up(struct printer_health *health, const struct device_setup *setup);
void printer_log_down(struct printer_health *health, const struct device_setup *setup,
                      const char *detail);
