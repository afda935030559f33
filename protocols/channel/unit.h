/*
 * A control unit on the ES EVM channel: the channel's frames in, and its own frames out.
 *
 * It runs the sequences, and keeps each device's status and sense byte. Its owner provides the
 * devices, and sees only whole commands, for all data passes through the unit's buffer. There is
 * one buffer, so one operation runs at a time, and meanwhile the unit is busy for other devices.
 *
 * An event may call anything here but unit_receive(), unit_link_lost() and unit_release().
 */
#pragma once

#include "protocols/base/buf.h"
#include "protocols/channel/interlock.h"

enum {
    UNIT_ADDRESSES = 256,
    UNIT_DATA_MAX = 65535,
    UNIT_SENSE_MAX = 6,
    UNIT_ANSWERS_MAX = 4, /* frames that one frame of the channel's can bring about */
};

/* What a device does when the channel drops WBR-K during its data (4.1.5). */
enum unit_mode {
    UNIT_ABSENT,
    UNIT_MULTIPLEX, /* lets go, and asks again for each byte */
    UNIT_BURST,     /* stays connected */
};

/* What a frame means, as far as its tags do not say. */
enum unit_meaning {
    MEANS_NOTHING,
    MEANS_ADDRESS, /* these four have the byte on the bus */
    MEANS_COMMAND,
    MEANS_STATUS,
    MEANS_SENSE,
    MEANS_DATA,
    MEANS_PROCEED,
    MEANS_STOP,
    MEANS_STACK,
    MEANS_CHAIN,
    MEANS_DISCONNECT,
    MEANS_SELECTIVE_RESET,
    MEANS_SYSTEM_RESET,
};

struct unit_frame {
    bool from_channel;
    struct lines lines;
    enum unit_meaning meaning;
};

struct unit_events {
    void (*send)(void *owner, struct span frames);
    /* The sense byte for which the device turns down a command, Test I/O too, or 0 to take it. */
    uint8_t (*check)(void *owner, uint8_t address, uint8_t command);
    /* `record` is the command and its data. unit_complete() must follow, now or later. */
    void (*execute)(void *owner, uint8_t address, struct span record);
    /* Sets the bits that tell of the device as it is now. Returns how many bytes it has. */
    size_t (*sense)(void *owner, uint8_t address, uint8_t bytes[UNIT_SENSE_MAX]);
    /* The device's pending status is gone. */
    void (*reset)(void *owner, uint8_t address);
    void (*breach)(void *owner, char rule);
    bool (*is_traced)(void *owner);
    /* While it is: each frame, but of a burst of data only the first byte's. */
    void (*frame)(void *owner, struct unit_frame frame);
};

struct unit_outcome {
    uint8_t status; /* what goes with device end */
    uint8_t sense;  /* any bit brings unit check */
    struct span data;
};

struct unit_device {
    enum unit_mode mode;
    uint8_t status; /* of an operation, or stacked */
    uint8_t news;   /* device end and attention that no command has asked for */
    uint8_t sense;
    bool urgent; /* BLK-K does not hold `status` back (4.4.7) */
};

struct unit_operation {
    enum {
        OPERATION_NONE,
        OPERATION_OFFERED, /* the channel has yet to accept its initial status */
        OPERATION_RECEIVING,
        OPERATION_EXECUTING,
        OPERATION_SENDING,
        OPERATION_ABANDONED, /* reset while the device was at work */
    } state;
    uint8_t address, command, status, sense;
    bool stopped, chained, disconnected;
    size_t moved;
    struct buf data;
};

enum unit_phase {
    PHASE_IDLE,
    PHASE_PASSING,    /* PWR-A is up */
    PHASE_SHORT_BUSY, /* STS-A is up, without PRC-A */
    PHASE_SELECTED,   /* PRC-A is up from here on */
    PHASE_ADDRESS,    /* ADR-A is up */
    PHASE_COMMANDED,
    PHASE_CONNECTED,
    PHASE_DATA,   /* INF-A is up */
    PHASE_STATUS, /* STS-A is up */
    PHASE_FINISHED,
};

/* What lasts from the rise of PRC-A to its fall. */
struct unit_connection {
    uint8_t address;
    bool by_channel, metered, moved_data;
    struct lines command;
    uint8_t status; /* taken from the device, and not yet accepted */
};

struct unit {
    uint64_t steps; /* a sequence has stalled if this stands still while unit_is_in_sequence() */
    bool off_line;

    /* The rest is private. */
    const struct unit_events *events;
    void *owner;
    struct unit_device devices[UNIT_ADDRESSES];
    struct unit_operation operation;
    enum unit_phase phase;
    struct unit_connection connection;
    struct lines channel, own;
    struct interlock interlock;
    bool wants_off_line, chaining, owes_unit_end, running, traced;
    uint8_t turned_away, last_served;
    uint8_t partial[LINES_FRAME_SIZE], output[1024 * LINES_FRAME_SIZE];
    size_t partial_len, output_len;
};

void unit_init(struct unit *unit, const struct unit_events *events, void *owner);
void unit_release(struct unit *unit);

/* A device that is taken away still ends the operation that it has begun. */
void unit_install(struct unit *unit, uint8_t address, enum unit_mode mode);

/* Takes the link's bytes, in pieces of any size. */
void unit_receive(struct unit *unit, struct span bytes);

/* A system reset, after which the lines of both sides count as down. */
void unit_link_lost(struct unit *unit);

void unit_complete(struct unit *unit, struct unit_outcome outcome);

/* Presents STATUS_DEVICE_END, for a device that has become ready, or STATUS_ATTENTION. */
void unit_announce(struct unit *unit, uint8_t address, uint8_t status);

/* Forgets what the device has announced, as far as the channel has not been shown it. */
void unit_withdraw(struct unit *unit, uint8_t address);

/* The switch of 4.7.2. `off_line` follows it as soon as that does no harm. */
void unit_switch(struct unit *unit, bool off_line);

/* Whether a frame, a sequence or a transfer of data has begun and not ended. */
bool unit_is_in_sequence(const struct unit *unit);
