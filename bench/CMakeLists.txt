# Built only by ./dev bench kernels.
add_executable(kernel_peers EXCLUDE_FROM_ALL kernel_peers.cc)
target_include_directories(kernel_peers PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(kernel_peers PRIVATE hamdigi_objects gnuradio::gnuradio-runtime gnuradio-fec
                                           fec liquid)
set_target_properties(kernel_peers PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
