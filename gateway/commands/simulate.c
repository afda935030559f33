/*
 * A host to try a `mode4a` gateway on. A real one waits for each reply before it turns to the next
 * site. This one asks all sites at once, so that those which are not in the table cost no time.
 */
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>
#include <uv.h>

#include "gateway/commands/command.h"
#include "gateway/commands/simulate_site.h"
#include "gateway/net/acceptor.h"
#include "gateway/net/stream.h"
#include "gateway/net/timer.h"

enum { ROUND_MS = 50, PATIENCE_ROUNDS = 20 };

static const int SIGNALS[] = {SIGTERM, SIGINT};

struct simulator {
    enum mode4a_dialect dialect;
    struct acceptor *acceptor;
    struct stream *line;
    struct timer *round;
    uv_signal_t signals[COUNT_OF(SIGNALS)];
    struct mode4a_receiver receiver;
    struct simulated_site sites[MODE4A_SITES];
    unsigned patience[MODE4A_SITES]; /* the rounds left to wait for a reply; 0 if none is due */
};

static void ask(struct simulator *simulator, size_t index, bool again)
{
    struct mode4a_frame frame = simulated_ask(&simulator->sites[index], again);
    uint8_t storage[MODE4A_FRAME_MAX];
    struct buf wire = buf_over(storage, sizeof storage);

    mode4a_encode(simulator->dialect, &frame, &wire);
    stream_write(simulator->line, buf_span(&wire));
    simulator->patience[index] = PATIENCE_ROUNDS;
}

static void on_round(void *owner)
{
    struct simulator *simulator = owner;

    for (size_t i = 0; i < MODE4A_SITES; i++) {
        if (simulator->patience[i] == 0)
            ask(simulator, i, false);
        else if (--simulator->patience[i] == 0)
            ask(simulator, i, true);
    }
    timer_start(simulator->round, ROUND_MS);
}

static void on_data(void *owner, struct span bytes)
{
    struct simulator *simulator = owner;
    struct mode4a_frame reply;

    while (mode4a_receive(&simulator->receiver, &bytes, &reply)) {
        size_t index = (size_t)reply.site - MODE4A_FIRST_SITE;

        if (reply.damaged || index >= MODE4A_SITES)
            continue;
        simulator->patience[index] = 0;
        if (simulated_hear(&simulator->sites[index], &reply))
            ask(simulator, index, false);
    }
}

static void on_ended(void *owner, enum stream_end end UNUSED, const char *detail)
{
    struct simulator *simulator = owner;

    fprintf(stderr, "The line is down: %s.\n", detail);
    timer_stop(simulator->round);
    stream_close(simulator->line);
    simulator->line = NULL;
}

static void on_accepted(void *owner, int fd, const union address *peer)
{
    static const struct stream_events EVENTS = {on_round, on_data, NULL, on_ended};
    struct simulator *simulator = owner;
    char text[ADDRESS_TEXT_SIZE];

    if (simulator->line) {
        fprintf(stderr, "Refused %s: the one line is in use.\n", address_format(peer, text));
        close(fd);
        return;
    }
    fprintf(stderr, "The line to %s is up.\n", address_format(peer, text));
    simulator->receiver = (struct mode4a_receiver){.dialect = simulator->dialect};
    for (size_t i = 0; i < MODE4A_SITES; i++) {
        simulated_release(&simulator->sites[i]);
        simulated_init(&simulator->sites[i], simulator->dialect, (uint8_t)(MODE4A_FIRST_SITE + i));
        simulator->patience[i] = 0;
    }
    simulator->line = stream_accept(fd, NULL, &EVENTS, simulator);
}

static void on_signal(uv_signal_t *handle, int number UNUSED)
{
    struct simulator *simulator = handle->data;

    acceptor_close(simulator->acceptor);
    stream_close(simulator->line);
    timer_free(simulator->round);
    for (size_t i = 0; i < MODE4A_SITES; i++)
        simulated_release(&simulator->sites[i]);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        uv_close((uv_handle_t *)&simulator->signals[i], NULL);
}

