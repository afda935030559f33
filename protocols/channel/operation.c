#include "protocols/channel/operation.h"

static bool is_control(uint8_t command)
{
    return (command & CHANNEL_KIND) == CHANNEL_CONTROL;
}

bool operation_is_on(const struct unit *unit, uint8_t address)
{
    const struct unit_operation *operation = &unit->operation;

    return operation->state != OPERATION_NONE && operation->state != OPERATION_ABANDONED &&
           operation->address == address;
}

bool operation_has_data(const struct unit *unit)
{
    return unit->operation.state == OPERATION_RECEIVING ||
           unit->operation.state == OPERATION_SENDING;
}

static void forget(struct unit_operation *operation)
{
    operation->state = OPERATION_NONE;
    buf_clear(&operation->data);
}

/* A control command has had its channel end, so trouble now comes with unit end (4.5.5 b). */
static void end(struct unit *unit)
{
    struct unit_operation *operation = &unit->operation;
    struct unit_device *device = &unit->devices[operation->address];
    bool control = is_control(operation->command);
    uint8_t trouble = operation->status | (operation->sense ? STATUS_UNIT_CHECK : 0);

    if (!control)
        device->status |= STATUS_CHANNEL_END;
    else if (trouble && !(device->status & STATUS_CHANNEL_END))
        device->status |= STATUS_UNIT_END;
    device->status |= STATUS_DEVICE_END | trouble;
    device->sense |= operation->sense;
    device->urgent = !operation->disconnected && (!control || operation->chained);
    forget(operation);
}

void operation_complete(struct unit *unit, struct unit_outcome outcome)
{
    struct unit_operation *operation = &unit->operation;

    if (operation->state == OPERATION_ABANDONED) {
        forget(operation);
        return;
    }
    operation->status |= outcome.status;
    operation->sense |= outcome.sense;
    buf_clear(&operation->data);
    if (!operation->stopped && !buf_append(&operation->data, outcome.data))
        operation->sense |= SENSE_EQUIPMENT_CHECK;
    if (buf_len(&operation->data) > 0)
        operation->state = OPERATION_SENDING;
    else
        end(unit);
}

/* A device that has become ready since the command was given is not the one that it was for. */
static void execute(struct unit *unit)
{
    struct unit_operation *operation = &unit->operation;

    operation->state = OPERATION_EXECUTING;
    if (unit->devices[operation->address].news & STATUS_DEVICE_END)
        operation_complete(unit, (struct unit_outcome){.sense = SENSE_INTERVENTION_REQUIRED});
    else if (buf_failed(&operation->data))
        operation_complete(unit, (struct unit_outcome){.sense = SENSE_EQUIPMENT_CHECK});
    else
        unit->events->execute(unit->owner, operation->address, buf_span(&operation->data));
}

static void send_sense(struct unit *unit)
{
    uint8_t bytes[UNIT_SENSE_MAX] = {unit->devices[unit->operation.address].sense};
    size_t count = unit->events->sense(unit->owner, unit->operation.address, bytes);

    operation_complete(unit, (struct unit_outcome){.data = span_of(bytes, count)});
}

void operation_begin(struct unit *unit)
{
    struct unit_operation *operation = &unit->operation;

    if (operation->command == CHANNEL_SENSE)
        send_sense(unit);
    else if ((operation->command & CHANNEL_KIND) == CHANNEL_WRITE)
        operation->state = OPERATION_RECEIVING;
    else
        execute(unit);
}

void operation_stop(struct unit *unit)
{
    struct unit_operation *operation = &unit->operation;

    operation->stopped = true;
    if (operation->state == OPERATION_OFFERED)
        forget(operation);
    else if (operation->state == OPERATION_RECEIVING)
        execute(unit);
    else if (operation->state == OPERATION_SENDING)
        end(unit);
}

void operation_move_byte(struct unit *unit, struct lines channel)
{
    struct unit_operation *operation = &unit->operation;

    operation->moved++;
    if (operation->state == OPERATION_SENDING) {
        buf_consume(&operation->data, 1);
        if (buf_len(&operation->data) == 0)
            end(unit);
        return;
    }
    if (!lines_parity_is_odd(channel))
        operation->sense |= SENSE_BUS_OUT_CHECK;
    if (operation->moved > UNIT_DATA_MAX)
        operation->sense |= SENSE_OVERRUN;
    if (operation->moved > UNIT_DATA_MAX || !buf_append_u8(&operation->data, channel.bus))
        operation_stop(unit);
}

