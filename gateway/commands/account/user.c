/* `termgate user`: the "users" of the file, changed from the command line. */
#include <getopt.h>
#include <stdio.h>

#include "gateway/commands/account/account.h"
#include "gateway/commands/account/rewrite.h"
#include "gateway/commands/remote.h"
#include "gateway/commands/summary.h"
#include "gateway/config/edit.h"

static const char NAME[] = "user";

struct request {
    const char *path;
    struct account account;
    bool asks_password, has_options;
};

/* Finds the name in either case, as no two users may differ only in that. */
static bool find_user(struct span text, const char *name, struct member *users, struct member *user)
{
    return edit_find(text, edit_root(text), "users", users) &&
           edit_find(text, users->value, name, user);
}

static bool need_user(const struct rewrite *rewrite, struct span text, struct member *users,
                      struct member *user)
{
    const char *name = ((const struct account *)rewrite->context)->name;

    if (find_user(text, name, users, user) &&
        memcmp(text.data + user->start + 1, name, strlen(name)) == 0)
        return true;
    command_refuse(NAME, "%s has no user %s; 'termgate user list' names them", rewrite->path, name);
    return false;
}

static void add_member(struct span text, const struct member *users, const struct account *account,
                       struct buf *changed)
{
    struct buf member = buf_with_cap(2 * (size_t)ACCOUNT_TEXT_MAX);

    buf_append_text(&member, users ? "" : "\"users\": {");
    account_write(account, &member);
    buf_append_text(&member, users ? "" : "}");
    if (buf_append_u8(&member, '\0') && !buf_failed(&member))
        edit_add(text, users ? users->value : edit_root(text), (const char *)buf_span(&member).data,
                 changed);
    buf_clear(&member);
}

static bool add(const struct rewrite *rewrite, struct span text, struct buf *changed)
{
    const struct account *account = rewrite->context;
    struct member users, user;

    if (find_user(text, account->name, &users, &user)) {
        command_refuse(NAME, "%s already has a user %s; 'termgate user passwd' changes a password",
                       rewrite->path, account->name);
        return false;
    }
    add_member(text, edit_find(text, edit_root(text), "users", &users) ? &users : NULL, account,
               changed);
    return true;
}

static bool remove_user(const struct rewrite *rewrite, struct span text, struct buf *changed)
{
    struct member users, user;

    if (!need_user(rewrite, text, &users, &user))
        return false;
    edit_remove(text, users.value, &user, changed);
    return true;
}

static bool set_password(const struct rewrite *rewrite, struct span text, struct buf *changed)
{
    static const char KEY[] = "\"password_hash\": ";
    const struct account *account = rewrite->context;
    char member[sizeof KEY + CRYPT_OUTPUT_SIZE + 2];
    struct member users, user, hash;

    if (!need_user(rewrite, text, &users, &user))
        return false;
    snprintf(member, sizeof member, "%s\"%s\"", KEY, account->hash);
    if (edit_find(text, user.value, "password_hash", &hash))
        edit_replace_value(text, &hash, member + strlen(KEY), changed);
    else
        edit_add(text, user.value, member, changed);
    return true;
}

static enum exit_status reload(const char *path)
{
    char *arguments[] = {"reload", "-c", (char *)path, NULL};

    if (!remote_is_running(path))
        return command_flush(NAME);
    fflush(stdout);
    optind = 0;
    if (remote_run(3, arguments, NULL) == EXIT_DONE)
        return EXIT_DONE;
    return command_fail(NAME, "the file is changed, but the running gateway is not");
}

/* Nobody should type a password twice to learn that the name is wrong. */
static enum exit_status rehearse_and_ask(struct rewrite rewrite, struct account *account)
{
    static const char STAND_IN[] = "$y$j75$standing$0123456789012345678901234567890123456789012";

    snprintf(account->hash, sizeof account->hash, "%s", STAND_IN);
    rewrite.rehearsal = true;
    enum exit_status status = rewrite_run(&rewrite);
    return status == EXIT_DONE ? ask_password(NAME, account->hash) : status;
}

static const struct action {
    const char *name, *done, *advice;
    bool (*change)(const struct rewrite *rewrite, struct span text, struct buf *changed);
} ACTIONS[] = {
    {"add", "Added", NULL, add},
    {"passwd", "Changed the password of", NULL, set_password},
    {"remove", "Removed", "First take the name out of the lists that have it, or add another user.",
     remove_user},
};

