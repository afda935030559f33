/* What `termgate check` does not show. The rest is in tests/e2e/test_config.py. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/config/syntax.h"
#include "gateway/config/tn3270.h"
#include "tests/unit/support.h"

#define WITH_HOST(keys)                                                                            \
    "{'listeners': {'protocol': 'ssh', 'address': '[::1]:22', 'auth': 'none'},"                    \
    " 'hosts': {'h': {" keys "}}}"

extern const struct host_syntax tn3270_syntax;
static struct host_syntax caller_syntax;

/* Stands in for the program's table, to have a type that dials in. */
const struct host_type host_types[] = {
    {.name = "tn3270", .number_digits = 4, .syntax = &tn3270_syntax},
    {.name = "caller", .number_digits = 4, .syntax = &caller_syntax},
    {0},
};

static char path[] = "/tmp/termgate-config-XXXXXX";
static char messages[CONFIG_ERRORS_MAX];

static struct buf *fresh_errors(void)
{
    static struct buf errors;

    memset(messages, 0, sizeof messages);
    errors = buf_over(messages, sizeof messages - 1);
    return &errors;
}

/* Writes ' as ". */
static void save(const char *text)
{
    FILE *file = fopen(path, "w");

    assert_non_null(file);
    for (; *text; text++)
        fputc(*text == '\'' ? '"' : *text, file);
    fclose(file);
}

static struct config *load(const char *text)
{
    save(text);
    struct config *config = config_load(path, fresh_errors());
    assert_string_equal(messages, "");
    return config;
}

static void assert_told(const char *message)
{
    if (!strstr(messages, message))
        fail_msg("no '%s' in:\n%s", message, messages);
}

static void assert_refused(const char *text, const char *message)
{
    save(text);
    assert_null(config_load(path, fresh_errors()));
    assert_told(message);
}

static void assert_tn3270(const char *text, unsigned codepage, unsigned model)
{
    struct config *config = load(text);
    const struct tn3270_settings *settings = config_find_host(config, "H")->settings;

    assert_int_equal(settings->codepage.number, codepage);
    assert_int_equal(settings->model, model);
    config_release(config);
}

TEST(a_tn3270_host_has_its_code_page_and_model)
{
    assert_tn3270(WITH_HOST("'type': 'tn3270', 'address': 'a:1'"), 37, 2);
    assert_tn3270(WITH_HOST("'type': 'tn3270', 'address': 'a:1', 'codepage': 273, 'model': 4.0"),
                  273, 4);
    assert_tn3270(
        WITH_HOST("'type': 'tn3270', 'address': 'a:1', 'codepage': 'DKOI', 'model': 'Auto'"), 1025,
        TN3270_MODEL_AUTO);
}

TEST(a_host_that_dials_in_is_limited_to_loopback_or_to_a_list)
{
    struct config *config =
        load(WITH_HOST("'type': 'caller', 'listen': '0.0.0.0:71', 'allow': ['10.0.0.0/8', '::1']"));

    assert_true(config->hosts[0].listens);
    assert_int_equal(address_port(&config->hosts[0].listen), 71);
    assert_int_equal(config->hosts[0].allow.count, 2);
    config_release(config);
    config_release(load(WITH_HOST("'type': 'caller', 'listen': 'localhost:71'")));
    assert_refused(WITH_HOST("'type': 'caller', 'listen': '0.0.0.0:71'"), "h.allow: missing");
    assert_refused(WITH_HOST("'type': 'caller', 'listen': '0.0.0.0:71', 'allow': []"), "h.allow");
}

TEST(dialling_in_and_dialling_out_do_not_mix)
{
    assert_refused(WITH_HOST("'type': 'caller', 'listen': '[::1]:1', 'address': 'a:1'"), "both");
    assert_refused(WITH_HOST("'type': 'caller', 'listen': '[::1]:1', 'tls': true"), "h.tls: only");
    assert_refused(WITH_HOST("'type': 'caller', 'address': 'a:1', 'allow': '::1'"), "allow: only");
    assert_refused(WITH_HOST("'type': 'caller', 'listen': '[::1]:22'"), "hosts.h listens on");
    assert_refused(WITH_HOST("'type': 'tn3270', 'listen': '[::1]:1'"), "h.listen: unknown key");
}

static void assert_state_dir(const char *text, const char *expected)
{
    save(text);
    char *found = config_load_state_dir(path, fresh_errors());
    assert_string_equal(messages, "");
    assert_string_equal(found, expected);
    free(found);
}

