/* The mean power of a signal while it is keyed. */
#ifndef HD_DSP_POWER_METER_H
#define HD_DSP_POWER_METER_H

#include <hamdigi/common.h>

#define HD_METER_OCTAVES 128

/* Starts as zeros but for frame_samples. */
typedef struct {
    size_t frame_samples, filled;
    double energy;
    double sums[HD_METER_OCTAVES], counts[HD_METER_OCTAVES]; /* of frames, by their power */
    double keyed_power;
} hd_power_meter;

/* Takes one sample's power. */
void hd_power_meter_push(hd_power_meter *meter, float power);

#endif