static enum exit_status act(const struct action *action, struct request *request)
{
    struct account *account = &request->account;
    struct rewrite rewrite = {NAME, request->path, action->change, account, action->advice, false};
    bool asks = action->change == add ? request->asks_password || buf_len(&account->keys) == 0
                                      : action->change == set_password;
    enum exit_status status = asks ? rehearse_and_ask(rewrite, account) : EXIT_DONE;

    if (status != EXIT_DONE || (status = rewrite_run(&rewrite)) != EXIT_DONE)
        return status;
    printf("%s %s.\n", action->done, account->name);

    /* Looking for the gateway changes the working folder. */
    struct config *config = command_load_config(request->path);
    status = config ? reload(config->path) : EXIT_FAILED;
    config_release(config);
    return status;
}

static enum exit_status list(const char *path)
{
    struct config *config = command_load_config(path);

    if (!config)
        return EXIT_USAGE;
    for (size_t i = 0; i < config->user_count; i++)
        summary_print_user(&config->users[i]);
    config_release(config);
    return command_flush(NAME);
}

static enum exit_status read_options(int argc, char **argv, struct request *request)
{
    static const struct option OPTIONS[] = {
        {"config", required_argument, NULL, 'c'}, {"key", required_argument, NULL, 'k'},
        {"hosts", required_argument, NULL, 'o'},  {"password", no_argument, NULL, 'p'},
        {"shared", no_argument, NULL, 's'},       {0}};

    for (int option; (option = getopt_long(argc, argv, ":c:", OPTIONS, NULL)) != -1;) {
        request->has_options |= option != 'c';
        if (option == 'c')
            request->path = optarg;
        else if (option == 'o')
            request->account.hosts = optarg;
        else if (option == 'p')
            request->asks_password = true;
        else if (option == 's')
            request->account.shared = true;
        else if (option != 'k')
            return optopt == 'p'
                       ? command_misused(NAME, "--password asks for it, and takes no value")
                       : command_bad_option(argv, option);
        else if (!account_add_keys(&request->account, NAME, optarg))
            return EXIT_USAGE;
    }
    return EXIT_DONE;
}

/* An argument too many is not shown, since it may be a password. */
static enum exit_status dispatch(int count, char **words, struct request *request)
{
    const struct action *action = NULL;

    for (size_t i = 0; count > 0 && i < COUNT_OF(ACTIONS); i++)
        if (strcmp(words[0], ACTIONS[i].name) == 0)
            action = &ACTIONS[i];
    if (!action && (count != 1 || strcmp(words[0], "list") != 0))
        return command_misused(NAME, "expected list, or add, remove or passwd and a name");
    if (action && count != 2)
        return command_misused(NAME, "%s takes one name; a password is asked for", action->name);
    if (request->has_options && !(action && action->change == add))
        return command_misused(NAME, "only add takes these options");
    if (action && !account_check_name(NAME, words[1]))
        return EXIT_USAGE;
    request->path = command_config_path(NAME, request->path);
    if (!request->path)
        return EXIT_USAGE;
    request->account.name = words[1];
    return action ? act(action, request) : list(request->path);
}

static enum exit_status run(int argc, char **argv)
{
    struct request request = {.account = account_empty()};
    enum exit_status status = read_options(argc, argv, &request);

    if (status == EXIT_DONE)
        status = dispatch(argc - optind, argv + optind, &request);
    account_clear(&request.account);
    return status;
}

const struct command user_command = {
    .name = NAME,
    .summary = "Add, list or remove users, or change a password",
    .help =
        "Usage: termgate user add NAME [--key FILE] [--password] [--hosts A,B] [--shared]\n"
        "       termgate user list\n"
        "       termgate user remove NAME\n"
        "       termgate user passwd NAME\n\n"
        "Edits the file in place, and keeps its comments, layout, owner and mode. A change that\n"
        "would break the file is refused. A gateway that runs with the file is reloaded.\n\n"
        "  --key FILE         public ssh keys, from OpenSSH or PuTTYgen; may be repeated\n"
        "  --password         asks for a password, as it does without --key, or reads one line\n"
        "  --hosts A,B        all that the user may reach: HOST or HOST/NAME\n"
        "  --shared           an account for many: each connection is a person of its "
        "own\n" CONFIG_OPTION_HELP,
    .run = run,
};
