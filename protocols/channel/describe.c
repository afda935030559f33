#include "protocols/channel/describe.h"

/* Each list starts at the lowest bit. */
static const char *const CHANNEL_TAGS[] = {"PRC-K", "ADR-K", "STR-K", "INF-K", "WBR-K",
                                           "PWB-K", "BLK-K", "POM-K", "ZMS-K"};
static const char *const UNIT_TAGS[] = {"PRC-A", "ADR-A", "STS-A", "INF-A",
                                        "PWR-A", "ZGŁ-A", NULL,    "POM-A"};
static const char *const STATUS_BITS[] = {"unit-exception", "unit-check", "device-end",
                                          "channel-end",    "busy",       "control-unit-end",
                                          "modifier",       "attention"};

static const char *const MEANINGS[] = {
    [MEANS_ADDRESS] = "address",
    [MEANS_COMMAND] = "command",
    [MEANS_STATUS] = "status",
    [MEANS_SENSE] = "sense",
    [MEANS_DATA] = "data",
    [MEANS_PROCEED] = "proceed",
    [MEANS_STOP] = "stop",
    [MEANS_STACK] = "stack status",
    [MEANS_CHAIN] = "chain",
    [MEANS_DISCONNECT] = "disconnect",
    [MEANS_SELECTIVE_RESET] = "selective reset",
    [MEANS_SYSTEM_RESET] = "system reset",
};

static void name_bits(struct buf *out, unsigned bits, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if ((bits >> i & 1) && names[i])
            buf_printf(out, " %s", names[i]);
}

void describe_frame(struct buf *out, struct unit_frame frame)
{
    buf_append_text(out, frame.from_channel ? "<" : ">");
    if (!(frame.lines.tags & LINES_K))
        buf_append_text(out, " all down");
    else if (frame.from_channel)
        name_bits(out, frame.lines.tags, CHANNEL_TAGS, COUNT_OF(CHANNEL_TAGS));
    else
        name_bits(out, frame.lines.tags, UNIT_TAGS, COUNT_OF(UNIT_TAGS));

    if (frame.meaning != MEANS_NOTHING)
        buf_printf(out, ": %s", MEANINGS[frame.meaning]);
    if (frame.meaning >= MEANS_ADDRESS && frame.meaning <= MEANS_SENSE)
        buf_printf(out, " %02X%s", frame.lines.bus,
                   lines_parity_is_odd(frame.lines) ? "" : " with bad parity");
    if (frame.meaning == MEANS_STATUS)
        name_bits(out, frame.lines.bus, STATUS_BITS, COUNT_OF(STATUS_BITS));
}
