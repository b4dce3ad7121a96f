# What `cmake --install` and CPack put where. No installed file holds the prefix, so the tree can be
# moved.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(here ${CMAKE_CURRENT_LIST_DIR})
set(staging ${PROJECT_BINARY_DIR}/package)
set(data_folder ${CMAKE_INSTALL_DATADIR}/kit)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/kit)

set_target_properties(kit PROPERTIES EXPORT_NAME command)
install(TARGETS libkit kit EXPORT kit-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${PROJECT_BINARY_DIR}/bin/kit-cc ${PROJECT_BINARY_DIR}/bin/kit-ar TYPE BIN)
install(DIRECTORY kit/include/kit TYPE INCLUDE)
install(DIRECTORY kit/runtime/include DESTINATION ${data_folder})
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)

set(commands kit)
foreach(command kit-diff kit-reduce kit-fuzz kit-bench)
  if(TARGET ${command})
    install(TARGETS ${command})
    list(APPEND commands ${command})
  endif()
endforeach()
if(TARGET kit-bench)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(kit-bench PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}")
  install(DIRECTORY corpora/bench DESTINATION ${data_folder}/corpora)
  install(DIRECTORY corpora/stackvm/workloads DESTINATION ${data_folder}/corpora/stackvm)
  install(DIRECTORY lab/bench/programs DESTINATION ${data_folder}/lab/bench)
endif()

install(EXPORT kit-targets NAMESPACE kit:: FILE kitConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${staging}/kitConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${staging}/kitConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${here}/kit.pc.in ${staging}/kit.pc @ONLY)
install(FILES ${staging}/kit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_command(OUTPUT ${staging}/man1/kit.1
  COMMAND ${CMAKE_COMMAND} -DBIN=${PROJECT_BINARY_DIR}/bin "-DCOMMANDS=${commands}"
    -DVERSION=${PROJECT_VERSION} -DOUTPUT=${staging}/man1 -P ${here}/manual.cmake
  DEPENDS ${commands} ${here}/manual.cmake
  COMMENT "Making manual pages" VERBATIM)
add_custom_target(manual ALL DEPENDS ${staging}/man1/kit.1)
install(DIRECTORY ${staging}/man1 TYPE MAN)
install(FILES ${here}/libkit.3 DESTINATION ${CMAKE_INSTALL_MANDIR}/man3)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The kit project")
set(CPACK_PACKAGE_VENDOR kit)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY ${PROJECT_DESCRIPTION})
set(CPACK_PACKAGE_DESCRIPTION "kit compiles, links, interprets and emulates C programs, as commands
and as a library. kit-diff runs a program in many ways and says whether it or a tool is wrong.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# Programs use the system's C library and libgcc, and GCC is kit-diff's first outside compiler.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc, libc6-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "qemu-user, gcc-aarch64-linux-gnu, gcc-riscv64-linux-gnu, \
libc6-dev-arm64-cross, libc6-dev-riscv64-cross")
include(CPack)
