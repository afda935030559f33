#include "gateway/config/serial.h"

#include <ctype.h>

enum { BAUD_DEFAULT = 9600, BAUD_MAX = 4000000 };

static void read_device(struct value value, struct serial_settings *settings)
{
    const struct config *config = value.reader->config;
    const char *text = json_string_value(value.json);
    struct endpoint endpoint;

    if (text && !strchr(text, '/') && endpoint_parse(&endpoint, text)) {
        value_reject(value, "a device, such as /dev/ttyUSB0", NULL);
        return;
    }
    const char *device = value_path_for(value, PATH_DEVICE);

    for (size_t i = 0; device && i < config->listener_count; i++)
        if (config->listeners[i].serial.device &&
            strcmp(config->listeners[i].serial.device, device) == 0)
            value_fault(value, "the device is taken: listeners[%zu] has it", i);
    for (size_t i = 0; device && i < config->host_count; i++)
        if (config->hosts[i].serial.device && strcmp(config->hosts[i].serial.device, device) == 0)
            value_fault(value, "the device is taken: hosts.%s has it", config->hosts[i].name);
    settings->device = device;
}

static void read_format(struct value value, struct serial_settings *settings)
{
    static const char EXPECTED[] =
        "data bits (5 to 8), parity (N, E, O, M or S) and stop bits (1 or 2), such as \"8N1\"";
    const char *text = value_text(value, EXPECTED);

    if (!text)
        return;
    if (strlen(text) != 3 || !strchr("5678", text[0]) || !strchr("NEOMSneoms", text[1]) ||
        !strchr("12", text[2])) {
        value_reject(value, EXPECTED, NULL);
        return;
    }
    for (size_t i = 0; i < 3; i++)
        settings->format[i] = (char)toupper(text[i]);
}

void serial_read(struct object *object, struct serial_settings *settings)
{
    static const char *const FLOWS[] = {
        [SERIAL_NO_FLOW] = "none", [SERIAL_XONXOFF] = "xonxoff", [SERIAL_RTSCTS] = "rtscts", NULL};
    struct value baud = object_optional(object, "baud");
    unsigned flow = SERIAL_NO_FLOW;

    *settings = (struct serial_settings){.baud = BAUD_DEFAULT, .format = "8N1"};
    read_device(object_required(object, "address"), settings);
    if (value_number(baud, 1, BAUD_MAX, &settings->baud) && !serial_has_baud(settings->baud))
        value_reject(baud, "a rate that serial ports have, such as 300, 1200, 9600 or 115200",
                     NULL);
    read_format(object_optional(object, "format"), settings);
    value_word(object_optional(object, "flow"), FLOWS, &flow);
    settings->flow = (enum serial_flow)flow;
}
