#include "protocols/batch/carriage.h"

#include "protocols/base/utf8.h"

void carriage_flush(struct carriage *carriage)
{
    if (carriage->len > 0)
        carriage->print(carriage->owner, span_of(carriage->text, carriage->len));
    carriage->len = 0;
}

static void put(struct carriage *carriage, uint32_t code)
{
    if (sizeof carriage->text - carriage->len < 4)
        carriage_flush(carriage);
    struct buf room = buf_over(&carriage->text[carriage->len], 4);

    utf8_append(&room, code);
    carriage->len += buf_len(&room);
}

void carriage_strike(struct carriage *carriage, uint32_t code)
{
    if (code != ' ' && !unicode_is_control(code)) {
        if (carriage->column < carriage->written) {
            put(carriage, '\r');
            carriage->written = 0;
        }
        for (; carriage->written < carriage->column; carriage->written++)
            put(carriage, ' ');
        put(carriage, code);
        carriage->written++;
    }
    carriage->column++;
}

void carriage_feed(struct carriage *carriage, char control)
{
    put(carriage, (uint8_t)control);
    carriage->written = 0;
}

void carriage_end_line(struct carriage *carriage)
{
    if (carriage->written > 0)
        carriage_feed(carriage, '\n');
    carriage->column = 0;
}
