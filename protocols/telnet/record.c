#include "protocols/telnet/record.h"

#include <ctype.h>

#include "protocols/base/util.h"

#define PRINTER_TYPE "IBM-3287-1"

void device_copy_name(char name[static DEVICE_NAME_SIZE], struct span text)
{
    size_t len = MIN_OF(text.len, DEVICE_NAME_SIZE - 1U);

    for (size_t i = 0; i < len; i++)
        name[i] = (char)(text.data[i] > ' ' && text.data[i] < 0x7F ? text.data[i] : '?');
    name[len] = '\0';
}

static bool is_3270(const char *type)
{
    struct span rest = span_of_text(type);
    uint8_t model;

    if (!span_take_prefix(&rest, span_of_text("IBM-3278-")) &&
        !span_take_prefix(&rest, span_of_text("IBM-3279-")))
        return strcmp(type, "IBM-DYNAMIC") == 0 || strcmp(type, PRINTER_TYPE) == 0;
    return span_take_u8(&rest, &model) && isdigit(model) &&
           (rest.len == 0 || span_equal(rest, span_of_text("-E")));
}

bool device_parse(struct device *device, struct span type)
{
    struct span model = span_split_at(&type, '@');
    char upper[DEVICE_TYPE_SIZE] = "";

    if (model.len >= sizeof upper)
        return false;
    for (size_t i = 0; i < model.len; i++)
        upper[i] = (char)toupper(model.data[i]);
    if (!is_3270(upper))
        return false;
    memcpy(device->type, upper, sizeof upper);
    span_split(&type, 1);
    device_copy_name(device->name, type);
    return true;
}

bool device_is_printer(const struct device *device)
{
    return strcmp(device->type, PRINTER_TYPE) == 0;
}
