#ifndef HD_HDLC_DEFRAMER_H
#define HD_HDLC_DEFRAMER_H

#include <hamdigi/hdlc.h>

/* Makes the handler hear of every flag: one that closes no good frame has NULL bytes. */
void hd_hdlc_deframer_report_all_flags(hd_hdlc_deframer *deframer);

#endif
