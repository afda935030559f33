#include "protocols/es7922/transfer/transfer.h"

#include "protocols/es7922/query.h"

void transfer_init(struct transfer *transfer, struct station *station, bool sending)
{
    *transfer = (struct transfer){
        .sending = sending,
        .queue = buf_with_cap(TRANSFER_QUEUE_MAX),
        .station = station,
        .dft = {.reply = buf_with_cap(QUERY_TRANSFER_MAX)},
    };
    cut_init(transfer);
    station->transfer = transfer;
}

void transfer_release(struct transfer *transfer)
{
    struct station *station = transfer->station;

    if (station->aid == AID_STRUCTURED_FIELD)
        station->aid = AID_NONE;
    station->transfer = NULL;
    buf_clear(&transfer->queue);
    buf_clear(&transfer->dft.reply);
}

void transfer_fault(struct transfer *transfer, const char *fault)
{
    if (!transfer->cancelled)
        transfer->fault = fault;
    transfer->cancelled = true;
}

void transfer_conclude(struct transfer *transfer, bool complete, struct span message)
{
    size_t len = MIN_OF(message.len, (size_t)TRANSFER_MESSAGE_MAX);

    for (size_t i = 0; i < len; i++)
        transfer->message[i] =
            (char)(message.data[i] > ' ' && message.data[i] <= '~' ? message.data[i] : ' ');
    /* A dollar sign ends the text, as DOS would have it. */
    while (len > 0 && (transfer->message[len - 1] == ' ' || transfer->message[len - 1] == '$'))
        len--;
    transfer->message[len] = '\0';

    if (complete && transfer->sending && !transfer->saw_end)
        transfer_fault(transfer, "the host stopped before the end of the file");
    if (!complete || transfer->cancelled)
        transfer->state = TRANSFER_FAILED;
    else
        transfer->state = span_take_prefix(&message, span_of_text("TRANS04")) ? TRANSFER_SEGMENTED
                                                                              : TRANSFER_COMPLETE;
}

bool transfer_step(struct transfer *transfer)
{
    return transfer->dft.pending ? dft_step(transfer) : cut_step(transfer);
}

bool transfer_waits_for_owner(const struct transfer *transfer)
{
    return transfer->dft.pending || cut_has_request(transfer);
}
