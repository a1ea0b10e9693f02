/* A station's settings and commands. */
#include "winmor/station.h"

#include "base/base.h"

#include <stdio.h>
#include <strings.h>

#define MAX_WORD 24
#define NUMBER(name, minimum, maximum)                                                             \
    {                                                                                              \
        name, HD_OPTION_NUMBER, 0, NULL, minimum, maximum, NULL, ""                                \
    }
#define INTEGER(name, minimum, maximum)                                                            \
    {                                                                                              \
        name, HD_OPTION_INTEGER, 0, NULL, minimum, maximum, NULL, ""                               \
    }
#define SWITCH(name)                                                                               \
    {                                                                                              \
        name, HD_OPTION_SWITCH, 0, NULL, 0, 0, NULL, ""                                            \
    }

static const hd_option options[] = {
    {"call", HD_OPTION_TEXT, 0, "?", 0, 0, NULL, ""}, /* the default stands for no change */
    {"grid", HD_OPTION_TEXT, 0, "?", 0, 0, NULL, ""},
    {"bandwidth", HD_OPTION_CHOICE, 0, NULL, 0, 0, "500 1600", ""},
    SWITCH("listen"),
    SWITCH("insist"),
    SWITCH("robust"),
    SWITCH("morse-id"),
    INTEGER("tries", 1, 50),
    NUMBER("timeout", 10, 3600),
    NUMBER("response-delay", 0.1, 0.5),
    NUMBER("latency", 0, 3),
    NUMBER("level", 0.001, 1),
    INTEGER("leader-extension", 0, HD_WINMOR_MAX_EXTENSION),
    INTEGER("seed", 0, 4294967295.0),
};

bool hd_winmor_station_adjust(hd_winmor_station *station, const char *text, hd_error *error)
{
    hd_settings given;
    hd_settings_list(&given, options, HD_COUNT(options));
    if (!hd_settings_parse(&given, "a WINMOR station", text, error))
        return false;
    hd_arq_settings *own = &station->arq.settings;
    char call[HD_WINMOR_NAME_SIZE], grid[HD_WINMOR_NAME_SIZE];
    const char *new_call = hd_setting_text(&given, "call"),
               *new_grid = hd_setting_text(&given, "grid");
    const bool has_call = strcmp(new_call, "?") != 0, has_grid = strcmp(new_grid, "?") != 0;
    if ((has_call && !hd_winmor_parse_call(call, new_call, error)) ||
        (has_grid && !hd_winmor_parse_grid(grid, new_grid, error)))
        return false;
    if (has_call)
        memcpy(own->calls[0], call, sizeof call);
    if (has_grid)
        memcpy(station->grid, grid, sizeof grid);
    own->is_wide = hd_setting_or(&given, "bandwidth", own->is_wide) != 0;
    own->listens = hd_setting_or(&given, "listen", own->listens) != 0;
    own->insists_on_width = hd_setting_or(&given, "insist", own->insists_on_width) != 0;
    own->is_robust = hd_setting_or(&given, "robust", own->is_robust) != 0;
    own->call_tries = (int)hd_setting_or(&given, "tries", own->call_tries);
    own->timeout_s = hd_setting_or(&given, "timeout", own->timeout_s);
    own->response_s = hd_setting_or(&given, "response-delay", own->response_s);
    own->latency_s = hd_setting_or(&given, "latency", own->latency_s);
    own->seed = (uint64_t)hd_setting_or(&given, "seed", (double)own->seed);
    station->has_morse_id = hd_setting_or(&given, "morse-id", station->has_morse_id) != 0;
    station->back.level = (float)hd_setting_or(&given, "level", station->back.level);
    station->synthesiser.extension =
        (int)hd_setting_or(&given, "leader-extension", station->synthesiser.extension);
    own->extension_s = station->synthesiser.extension / HD_WINMOR_PSK_BAUD;
    /* The longest call sign's, since a session may be under an alias. */
    own->morse_s = station->has_morse_id * (4 + 7 * 22) * HD_MORSE_DOT_S(HD_WINMOR_MORSE_WPM);
    return true;
}

/* Moves past the next word, and the one space after it. */
static void take_word(char word[MAX_WORD], const char **rest)
{
    *rest += strspn(*rest, " ");
    const size_t length = strcspn(*rest, " ");
    snprintf(word, MAX_WORD, "%.*s", (int)HD_MIN(length, MAX_WORD), *rest);
    *rest += length + ((*rest)[length] == ' ');
}

static bool refuse(hd_winmor_station *station, hd_error *error)
{
    return hd_fail(error, "not in the state %s", hd_winmor_station_status(station)->state);
}

static bool has_call(const hd_winmor_station *station, hd_error *error)
{
    return *station->arq.settings.calls[0] || hd_fail(error, "the station has no call sign yet");
}

