#ifndef HD_BINDINGS_H
#define HD_BINDINGS_H

#include <gnuradio/block.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;

// Binds a block's class, and its make() as the constructor, with the given argument names.
template <typename Block, typename... Arguments>
auto bind_block(py::module &module, const char *name, const char *doc, Arguments... arguments)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module, name, doc)
        .def(py::init(&Block::make), arguments...);
}

void bind_fec(py::module &module);
void bind_scamp(py::module &module);
void bind_modes(py::module &module);
void bind_packet(py::module &module);

#endif
