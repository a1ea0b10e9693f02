#ifndef HAMDIGI_STATION_SIDE_H
#define HAMDIGI_STATION_SIDE_H

#include <hamdigi/common.h>

/* The two sides of a station may differ in their samples, and in where the signal lies in them. */
typedef struct {
    double sample_rate_hz;
    hd_sample_type type;
    const char *settings;
} hd_station_side;

#endif
