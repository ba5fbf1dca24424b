find_package(benchmark REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(utraphy_bench ${sources})
set_source_files_properties(limit_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(utraphy_bench PRIVATE ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(utraphy_bench PRIVATE UTRAPHY_EXAMPLES_DIR="${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(utraphy_bench PRIVATE utra::lab benchmark::benchmark fmt::fmt hwy::hwy PkgConfig::volk
                                            ${LIQUID_LIBRARY})

# IT++ (libitpp-dev, GPL) and libfec (libfec-dev) are peers to measure against. Nothing else links them, and
# scripts/packages leaves them out.
pkg_check_modules(itpp QUIET IMPORTED_TARGET itpp)
find_library(FEC_LIBRARY fec)
if(itpp_FOUND AND FEC_LIBRARY)
  target_sources(utraphy_bench PRIVATE peers/decoder_bench.cpp)
  set_source_files_properties(peers/decoder_bench.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(utraphy_bench PRIVATE PkgConfig::itpp ${FEC_LIBRARY})
endif()
if(itpp_FOUND)
  add_executable(utraphy_itpp EXCLUDE_FROM_ALL peers/itpp_error_rates.cpp)
  target_include_directories(utraphy_itpp PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(utraphy_itpp PRIVATE utra::coding PkgConfig::itpp fmt::fmt)
endif()
