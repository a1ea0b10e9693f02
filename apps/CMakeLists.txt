# The launcher names GNU Radio's own Python, and finds the module from its own place.
function(configure_launcher path bin_dir python_dir)
    file(RELATIVE_PATH TO_PYTHON_DIR ${bin_dir} ${python_dir})
    configure_file(hamdigi.in ${path} @ONLY)
endfunction()

configure_launcher(${PROJECT_BINARY_DIR}/bin/hamdigi ${PROJECT_BINARY_DIR}/bin
                   ${PROJECT_BINARY_DIR}/python)

get_filename_component(python_path ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
configure_launcher(${CMAKE_CURRENT_BINARY_DIR}/hamdigi ${CMAKE_INSTALL_FULL_BINDIR} ${python_path})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/hamdigi TYPE BIN)
