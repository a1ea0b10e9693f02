#ifndef GNURADIO_HAMDIGI_API_H
#define GNURADIO_HAMDIGI_API_H

#include <gnuradio/attributes.h>

// Every make() throws std::invalid_argument, naming the cause, when an argument is wrong.
#define HAMDIGI_API __GR_ATTR_EXPORT

#endif
