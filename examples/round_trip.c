/* Sends a text through the HF channel and prints what a receiver makes of it, with no GNU Radio.
 *
 *     cc round_trip.c $(pkg-config --cflags --libs hamdigi) -o round_trip
 *     ./round_trip hamscope-bpsk-turbo 'CQ DE N0CALL'
 */
#include <hamdigi/channel.h>
#include <hamdigi/receiver.h>
#include <hamdigi/transmitter.h>

#include <stdio.h>
#include <string.h>

#define RATE_HZ 8000
#define CHUNK_SAMPLES 1024

static void print_event(void *context, const hd_event *event)
{
    (void)context;
    if (event->type == HD_EVENT_TEXT)
        fwrite(event->text, 1, event->text_size, stdout);
    else if (event->type == HD_EVENT_END)
        printf("\n%.0f Hz, %.0f dB\n", event->freq_hz, event->snr_db);
}

static void hear(void *receiver, const float *samples, size_t count)
{
    hd_receiver_push(receiver, samples, count);
}

int main(int count, char **words)
{
    const char *mode = count > 1 ? words[1] : "scamp-fsk", *text = count > 2 ? words[2] : "HELLO";
    hd_error error;
    hd_receiver *receiver =
        hd_receiver_create(mode, RATE_HZ, HD_REAL, "", print_event, NULL, &error);
    hd_channel *channel =
        hd_channel_create(RATE_HZ, HD_REAL, "snr=-5 offset=20", NULL, 0, hear, receiver, &error);
    hd_transmitter *transmitter = hd_transmitter_create(mode, RATE_HZ, HD_REAL, "", &error);
    const bool ok = receiver && channel && transmitter &&
                    hd_transmitter_push(transmitter, (const uint8_t *)text, strlen(text), &error);
    if (ok) {
        float samples[CHUNK_SAMPLES];
        hd_transmitter_flush(transmitter);
        for (size_t made; (made = hd_transmitter_pull(transmitter, samples, CHUNK_SAMPLES));)
            hd_channel_push(channel, samples, made);
        hd_channel_flush(channel);
        hd_receiver_flush(receiver);
    } else {
        fprintf(stderr, "%s\n", error.message);
    }
    hd_transmitter_destroy(transmitter);
    hd_channel_destroy(channel);
    hd_receiver_destroy(receiver);
    return !ok;
}
