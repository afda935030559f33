#include "protocols/channel/sequence.h"

#include "protocols/channel/operation.h"

static bool is_up(const struct unit *unit, unsigned tags)
{
    return unit->channel.tags & tags;
}

static bool is_selected(const struct unit *unit)
{
    return lines_select(unit->channel.tags);
}

static bool enter(struct unit *unit, enum unit_phase phase)
{
    unit->phase = phase;
    return true;
}

/* 4.1.2, 4.1.3 and 4.2.2. */
static bool answer_address(struct unit *unit)
{
    uint8_t address = unit->channel.bus;

    if (unit->off_line || !lines_parity_is_odd(unit->channel) ||
        unit->devices[address].mode == UNIT_ABSENT)
        return enter(unit, PHASE_PASSING);
    if (unit->operation.state != OPERATION_NONE && !operation_is_on(unit, address)) {
        unit->owes_unit_end = true;
        unit->turned_away = address;
        return enter(unit, PHASE_SHORT_BUSY);
    }
    unit->connection = (struct unit_connection){.address = address, .by_channel = true};
    return enter(unit, PHASE_SELECTED);
}

/* 4.1.4. The status is taken now, so that there is one to show whatever becomes of the device. */
static bool answer_poll(struct unit *unit)
{
    uint8_t address;

    if (!operation_wants_service(unit, &address))
        return enter(unit, PHASE_PASSING);

    uint8_t status = operation_take_status(unit, address);
    unit->connection = (struct unit_connection){
        .address = address, .status = status, .metered = status && !(status & STATUS_DEVICE_END)};
    return enter(unit, PHASE_SELECTED);
}

static bool while_idle(struct unit *unit)
{
    if (unit->off_line != unit->wants_off_line && !is_up(unit, ZMS_K) &&
        (unit->off_line || operation_all_done(unit)))
        unit->off_line = unit->wants_off_line;
    if (!is_up(unit, PRC_K) || !is_selected(unit) || is_up(unit, STR_K | INF_K))
        return false;
    return is_up(unit, ADR_K) ? answer_address(unit) : answer_poll(unit);
}

/* A burst device holds the channel until its data has moved, but not while it only works. */
static bool holds_channel(const struct unit *unit)
{
    const struct unit_operation *operation = &unit->operation;

    if (unit->devices[operation->address].mode == UNIT_BURST)
        return !operation->stopped && (operation->command & CHANNEL_KIND) != CHANNEL_CONTROL;
    return operation_has_data(unit) && !unit->connection.moved_data;
}

/* 4.1.5 and 4.1.6. BLK-K holds back each byte of a connection but the first (4.4.4). */
static bool while_connected(struct unit *unit)
{
    struct unit_connection *connection = &unit->connection;
    bool tags_down = !is_up(unit, NAMING_K);

    if (connection->status || unit->devices[connection->address].status) {
        if (tags_down && !connection->status)
            connection->status = operation_take_status(unit, connection->address);
        return tags_down && enter(unit, PHASE_STATUS);
    }
    if (!operation_is_on(unit, connection->address))
        return enter(unit, PHASE_FINISHED);
    if (!is_selected(unit) && !holds_channel(unit))
        return enter(unit, PHASE_IDLE);
    return operation_has_data(unit) && tags_down &&
           !(is_up(unit, BLK_K) && connection->moved_data) && enter(unit, PHASE_DATA);
}

static bool answer_address_in(struct unit *unit)
{
    unit->connection.command = unit->channel;
    return enter(unit, unit->connection.by_channel ? PHASE_COMMANDED : PHASE_CONNECTED);
}

static bool answer_data(struct unit *unit)
{
    unit->connection.moved_data = true;
    if (is_up(unit, STR_K))
        operation_stop(unit);
    else
        operation_move_byte(unit, unit->channel);
    return enter(unit, PHASE_CONNECTED);
}

/* 4.4.3. Busy is true only of the moment. */
static void stack_status(struct unit *unit)
{
    struct unit_device *device = &unit->devices[unit->connection.address];

    device->status |= unit->connection.status & ~STATUS_BUSY;
    device->urgent = false;
    unit->connection.status = 0;
    if (unit->operation.state == OPERATION_OFFERED)
        operation_stop(unit);
}