/* News waits for the end of an operation, and attention also for that of a chain (4.5.3). */
static uint8_t news_of(const struct unit *unit, uint8_t address)
{
    uint8_t news = unit->devices[address].news;

    if (operation_is_on(unit, address))
        return 0;
    if (news & STATUS_DEVICE_END)
        return STATUS_DEVICE_END;
    return unit->chaining && address == unit->last_served ? 0 : news;
}

/* It would break a chain (4.4.9 b). */
static bool unit_end_is_due(const struct unit *unit)
{
    return unit->owes_unit_end && unit->operation.state == OPERATION_NONE && !unit->chaining;
}

uint8_t operation_take_status(struct unit *unit, uint8_t address)
{
    struct unit_device *device = &unit->devices[address];
    uint8_t status = device->status;

    device->status = 0;
    if (!status) {
        status = news_of(unit, address);
        device->news &= (uint8_t)~status;
    }
    if (!status && unit_end_is_due(unit))
        status = STATUS_UNIT_END;
    if (status & STATUS_UNIT_END)
        unit->owes_unit_end = false;
    return status;
}

static uint8_t objection_to(struct unit *unit, uint8_t address, struct lines command)
{
    if (!lines_parity_is_odd(command))
        return SENSE_BUS_OUT_CHECK;
    if (command.bus == CHANNEL_SENSE)
        return 0;
    return unit->events->check(unit->owner, address, command.bus);
}

/* A control command needs no data here, so it starts at once, with channel end (4.3.6). */
static uint8_t accept(struct unit *unit, uint8_t address, uint8_t command)
{
    struct unit_device *device = &unit->devices[address];

    if (command == CHANNEL_TEST_IO)
        return 0;
    if (command == CHANNEL_NO_OP)
        return STATUS_CHANNEL_END | STATUS_DEVICE_END;
    if (command != CHANNEL_SENSE)
        device->sense = 0;
    unit->operation = (struct unit_operation){.state = OPERATION_OFFERED,
                                              .address = address,
                                              .command = command,
                                              .data = buf_with_cap(1 + UNIT_DATA_MAX)};
    buf_append_u8(&unit->operation.data, command);
    if (!is_control(command))
        return 0;
    device->status = STATUS_CHANNEL_END;
    execute(unit);
    return operation_take_status(unit, address);
}

uint8_t operation_offer(struct unit *unit)
{
    uint8_t address = unit->connection.address;
    struct lines command = unit->connection.command;
    bool testing = command.bus == CHANNEL_TEST_IO && lines_parity_is_odd(command);
    uint8_t pending = operation_take_status(unit, address);

    unit->chaining = false;
    unit->connection.metered = testing;
    if (testing && pending)
        return pending;
    if (pending || operation_is_on(unit, address))
        return STATUS_BUSY | pending;

    uint8_t sense = objection_to(unit, address, command);
    if (!sense)
        return accept(unit, address, command.bus);
    unit->devices[address].sense = sense;
    return STATUS_UNIT_CHECK;
}

/* The channel must still learn that the device has become ready: it may have a new user. */
void operation_reset_device(struct unit *unit, uint8_t address)
{
    struct unit_device *device = &unit->devices[address];

    *device = (struct unit_device){.mode = device->mode, .news = device->news & STATUS_DEVICE_END};
    if (operation_is_on(unit, address) && unit->operation.state == OPERATION_EXECUTING)
        unit->operation.state = OPERATION_ABANDONED;
    else if (operation_is_on(unit, address))
        forget(&unit->operation);
    if (device->mode != UNIT_ABSENT)
        unit->events->reset(unit->owner, address);
}

bool operation_wants_service(const struct unit *unit, uint8_t *address)
{
    bool suppressed = unit->channel.tags & BLK_K;

    *address = unit->operation.address;
    if (operation_has_data(unit))
        return true;
    if (unit->chaining || unit->off_line)
        return false;
    for (unsigned step = 1; step <= UNIT_ADDRESSES; step++) {
        *address = (uint8_t)(unit->last_served + step);

        const struct unit_device *device = &unit->devices[*address];
        if (suppressed ? device->status && device->urgent
                       : device->status || (device->news && news_of(unit, *address)))
            return true;
    }
    *address = unit->turned_away;
    return !suppressed && unit_end_is_due(unit);
}

bool operation_all_done(const struct unit *unit)
{
    for (size_t i = 0; i < UNIT_ADDRESSES; i++)
        if (unit->devices[i].status || unit->devices[i].news)
            return false;
    return unit->operation.state == OPERATION_NONE && !unit->owes_unit_end && !unit->chaining;
}
