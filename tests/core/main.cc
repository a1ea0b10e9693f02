#define BOOST_TEST_MODULE hamdigi
#include <boost/test/unit_test.hpp>