/* 4.4.8 and 4.4.9. A chain keeps the connection from channel end to device end, if it is held. */
static bool accept_status(struct unit *unit)
{
    uint8_t status = unit->connection.status;
    bool chain = is_up(unit, BLK_K) && !(status & STATUS_BUSY);

    unit->connection.status = 0;
    unit->last_served = unit->connection.address;
    if (unit->operation.state == OPERATION_OFFERED) {
        operation_begin(unit);
        return enter(unit, PHASE_CONNECTED);
    }
    unit->chaining = chain && (status & STATUS_DEVICE_END);
    if (!chain || status != STATUS_CHANNEL_END)
        return enter(unit, PHASE_FINISHED);
    unit->operation.chained = unit->devices[unit->connection.address].urgent = true;
    return enter(unit, PHASE_CONNECTED);
}

static bool answer_status(struct unit *unit)
{
    if (!is_up(unit, STR_K))
        return accept_status(unit);
    stack_status(unit);
    return enter(unit, PHASE_FINISHED);
}

/* 4.4.10. */
static bool disconnect(struct unit *unit)
{
    stack_status(unit);
    if (operation_is_on(unit, unit->connection.address)) {
        unit->operation.disconnected = true;
        operation_stop(unit);
    }
    return enter(unit, PHASE_IDLE);
}

static bool advance(struct unit *unit)
{
    switch (unit->phase) {
    case PHASE_IDLE:
        return while_idle(unit);
    case PHASE_SELECTED:
        return !is_up(unit, NAMING_K) && enter(unit, PHASE_ADDRESS);
    case PHASE_ADDRESS:
        return is_up(unit, STR_K) && answer_address_in(unit);
    case PHASE_COMMANDED:
        if (is_up(unit, NAMING_K))
            return false;
        unit->connection.status = operation_offer(unit);
        return enter(unit, PHASE_STATUS);
    case PHASE_CONNECTED:
        return !is_up(unit, ADR_K) && while_connected(unit);
    case PHASE_DATA:
        return is_up(unit, STR_K | INF_K) && answer_data(unit);
    case PHASE_STATUS:
        return is_up(unit, STR_K | INF_K) && answer_status(unit);
    default:
        return !is_selected(unit) && enter(unit, PHASE_IDLE);
    }
}

bool sequence_step(struct unit *unit)
{
    if (!is_up(unit, BLK_K))
        unit->chaining = false;
    return advance(unit) || (unit->phase >= PHASE_SELECTED && is_up(unit, ADR_K) &&
                             !is_selected(unit) && disconnect(unit));
}

/* 3.5.2. */
static unsigned metering(const struct unit *unit)
{
    bool working = operation_is_on(unit, unit->operation.address);

    return working || (unit->phase >= PHASE_SELECTED && unit->connection.metered) ? POM_A : 0;
}

static unsigned request(const struct unit *unit)
{
    uint8_t address;

    return operation_wants_service(unit, &address) ? ZGL_A : 0;
}

struct lines sequence_lines(const struct unit *unit)
{
    unsigned tags = metering(unit);
    uint8_t byte = 0;

    if (!is_up(unit, PRC_K))
        return (struct lines){0};
    switch (unit->phase) {
    case PHASE_IDLE:
        return (struct lines){(uint16_t)(tags | request(unit)), 0};
    case PHASE_PASSING:
        return (struct lines){(uint16_t)(tags | request(unit) | PWR_A), 0};
    case PHASE_SHORT_BUSY:
        return lines_with_parity(tags | STS_A, STATUS_BUSY | STATUS_MODIFIER);
    case PHASE_ADDRESS:
        return lines_with_parity(tags | PRC_A | ADR_A, unit->connection.address);
    case PHASE_STATUS:
        return lines_with_parity(tags | PRC_A | STS_A, unit->connection.status);
    case PHASE_DATA:
        if (unit->operation.state != OPERATION_SENDING)
            return (struct lines){(uint16_t)(tags | PRC_A | INF_A), 0};
        struct span data = buf_span(&unit->operation.data);
        span_take_u8(&data, &byte);
        return lines_with_parity(tags | PRC_A | INF_A, byte);
    default:
        return (struct lines){(uint16_t)(tags | PRC_A), 0};
    }
}

/* 4.4.11 and 4.4.12. */
void sequence_reset(struct unit *unit, bool selective)
{
    if (!selective) {
        for (size_t i = 0; i < UNIT_ADDRESSES; i++) {
            unit->devices[i].news = 0;
            operation_reset_device(unit, (uint8_t)i);
        }
        unit->owes_unit_end = false;
    } else if (unit->phase >= PHASE_SELECTED) {
        operation_reset_device(unit, unit->connection.address);
    } else if (operation_is_on(unit, unit->operation.address)) {
        operation_reset_device(unit, unit->operation.address);
    }
    unit->chaining = false;
    unit->phase = PHASE_IDLE;
}
