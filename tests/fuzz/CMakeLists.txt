# For ./dev fuzz, which gives clang's flags for coverage and the sanitisers.
add_executable(fuzzer main.cc frames.cc stations.cc receivers.cc)
target_include_directories(fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(fuzzer PRIVATE hamdigi_objects)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
