/* Whatever a channel sends, the unit keeps its own rules, answers in bounds, and can be reset. */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/channel_rig.h"

/* A frame's unused tag bits choose what the devices do before it. */
static void stir(struct rig *rig, uint8_t high_tags)
{
    if (high_tags & 0x02)
        rig_finish(rig);
    if (high_tags & 0x04)
        unit_announce(&rig->unit, RIG_DISPLAY, STATUS_ATTENTION);
    if (high_tags & 0x08)
        unit_announce(&rig->unit, RIG_TAPE, STATUS_DEVICE_END);
    if (high_tags & 0x10)
        unit_withdraw(&rig->unit, RIG_DISPLAY);
    if (high_tags & 0x20)
        unit_switch(&rig->unit, high_tags & 0x40);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct rig rig;
    struct span input = span_of(data, size), frame;

    rig_open(&rig, span_of_text("XYZ"));
    while (span_take(&input, LINES_FRAME_SIZE, &frame)) {
        stir(&rig, frame.data[0]);
        buf_clear(&rig.sent);
        unit_receive(&rig.unit, frame);
        REQUIRE(buf_len(&rig.sent) <= (size_t)UNIT_ANSWERS_MAX * LINES_FRAME_SIZE);
    }
    REQUIRE(rig_recovers(&rig));
    REQUIRE(rig_unit_is_blameless(&rig));
    rig_close(&rig);
    return 0;
}
