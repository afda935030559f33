#include "protocols/channel/unit.h"

#include "protocols/channel/operation.h"
#include "protocols/channel/sequence.h"

void unit_init(struct unit *unit, const struct unit_events *events, void *owner)
{
    *unit = (struct unit){.events = events, .owner = owner};
}

void unit_release(struct unit *unit)
{
    buf_clear(&unit->operation.data);
}

static enum unit_meaning meaning_of_own(const struct unit *unit, unsigned risen)
{
    if (risen & ADR_A)
        return MEANS_ADDRESS;
    if (risen & STS_A)
        return MEANS_STATUS;
    if (!(risen & INF_A) || unit->operation.state != OPERATION_SENDING)
        return MEANS_NOTHING;
    return unit->operation.command == CHANNEL_SENSE ? MEANS_SENSE : MEANS_DATA;
}

static enum unit_meaning meaning_of_answer(const struct unit *unit, unsigned tags)
{
    bool by_command = tags & STR_K;

    if (unit->phase == PHASE_ADDRESS && by_command)
        return unit->connection.by_channel ? MEANS_COMMAND : MEANS_PROCEED;
    if (unit->phase == PHASE_DATA && by_command)
        return MEANS_STOP;
    if (unit->phase == PHASE_DATA && unit->operation.state == OPERATION_RECEIVING)
        return MEANS_DATA;
    if (unit->phase == PHASE_STATUS && by_command)
        return MEANS_STACK;
    return unit->phase == PHASE_STATUS && (tags & BLK_K) ? MEANS_CHAIN : MEANS_NOTHING;
}

static enum unit_meaning reset_by(unsigned before, unsigned tags)
{
    if (tags & PRC_K)
        return MEANS_NOTHING;
    if (tags & BLK_K)
        return before & PRC_K ? MEANS_SELECTIVE_RESET : MEANS_NOTHING;
    return before & (PRC_K | BLK_K) ? MEANS_SYSTEM_RESET : MEANS_NOTHING;
}

/* A byte counts as an address only in a selection: with any other ADR-K, it may still be data. */
static enum unit_meaning meaning_of_channel(const struct unit *unit, unsigned tags)
{
    if (!(tags & PRC_K))
        return reset_by(unit->channel.tags, tags);
    if ((tags & ADR_K) && unit->phase == PHASE_IDLE && lines_select(tags))
        return MEANS_ADDRESS;
    if ((tags & ADR_K) && unit->phase >= PHASE_SELECTED && !lines_select(tags))
        return MEANS_DISCONNECT;
    return tags & (STR_K | INF_K) ? meaning_of_answer(unit, tags) : MEANS_NOTHING;
}

/* INF-K and INF-A have the same bit. */
static void trace(struct unit *unit, struct unit_frame frame, unsigned before)
{
    bool only_data = ((frame.lines.tags ^ before) & ~(LINES_PARITY | INF_K)) == 0;

    if (!only_data || !operation_has_data(unit) || unit->operation.moved == 0 ||
        frame.meaning == MEANS_SENSE)
        unit->events->frame(unit->owner, frame);
}

static void report_breaches(struct unit *unit, unsigned rules)
{
    for (char letter = 'a'; rules; letter++, rules >>= 1)
        if (rules & 1)
            unit->events->breach(unit->owner, letter);
}

static void flush(struct unit *unit)
{
    if (unit->output_len > 0)
        unit->events->send(unit->owner, span_of(unit->output, unit->output_len));
    unit->output_len = 0;
}

static void drive(struct unit *unit)
{
    struct lines before = unit->own, lines = sequence_lines(unit);

    if (lines.tags == before.tags && lines.bus == before.bus)
        return;
    unit->own = lines;
    if (unit->traced)
        trace(unit,
              (struct unit_frame){false, lines, meaning_of_own(unit, lines.tags & ~before.tags)},
              before.tags);
    report_breaches(unit, interlock_unit(&unit->interlock, lines.tags));
    if (unit->output_len == sizeof unit->output)
        flush(unit);
    lines_encode(lines, unit->output + unit->output_len);
    unit->output_len += LINES_FRAME_SIZE;
}

static void settle(struct unit *unit)
{
    for (; sequence_step(unit); unit->steps++)
        drive(unit);
    drive(unit);
}

static void begin_run(struct unit *unit)
{
    unit->running = true;
    unit->traced = unit->events->is_traced(unit->owner);
}

static void end_run(struct unit *unit)
{
    flush(unit);
    unit->running = false;
}

/* Follows a change that the owner has made. Inside an event, the loop that is running will. */
static void follow(struct unit *unit)
{
    if (unit->running)
        return;
    begin_run(unit);
    settle(unit);
    end_run(unit);
}

/* Data that moved during a breach cannot be trusted, and the program must learn that. */
static void receive_frame(struct unit *unit, struct lines lines)
{
    unsigned before = unit->channel.tags;
    unsigned breaches = interlock_channel(&unit->interlock, lines.tags);
    enum unit_meaning reset = reset_by(before, lines.tags);

    if (unit->traced)
        trace(unit, (struct unit_frame){true, lines, meaning_of_channel(unit, lines.tags)}, before);
    unit->channel = lines;
    report_breaches(unit, breaches);
    if (breaches && operation_has_data(unit))
        unit->operation.sense |= SENSE_EQUIPMENT_CHECK;
    if (reset != MEANS_NOTHING)
        sequence_reset(unit, reset == MEANS_SELECTIVE_RESET);
    settle(unit);
}

void unit_receive(struct unit *unit, struct span bytes)
{
    begin_run(unit);
    while (span_take_u8(&bytes, &unit->partial[unit->partial_len])) {
        if (++unit->partial_len < LINES_FRAME_SIZE)
            continue;
        unit->partial_len = 0;
        receive_frame(unit, lines_decode(unit->partial));
    }
    end_run(unit);
}

void unit_link_lost(struct unit *unit)
{
    unit->channel = unit->own = (struct lines){0};
    unit->interlock = (struct interlock){0};
    unit->partial_len = 0;
    begin_run(unit);
    sequence_reset(unit, false);
    settle(unit);
    end_run(unit);
}

void unit_install(struct unit *unit, uint8_t address, enum unit_mode mode)
{
    unit->devices[address].mode = mode;
}

void unit_complete(struct unit *unit, struct unit_outcome outcome)
{
    operation_complete(unit, outcome);
    follow(unit);
}

void unit_announce(struct unit *unit, uint8_t address, uint8_t status)
{
    unit->devices[address].news |= status;
    follow(unit);
}

void unit_withdraw(struct unit *unit, uint8_t address)
{
    unit->devices[address].news = 0;
    follow(unit);
}

void unit_switch(struct unit *unit, bool off_line)
{
    unit->wants_off_line = off_line;
    follow(unit);
}

bool unit_is_in_sequence(const struct unit *unit)
{
    return unit->phase != PHASE_IDLE || unit->partial_len > 0 || operation_has_data(unit);
}
