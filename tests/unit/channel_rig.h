/*
 * A control unit with the least of devices, for the unit test, the fuzz target and the benchmark.
 * C0 is a multiplex device that answers at once. 80 is a burst device that works until
 * rig_finish().
 */
#pragma once

#include "protocols/channel/unit.h"

enum { RIG_DISPLAY = 0xC0, RIG_TAPE = 0x80, RIG_INVALID_COMMAND = 0x08 };

struct rig {
    struct unit unit;
    struct span to_read; /* what a read gives */
    struct buf sent;     /* the unit's frames */
    struct buf record;   /* the last that was executed */
    unsigned breaches;
    bool working;
};

static inline void rig_send(void *owner, struct span frames)
{
    buf_append(&((struct rig *)owner)->sent, frames);
}

static inline uint8_t rig_check(void *owner UNUSED, uint8_t address UNUSED, uint8_t command)
{
    return command == RIG_INVALID_COMMAND ? SENSE_COMMAND_REJECT : 0;
}

static inline void rig_finish(struct rig *rig)
{
    struct span record = buf_span(&rig->record);
    uint8_t command = 0;

    if (!rig->working)
        return;
    rig->working = false;
    span_take_u8(&record, &command);
    unit_complete(&rig->unit,
                  (struct unit_outcome){.data = command & 1 ? span_of(NULL, 0) : rig->to_read});
}

static inline void rig_execute(void *owner, uint8_t address, struct span record)
{
    struct rig *rig = owner;

    buf_clear(&rig->record);
    buf_append(&rig->record, record);
    rig->working = true;
    if (address == RIG_DISPLAY)
        rig_finish(rig);
}

static inline size_t rig_sense(void *owner UNUSED, uint8_t address UNUSED,
                               uint8_t bytes[UNIT_SENSE_MAX] UNUSED)
{
    return 2;
}

static inline void rig_reset(void *owner UNUSED, uint8_t address UNUSED)
{
}

static inline void rig_breach(void *owner, char rule)
{
    ((struct rig *)owner)->breaches |= INTERLOCK_RULE(rule);
}

static inline bool rig_is_traced(void *owner UNUSED)
{
    return false;
}

static inline void rig_open(struct rig *rig, struct span to_read)
{
    static const struct unit_events events = {rig_send,  rig_check,  rig_execute,   rig_sense,
                                              rig_reset, rig_breach, rig_is_traced, NULL};

    *rig = (struct rig){
        .to_read = to_read, .sent = buf_with_cap(SIZE_MAX), .record = buf_with_cap(SIZE_MAX)};
    unit_init(&rig->unit, &events, rig);
    unit_install(&rig->unit, RIG_DISPLAY, UNIT_MULTIPLEX);
    unit_install(&rig->unit, RIG_TAPE, UNIT_BURST);
}

static inline void rig_close(struct rig *rig)
{
    unit_release(&rig->unit);
    buf_clear(&rig->sent);
    buf_clear(&rig->record);
}

static inline void rig_drive(struct rig *rig, unsigned tags, uint8_t bus)
{
    uint8_t frame[LINES_FRAME_SIZE];

    lines_encode(lines_with_parity(tags, bus), frame);
    unit_receive(&rig->unit, span_of(frame, sizeof frame));
}

/* Whether the unit has kept those rules of 3.6 that bind it. */
static inline bool rig_unit_is_blameless(const struct rig *rig)
{
    return !(rig->breaches & (INTERLOCK_RULE('b') | INTERLOCK_RULE('c') | INTERLOCK_RULE('d') |
                              INTERLOCK_RULE('k') | INTERLOCK_RULE('l')));
}

/* Whether a system reset brings it back to where it answers a no-op as a new one would. */
static inline bool rig_recovers(struct rig *rig)
{
    const unsigned selecting = PRC_K | WBR_K | PWB_K;

    rig_drive(rig, PRC_K, 0);
    rig_drive(rig, 0, 0);
    rig_finish(rig);
    unit_switch(&rig->unit, false);
    rig_drive(rig, selecting | ADR_K, RIG_TAPE);
    rig_drive(rig, selecting, 0);
    rig_drive(rig, selecting | STR_K, CHANNEL_NO_OP);
    buf_clear(&rig->sent);
    rig_drive(rig, selecting, 0);
    return span_equal(buf_span(&rig->sent), span_of("\x80\x05\x0C", LINES_FRAME_SIZE));
}
