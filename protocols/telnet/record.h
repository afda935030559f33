/* A 3270 record with what TN3270E's header says of it, by the names in RFC 2355. */
#pragma once

#include "protocols/base/span.h"

enum { RECORD_MAX = 64 * 1024 };

enum record_type {
    RECORD_3270_DATA = 0,
    RECORD_SCS_DATA = 1,
    RECORD_RESPONSE = 2,
    RECORD_BIND_IMAGE = 3,
    RECORD_UNBIND = 4,
    RECORD_NVT_DATA = 5,
    RECORD_REQUEST = 6,
    RECORD_SSCP_LU_DATA = 7,
    RECORD_PRINT_EOJ = 8,
};

/* The response flag of data, and that of a response. */
enum { RECORD_NO_RESPONSE = 0, RECORD_ERROR_RESPONSE = 1, RECORD_ALWAYS_RESPONSE = 2 };
enum { RECORD_POSITIVE = 0, RECORD_NEGATIVE = 1 };

/* In plain TN3270, all but `data` and `cut` is zero. */
struct record {
    uint8_t type; /* enum record_type */
    uint8_t request, response;
    uint16_t sequence;
    struct span data;
    bool cut; /* it passed RECORD_MAX, or the memory at hand */
};

/* What passes between records. */
enum record_signal { SIGNAL_ATTN, SIGNAL_SYSREQ };

/* The optional parts of TN3270E, as members of a set. */
enum {
    FUNCTION_BIND_IMAGE = 1 << 0,
    FUNCTION_DATA_STREAM_CTL = 1 << 1,
    FUNCTION_RESPONSES = 1 << 2,
    FUNCTION_SCS_CTL_CODES = 1 << 3,
    FUNCTION_SYSREQ = 1 << 4,
    FUNCTIONS_OF_DISPLAY = FUNCTION_BIND_IMAGE | FUNCTION_RESPONSES | FUNCTION_SYSREQ,
    FUNCTIONS_OF_PRINTER = FUNCTIONS_OF_DISPLAY | FUNCTION_DATA_STREAM_CTL | FUNCTION_SCS_CTL_CODES,
};

enum { DEVICE_TYPE_SIZE = sizeof "IBM-3279-2-E", DEVICE_NAME_SIZE = 72 };

/* A terminal or printer as it introduces itself. */
struct device {
    char type[DEVICE_TYPE_SIZE];
    char name[DEVICE_NAME_SIZE]; /* the one that it asks for; may be empty */
    bool associate;              /* it asks for the printer of the display called `name` */
    uint8_t functions;
};

/* Reads a terminal type with an optional `@NAME`. False, and no change, if it is no 3270. */
bool device_parse(struct device *device, struct span type);

/* Takes a name from the network, with `?` for what is not printable. */
void device_copy_name(char name[static DEVICE_NAME_SIZE], struct span text);

bool device_is_printer(const struct device *device);