TEST(the_state_folder_is_found_in_a_broken_file)
{
    assert_state_dir("{'comment': {'state_dir': '/old'}, 'hots': 1, 'state_dir': '/new'}", "/new");
    assert_state_dir("{'hosts': {] // 'state_dir': '/old'\n 'state_dir' : '/new' x", "/new");
    assert_state_dir("{'hosts': {]", "/tmp/state");

    save("{'state_dir': []}");
    assert_null(config_load_state_dir(path, fresh_errors()));
    assert_told("state_dir: found an empty list");
}

TEST(a_url_gives_three_open_listeners_on_loopback)
{
    static const uint16_t PORTS[] = {
        [LISTENER_SSH] = 2222, [LISTENER_TELNET] = 2323, [LISTENER_TLS] = 9992};

    setenv("XDG_STATE_HOME", "/xdg", 1);
    struct config *config = config_from_url("TN3270://[::1]:3270/", fresh_errors());
    assert_string_equal(messages, "");
    assert_null(config->path);
    assert_string_equal(config->state_dir, "/xdg/termgate");
    assert_string_equal(config_find_host(config, "host")->address.host, "::1");
    assert_string_equal(config->hosts[0].description, "TN3270://[::1]:3270/");
    assert_int_equal(config->listener_count, COUNT_OF(PORTS));
    for (size_t i = 0; i < config->listener_count; i++) {
        const struct listener_config *listener = &config->listeners[i];

        assert_int_equal(address_port(&listener->address), PORTS[listener->protocol]);
        assert_true(address_is_loopback(&listener->address) && !listener->login);
    }
    config_release(config);
}

TEST(a_url_keeps_its_state_under_the_home_folder_by_default)
{
    setenv("XDG_STATE_HOME", "", 1);
    setenv("HOME", "/home/u", 1);
    struct config *config = config_from_url("tn3270://a:1", fresh_errors());
    assert_string_equal(config->state_dir, "/home/u/.local/state/termgate");
    config_release(config);
}

TEST(a_bad_url_is_shown_the_form)
{
    static const char *const URLS[] = {"tn3270://a",     "tn3270://a:0",   "tn3270://",  "a:1",
                                       "tn3270://a:1/b", "tn3270://a\":1", "http://a:1", ""};

    for (size_t i = 0; i < COUNT_OF(URLS); i++) {
        assert_null(config_from_url(URLS[i], fresh_errors()));
        assert_told("expected tn3270://HOST:PORT");
    }
}

TEST(a_damaged_file_either_loads_or_says_why)
{
    static const char GOOD[] =
        "{'listeners': [{'protocol': 'tls', 'address': '[::]:1', 'host': ['h/n'],}], /* c */\n"
        "'users': {'u': {'hosts': 'h', 'ssh_keys': []}}, 'limits': {'sessions': 5}, // c\n"
        "'hosts': {'h': {'type': 'tn3270', 'address': 'a:1', 'terminals': [{'lu': 'L'},\n"
        "{'device': '1-2', 'name': 'n', 'users': ['u']}]}}}";
    static const char DAMAGE[] = "{}[]:,'\\/*-0 \nx\xFF";
    uint32_t seed = 1;

    config_release(load(GOOD));
    for (int round = 0; round < 3000; round++) {
        char text[sizeof GOOD];

        memcpy(text, GOOD, sizeof GOOD);
        for (int i = 0; i <= round % 3; i++)
            text[random_below(&seed, sizeof GOOD - 1)] = DAMAGE[random_below(&seed, sizeof DAMAGE)];
        save(text);
        struct config *config = config_load(path, fresh_errors());
        assert_int_equal(config != NULL, messages[0] == '\0');
        config_release(config);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tn3270_host_has_its_code_page_and_model),
        cmocka_unit_test(a_host_that_dials_in_is_limited_to_loopback_or_to_a_list),
        cmocka_unit_test(dialling_in_and_dialling_out_do_not_mix),
        cmocka_unit_test(the_state_folder_is_found_in_a_broken_file),
        cmocka_unit_test(a_url_gives_three_open_listeners_on_loopback),
        cmocka_unit_test(a_url_keeps_its_state_under_the_home_folder_by_default),
        cmocka_unit_test(a_bad_url_is_shown_the_form),
        cmocka_unit_test(a_damaged_file_either_loads_or_says_why),
    };

    caller_syntax = tn3270_syntax;
    caller_syntax.may_listen = true;
    if (close(mkstemp(path)) != 0)
        return EXIT_FAILURE;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failures;
}