static bool connect(hd_winmor_station *station, const char *rest, hd_error *error)
{
    char target[HD_WINMOR_NAME_SIZE];
    if (!has_call(station, error) || !hd_winmor_parse_call(target, rest, error))
        return false;
    if (strcmp(target, station->arq.settings.calls[0]) == 0)
        return hd_fail(error, "%s is this station's own call sign", target);
    return (!station->broadcast_type && hd_arq_call(&station->arq, target)) ||
           refuse(station, error);
}

static bool set_aliases(hd_winmor_station *station, const char *rest, hd_error *error)
{
    char aliases[HD_ARQ_MAX_CALLS - 1][HD_WINMOR_NAME_SIZE] = {""}, word[MAX_WORD];
    for (size_t i = 0; take_word(word, &rest), *word; i++) {
        if (i == HD_COUNT(aliases))
            return hd_fail(error, "there can be no more than %d aliases", HD_ARQ_MAX_CALLS - 1);
        if (!hd_winmor_parse_call(aliases[i], word, error))
            return false;
    }
    memcpy(station->arq.settings.calls + 1, aliases, sizeof aliases);
    return true;
}

static bool broadcast(hd_winmor_station *station, const char *rest, hd_error *error)
{
    char width[MAX_WORD];
    take_word(width, &rest);
    const size_t size = strlen(rest);
    if (strcmp(width, "500") != 0 && strcmp(width, "1600") != 0)
        return hd_fail(error, "a broadcast's bandwidth is 500 or 1600, not '%s'", width);
    if (!has_call(station, error) ||
        !hd_check_range("a broadcast's bytes", (double)size, 1, HD_WINMOR_BUFFER_BYTES, error) ||
        !hd_winmor_builder_check(station->builder, (const uint8_t *)rest, size, error))
        return false;
    if (station->arq.state != HD_ARQ_DISCONNECTED || station->is_sending) /* 11.1 */
        return refuse(station, error);
    station->broadcast_type = *width == '5' ? HD_WINMOR_FEC500 : HD_WINMOR_FEC1600;
    hd_winmor_builder_start_broadcast(station->builder, station->broadcast_type,
                                      station->arq.settings.calls[0], station->grid);
    station->broadcast_outbox =
        (hd_outbox){memcpy(station->broadcast_text, rest, size), size, .is_closing = true};
    hd_winmor_station_spell(station, station->arq.settings.calls[0]);
    station->morse_outbox =
        (hd_outbox){(const uint8_t *)station->morse_text,
                    .size = station->has_morse_id * strlen(station->morse_text)};
    station->is_sending = true;
    hd_winmor_station_announce_state(station);
    return true;
}

static bool identify(hd_winmor_station *station, hd_error *error)
{
    return has_call(station, error) &&
           ((!station->broadcast_type && hd_arq_identify(&station->arq)) || refuse(station, error));
}

static void stop_tones(hd_winmor_station *station)
{
    station->wants_tones = false;
    station->arq.sent_until -= HD_ARQ_SAMPLES(hd_synthesiser_cut_leader(&station->synthesiser));
}

static bool switch_tones(hd_winmor_station *station, const char *rest, hd_error *error)
{
    if (strcasecmp(rest, "off") == 0) {
        stop_tones(station);
        return true;
    }
    if (*rest && strcasecmp(rest, "on") != 0)
        return hd_fail(error, "the tones are on or off, not '%.20s'", rest);
    if (!identify(station, error))
        return false;
    station->wants_tones = true;
    return true;
}

static void abort_all(hd_winmor_station *station)
{
    stop_tones(station);
    if (station->broadcast_type) /* 11.3 */
        station->broadcast_outbox = (hd_outbox){.is_closing = true, .is_aborted = true};
    if (station->broadcast_type || hd_arq_is_connected(&station->arq) ||
        station->arq.state == HD_ARQ_CONNECTING)
        station->synthesiser.layout = NULL; /* its filters round the cut off */
    hd_arq_abort(&station->arq);
}

bool hd_winmor_station_command(hd_winmor_station *station, const char *command, hd_error *error)
{
    char verb[MAX_WORD];
    take_word(verb, &command);
    if (strcasecmp(verb, "connect") == 0)
        return connect(station, command, error);
    if (strcasecmp(verb, "aliases") == 0)
        return set_aliases(station, command, error);
    if (strcasecmp(verb, "broadcast") == 0)
        return broadcast(station, command, error);
    if (strcasecmp(verb, "identify") == 0)
        return identify(station, error);
    if (strcasecmp(verb, "tones") == 0)
        return switch_tones(station, command, error);
    if (strcasecmp(verb, "disconnect") == 0)
        hd_arq_disconnect(&station->arq);
    else if (strcasecmp(verb, "abort") == 0)
        abort_all(station);
    else if (strcasecmp(verb, "over") == 0)
        station->arq.wants_over =
            station->arq.state == HD_ARQ_ISS || station->arq.state == HD_ARQ_ISS_MODE_SHIFT;
    else
        return hd_fail(error,
                       "unknown command '%s'; there are connect, disconnect, abort, over, "
                       "identify, tones, aliases and broadcast",
                       verb);
    return true;
}
