#include "gateway/commands/summary.h"

#include <stdio.h>

static void print_targets(const struct targets *targets)
{
    if (!targets->limited)
        fputs("all hosts", stdout);
    else if (targets->count == 0)
        fputs("no host", stdout);
    for (size_t i = 0; i < targets->count; i++) {
        const struct target *target = &targets->items[i];

        printf("%s%s%s%s", i > 0 ? ", " : "", target->host, target->name ? "/" : "",
               target->name ? target->name : "");
    }
    putchar('\n');
}

static void print_listener(const struct listener_config *listener)
{
    const char *login = listener->client_ca ? "client certificate"
                        : listener->login   ? "login"
                                            : "no login";
    char address[ADDRESS_TEXT_SIZE];

    printf("  %-7s %-22s %-19s ", listener_protocol_name(listener->protocol),
           listener_place(listener, address), login);
    print_targets(&listener->targets);
}

static void print_row(const struct host_config *host, const struct row_config *row)
{
    char place[2 * CONFIG_NAME_SIZE], target[2 * CONFIG_NAME_SIZE];
    int digits = host->type->number_digits;

    if (row->kind == ROW_NUMBERED && row->first == row->last)
        snprintf(place, sizeof place, digits > 0 ? "%0*X" : "%0*u", digits, row->first);
    else if (row->kind == ROW_NUMBERED)
        snprintf(place, sizeof place, digits > 0 ? "%0*X-%0*X" : "%0*u-%0*u", digits, row->first,
                 digits, row->last);
    else if (row->label)
        snprintf(place, sizeof place, "%s%s", row->kind == ROW_SHARED ? "group " : "", row->label);
    else
        snprintf(place, sizeof place, "the host picks");
    snprintf(target, sizeof target, "%s%s%s", host->name, row->name ? "/" : " (pool)",
             row->name ? row->name : "");

    printf("  %-30s %-19s %s", target, place, row->user_count > 0 ? "only " : "anyone");
    for (size_t i = 0; i < row->user_count; i++)
        printf("%s%s", i > 0 ? ", " : "", row->users[i]);
    putchar('\n');
}

static void print_host(const struct host_config *host)
{
    const struct endpoint *remote = &host->address;
    char local[ADDRESS_TEXT_SIZE];

    printf("\nHost %s: %s ", host->name, host->type->name);
    if (host->listens)
        printf("dialling in to %s", address_format(&host->listen, local));
    else if (host->serial.device)
        printf("on %s", host->serial.device);
    else if (remote->port == 0)
        fputs("at each row's own address", stdout);
    else
        printf(strchr(remote->host, ':') ? "at [%s]:%u" : "at %s:%u", remote->host, remote->port);
    printf("%s%s", host->tls ? " over TLS" : "", host->record ? ", recorded" : "");
    printf(host->description[0] ? " (%s)\n" : "%s\n", host->description);
    for (size_t i = 0; i < host->row_count; i++)
        print_row(host, &host->rows[i]);
}

void summary_print_user(const struct user_config *user)
{
    char means[64];

    snprintf(means, sizeof means, "%s, %zu ssh key%s%s",
             user->password_hash ? "password" : "no password", user->ssh_key_count,
             user->ssh_key_count == 1 ? "" : "s", user->shared ? ", shared" : "");
    printf("  %-25s %-24s ", user->name, means);
    print_targets(&user->targets);
}

static void print_limits(const struct limits *limits)
{
    printf("\nLimits\n  sessions %u, sessions_per_address %u\n", limits->sessions,
           limits->sessions_per_address);
    printf("  login_seconds %u, idle_seconds %u, linger_seconds %u\n", limits->login_seconds,
           limits->idle_seconds, limits->linger_seconds);
}

void summary_print(const struct config *config)
{
    puts("Listeners");
    for (size_t i = 0; i < config->listener_count; i++)
        print_listener(&config->listeners[i]);
    for (size_t i = 0; i < config->host_count; i++)
        print_host(&config->hosts[i]);
    if (config->user_count > 0)
        puts("\nUsers");
    for (size_t i = 0; i < config->user_count; i++)
        summary_print_user(&config->users[i]);
    print_limits(&config->limits);
}
