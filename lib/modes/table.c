/* Every mode. A new one is a row here, and a protocol in a folder of its own. */
#include "modes/table.h"

#include "base/base.h"
#include "hdlc/g3ruh.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    hd_mode mode;
    const hd_protocol *protocol;
    int variant;
} row;

static const row rows[] = {
    {{"g3ruh", "G3RUH packet: scrambled HDLC and AX.25 as FSK, 1200 to 57600 baud", "g3ruh",
      HD_PAYLOAD_FRAMES, 0, "N0CALL>CQ:Hello from gr-hamdigi", 19},
     &hd_g3ruh_protocol,
     0},
};

static const hd_option common_options[] = {
    {"freq", HD_OPTION_NUMBER, HD_RECEIVE | HD_TRANSMIT, NULL, -HD_MAX_SAMPLE_RATE_HZ / 2,
     HD_MAX_SAMPLE_RATE_HZ / 2, NULL,
     "the signal's centre in Hz: an audio tone (default: the mode's own), or an offset from the "
     "middle of I/Q (default: 0)"},
    {"level", HD_OPTION_NUMBER, HD_TRANSMIT, "0.7", 0.001, 1, NULL,
     "peak amplitude, as a share of full scale"},
};

const hd_mode *hd_mode_at(size_t index)
{
    return index < HD_COUNT(rows) ? &rows[index].mode : NULL;
}

const hd_option *hd_mode_option_at(const hd_mode *mode, size_t index)
{
    if (index < HD_COUNT(common_options))
        return &common_options[index];
    const hd_protocol *protocol = ((const row *)mode)->protocol;
    index -= HD_COUNT(common_options);
    return index < protocol->option_count ? &protocol->options[index] : NULL;
}

static void append_name(char *list, size_t capacity, const char *name)
{
    const size_t used = strlen(list);
    snprintf(list + used, capacity - used, "%s%s", used ? ", " : "", name);
}

/* Lists the modes of the family that the name starts with, or else one mode of each family. */
static void refuse_mode(const char *name, hd_error *error)
{
    char related[sizeof error->message] = "", families[sizeof error->message] = "";
    for (size_t i = 0; i < HD_COUNT(rows); i++) {
        const hd_mode *mode = &rows[i].mode;
        if (strncasecmp(name, mode->family, strlen(mode->family)) == 0)
            append_name(related, sizeof related, mode->name);
        if (i == 0 || strcmp(mode->family, rows[i - 1].mode.family) != 0)
            append_name(families, sizeof families, mode->name);
    }
    hd_fail(error, "unknown mode '%.30s'; %s %s", name, *related ? "there are" : "modes include",
            *related ? related : families);
}

const hd_mode *hd_mode_find(const char *name, hd_error *error)
{
    for (size_t i = 0; i < HD_COUNT(rows); i++)
        if (strcasecmp(rows[i].mode.name, name) == 0)
            return &rows[i].mode;
    refuse_mode(name, error);
    return NULL;
}

static bool parse_settings(hd_settings *settings, const hd_mode *mode, const char *text,
                           hd_error *error)
{
    settings->count = 0;
    for (const hd_option *option;
         settings->count < HD_MAX_OPTIONS && (option = hd_mode_option_at(mode, settings->count));)
        settings->options[settings->count++] = option;
    return hd_settings_parse(settings, mode->name, text, error);
}

bool hd_mode_check_settings(const hd_mode *mode, const char *settings, hd_error *error)
{
    hd_settings parsed;
    return parse_settings(&parsed, mode, settings, error);
}

const hd_protocol *hd_setup_parse(hd_setup *setup, const char *mode, double sample_rate_hz,
                                  hd_sample_type type, const char *settings, hd_error *error)
{
    const row *found = (const row *)hd_mode_find(mode, error);
    if (!found || !parse_settings(&setup->settings, &found->mode, settings, error) ||
        !hd_check_range("the sample rate in Hz", sample_rate_hz, 1, HD_MAX_SAMPLE_RATE_HZ, error) ||
        !hd_check_range("the sample type", type, HD_REAL, HD_COMPLEX, error))
        return NULL;
    setup->mode = &found->mode;
    setup->variant = found->variant;
    setup->sample_rate_hz = sample_rate_hz;
    setup->type = type;
    setup->freq_hz =
        hd_setting_or(&setup->settings, "freq", type == HD_REAL ? found->mode.default_freq_hz : 0);
    return found->protocol;
}

bool hd_setup_check_tuning(const hd_setup *setup, const hd_band *band, double freq_hz,
                           hd_error *error)
{
    if (band->type == HD_REAL && freq_hz != 0)
        return hd_fail(error, "%s audio is baseband: freq applies only to I/Q", setup->mode->name);
    if (band->type == HD_COMPLEX && setup->type == HD_REAL && freq_hz < band->signal_edge_hz)
        return hd_fail(error, "freq must be at least %.0f Hz for %s in real samples, not %g",
                       ceil(band->signal_edge_hz), setup->mode->name, freq_hz);
    if (!isfinite(freq_hz))
        return hd_fail(error, "freq must be a number of Hz, not %g", freq_hz);
    return hd_check_sample_rate(setup->sample_rate_hz, 2 * (fabs(freq_hz) + band->signal_edge_hz),
                                error);
}
