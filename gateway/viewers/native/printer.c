#include "gateway/viewers/native/printer.h"

#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <stdio.h>

#include "gateway/login/login.h"

static struct list displays = LIST_EMPTY_AT(displays);

bool printer_offer_partner(struct native *native)
{
    static const char SIGNS[] = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789";
    uint8_t random[NATIVE_NAME_SIZE - 1];

    if (RAND_bytes(random, sizeof random) != 1)
        return false;
    native->name[0] = 'T';
    for (size_t i = 1; i < sizeof random; i++)
        native->name[i] = SIGNS[random[i] % (sizeof SIGNS - 1)];
    if (!device_is_printer(&native->telnet.device) && list_is_empty(&native->link))
        list_append(&displays, &native->link);
    return true;
}

static struct session *partner_of(const struct native *printer)
{
    const struct client *client = printer->viewer.client;

    LIST_EACH (struct native, display, &displays, link) {
        const struct client *other = display->viewer.client;

        if (CRYPTO_memcmp(display->name, printer->telnet.device.name, NATIVE_NAME_SIZE) == 0 &&
            strcmp(other->address, client->address) == 0 && other->listener == client->listener &&
            (!client->user || other->user == client->user))
            return display->viewer.session;
    }
    return NULL;
}

static bool admit_partner(struct native *printer)
{
    struct client *client = printer->viewer.client;
    const struct session *partner = partner_of(printer);

    if (!partner) {
        login_failed(client, "a printer named no display of its own");
        client_dismiss(client, true, "No such display has a session.");
    } else if (partner->blocked) {
        client_dismiss(client, true, "The operator has blocked this terminal.");
    } else if (!session_device_name(partner)) {
        client_dismiss(client, true, "%s does not associate printers.", partner->config->name);
    } else if (!client->admitted) {
        snprintf(client->name, sizeof client->name, "%s", partner->user);
        if (client_admit(client, partner->viewer->client->user))
            log_info("login", &client->subject, "as the printer of a display");
    }
    return !client->leaving;
}

/* False if the client has been dismissed. */
static bool find_place(struct native *printer, struct choice *choice)
{
    struct client *client = printer->viewer.client;
    const char *target = menu_target(client, &printer->telnet.device);
    char refusal[SENTENCE_SIZE] = "A printer must name its place, as HOST or HOST/NAME.";
    struct choices choices;

    access_list(client, &choices);
    choices_forget_sessions(&choices);
    const struct choice *only = access_only_choice(&choices);
    if (only)
        *choice = *only;
    if (target ? !access_find(client, target, choice, refusal) : !only)
        client_dismiss(client, true, "%s", refusal);
    return !client->leaving;
}

bool printer_admit(struct native *printer, enum tn3270e_reason *reason)
{
    struct client *client = printer->viewer.client;
    struct choice choice = {0};

    *reason = printer->telnet.device.associate ? TN3270E_INV_ASSOCIATE : TN3270E_INV_NAME;
    if (client->leaving)
        return false;
    if (printer->telnet.device.associate)
        return admit_partner(printer);
    if (!client->admitted && client->listener->login) {
        *reason = TN3270E_UNSUPPORTED_REQ;
        client_dismiss(client, true, "A printer cannot log in with a password.");
        return false;
    }
    if ((!client->admitted && !login_anonymously(client, NULL)) || !find_place(printer, &choice))
        return false;
    *reason = TN3270E_DEVICE_IN_USE;
    if (choice.free == 0)
        client_dismiss(client, true, "No terminal is free for the printer.");
    return !client->leaving;
}

void printer_arrive(struct native *printer)
{
    struct device *device = &printer->telnet.device;
    char refusal[SENTENCE_SIZE];
    enum tn3270e_reason reason;
    struct choice choice;

    printer->stage = NATIVE_RELAY;
    if (!printer_admit(printer, &reason) || (!device->associate && !find_place(printer, &choice)))
        return;
    if (device->associate) {
        const struct session *partner = partner_of(printer);

        snprintf(device->name, sizeof device->name, "%s", session_device_name(partner));
        if (access_join(&printer->viewer, partner->terminal, refusal))
            return;
    } else if (access_enter(&printer->viewer, &choice, refusal)) {
        return;
    }
    client_dismiss(printer->viewer.client, true, "%s", refusal);
}