static void say_ready(enum mode4a_dialect dialect, const char *address)
{
    fprintf(stderr, "A Mode 4A simulator, and no real CDC system, is listening on %s.\n", address);
    if (dialect == MODE4A_EI200)
        fprintf(stderr,
                "Put a gateway before it with this host:\n"
                "  {\"type\": \"mode4a\", \"address\": \"%s\", \"dialect\": \"ei200\",\n"
                "   \"terminals\": [{\"site\": \"7A\", \"login\": \"LOGIN,GUEST,GUEST\"}]}\n",
                address);
    else
        fprintf(stderr, "Put a gateway before it with: termgate serve mode4a://%s\n", address);
}

static enum exit_status simulate(enum mode4a_dialect dialect, const union address *address)
{
    static struct simulator simulator;
    char text[ADDRESS_TEXT_SIZE];

    address_format(address, text);
    simulator.dialect = dialect;
    simulator.round = timer_new(on_round, &simulator);
    if (simulator.round)
        simulator.acceptor = acceptor_open(address, false, on_accepted, &simulator);
    if (!simulator.acceptor) {
        fprintf(stderr, "termgate simulate: cannot listen on %s: %s\n", text, strerror(errno));
        return EXIT_FAILED;
    }
    signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        uv_signal_init(uv_default_loop(), &simulator.signals[i]);
        simulator.signals[i].data = &simulator;
        uv_signal_start(&simulator.signals[i], on_signal, SIGNALS[i]);
    }
    say_ready(dialect, text);
    uv_run(uv_default_loop(), UV_RUN_DEFAULT);
    return EXIT_DONE;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option OPTIONS[] = {
        {"listen", required_argument, NULL, 'l'}, {"dialect", required_argument, NULL, 'd'}, {0}};
    const char *listen = "127.0.0.1:6671", *dialect = "intercom";
    struct endpoint endpoint;
    union address address;

    for (int option; (option = getopt_long(argc, argv, ":l:d:", OPTIONS, NULL)) != -1;) {
        if (option != 'l' && option != 'd')
            return command_bad_option(argv, option);
        *(option == 'l' ? &listen : &dialect) = optarg;
    }
    if (argc - optind != 1 || strcmp(argv[optind], "mode4a") != 0)
        return command_misused(argv[0], "name the host to simulate: mode4a");
    if (!endpoint_parse(&endpoint, listen) || !address_of_endpoint(&address, &endpoint))
        return command_misused(argv[0], "found '%s', expected an address such as 127.0.0.1:6671",
                               listen);
    if (strcasecmp(dialect, "ei200") == 0)
        return simulate(MODE4A_EI200, &address);
    if (strcasecmp(dialect, "intercom") == 0)
        return simulate(MODE4A_INTERCOM, &address);
    return command_misused(argv[0], "found the dialect '%s', expected intercom or ei200", dialect);
}

const struct command simulate_command = {
    .name = "simulate",
    .summary = "Run a small Mode 4A host to try the gateway on",
    .help = "Usage: termgate simulate mode4a [--listen ADDRESS] [--dialect ei200]\n\n"
            "Runs a simulator that polls sites 70 to 7F, prompts like CDC's INTERCOM and answers\n"
            "a few commands. It takes one gateway at a time, and ends on Ctrl+C or SIGTERM.\n"
            "A site that is polled cannot tell that a user has come: press Enter first.\n\n"
            "  -l, --listen ADDRESS  where the gateway dials; default 127.0.0.1:6671\n"
            "  -d, --dialect NAME    intercom, the default, or ei200, as NOS 1.3 and KRONOS 2.1\n"
            "                        speak it; its login is LOGIN,GUEST,GUEST\n",
    .run = run,
};
